"""The questions that a design may call for, beside the correlated binomial itself."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from cbcore.intake.dataset import Dataset
from cbcore.report.shown import comparison_sections, curve_sections, methods
from cbcore.report.shown.parts import Part
from cbcore.studies.comparison import compare_trial
from cbcore.studies.comparison.measurements import compare_measurement
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.dose_response import trial_dose_response
from cbcore.studies.dose_response.curves import has_enough_doses
from cbcore.studies.progress import Progress


@dataclass(frozen=True)
class Topic:
    key: str  # in the JSON
    view: str  # on Compare treatments, and in a tab's snapshot
    title: str
    not_run: str
    place: Callable[[Dataset], int | None]  # in the order shown; None if the design does not call for it
    run: Callable[..., Any]  # of the data set, the level, and the options of the analysis whose rows name this topic
    parts: Callable[..., Iterable[Part]]  # of the result
    methods: Callable[[Any], list[str]]
    to_dict: Callable[[Any, bool], Any]  # of the result, and whether to list pairs
    leads: bool = True  # its first part can be the trial's answer


def _place_of_doses(dataset: Dataset) -> int | None:
    if not dataset.design.doses or dataset.amounts is not None:
        return None
    return 0 if has_enough_doses(dataset.design) and dataset.roles.lead != "means" else 2


def _comparison(dataset: Dataset, level: float) -> Compared:
    roles = dataset.roles
    if dataset.amounts is not None:
        return compare_measurement(str(roles.count), dataset.amounts, dataset.design, level, roles.pairs)
    return compare_trial(dataset.trial, level, roles.pairs, roles.transform)


def _progress(dataset: Dataset, level: float) -> Progress:
    assert dataset.series is not None
    return Progress(dataset.series, level, dataset.roles.pairs, dataset.roles.transform)


def _progress_to_dict(progress: Progress, pairs: bool) -> dict[str, Any]:
    """Each comparison is worked out only when the JSON reaches it, since its pairs can fill the memory."""

    def figure(key: str) -> dict[str, Any]:
        return progress.compared(key).to_dict(pairs)

    return progress.courses() | {"figures": {key: partial(figure, key) for key in progress.figures}}


COMPARISON = Topic(
    key="comparison",
    view="groups",
    title="Groups",
    not_run="The groups were not compared.",
    place=lambda dataset: 1 if dataset.roles.groups else None,
    run=_comparison,
    parts=comparison_sections.comparison,
    methods=methods.comparison_methods,
    to_dict=lambda comparison, pairs: partial(comparison.to_dict, pairs),
)
DOSE_RESPONSE = Topic(
    key="dose_response",
    view="dose",
    title="Response to dose",
    not_run="No curve was fitted to the doses.",
    place=_place_of_doses,
    run=lambda dataset, **options: trial_dose_response(dataset.trial, **options),
    parts=curve_sections.doses,
    methods=methods.dose_methods,
    to_dict=lambda result, pairs: result.to_dict(),
)
PROGRESS = Topic(
    key="progress",
    view="progress",
    title="Progress over time",
    not_run="Progress over time was not followed.",
    place=lambda dataset: 3 if dataset.series else None,
    run=_progress,
    parts=curve_sections.progress,
    methods=methods.progress_methods,
    to_dict=_progress_to_dict,
    leads=False,
)
TOPICS = (COMPARISON, DOSE_RESPONSE, PROGRESS)
