"""An input, its `Spec`, and how far its reading has got."""

import hashlib
import zlib
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.column_roles import by_column, column_roles
from cbcore.intake.dataset import Dataset
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.examples import Example, example_of
from cbcore.intake.question import Question
from cbcore.intake.source import Reading, Source, read_in_stages
from cbcore.intake.table import Table
from cbcore.intake.tables.codes import is_part_of
from cbcore.model.arrays import MAX_TRIALS
from cbcore.spec.changes import LAYOUT, OF_DATES, changed, settings_for, settings_of, without_columns
from cbcore.spec.spec import COLUMN_ROLES, Spec

# Browsers give a tab about 5 MB, and some count two bytes a character.
MOST_PACKED = 2_000_000
_MOST_TO_PACK = 5 * 2**20
_MOST_QUESTIONS = 5
_MOST_SUPPOSED = 2
_GONE = "It was too large for this browser tab to keep, and the server no longer has it. Give it again."


class Review(StrEnum):
    NEW = auto()
    OPEN = auto()  # it has been put before its owner, and stays there until they go on
    DONE = auto()  # by its owner, or as too plain to need them


@dataclass(frozen=True, eq=False)
class Draft:
    """Each stage of reading is kept, so a changed choice repeats only the stages after it."""

    name: str
    content: bytes | str | None  # a file or a paste. None if a reload has lost it.
    spec: Spec = field(default_factory=Spec)
    digest: str = ""  # by which the same content is known again
    packed: str | None = None  # the content as the browser keeps it, unless it is too large
    spare_n: int | None = None  # was in the box when this input came; used only if the table lacks its own
    shelved: tuple[Spec, ...] = ()  # for other sheets and layouts
    last_good: Spec | None = None  # the latest that gave results
    review: Review = Review.NEW
    borrowed_from: str | None = None  # the earlier file whose choices these are
    # What `read` makes of the above.
    is_read: bool = False
    reading: Reading = field(default_factory=Reading)
    questions: tuple[Question, ...] = ()  # the problem, and those that are likely to follow it
    shown: Mapping[str, str | None] = field(default_factory=dict)  # each column's role, or None while it is open

    @classmethod
    def of(cls, name: str, content: bytes | str, spare_n: int | None) -> "Draft":
        data = content.encode(errors="replace") if isinstance(content, str) else content
        packed = b64encode(zlib.compress(data, 1)).decode() if len(data) <= _MOST_TO_PACK else None
        packed = packed if packed and len(packed) <= MOST_PACKED else None
        return cls(name, content, digest=hashlib.sha256(data).hexdigest()[:32], packed=packed, spare_n=spare_n)

    @classmethod
    def of_example(cls, example: Example) -> "Draft":
        draft = cls.of(example.title, example.text, None)
        return replace(draft, spec=replace(example.roles, n=example.n, checked=True), review=Review.DONE)

    @property
    def example(self) -> Example | None:
        return example_of(self.name, self.content)

    @property
    def uploaded(self) -> bool:
        return not isinstance(self.content, str)

    @property
    def n(self) -> int | None:
        return self.spec.n or self.spare_n

    @property
    def source(self) -> Source | None:
        return self.reading.source

    @property
    def table(self) -> Table | None:
        return self.reading.table

    @property
    def roles(self) -> Spec:
        """The spec as it was last read, with its guesses."""
        return self.reading.roles

    @property
    def dataset(self) -> Dataset | None:
        return self.reading.dataset

    @property
    def problem(self) -> DataError | None:
        return self.reading.problem

    @property
    def is_ready(self) -> bool:
        return self.is_read and self.dataset is not None and self.review is Review.DONE

    @property
    def asks_n(self) -> bool:
        return any(question.setting == "n" for question in self.questions)

    @property
    def new_doubts(self) -> list[Doubt]:
        return self.dataset.doubts_beyond(self.spec.accepted) if self.dataset else []

    def with_spec(self, spec: Spec) -> "Draft":
        """Only a change to the reading calls for another."""
        if spec.for_reading() == self.spec.for_reading():
            return replace(self, spec=spec)
        # A dropped line need not have the table's shape, so the table is found again.
        same_table = _layout(spec) == _layout(self.spec) and spec.drop_lines == self.spec.drop_lines
        reading = self.reading if same_table else replace(self.reading, original=None)
        last_good = self.spec if self.is_ready else self.last_good
        return replace(self, spec=replace(spec, shown_group=None), last_good=last_good, is_read=False, reading=reading)

    def with_answer(self, settings: Mapping[str, Any]) -> "Draft":
        """Every choice comes through here."""
        spec = changed(self.spec, settings, self.roles if self.is_read else None)
        if _layout(spec) != _layout(self.spec):
            return self._turned_to(spec)
        if self.questions and (spec.dates or spec.time):
            # Questions may be answered in any order, so what was said of the dates outlasts the choice of them.
            spec = replace(spec, **{name: getattr(spec, name) or getattr(self.spec, name) for name in OF_DATES})
        return replace(self.with_spec(spec), spare_n=None if "n" in settings else self.spare_n)

    def with_choice(self, setting: str, value: Any) -> "Draft":
        return self.with_answer({setting: value})

    def with_column(self, name: str, role: str) -> "Draft":
        settings = settings_for(self.spec, self.shown, name, role)
        draft = self.with_answer(settings)
        if self.table and settings.keys() & {"count", "dates", "stack", "split"}:
            # The columns that the old stacking or splitting made may be gone.
            made = set(self.shown) - set(self.table.columns)
            gone = {one for one in made if not any(is_part_of(one, code) for code in draft.spec.split)}
            draft = draft.with_spec(without_columns(draft.spec, gone))
        return replace(draft, shown={**self.shown, name: role})

    def _turned_to(self, fresh: Spec) -> "Draft":
        """The choices made for one layout wait for their owner's return to it."""
        shelved = {_layout(spec): spec for spec in (*self.shelved, self.spec)}
        spec = shelved.pop(_layout(fresh), fresh)
        review = Review.DONE if spec.checked else Review.OPEN if self.review is Review.OPEN else Review.NEW
        draft = replace(self.with_spec(spec), shelved=tuple(shelved.values()), review=review)
        spare_n = self.n if fresh.sheet == self.spec.sheet else None
        return replace(draft, spare_n=spare_n, borrowed_from=None, shown={})

    def read(self) -> "Draft":
        if self.is_read:
            return self
        draft = self._run()
        questions, guide = draft._looking_ahead()
        draft = replace(draft, questions=questions, shown=draft._columns_shown(questions, guide))
        return replace(draft, review=draft._first_review()) if draft.review is Review.NEW else draft

    def _first_review(self) -> Review:
        if self.dataset is None:
            lacks_only_n = [question.setting for question in self.questions] == ["n"]
            return Review.OPEN if len(self.shown) > 1 and not lacks_only_n else Review.NEW
        is_settled = not self.new_doubts if self.borrowed_from else self.dataset.is_plain
        return Review.DONE if is_settled else Review.OPEN

    def _run(self) -> "Draft":
        if self.content is None:
            return replace(self, is_read=True, reading=Reading(problem=DataError(_GONE)))
        reading = read_in_stages(self.source or self.content, self.spec, self.reading.original)
        if reading.dataset and self.example:
            reading.dataset = reading.dataset.worded(self.example.words)
        draft = replace(self, spec=self.spec.with_reading(reading.given), is_read=True, reading=reading)
        if self.spare_n and isinstance(draft.problem, Question) and draft.problem.setting == "n":
            return draft.with_choice("n", self.spare_n)._run()
        return replace(draft, spare_n=None) if draft.dataset else draft

    def _looking_ahead(self) -> tuple[tuple[Question, ...], "Draft"]:
        """Every open question, found by supposing an answer to each in turn, and the reading that this ends in."""
        questions: dict[str, Question] = {}
        guide = self
        while isinstance(asked := guide.problem, Question) and asked.setting not in questions:
            questions[asked.setting] = asked
            if len(questions) == _MOST_QUESTIONS or len(guide.reading.names) < 2:
                break
            tried = map(Draft._run, map(guide.with_answer, _likely_answers(asked)))
            guide = next((one for one in tried if one.dataset or isinstance(one.problem, Question)), guide)
        return tuple(questions.values()), guide

    def _columns_shown(self, questions: tuple[Question, ...], guide: "Draft") -> dict[str, str | None]:
        """The file's columns and those made from them. Where the reading stopped early, the last guess stands."""
        if self.table is None:
            return {}
        numbers = (*self.roles.value_columns, *([self.roles.time] if self.roles.dates else []))
        made = [name for name in self.reading.names if name not in self.table.columns and name not in numbers]
        names = []
        for name in self.table.columns:
            names += [name, *(part for part in made if is_part_of(part, name))]
        names = list(dict.fromkeys([*names, *made]))
        guessed: dict[str, str | None] = dict(self.shown)
        if guide.dataset and guide.dataset.evidence:
            guessed = {one.name: one.role for one in column_roles(tuple(names), guide.roles, guide.dataset.evidence)}
        in_question = {name for one in questions for name in one.columns if name not in one.others}
        settled = by_column(self.roles)
        sole = {role for role in settled.values() if settings_of(role)[0] in COLUMN_ROLES}
        open_roles = {name: None for name in names if name in in_question or guessed.get(name) in sole}
        roles = guessed | open_roles | settled
        return {name: roles.get(name) for name in names}


def _likely_answers(question: Question) -> list[Mapping[str, Any]]:
    answers = [
        *(answer.settings for answer in question.answers),
        *({question.setting: one} for one in question.choices),
    ]
    return answers[:_MOST_SUPPOSED] or ([{"n": MAX_TRIALS}] if question.setting == "n" else [])


def _layout(spec: Spec) -> tuple[object, ...]:
    return tuple(getattr(spec, name) for name in LAYOUT)
