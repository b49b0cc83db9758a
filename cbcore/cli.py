"""The `cbcore` command."""

import argparse
import io
import os
import sys
import warnings
from importlib.abc import MetaPathFinder
from itertools import combinations
from pathlib import Path
from typing import Any, NoReturn

from cbcore.errors import DataError
from cbcore.intake.flags import advice, remedy
from cbcore.intake.question import Question
from cbcore.intake.reader import content_of, load
from cbcore.intake.table import LineError
from cbcore.launch import serve
from cbcore.limits import MAX_PROJECT_BYTES
from cbcore.report.files import FigureNote
from cbcore.report.formats.terminal import plain_text
from cbcore.report.print_figure import ENDINGS
from cbcore.report.public import study_of
from cbcore.spec.flags import BY_FLAG, given_flags
from cbcore.spec.option import Option
from cbcore.spec.project import ENDING
from cbcore.text import listed, quoted
from cbcore.version import __version__

# Each flag that writes a file, with its ending and what that holds.
_OUTPUTS = {
    "report": (".html", "a self-contained HTML report"),
    "word": (".docx", "the results, figure and methods to a Word file"),
    "workbook": (".xlsx", "every table to a workbook"),
    "r_script": (".R", "a script that repeats the analysis in R"),
    "save": (ENDING, "a project: the data and every choice, to open again"),
}
_REPEATED = ("block", "keep", "good_for")  # --block is repeated for a site and then its blocks
_COLUMNS = "COL is a column's name, or its number from 1. For --dates and --stack, A..B is a range."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


class _WithoutPandas(MetaPathFinder):
    """PyArrow imports pandas whenever it can, and that is slow. Of the command's outputs, only R's script needs it."""

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> None:
        if fullname == "pandas":
            raise ModuleNotFoundError(name=fullname)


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
    fit.add_argument("file", metavar="FILE", help="a CSV, text, spreadsheet or project file, or - for standard input")
    for flag, row in BY_FLAG.items():
        fit.add_argument(f"--{flag.replace('_', '-')}", help=row.help.replace("%", "%%"), **_arguments_of(row))
    fit.add_argument("--no-guess", dest="guess", action="store_false", help="Give no column a role that is not named.")
    fit.add_argument("--json", action="store_true", help="Print the full result as JSON.")
    fit.add_argument("--no-pairs", action="store_true", help="Leave the lists of pairs out of the JSON.")
    for flag, (ending, holds) in _OUTPUTS.items():
        fit.add_argument(f"--{flag.replace('_', '-')}", type=Path, metavar=f"OUT{ending}", help=f"Write {holds}.")
    fit.add_argument(
        "--figure", type=Path, metavar="OUT.png", help="Write the figure for print: also .tiff, .pdf or .svg."
    )
    return parser


def _arguments_of(row: Option) -> dict[str, Any]:
    if row.item_type is bool:
        return {"action": argparse.BooleanOptionalAction}
    arguments: dict[str, Any] = {"metavar": row.metavar, "choices": list(row.choices) or None}
    if row.item_type in (int, float):
        arguments["type"] = row.item_type
    if row.flag in _REPEATED:
        return arguments | {"action": "append"}
    return arguments | ({"nargs": "+", "action": "extend"} if row.is_list else {})


def main(argv: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream may have an encoding without ρ.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    options = build_parser().parse_args(argv)
    if options.command == "app":
        serve(options.port)
        return 0
    if argv is None and not options.r_script:  # the process is then our own
        sys.meta_path.insert(0, _WithoutPandas())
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
    outputs = {ending: target for flag, (ending, _) in _OUTPUTS.items() if (target := getattr(options, flag))}
    if options.figure:  # last, so that the rest are written even if it is declined
        if options.figure.suffix.lower() not in ENDINGS:
            raise DataError(f"A figure is saved as {listed(ENDINGS, last='or')}, not as {quoted(options.figure.name)}.")
        outputs[options.figure.suffix] = options.figure
    _check_distinct(list(outputs.values()))
    path = None if options.file == "-" else Path(options.file)
    name, content = content_of(path) if path else ("Standard input", sys.stdin.buffer.read(MAX_PROJECT_BYTES + 1))
    flags = given_flags({flag: getattr(options, flag) for flag in (*BY_FLAG, "guess")})
    study = study_of(load(name, content, flags), flags, path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FigureNote)
        for ending, target in outputs.items():
            study.save(target, ending)
    dataset = study.dataset
    design = [f"Design: {dataset.design.description}."] if dataset.roles.labels else []
    notes = [f"Read {dataset.roles.describe()}.", *design, *filter(None, [dataset.guessed_note]), *dataset.remarks()]
    print(*notes, *(one.message for one in caught), sep="\n", file=sys.stderr)
    if options.json:
        study.write_json(sys.stdout, pairs=not options.no_pairs)
    print("" if options.json else plain_text(study), flush=True)
