"""One visitor's data sets. They live in that visitor's session, and nowhere shared."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from cbcore.errors import DataError
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.examples import EXAMPLES, SOYBEAN, Example
from cbcore.intake.source import Reading, open_source
from cbcore.intake.table import unique_name
from cbcore.spec.option import Stage
from cbcore.spec.project import is_project, open_project
from cbcore.spec.spec import Spec
from cbcore.ui.state.draft import Draft, Review
from cbcore.ui.state.pastes import example_n, is_correction
from cbcore.ui.state.precedents import MOST_PRECEDENTS, Precedent, following
from cbcore.ui.state.results import Results

MOST_OPEN = 5
LONGEST_PASTE_BOX = 100_000  # characters that are put back in the box


class Workspace:
    """Widgets only propose a draft, or offer a new one. `settle` reads it, under a spinner that a callback lacks."""

    results: Results  # of the last draft on show that was ready

    def __init__(self) -> None:
        self.own: list[Draft] = []  # the visitor's. Only `close` takes one out.
        self.guest = Draft.of_example(SOYBEAN)  # the last example or simulated field
        self.place: int | None = None  # of the one on show, or None for the guest
        self.incoming: Draft | None = None  # waits for room in the list
        self.refusal: tuple[str, DataError] | None = None  # the last input, if it could not be opened at all
        self.precedents: list[Precedent] = []  # the latest first
        self.text = SOYBEAN.text  # the paste box
        self.typed_n: int | None = None  # under the paste box
        self.n_is_new = False  # typed since the last input, and so meant for the next
        self.uploads = 0
        self._offered: Draft | None = None
        self.settle()

    @property
    def draft(self) -> Draft:
        return self.guest if self.place is None else self.own[self.place]

    @property
    def waits(self) -> bool:
        """Whether a table needs its owner before there can be results."""
        return not self.draft.is_ready

    @property
    def labels(self) -> list[str]:
        """The names in the list, told apart."""
        found: list[str] = []
        for draft in self.own:
            found.append(unique_name(draft.name, found))
        return found

    # Choices about the data on show.

    def propose(self, draft: Draft) -> None:
        self.refusal = None
        self._put(draft)

    def answer(self, settings: Mapping[str, Any]) -> None:
        self.propose(self.draft.with_answer(settings))

    def choose(self, setting: str, value: Any) -> None:
        self.answer({setting: value})

    def give_role(self, name: str, role: str | None) -> None:
        if role is not None and name in self.draft.shown:
            self.propose(self.draft.with_column(name, role))

    def accept(self, doubt: Doubt) -> None:
        self.choose("accepted", self.draft.spec.accepted.union(doubt.columns))

    def confirm(self) -> None:
        if dataset := self.draft.dataset:
            doubted = frozenset(name for doubt in dataset.doubts for name in doubt.columns)
            self.propose(replace(self.draft.with_answer({"checked": True, "accepted": doubted}), review=Review.DONE))
            self.settle()

    def guess_afresh(self) -> None:
        """Corrections are the owner's own, and no guess."""
        spec = self.draft.spec
        own = Spec(sheet=spec.sheet, edits=spec.edits, drop_lines=spec.drop_lines)
        own = replace(own, shape=spec.shape, header_line=spec.header_line) if spec.edits else own
        self.propose(replace(self.draft.with_spec(own), spare_n=None, borrowed_from=None, review=Review.OPEN))

    def undo(self) -> None:
        """Back to the last choices that gave results."""
        if spec := self.draft.last_good:
            self.propose(replace(self.draft.with_spec(spec), review=Review.DONE))

    def filter_rows(self, keep: Mapping[str, tuple[str, ...]]) -> None:
        """A date or a control that the filter removes is no longer a choice, so it is let go."""
        filtered = self.draft.with_choice("keep", keep)
        spec = filtered.spec
        fewer = spec, replace(spec, at=None), replace(spec, control=None), replace(spec, at=None, control=None)
        tried = (filtered.with_spec(one) for one in fewer if spec.at or spec.control)
        self.propose(next((one for one in tried if one.read().dataset), filtered))

    # Other data.

    def open(self, place: int | None) -> None:
        self._admit()
        self._show(place)
        self.typed_n, self.n_is_new = None, False
        self.text = self._in_box(self.draft)

    def close(self, place: int) -> None:
        """Any input that was waiting for room takes it."""
        incoming, shown = self.incoming, self.draft
        closed = self.own.pop(place)
        self.text = "" if self.text == closed.content else self.text
        if self.results.draft.digest == closed.digest:
            self._show(None)
            self.settle()
        self.own += [incoming] if incoming else []
        last = len(self.own) - 1 if self.own else None
        self._show(self.own.index(shown) if shown in self.own and not incoming else last)

    def choose_example(self, example: Example) -> None:
        if self.guest.example is not example:
            self.guest = Draft.of_example(example)
        self.open(None)

    def take_simulated(self, text: str, n: int, name: str) -> None:
        self.guest = Draft.of(name, text, n)
        self.open(None)

    def upload(self, name: str, content: bytes) -> None:
        # The n of the earlier data says nothing about a new file.
        self._offer(Draft.of(name, content, self.typed_n if self.n_is_new else None))
        self.uploads, self.typed_n = self.uploads + 1, None

    def paste(self, text: str, n: int | None, name: str = "Pasted counts") -> None:
        self._offer(Draft.of(name, text, n))

    def fit_text(self) -> None:
        """The button under the paste box. It is also the nearest to press after typing an upload's n."""
        if self._offered or not self.draft.is_read or not self.text.strip():
            return
        if self.text == self.guest.content and not self.n_is_new:
            self.open(None)
        else:
            self.paste(self.text, self.n_for(self.text))

    def type_n(self, n: int | None) -> None:
        """It answers data that ask for their n. Otherwise it waits for the next input."""
        if self._offered:
            self._offered = replace(self._offered, spare_n=n)
        confirms_n = self.waits and bool(self.draft.borrowed_from and self.draft.spec.n)
        is_answer = (self.draft.asks_n or confirms_n) and not self._offered
        self.typed_n, self.n_is_new = None if is_answer and self.draft.uploaded else n, bool(n) and not is_answer
        if is_answer:
            self.choose("n", n)

    def n_for(self, pasted: str) -> int | None:
        """The n that the visitor typed, or that these same counts had. Any other list is asked for its own."""
        if self.n_is_new:
            return self.typed_n
        in_box = (draft for draft in (self.draft, *self.own, self.guest) if draft.content == self.text)
        kept = next((draft.n for draft in in_box if is_correction(self.text, pasted)), None)
        return example_n(pasted) or kept or self.typed_n

    def settle(self) -> None:
        self._admit()
        self._put(draft := self.draft.read())
        if draft.uploaded and any(self.text == one.text for one in EXAMPLES.values()):
            self.text = ""
        if not (draft.is_ready and draft.dataset):
            return
        if hasattr(self, "results") and self.results.dataset is draft.dataset:
            self.results.draft = draft
        else:
            self.results = Results(draft, draft.dataset)
        if precedent := Precedent.of(draft):
            others = [other for other in self.precedents if other.headings != precedent.headings]
            self.precedents = [precedent, *others][:MOST_PRECEDENTS]

    def _in_box(self, draft: Draft) -> str:
        content = draft.content
        return content if isinstance(content, str) and len(content) <= LONGEST_PASTE_BOX else self.text

    def _put(self, draft: Draft) -> None:
        if self.place is None:
            self.guest = draft
        else:
            self.own[self.place] = draft

    def _show(self, place: int | None) -> None:
        self.place, self.incoming, self.refusal = place, None, None

    def _offer(self, draft: Draft) -> None:
        self._admit()
        self._offered = draft

    def _admit(self) -> None:
        """Find a new input its place. No other data set is lost by it."""
        new, self._offered = self._offered, None
        if new is None:
            return
        n_is_new, self.n_is_new = self.n_is_new, False
        in_box, self.text = self.text, self.text if new.uploaded else str(new.content)
        try:
            if is_project(new.content or "", new.name):
                new = _unpacked(new)
                self.text = self._in_box(new)
            if not self._show_again(new, n_is_new):
                self._add(self._first_read(new), None if new.review is Review.DONE else in_box)
        except DataError as problem:
            self.incoming, self.refusal = None, (new.name, problem)

    def _first_read(self, new: Draft) -> Draft:
        draft = new.read() if new.review is Review.DONE else following(self.precedents, new)
        if draft.problem and not (draft.source and any(map(str.strip, draft.source.sheets.values()))):
            raise draft.problem
        return draft

    def _show_again(self, new: Draft, n_is_new: bool) -> bool:
        """If the list has it already, with its choices. A project is the same only if its choices are."""
        for place, old in enumerate(self.own):
            if (old.name, old.digest) == (new.name, new.digest) and (new.review is Review.NEW or old.spec == new.spec):
                self._show(place)
                if old.content is None:
                    self._put(replace(old, content=new.content, packed=new.packed, is_read=False))
                if n_is_new and (old.spec.n or old.asks_n):
                    self.choose("n", new.spare_n)
                return True
        return False

    def _add(self, new: Draft, in_box: str | None) -> None:
        """`in_box` is the text that the paste box held before, unless the new input is a project."""
        if self.place is not None and in_box and self.draft.content == in_box and _supersedes(new, self.draft):
            self._show(self.place)
            self._put(replace(new, spec=self.draft.spec.with_reading(new.spec)))
        elif len(self.own) < MOST_OPEN:
            self.own.append(new)
            self._show(len(self.own) - 1)
        else:
            self.incoming, self.refusal = new, None


def _unpacked(file: Draft) -> Draft:
    assert isinstance(file.content, bytes)
    project = open_project(file.content)
    draft, source = Draft.of(project.name, project.content, None), open_source(project.content, project.note)
    return replace(
        draft, spec=project.opening_spec, shelved=project.shelved, review=Review.DONE, reading=Reading(source)
    )


def _supersedes(new: Draft, old: Draft) -> bool:
    """A count or two retyped in the paste box make no new data set, unless the old one has work to lose."""
    if not isinstance(new.content, str):
        return False
    has_work = old.spec.chosen(Stage.READING).keys() - {"n"} or (old.dataset and not new.dataset)
    return not has_work and is_correction(str(old.content), new.content)


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
