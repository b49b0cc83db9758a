"""What the trial was for, in at most three sentences. A comparison's own are written with it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from cbcore import text
from cbcore.errors import DataError
from cbcore.studies.comparison import compare_trial
from cbcore.studies.comparison.answer import at_end, rivals
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.progress import Progress

_MOST_NAMED = 3
_BEFORE = r"pre\w* before baseline initial\w* antes avant vor"


def over_dates(progress: Progress) -> Iterator[str]:
    """What the counts at one date do not show: a difference before treatment, and one in speed."""
    if len(progress.design.group) < 2:
        return
    yield from filter(None, (at_the_start(progress), _in_speed(progress)))


@dataclass(frozen=True)
class _Lowest:
    """Groups as a sentence names them, with their figures."""

    names: str
    verb: str
    above: str  # all that are clearly above them
    close: str  # and any that cannot be told from them


def _lowest(compared: Compared) -> _Lowest | None:
    """In the first set of means that has one clearly above its lowest."""
    short_names, show = compared.plots.design.short_names, compared.plots.measure.show_mean
    for family in (compared.outcome.groups, *compared.outcome.families):
        if not family.has_difference:
            continue
        ends, close = at_end(family, "lower"), rivals(family, "lower")
        names = {one.name: text.quoted(short_names.get(one.name, one.name)) for one in family.means}
        by_height = sorted(family.means, key=lambda one: (-round(one.mean, 9), one.name))
        if above := [f"{names[one.name]} ({show(one)})" for one in by_height if one.name not in {*ends, *close}]:
            lowest, near = (text.listed(map(names.__getitem__, some), _MOST_NAMED) for some in (ends, close))
            verb = "are" if ends[1:] else "is"
            return _Lowest(f"{lowest} ({show(family.ends[0])})", verb, text.listed(above, _MOST_NAMED), near)
    return None


def at_the_start(progress: Progress) -> str | None:
    series, first = progress.series, progress.design.dates[0]
    is_day_zero = series.times[0] <= 0 and not series.from_first_date and any(map(str.isdigit, first))
    if first == series.design.date or not (is_day_zero or text.has_word(_BEFORE, first)):
        return None
    with suppress(DataError):
        if low := _lowest(compare_trial(series.at(0), progress.level, progress.pairs)):
            was = "was" if low.verb == "is" else "were"
            ignored = "which these figures and any efficacy ignore"
            return f"At the start, {low.names} {was} already clearly below {low.above}, {ignored}."
    return None


def _in_speed(progress: Progress) -> str | None:
    if "mean_time" not in progress.figures or (compared := progress.compared("mean_time")).outcome.reason:
        return None
    measure, outcome = compared.plots.measure, compared.outcome
    by = f"By {measure.name}{' from the first count' if progress.series.from_first_date else ''}"
    stopped = ", taking counts that stop early as finished" if progress.finished.any() else ""
    if low := _lowest(compared):
        close = f", but not clearly faster than {low.close}" if low.close else ""
        return f"{by}, {low.names} {low.verb} clearly faster than {low.above}{close}{stopped}."
    span = " to ".join(dict.fromkeys(map(measure.show_mean, outcome.groups.ends)))
    differ = any(family.has_difference for family in (outcome.groups, *outcome.families))
    return f"{by}, {'some clearly differ' if differ else 'no clear difference was found'} in speed ({span}){stopped}."
