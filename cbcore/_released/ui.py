"""Retired names of `cbcore.ui`."""

from cbcore._released.report import Findings
from cbcore.report.shown import comparison_sections
from cbcore.report.shown.topics import COMPARISON, DOSE_RESPONSE, PROGRESS
from cbcore.studies.comparison import Comparison
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import Progress
from cbcore.ui.comparison_view import controls
from cbcore.ui.render import render
from cbcore.ui.role_choices import count_choices
from cbcore.ui.sheet_view import sheet_view
from cbcore.ui.state.workspace import Results, Workspace


def role_choices(space: Workspace, written: list[str]) -> None:
    """Every column's role, and the rest of the design."""
    if space.draft.table is not None:
        sheet_view(space, space.draft.table, {})
    count_choices(space)


def tabs(space: Workspace, compared: Compared) -> None:
    render(comparison_sections.tables(compared), controls(space, compared), "comparison")


def comparison(self: Results) -> Comparison:
    return self.study.result(COMPARISON)


def dose_response(self: Results) -> DoseResponse:
    return self.study.result(DOSE_RESPONSE)


def progress(self: Results) -> Progress:
    return self.study.result(PROGRESS)


def findings(self: Results) -> Findings:
    study = self.study
    done = {topic.key: result for topic, result in study.results()}
    not_compared = study.not_run.get("comparison")
    return Findings(
        study.name,
        study.dataset,
        study.analysis,
        credit=study.credit,
        not_compared=not_compared,
        not_run=study.not_run,
        **done,
    )
