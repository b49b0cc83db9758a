"""What the pages show of a data set that is ready."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from cbcore.inference.analysis import Analysis
from cbcore.inference.fitted import Fitted
from cbcore.intake.dataset import Dataset
from cbcore.intake.reader import Loaded
from cbcore.lazy import Kept, T
from cbcore.lessons.courses import Course, course_of
from cbcore.report.study import Study
from cbcore.spec.spec import Spec
from cbcore.ui.state.draft import Draft


@dataclass(eq=False)
class Results:
    draft: Draft
    dataset: Dataset
    _kept: Kept = field(default_factory=Kept)

    def kept(self, slot: str, settings: Hashable, compute: Callable[[], T]) -> T:
        return self.counted.kept(slot, settings, compute)

    @property
    def spec(self) -> Spec:
        return self.draft.spec

    @property
    def study(self) -> Study:
        example = self.draft.example
        return Study(self.draft.name, self.dataset, self.spec, example.credit if example else None, self._kept)

    @property
    def response(self) -> Study:
        """Of the one that is on show."""
        return self.study.responses.get(str(self.spec.shown_response)) or self.study

    @property
    def counted(self) -> Study:
        """Of the count that CB's views show: with a measurement on show, the leading one."""
        return self.study if self.response.is_measured else self.response

    @property
    def analysis(self) -> Analysis:
        return self.counted.analysis

    @property
    def shown(self) -> Fitted:
        return self.analysis if self.spec.pooled else self.analysis.leading

    @property
    def group(self) -> int | None:
        """The one that the charts of the fit show."""
        return self.spec.shown_group if self.spec.shown_group in range(len(self.counted.dataset.design.group)) else None

    @property
    def course(self) -> Course:
        return course_of(self.shown, self.group)

    @property
    def course_key(self) -> tuple[bool, int | None]:
        """What tells one `course` of these data from another."""
        return self.spec.pooled, self.group

    def to_project(self) -> bytes:
        return Loaded(
            self.draft.name, self.draft.content or "", self.spec, self.dataset, self.draft.shelved
        ).to_project()
