"""One visitor's data and results. They live in that visitor's session, and nowhere shared."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from cbcore.design.design import Design
from cbcore.inference.analysis import DEFAULT_LEVEL, Analysis
from cbcore.inference.fitted import Fitted
from cbcore.intake.dataset import Dataset
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.examples import EXAMPLES, SOYBEAN, Example
from cbcore.intake.tables.rows import Filter
from cbcore.lazy import Kept
from cbcore.lessons.courses import Course, course_of
from cbcore.report.shown.topics import Settings
from cbcore.report.study import Study
from cbcore.spec.spec import Spec
from cbcore.studies.dose_response import LINKS
from cbcore.studies.dose_response.scale import SCALES
from cbcore.ui.state.draft import Draft
from cbcore.ui.state.pastes import example_n, is_correction
from cbcore.ui.state.precedents import MOST_PRECEDENTS, Precedent, following

T = TypeVar("T")
LOWEST_ED, HIGHEST_ED = 0.01, 99.99  # percent


@dataclass(frozen=True)
class View:
    """What the pages show of one data set."""

    pooled: bool = False  # although there is a design
    group: int | None = None  # the one that the charts of the fit show
    study: str | None = None  # on Compare treatments
    figure: str | None = None  # of a plot's progress
    ed: float | None = None  # another effective dose
    link: str = "logit"
    scale: str | None = None
    runs: bool | None = None

    def within(self, design: Design) -> "View":
        """Without any choice that the design or the pages do not offer."""
        group = self.group if self.group in range(len(design.group)) else None
        ed = self.ed if self.ed and LOWEST_ED <= self.ed <= HIGHEST_ED else None
        link, scale = self.link if self.link in LINKS else "logit", self.scale if self.scale in SCALES else None
        return replace(self, group=group, ed=ed, link=link, scale=scale)


@dataclass(eq=False)
class Results:
    """The last input that gave valid counts, and what has been worked out from it."""

    draft: Draft
    dataset: Dataset
    level: float
    view: View = field(default_factory=View)
    _kept: Kept = field(default_factory=Kept)

    def kept(self, slot: str, settings: Hashable, compute: Callable[[], T]) -> T:
        return self._kept(slot, settings, compute)

    @property
    def study(self) -> Study:
        view, example = self.view, self.draft.example
        settings = Settings(
            self.level, ed=(view.ed,) if view.ed else (), link=view.link, scale=view.scale, runs=view.runs
        )
        accepted = [doubt for doubt in self.dataset.doubts if doubt not in self.draft.new_doubts]
        return Study(self.draft.name, self.dataset, settings, example.credit if example else None, self._kept, accepted)

    @property
    def analysis(self) -> Analysis:
        return self.study.analysis

    @property
    def shown(self) -> Fitted:
        return self.analysis if self.view.pooled else self.analysis.leading

    @property
    def course(self) -> Course:
        return course_of(self.shown, self.view.group)


def _draft_of(example: Example) -> Draft:
    return Draft(example.title, example.text, example, given=Spec(n=example.n), confirmed=True)


class Workspace:
    """Widgets only `propose` a draft. The page then reads it under a spinner, which a callback cannot show."""

    results: Results

    def __init__(self) -> None:
        # The visitor's last paste and upload, with their choices, which an example would otherwise wipe out.
        self.own_paste: Draft | None = None
        self.own_upload: Draft | None = None
        self.typed_n: int | None = None  # by the visitor, under the paste box
        self.n_is_new = False  # typed since the last input, so possibly meant for the next
        self.uploads = 0
        self.precedents: list[Precedent] = []  # the latest first
        self.text = SOYBEAN.text  # the paste box
        self.propose(_draft_of(SOYBEAN))
        self._read(DEFAULT_LEVEL)

    @property
    def waits(self) -> bool:
        """Whether a table needs its owner before there can be results."""
        return self.draft.source is not None and (self.draft.problem is not None or not self.draft.confirmed)

    def propose(self, draft: Draft, is_new: bool = False) -> None:
        self.draft, self._unread, self._is_new = draft, True, is_new

    def give_role(self, name: str, role: str | None) -> None:
        if role is not None and name in self.draft.shown:
            self.propose(self.draft.with_column(name, role))

    def confirm(self) -> None:
        if dataset := self.draft.dataset:
            doubted = frozenset(name for doubt in dataset.doubts for name in doubt.columns)
            self.draft = replace(self.draft, confirmed=True, accepted=doubted)
            self._take_up(self.results.level)

    def accept(self, doubt: Doubt) -> None:
        self.propose(replace(self.draft, accepted=self.draft.accepted.union(doubt.columns)))

    def guess_afresh(self) -> None:
        self.propose(replace(self.draft.afresh(), spare_n=None, under_review=True))

    def choose(self, setting: str, value: Any) -> None:
        self.answer({setting: value})

    def answer(self, settings: Mapping[str, Any]) -> None:
        self.propose(self.draft.with_answer(settings))

    def type_n(self, n: int | None) -> None:
        # An n typed in answer to a question is not meant for the next file.
        self.n_is_new = self.draft.problem is None
        self.typed_n = n if self.n_is_new or not self.draft.uploaded else None
        self.choose("n", n)

    def set_view(self, setting: str, value: Any) -> None:
        self.results.view = replace(self.results.view, **{setting: value})

    def _turn_to(self, draft: Draft, is_new: bool = False) -> None:
        """Another input takes over. The visitor's own are set aside as they stand, to be brought back."""
        for left in (self.results.draft, self.draft):
            if left.uploaded and left.source:
                self.own_upload = left
            elif self.own_paste and (left.name, left.packed) == (self.own_paste.name, self.own_paste.packed):
                self.own_paste = replace(left, content=self.own_paste.content)
        self.n_is_new = False
        self.propose(draft, is_new)

    def choose_example(self, example: Example) -> None:
        self._turn_to(_draft_of(example))
        self.text, self.typed_n = example.text, None

    def paste(self, text: str, n: int | None, name: str = "Pasted counts") -> None:
        self._turn_to(Draft.of(name, text, n), is_new=True)
        self.text, self.own_paste = text, self.draft

    def n_for(self, pasted: str) -> int | None:
        """The n that the visitor typed, or that these same counts had. Any other list is asked for its own."""
        if self.n_is_new and self.typed_n:
            return self.typed_n
        earlier = self.own_paste if self.draft.uploaded else self.draft
        kept = earlier.n if earlier and is_correction(self.text, pasted) else None
        return example_n(pasted) or kept or self.typed_n

    def take_simulated(self, text: str, n: int, name: str) -> None:
        self._turn_to(Draft.of(name, text, n), is_new=True)
        self.text, self.typed_n = text, None

    def filter_rows(self, keep: Filter) -> None:
        """A date or a control that the filter removes is no longer a choice, so it is let go."""
        filtered, given = replace(self.draft, keep=keep), self.draft.given
        fewer = given, replace(given, at=None), replace(given, control=None), replace(given, at=None, control=None)
        tried = (replace(filtered, given=roles) for roles in fewer if given.at or given.control)
        self.propose(next((one for one in tried if one.read().dataset), filtered))

    def restore_paste(self) -> None:
        if own := self.own_paste:
            self._turn_to(own, is_new=not (own.confirmed or own.under_review))
            self.text, self.typed_n = str(own.content), None

    def restore_upload(self) -> None:
        if own := self.own_upload:
            self._turn_to(own)
            self.typed_n = None

    def fit_text(self) -> None:
        """The button under the paste box. It is also the nearest to press after typing an upload's n."""
        unchanged = self.draft.example is not None and self.draft.example.text == self.text
        if self.text.strip() and not unchanged and not self._unread:
            self.paste(self.text, self.n_for(self.text))

    def upload(self, name: str, content: bytes) -> None:
        # The n of the earlier data says nothing about a new file.
        self._turn_to(Draft.of(name, content, self.draft.n if self.n_is_new else None), is_new=True)
        self.uploads, self.typed_n = self.uploads + 1, None

    def discard_draft(self) -> None:
        self.draft = self.results.draft

    def settle(self) -> None:
        if self._unread:
            self._read(self.results.level)

    def _read(self, level: float) -> None:
        if self._is_new:
            self.draft = following(self.precedents, self.draft)
        elif self.draft.source or self.draft.content is not None:
            self.draft = self.draft.read()
        self._unread = self._is_new = False
        if self.draft.uploaded and self.draft.source and any(self.text == one.text for one in EXAMPLES.values()):
            self.text = ""
        self._take_up(level)

    def _take_up(self, level: float) -> None:
        """Make the draft the data in use, if it is ready."""
        draft = self.draft
        if draft.dataset is None or not draft.confirmed:
            return
        if draft.uploaded:
            self.own_upload = None
        earlier = getattr(self, "results", None)
        if earlier and earlier.dataset is draft.dataset:
            earlier.draft = draft
        else:
            same_input = earlier is not None and earlier.draft.source is draft.source
            view = replace(earlier.view, group=None, scale=None) if earlier and same_input else View()
            self.results = Results(draft, draft.dataset, level, view)
        if precedent := Precedent.of(draft):
            others = [other for other in self.precedents if other.headings != precedent.headings]
            self.precedents = [precedent, *others][:MOST_PRECEDENTS]


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
