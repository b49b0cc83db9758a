"""What the trial was for, in at most three sentences. A comparison's own are written with it."""

from collections.abc import Iterator
from contextlib import suppress

from cbcore import text
from cbcore.errors import DataError
from cbcore.studies.comparison import compare_trial
from cbcore.studies.comparison.outcome import Compared, Mean
from cbcore.studies.progress import Progress

_MOST_NAMED = 4
_BEFORE = r"pre\w* before baseline initial\w* antes avant vor"


def over_dates(progress: Progress) -> Iterator[str]:
    """What the counts at one date do not show: a difference before treatment, and one in speed."""
    if len(progress.design.group) < 2:
        return
    yield from filter(None, (_at_the_start(progress), _in_speed(progress)))


def _widest(compared: Compared) -> tuple[str, str] | None:
    """The lower of the clear pair that is furthest apart, and all that are clearly above it, with their figures."""
    plots, outcome = compared.plots, compared.outcome
    for family in (outcome.groups, *outcome.families):
        if family.has_difference:
            means: dict[str, Mean] = {mean.name: mean for mean in family.means}
            clear = [pair for pair in family.pairs if pair.differs]
            pair = max(clear, key=lambda pair: (round(abs(pair.difference), 9), sorted((pair.first, pair.second))))
            low = means[pair.first if pair.difference < 0 else pair.second]
            apart = {name for one in clear if low.name in (one.first, one.second) for name in (one.first, one.second)}
            above = [means[name] for name in sorted(apart) if means[name].mean > low.mean]
            first, *rest = (
                f"{text.quoted(plots.design.short_names.get(one.name, one.name))} ({plots.measure.show_mean(one)})"
                for one in (low, *sorted(above, key=lambda one: -round(one.mean, 9)))
            )
            return first, text.listed(rest, _MOST_NAMED)
    return None


def _at_the_start(progress: Progress) -> str | None:
    series, first = progress.series, progress.design.dates[0]
    is_day_zero = series.times[0] <= 0 and not series.from_first_date and any(map(str.isdigit, first))
    if first == series.design.date or not (is_day_zero or text.has_word(_BEFORE, first)):
        return None
    with suppress(DataError):
        if ends := _widest(compare_trial(series.at(0), progress.level, progress.pairs)):
            return "At the start, {} was already clearly below {}, which these figures and any efficacy ignore.".format(
                *ends
            )
    return None


def _in_speed(progress: Progress) -> str | None:
    if "mean_time" not in progress.figures or not (ends := _widest(progress.compared("mean_time"))):
        return None
    clock = " from the first count" if progress.series.from_first_date else ""
    stopped = ", taking counts that stop early as finished" if progress.finished.any() else ""
    return f"By {progress.measure('mean_time').name}{clock}, {ends[0]} is clearly faster than {ends[1]}{stopped}."
