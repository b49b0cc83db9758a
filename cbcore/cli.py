"""The `cbcore` command."""

import argparse
import io
import os
import sys
from contextlib import nullcontext
from itertools import combinations
from pathlib import Path
from typing import Any, NoReturn, get_args

from cbcore.design.design import DIRECTIONS
from cbcore.errors import DataError
from cbcore.inference.analysis import DEFAULT_LEVEL, DEFAULT_SEED
from cbcore.intake.flags import advice, remedy, request_from
from cbcore.intake.meaning.dates import DATE_ORDERS
from cbcore.intake.question import Question
from cbcore.intake.source import run_stages
from cbcore.intake.table import LineError, Shape
from cbcore.launch import serve
from cbcore.limits import MAX_BYTES
from cbcore.report.formats.terminal import plain_text
from cbcore.report.public import study_of
from cbcore.spec.roles import FLAGGED
from cbcore.spec.spec import EACH_LAST, LEADS, OVER_TIME
from cbcore.studies.comparison import PAIRS
from cbcore.studies.dose_response import LINKS
from cbcore.studies.dose_response.scale import SCALES
from cbcore.text import quoted
from cbcore.version import __version__

_COLUMNS = "COL is a column's name, or its number from 1. For --dates and --stack, A..B is a range."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def _port(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError("a port is a number from 1 to 65535")
    return int(text)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="cbcore", description="Fit the correlated binomial to counts of y out of n.")
    parser.add_argument("--version", action="version", version=f"cbcore {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    app = commands.add_parser("app", help="serve the app on this computer")
    app.add_argument("--port", type=_port, metavar="N", help="default: 8501, or the next free port")

    fit = commands.add_parser("fit", help="analyse a file", epilog=_COLUMNS)
    fit.add_argument("file", metavar="FILE", help="a CSV, text or spreadsheet file, or - for standard input")
    fit.add_argument("--n", type=int, metavar="N", help="what every count is out of, where no column says")
    for flag, role in FLAGGED.items():
        # --block is repeated for a site and then its blocks.
        takes: dict[str, Any] = {"nargs": "+", "action": "extend"} if role.many else {}
        takes |= {"action": "append"} if flag == "block" else {}
        fit.add_argument(f"--{flag.replace('_', '-')}", metavar="COL", help=role.meaning, **takes)
    fit.add_argument("--over-time", choices=OVER_TIME, help="whether counts are totals so far, or new at each date")
    fit.add_argument("--date-order", choices=DATE_ORDERS, help="the order of a date's parts, or the file's own order")
    fit.add_argument("--at", metavar="DATE", help=f"the date to analyse, or {EACH_LAST} (default: the last)")
    fit.add_argument("--percent", action=argparse.BooleanOptionalAction, help="the counts are percentages of n")
    fit.add_argument("--control", metavar="LABEL", help="compare each group with this one (default: by its label)")
    fit.add_argument("--good", choices=DIRECTIONS, help="which proportions are better, for the efficacy")
    fit.add_argument("--pairs", choices=PAIRS, help="tukey gives Tukey's test on the proportions (default: scaled)")
    fit.add_argument("--lead", choices=LEADS, help="with a dose, what the answer is about (default: by its heading)")
    fit.add_argument("--ed", nargs="+", type=float, default=[], metavar="PERCENT", help="beside ED50 and ED90")
    fit.add_argument("--link", choices=LINKS, help="the shape of a response to dose (default: logit)")
    fit.add_argument("--scale", choices=SCALES, help="of the dose (default: log, unless a dose is negative)")
    fit.add_argument("--runs", action=argparse.BooleanOptionalAction, help="the blocks are repeats of the assay")
    fit.add_argument("--no-guess", dest="guess", action="store_false", help="give no column a role that is not named")
    fit.add_argument("--keep", action="append", metavar="COL=VALUE", help="only these rows; repeat it for more")
    fit.add_argument("--drop-lines", nargs="+", action="extend", type=int, metavar="N", help="lines to leave out")
    fit.add_argument("--header-line", type=int, metavar="N", help="the line of the headings")
    fit.add_argument("--sheet", metavar="NAME", help="the workbook's sheet")
    fit.add_argument(
        "--shape", choices=get_args(Shape), default="auto", help="whether there is a header, or only a list"
    )
    fit.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark of numbers like 1.200")
    fit.add_argument("--level", type=float, default=DEFAULT_LEVEL, help="of the intervals (default: %(default)s)")
    fit.add_argument("--seed", type=int, default=DEFAULT_SEED, help="of the simulated tests (default: %(default)s)")
    fit.add_argument("--json", action="store_true", help="print the full result as JSON")
    fit.add_argument("--no-pairs", action="store_true", help="leave the lists of pairs out of the JSON")
    fit.add_argument("--report", type=Path, metavar="OUT.html", help="write a self-contained HTML report")
    fit.add_argument("--workbook", type=Path, metavar="OUT.xlsx", help="write every table to a workbook")
    fit.add_argument("--r-script", type=Path, metavar="OUT.R", help="write a script that repeats the analysis in R")
    return parser


def main(argv: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream may have an encoding without ρ.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    options = build_parser().parse_args(argv)
    if options.command == "app":
        serve(options.port)
        return 0
    try:
        _fit(options)
    except Question as question:
        cause = f"{question} {advice(question)}"
    except LineError as error:
        cause = f"{error}{remedy(error)}"
    except DataError as error:
        cause = str(error)
    except BrokenPipeError:
        # The reader has seen enough. This stops Python's own complaint on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        cause = ": ".join(map(str, filter(None, (error.strerror or error, error.filename))))
    else:
        return 0
    print(f"cbcore: {cause}", file=sys.stderr)
    return 2


def _check_distinct(targets: list[Path]) -> None:
    for first, second in combinations(targets, 2):
        if first.resolve() == second.resolve() or (first.exists() and second.exists() and first.samefile(second)):
            raise DataError(f"Two outputs would both be written to {quoted(str(second))}. Give each its own name.")


def _fit(options: argparse.Namespace) -> None:
    outputs = {".html": options.report, ".xlsx": options.workbook, ".R": options.r_script}
    _check_distinct([target for target in outputs.values() if target])
    path = None if options.file == "-" else Path(options.file)
    with path.open("rb") if path else nullcontext(sys.stdin.buffer) as file:
        content = file.read(MAX_BYTES + 1)
    dataset = run_stages(content, request_from(vars(options))).result()
    study = study_of(path.name if path else "Standard input", dataset, vars(options), path)
    for ending, target in outputs.items():
        if target:
            study.save(target, ending)
    design = [f"Design: {dataset.design.description}."] if dataset.roles.labels else []
    notes = [f"Read {dataset.roles.describe()}.", *design, *filter(None, [dataset.guessed_note]), *dataset.remarks()]
    print(*notes, sep="\n", file=sys.stderr)
    if options.json:
        study.write_json(sys.stdout, pairs=not options.no_pairs)
    print("" if options.json else plain_text(study), flush=True)
