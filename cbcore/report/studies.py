"""Which studies a data set calls for, and why one was not run. The command and the app both ask here."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.dataset import Dataset
from cbcore.report.findings import Findings
from cbcore.studies.comparison import compare_trial
from cbcore.studies.dose_response import trial_dose_response
from cbcore.studies.dose_response.curves import has_enough_doses
from cbcore.studies.progress import Progress

_NOT_RUN = {
    "comparison": "The groups were not compared.",
    "dose_response": "No curve was fitted to the doses.",
    "progress": "Progress over time was not followed.",
}


@dataclass(frozen=True)
class Settings:
    level: float
    ed: Sequence[float] = ()
    link: str = "logit"


def called_for(dataset: Dataset) -> list[str]:
    """By their names in `Findings`, the leading one first."""
    design = dataset.design
    studies = ["comparison"] if dataset.roles.groups else []
    if design.doses:
        studies.insert(0 if has_enough_doses(design) else len(studies), "dose_response")
    return [*studies, "progress"] if dataset.series else studies


def run_study(study: str, dataset: Dataset, settings: Settings) -> Any:
    if study == "comparison":
        return compare_trial(dataset.trial, settings.level, dataset.roles.pairs)
    if study == "dose_response":
        return trial_dose_response(dataset.trial, settings.level, settings.ed, settings.link)
    assert dataset.series is not None
    return Progress(dataset.series, settings.level, dataset.roles.pairs)


def with_studies(
    findings: Findings,
    run: Callable[[str], Any],
    required: Collection[str] = (),
    declined: Mapping[str, str] | None = None,
) -> Findings:
    """A study that fails or is `declined` leaves its reason. One that is `required` raises its error instead."""
    done, reasons = {}, {}
    for study in called_for(findings.dataset):
        try:
            if declined and study in declined:
                raise DataError(declined[study])
            done[study] = run(study)
        except DataError as problem:
            if study in required:
                raise
            reasons[study] = f"{_NOT_RUN[study]} {problem}"
    return replace(findings, **done, not_run=reasons, not_compared=reasons.get("comparison"))
