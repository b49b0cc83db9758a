"""Retired names of `cbcore.ui`."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

from cbcore._released.intake import Request
from cbcore._released.report import Findings
from cbcore.design.design import Design
from cbcore.errors import DataError
from cbcore.intake.dataset import Dataset
from cbcore.intake.examples import Example
from cbcore.intake.source import Reading, Source
from cbcore.intake.table import Table
from cbcore.report.shown import comparison_sections
from cbcore.report.shown.topics import COMPARISON, DOSE_RESPONSE, PROGRESS
from cbcore.spec.spec import Shape, Spec
from cbcore.studies.comparison import Comparison
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import Progress
from cbcore.ui.comparison_view import controls
from cbcore.ui.render import render
from cbcore.ui.role_choices import count_choices
from cbcore.ui.sheet_view import sheet_view
from cbcore.ui.state import draft as drafts
from cbcore.ui.state import results as living
from cbcore.ui.state.workspace import Workspace

_OF_VIEW = {"group": "shown_group", "study": "shown_topic", "figure": "shown_figure"}


def role_choices(space: Workspace, written: list[str]) -> None:
    """Every column's role, and the rest of the design."""
    if space.draft.table is not None:
        sheet_view(space, space.draft.table, {})
    count_choices(space)


def tabs(space: Workspace, compared: Compared) -> None:
    render(comparison_sections.tables(compared), controls(space, compared), "comparison")


def comparison(self: living.Results) -> Comparison:
    return self.study.result(COMPARISON)


def dose_response(self: living.Results) -> DoseResponse:
    return self.study.result(DOSE_RESPONSE)


def progress(self: living.Results) -> Progress:
    return self.study.result(PROGRESS)


def findings(self: living.Results) -> Findings:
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


class _AsReleased(type):
    """For a class whose call takes the released arguments, and gives an instance of its successor."""

    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, cls.__bases__[0])


class Draft(drafts.Draft, metaclass=_AsReleased):
    def __new__(  # type: ignore[misc]
        cls,
        name: str,
        content: bytes | str | None,
        example: Example | None = None,
        uploaded: bool = False,
        packed: str | None = None,
        source: Source | None = None,
        sheet: str | None = None,
        shape: Shape = "auto",
        original: Table | None = None,
        edits: Mapping[tuple[int, str], str] | None = None,
        given: Spec | None = None,
        unused: frozenset[str] = frozenset(),
        spare_n: int | None = None,
        keep: Mapping[str, Collection[str]] | None = None,
        shelved: Any = None,
        table: Table | None = None,
        names: tuple[str, ...] = (),
        roles: Spec | None = None,
        dataset: Dataset | None = None,
        problem: DataError | None = None,
    ) -> drafts.Draft:
        spec = Request(given or Spec(), unused, sheet or None, shape, edits or {}, keep or {}).to_spec()
        reading = Reading(source, sheet, original, table, names, roles or Spec(), dataset, problem)
        draft = drafts.Draft.of(name, content or "", spare_n)
        return replace(draft, spec=spec, reading=reading)

    @classmethod
    def of(cls, name: str, content: bytes | str, spare_n: int | None) -> drafts.Draft:
        return drafts.Draft.of(name, content, spare_n)


given = property(attrgetter("spec"))
edits, keep, shape, unused = (property(attrgetter(f"spec.{name}")) for name in ("edits", "keep", "shape", "unused"))
names, original, sheet = (property(attrgetter(f"reading.{name}")) for name in ("names", "original", "sheet"))


@dataclass(frozen=True)
class View:
    pooled: bool = False
    group: int | None = None
    study: str | None = None
    figure: str | None = None
    ed: float | None = None

    def within(self, design: Design) -> "View":
        group = self.group if self.group in range(len(design.group)) else None
        return replace(self, group=group, ed=self.ed if self.ed and 0 < self.ed < 100 else None)


def _of_view(view: Mapping[str, Any]) -> dict[str, Any]:
    settings = {_OF_VIEW.get(name, name): value for name, value in view.items()}
    return settings | ({"ed": tuple(filter(None, [settings["ed"]]))} if "ed" in settings else {})


def _view(self: living.Results) -> View:
    spec = self.spec
    return View(spec.pooled, spec.shown_group, spec.shown_topic, spec.shown_figure, next(iter(spec.ed), None))


def _set(self: living.Results, **settings: Any) -> None:
    self.draft = self.draft.with_answer(settings)


level = property(attrgetter("spec.level"), lambda self, value: _set(self, level=value))
view = property(_view, lambda self, value: _set(self, **_of_view(vars(value))))


class Results(living.Results, metaclass=_AsReleased):
    def __new__(  # type: ignore[misc]
        cls, draft: drafts.Draft, dataset: Dataset, level: float, view: View | None = None
    ) -> living.Results:
        settings = {"level": level, "checked": True} | _of_view(vars(view or View()))
        return living.Results(draft.with_answer(settings), dataset)


def set_view(self: Workspace, setting: str, value: Any) -> None:
    self.answer(_of_view({setting: value}))
    self.results.draft = self.results.draft.with_answer(_of_view({setting: value}))


def discard_draft(self: Workspace) -> None:
    """Back to the data that have results. The others stay in the list."""
    places = [place for place, draft in enumerate(self.own) if draft.digest == self.results.draft.digest]
    self.open(places[0] if places else None)
    self.propose(self.results.draft)


def restore_paste(self: Workspace) -> None:
    if places := [place for place, draft in enumerate(self.own) if not draft.uploaded]:
        self.open(places[-1])
