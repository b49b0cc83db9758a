"""The table of an analysis of variance, the figures that go under it, and the name of each test."""

from collections import defaultdict
from collections.abc import Mapping
from math import isnan

from cbcore import text
from cbcore.design.design import Design
from cbcore.report.shown.sheet import Cell, Rounded, Sheet, number, p_value, significant, whole
from cbcore.studies.comparison.anova_table import AnovaTable
from cbcore.studies.comparison.classical import DEFAULT
from cbcore.studies.comparison.factorial import by_interest
from cbcore.studies.comparison.outcome import Compared, Family

TESTS = {
    DEFAULT: "quasi-binomial likelihood-ratio tests with the studentized range",
    "tukey": "Tukey's test",
    "lsd": "Fisher's protected LSD",
    "scott-knott": "the Scott-Knott test",
    "exact": "an exact permutation test",
}
CRITICAL = {"tukey": "HSD", "lsd": "LSD"}


def is_arcsine(compared: Compared) -> bool:
    """Counts that leave no residual fall back on the default, whatever was asked for."""
    return compared.plots.is_arcsine and compared.outcome.method != DEFAULT


def letters_test(compared: Compared) -> str:
    scale = " on the arcsine scale" if is_arcsine(compared) else ""
    return f"Letters by {TESTS[compared.outcome.method]}{scale}, at {text.level(1 - compared.plots.level)}."


def letters_tests(responses: Mapping[str, Compared]) -> list[str]:
    """One sentence, or one for each test, with the responses that it served."""
    by_test = defaultdict(list)
    for name, compared in responses.items():
        if compared.outcome.groups.pairs:
            by_test[letters_test(compared)].append(text.quoted(name))
    if len(by_test) == 1:
        return list(by_test)
    return [f"For {text.listed(names)}: {test[0].lower()}{test[1:]}" for test, names in by_test.items()]


def small_and_capitals(design: Design) -> str:
    factor, setting = (text.quoted(one.name) for one in by_interest(design))
    return f"Small letters compare levels of {factor} at one level of {setting}, and capitals the reverse."


def against_letters(compared: Compared) -> str | None:
    """Why the letters and the test against the control disagree, where they do."""
    outcome = compared.outcome
    apart = {frozenset((pair.first, pair.second)) for pair in outcome.groups.pairs if pair.differs}
    differ = {one.differs for one in outcome.versus_control if one.differs != ({one.name, one.control} in apart)}
    if True in differ:
        return "Dunnett's test makes fewer comparisons, so one that differs from the control may share its letter."
    return (
        "Dunnett's test is stricter, so one may lack the control's letter yet not differ from it." if differ else None
    )


def letters_foot(compared: Compared, families: list[Family]) -> str:
    """With the HSD or LSD, if the families of one table share it."""
    sizes = {_difference(compared, family.critical_difference) for family in families}
    if len(sizes) > 1 or isnan(families[0].critical_difference):
        return letters_test(compared)
    return f"{letters_test(compared)} {CRITICAL[compared.outcome.method]} = {sizes.pop()}."


def _difference(compared: Compared, size: float) -> str:
    if compared.plots.measure.is_share and not is_arcsine(compared):
        return f"{text.number(100 * size, 1)} points"
    unit = "°" if is_arcsine(compared) else " in logs" if compared.plots.log_offset is not None else ""
    return text.significant(size) + unit


def _scale(compared: Compared) -> str:
    plots = compared.plots
    if is_arcsine(compared):
        return "arcsin √(y / n), in degrees"
    if plots.measure.is_share:
        return "the proportions" + (", weighted by Williams's method" if compared.outcome.method == DEFAULT else "")
    return f"the {'log of the ' * (plots.log_offset is not None)}{plots.measure.name}"


def anova(compared: Compared, table: AnovaTable) -> Sheet:
    rows: list[tuple[Cell, ...]] = []
    for one in table.sources:
        test = ("", "") if isnan(one.f) else (number(one.f), p_value(one.p_value))
        rows.append((text.capitalised(one.name), whole(one.df), significant(one.ss), significant(one.ms), *test))
    foot = f"Of {_scale(compared)}, with type II sums of squares."
    if any(isnan(one.ss) for one in table.sources):
        foot += " A row with none is a score test on the log-odds."
    return Sheet("Analysis of variance", ("Source", "df", "Sum of squares", "Mean square", "F", "P"), rows, foot=foot)


def precision(compared: Compared, table: AnovaTable) -> Sheet:
    """Those of its three figures that there are."""
    cells = {
        "CV": Rounded(table.cv, text.percent(table.cv, 1)),
        "Standard error of a mean": significant(table.standard_error),
        CRITICAL.get(compared.outcome.method, ""): significant(table.critical_difference),
    }
    known = {name: cell for name, cell in cells.items() if cell.shown not in ("", text.NOT_AVAILABLE)}
    foot = "For the mean of one combination of the factors." if compared.outcome.families and len(known) > 1 else ""
    return Sheet("Precision", tuple(known), [tuple(known.values())] if known else [], foot=foot)
