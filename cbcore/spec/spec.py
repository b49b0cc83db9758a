"""Every choice about a data set: how it is read, corrected and analysed."""

import contextlib
from collections.abc import Container, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import partial
from typing import Any, Literal, Protocol, get_args

from cbcore.errors import DataError
from cbcore.spec import option as parsers
from cbcore.spec.option import Option, Stage, option
from cbcore.spec.roles import FLAGGED, ROLES, Holds
from cbcore.text import listed, quoted

Shape = Literal["auto", "header", "headerless", "list"]
_IN_USE = [role for role in ROLES if role.holds is not Holds.NOTHING and not role.is_treatment]
# The settings that one column fills, and those that several may, each with its noun.
COLUMN_ROLES = {role.setting: role.noun for role in _IN_USE if not role.many}
LIST_ROLES = {role.setting: role.noun for role in _IN_USE if role.many}
# Lists of columns that are no part of the counts or the design.
OTHER_LISTS = tuple(role.setting for role in ROLES if role.holds is Holds.NOTHING)
LISTS = (*LIST_ROLES, *OTHER_LISTS)
VALUE_ROLES = ("count", "trials", "failures", "frequency")
# A column with one of these can have no other. The rest may be shared: a unit can be its own group or block.
_NUMBER_ROLES = [role.noun if role.many else role.setting for role in ROLES if role.holds is Holds.NUMBERS]
SOLE_ROLES = (*_NUMBER_ROLES, "time")
OVER_TIME = {"total": "totals so far", "new": "new since the last date"}
EACH_LAST = "each-last"
MOST_LISTED = 3  # columns; more are given by their first and last
_TESTS = {"scaled": "Quasi-binomial", "tukey": "Tukey", "lsd": "Fisher's LSD", "scott-knott": "Scott-Knott"}
_ORDERS = {"file": "As in the file", "rank": "By rank"}
_FIGURES = {"means": "Means", "doses": "Dose curves", "progress": "Progress", "counts": "Counts and fit"}
_SHAPES = ("Automatic", "First row is the header", "No header", "Every number is a count")

_tagged = partial(option, is_tagged=True)
_of_comparison = partial(option, is_tagged=True, topic="comparison")
_of_analysis = partial(option, stage=Stage.ANALYSIS)
_of_curves = partial(option, stage=Stage.ANALYSIS, topic="dose_response")
_of_view = partial(option, stage=Stage.VIEW)


class Headings(Protocol):
    """A table, as far as its columns' names go."""

    @property
    def columns(self) -> Container[str]: ...
    def find(self, name: str) -> str: ...
    def find_range(self, item: str) -> list[str]: ...


@dataclass(frozen=True)
class Spec:
    """A row an option: its type, default, flag and label. A field that names columns has its row in `ROLES`.

    The flags, keywords, repeated command, snapshot and project file all follow from these rows. The fields' names are
    stored in projects, and those before `KW_ONLY` were released in this order.
    """

    # fmt: off
    count: str | None = None
    trials: str | None = None
    failures: str | None = None
    frequency: str | None = None
    unit: str | None = None
    groups: tuple[str, ...] = ()
    block: str | None = None
    ignored: tuple[str, ...] = ()
    n: int | None = option(None, "n", "These are out of, n", metavar="N", parse=parsers.trials,
                           help="What every count is out of, where no column says.")
    decimal: str | None = _tagged(None, "decimal", choices=".,", metavar="MARK",
                                  help="The decimal mark of numbers like 1.200.")
    sites: tuple[str, ...] = ()
    plots: tuple[str, ...] = ()
    time: str | None = None
    dates: tuple[str, ...] = ()
    stack: tuple[str, ...] = ()
    over_time: str | None = option(None, "over_time", "The counts are", choices=OVER_TIME,
                                   help="Whether counts are totals so far, or new at each date.")
    at: str | None = _tagged(None, "at", "Date analysed", metavar="DATE",
                             help=f"The date to analyse, or {EACH_LAST}. The default is the last.")
    percent: bool | None = option(None, "percent", "The counts are percentages of n",
                                  help="The counts are percentages of n.")
    main_plot: str | None = None
    dose: str | None = None
    control: str | None = _of_comparison(None, "control", "Control", metavar="LABEL",
                                         help="Compare each group with this one. The default goes by its label.")
    good: str | None = _of_comparison(None, "good", "Which is better?", choices=("higher", "lower"),
                                      help="Which proportions are better, for the answer and the efficacy.")
    pairs: str | None = _of_comparison(None, "pairs", "Test for the letters", choices=_TESTS,
                                       help="Quasi-binomial, the default, lets the variance follow the mean. The "
                                            "others are the classical analysis of variance, with one variance for all.")
    _: KW_ONLY
    add_count: tuple[str, ...] = ()
    add_failures: tuple[str, ...] = ()
    stack_trials: tuple[str, ...] = ()
    stack_failures: tuple[str, ...] = ()
    replicate: str | None = None
    row: str | None = None
    column: str | None = None
    identifiers: tuple[str, ...] = ()
    split: tuple[str, ...] = ()
    responses: tuple[str, ...] = ()
    measures: tuple[str, ...] = ()
    out_of: Mapping[str, str] = option({})  # for a count that is not out of the common n, the column of its own
    good_for: Mapping[str, str] = option({}, "good_for", metavar="COL=WAY", parse=parsers.directions,
                                         help="Whether higher or lower is better, for one response. Repeat it.")
    unused: frozenset[str] = option(frozenset())  # the options that are to stay empty, and not be guessed
    date_order: str | None = _tagged(None, "date_order",
                                     choices=("file", "dmy", "mdy", "ymd", "dm", "md", "ym", "my", "m"),
                                     help="The order of a date's parts, or the file's own order.")
    transform: str | None = _of_comparison(None, "transform", "Arcsine", choices=("none", "arcsine"),
                                           help="Analyse arcsin √(y / n), in degrees, by the classical analysis.")
    lead: str | None = _tagged(None, "lead", "The answer leads with", choices=("curve", "means"),
                               help="With a dose, what the answer is about. The default goes by its heading.")
    sheet: str | int | None = option(None, "sheet", "Sheet", metavar="NAME", parse=parsers.sheet,
                                     help="The workbook's sheet.")
    shape: Shape = option("auto", "shape", "Layout", choices=dict(zip(get_args(Shape), _SHAPES, strict=True)),
                          parse=str, help="Whether there is a header, or only a list.")
    header_line: int | None = option(None, "header_line", "Headings are on line", metavar="N", parse=parsers.line,
                                     help="The line of the headings.")
    drop_lines: tuple[int, ...] = option((), "drop_lines", "Lines to leave out", metavar="N", parse=parsers.line,
                                         help="Lines to leave out.")
    keep: Mapping[str, tuple[str, ...]] = option({}, "keep", metavar="COL=VALUE", parse=parsers.row_filter,
                                                 help="Only these rows. Repeat it for more.")
    edits: Mapping[tuple[int, str], str] = option({})  # corrected cells, by row and column

    checked: bool = _of_analysis(False)  # its owner has seen the reading, and gone on
    accepted: frozenset[str] = _of_analysis(frozenset())  # the columns of the doubts that they went on with
    level: float = _of_analysis(0.95, "level", "Level, for every page", parse=parsers.level,
                                help="Of the intervals and tests. The default is 0.95.")
    seed: int = _of_analysis(1, "seed", parse=parsers.seed, help="Of the simulated tests. The default is 1.")
    ed: tuple[float, ...] = _of_curves((), "ed", "Another effective dose, %", metavar="PERCENT",
                                       parse=parsers.percentage, help="Beside the ED50 and ED90.")
    link: str = _of_curves("logit", "link", "Curve", choices=("logit", "probit"),
                           help="They agree near the ED50 and part in the tails. Use probit if your protocol asks.")
    scale: str | None = _of_curves(None, "scale", "Scale of dose", choices=("log", "linear"),
                                   help="The default is log, unless a dose is negative.")
    runs: bool | None = _of_curves(None, "runs", "The blocks are repeats of the assay",
                                   help="Repeats are a sample of assays, so the intervals allow for how they differ. "
                                        "Field blocks are not.")
    order: str | None = _of_analysis(None, "order", "Order of treatments", choices=_ORDERS,
                                     help="In every table and chart. A rank is by the leading response.")
    first: tuple[str, ...] = _of_analysis((), "first", "Put these first", metavar="LABEL",
                                          help="Treatments that come first, in this order. The rest follow.")
    figure_of: str | None = _of_analysis(None, "figure_of", "It shows", choices=_FIGURES,
                                         help="What the figure for print shows. The default goes with the answer.")
    figure_response: str | None = _of_analysis(None, "figure_response", "Response drawn", metavar="COL",
                                               help="Draw this response alone, and not a panel for each.")
    figure_width: float | None = _of_analysis(None, "figure_width", "Width, mm", metavar="MM",
                                              parse=parsers.figure_width, help="The default is 85, or 170 if need be.")
    bars: bool = _of_analysis(False, "bars", "Bars", help="Draw the figure's means as bars, and not as points.")
    colour: bool = _of_analysis(False, "colour", "Colour", help="Draw the figure in colour.")
    x_title: str | None = _of_analysis(None, "x_title", "Title of the treatments, doses or dates", metavar="TEXT",
                                       help="The figure's title for the axis of treatments, doses, dates or counts.")
    y_titles: tuple[str, ...] = _of_analysis((), "y_title", "Title of the response", metavar="TEXT",
                                             help="Its title for the other axis, for each response in turn.")
    decimal_comma: bool = _of_analysis(False, "decimal_comma", "Decimal commas",
                                       help="In the Word file, the figure and CSV files, which then have semicolons.")
    plan: Mapping[str, float] = _of_analysis({})  # the aim on Plan a trial, and any figures typed there

    pooled: bool = _of_view(False)  # although there is a design
    shown_group: int | None = _of_view(None)  # in the charts of the fit
    shown_topic: str | None = _of_view(None)  # on Compare treatments
    shown_response: str | None = _of_view(None, label="Response shown")
    shown_figure: str | None = _of_view(None)  # of a plot's progress
    # fmt: on

    def chosen(self, *stages: Stage) -> dict[str, Any]:
        """The options that are not at their defaults: of these stages, or of all."""
        rows = (row for row in OPTIONS.values() if row.stage in stages or not stages)
        return {row.name: value for row in rows if (value := getattr(self, row.name)) != row.default}

    def for_reading(self) -> "Spec":
        return Spec(**self.chosen(Stage.READING))

    def with_reading(self, other: "Spec") -> "Spec":
        return replace(other.for_reading(), **self.chosen(Stage.ANALYSIS, Stage.VIEW))

    def named_in(self, setting: str) -> tuple[str, ...]:
        """The columns that have a role, whether it takes one or several."""
        value = getattr(self, setting)
        return value if isinstance(value, tuple) else tuple(filter(None, [value]))

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each (role, column) that is set."""
        single = [(role, getattr(self, role)) for role in COLUMN_ROLES if getattr(self, role) is not None]
        several = [(one, name) for role, one in LIST_ROLES.items() for name in getattr(self, role)]
        return single + several + ([("group", self.dose)] if self.dose and self.dose not in self.groups else [])

    @property
    def values(self) -> dict[str, str]:
        """The columns whose numbers enter the fit, by role."""
        return {role: name for role, name in self.columns if role in VALUE_ROLES}

    @property
    def value_columns(self) -> tuple[str, ...]:
        return (*self.values.values(), *self.add_count, *self.add_failures)

    @property
    def further_columns(self) -> tuple[str, ...]:
        """Those that only the responses after the leading one use."""
        names = dict.fromkeys((*self.responses, *self.measures, *self.out_of.values()))
        return tuple(name for name in names if name not in self.value_columns)

    @property
    def has_failures(self) -> bool:
        return bool(self.failures or self.add_failures)

    @property
    def count_name(self) -> str:
        return " + ".join((str(self.count), *self.add_count))

    @property
    def set_aside(self) -> frozenset[str]:
        """The columns that play no part in the leading count or the design. A code's parts stand in for it."""
        return frozenset((*self.ignored, *self.split, *self.further_columns)) - {*self.labels, *self.identifiers}

    @property
    def has_blocks(self) -> bool:
        return bool(self.block or self.row or self.column)

    @property
    def wide(self) -> tuple[str, ...]:
        return self.dates or self.stack

    @property
    def labels(self) -> list[str]:
        """The columns of units, dates and the design."""
        return [name for role, name in self.columns if role not in _NUMBER_ROLES]

    def as_given(self) -> "Spec":
        """Without the columns that stacking made for the counts, n and dates: it makes them again."""
        return replace(
            self,
            count=None if self.wide else self.count,
            trials=None if self.stack_trials else self.trials,
            failures=None if self.stack_failures else self.failures,
            time=None if self.dates else self.time,
        )

    def found_in(self, table: Headings) -> "Spec":
        """With each column under the table's own spelling. A name not found is left, since stacking may add it."""

        def find(name: str) -> str:
            with contextlib.suppress(DataError):
                return table.find(name)
            return name

        def find_all(item: str, role: str) -> list[str]:
            is_added = role in OTHER_LISTS and self.stack and find(item) not in table.columns and ".." not in item
            return [item] if is_added else table.find_range(item)

        def with_own_n(item: str) -> tuple[str, str | None]:
            """From COL/NCOL, unless the whole is a heading."""
            cuts = ((find(item[:at]), find(item[at + 1 :])) for at, sign in enumerate(item) if sign == "/")
            found = (cut for cut in cuts if all(name in table.columns for name in cut))
            return (item, None) if find(item) in table.columns else next(found, (item, None))

        counts = dict(map(with_own_n, self.responses))
        out_of = {find(name): find(n) for name, n in (*self.out_of.items(), *counts.items()) if n}
        found: dict[str, Any] = {role: find(name) for role, name in self.columns if role in COLUMN_ROLES}
        found |= {"out_of": out_of, "good_for": {find(name): way for name, way in self.good_for.items()}}
        found |= {"main_plot": self.main_plot and find(self.main_plot), "dose": self.dose and find(self.dose)}
        for role in ("groups", "sites", "plots"):
            found[role] = tuple(dict.fromkeys(map(find, getattr(self, role))))
        for role in (role for role in LISTS if role not in found):
            items = counts if role == "responses" else getattr(self, role)
            found[role] = tuple(dict.fromkeys(name for item in items for name in find_all(item, role)))
        if found["responses"] and not (self.count or self.wide):
            found["count"] = found["responses"][0]
        found["responses"] = tuple(name for name in found["responses"] if name != found.get("count"))
        return replace(self, **found)

    def check_distinct(self) -> None:
        seen: dict[str, str] = {}
        # One count may be out of another, as the diseased are out of the emerged.
        for role, name in (replace(self, trials=None) if self.trials in self.responses else self).columns:
            if name in seen and (role in SOLE_ROLES or seen[name] in SOLE_ROLES):
                raise DataError(f"Column {quoted(name)} is chosen as both {seen[name]} and {role}. Give it one role.")
            seen[name] = role

    def describe(self) -> str:
        """Where the numbers come from. The design has a sentence of its own."""
        sources = {role: quoted(name) for role, name in self.columns if role in (*VALUE_ROLES, "unit", "time")}
        if self.wide:
            sources.pop("time" if self.dates else "", None)
            sources = {"count": ""} | sources | {"count": span_of(self.wide)}
        for role, own in (("trials", self.stack_trials), ("failures", self.stack_failures)):
            if own:
                sources[role] = span_of(own)
        for role, added in (("count", self.add_count), ("failures", self.add_failures)):
            if added:
                sources[role] = " + ".join(filter(None, (sources.get(role), *map(quoted, added))))
        ways = list(filter(None, ["percentages" if self.percent else None, OVER_TIME.get(str(self.over_time))]))
        if ways and "count" in sources:
            sources["count"] += f" ({', '.join(ways)})"
        leads = {role: f"{COLUMN_ROLES[role]} from" for role in sources} | {"trials": "out of"}
        parts = [f"{leads[role]} {source}" for role, source in sources.items()]
        leading = ", ".join(parts + ([f"n = {self.n:,}"] if self.n else []))
        further = [
            quoted(name) + (f" out of {quoted(self.out_of[name])}" if name in self.out_of else "")
            for name in self.responses
        ]
        further += [f"{quoted(name)} as measured" for name in self.measures]
        return f"{leading}; also {listed(further)}" if further else leading


def span_of(names: tuple[str, ...]) -> str:
    return listed(map(quoted, names)) if len(names) <= MOST_LISTED else f"{quoted(names[0])} to {quoted(names[-1])}"


def _rows() -> dict[str, Option]:
    """The roles come first."""
    rows = {
        role.setting: Option(flag, role.label, role.meaning, metavar="COL", is_tagged=role.is_treatment)
        for flag, role in FLAGGED.items()
    }
    rows |= {one.name: one.metadata["option"] for one in fields(Spec) if one.metadata}
    types, blank = {one.name: one.type for one in fields(Spec)}, Spec()
    return {name: replace(row, name=name, type=types[name], default=getattr(blank, name)) for name, row in rows.items()}


OPTIONS = _rows()
TAGGED = tuple(name for name, row in OPTIONS.items() if row.is_tagged)
# With all of these unused, nothing is guessed.
EVERY_ROLE = frozenset({*COLUMN_ROLES, *LIST_ROLES, *TAGGED})
