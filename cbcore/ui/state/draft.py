"""An input and the user's choices about reading it."""

import zlib
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.column_roles import by_column, column_roles
from cbcore.intake.dataset import Dataset
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.examples import Example
from cbcore.intake.question import Question
from cbcore.intake.source import Request, Source, run_stages
from cbcore.intake.table import Shape, Table
from cbcore.intake.tables.codes import is_part_of
from cbcore.intake.tables.rows import Filter
from cbcore.model.arrays import MAX_TRIALS
from cbcore.spec.spec import COLUMN_ROLES, LIST_ROLES, Spec
from cbcore.text import quoted
from cbcore.ui.role_change import OF_DATES, OF_GROUPS, OUTDATES, settings_of, with_role, without_columns

# Browsers give a tab about 5 MB, and some count two bytes a character.
MOST_PACKED = 2_000_000
_MOST_TO_PACK = 5 * 2**20
_MOST_QUESTIONS = 5
_MOST_SUPPOSED = 2
Layout = tuple[str | None, Shape, int | None]  # sheet, shape and the header's line


@dataclass(frozen=True, eq=False)
class Draft:
    """Each stage of reading is kept, so a changed choice repeats only the stages after it."""

    name: str
    content: bytes | str | None  # until it has been opened
    example: Example | None = None
    uploaded: bool = False
    packed: str | None = None  # the content as the browser keeps it, unless it is too large
    source: Source | None = None
    sheet: str | None = None
    shape: Shape = "auto"
    original: Table | None = None
    edits: Mapping[tuple[int, str], str] = field(default_factory=dict)
    given: Spec = field(default_factory=Spec)
    unused: frozenset[str] = frozenset()
    spare_n: int | None = None  # was in the box when this input came; used only if the table lacks its own
    keep: Filter = field(default_factory=dict)
    shelved: Mapping[Layout, "Draft"] = field(default_factory=dict)  # other sheets and layouts
    # What `read` makes of the above.
    table: Table | None = None
    names: tuple[str, ...] = ()
    roles: Spec = field(default_factory=Spec)
    dataset: Dataset | None = None
    problem: DataError | None = None
    long: Table | None = None
    questions: tuple[Question, ...] = ()  # the problem, and those that are likely to follow it
    shown: Mapping[str, str | None] = field(default_factory=dict)  # each column's role, or None while it is open
    # How its owner has checked it.
    header_line: int | None = None
    drop_lines: tuple[int, ...] = ()
    under_review: bool = False  # it has been put before its owner, and stays there until they go on
    confirmed: bool = False  # by its owner, or as too plain to need them
    accepted: frozenset[str] = frozenset()  # the columns of the doubts that its owner went on with
    borrowed_from: str | None = None  # the earlier file whose choices these are

    @classmethod
    def of(cls, name: str, content: bytes | str, spare_n: int | None) -> "Draft":
        """A visitor's upload or paste."""
        data = content.encode(errors="replace") if isinstance(content, str) else content
        packed = b64encode(zlib.compress(data, 1)).decode() if len(data) <= _MOST_TO_PACK else None
        packed = packed if packed and len(packed) <= MOST_PACKED else None
        return cls(name, content, uploaded=isinstance(content, bytes), packed=packed, spare_n=spare_n)

    @property
    def n(self) -> int | None:
        return self.given.n or self.spare_n

    @property
    def layout(self) -> Layout:
        return self.sheet, self.shape, self.header_line

    @property
    def request(self) -> Request:
        return Request(**{part.name: getattr(self, part.name) for part in fields(Request)})

    def with_request(self, request: Request) -> "Draft":
        return replace(self, **vars(request))

    @property
    def new_doubts(self) -> list[Doubt]:
        return [doubt for doubt in (self.dataset.doubts if self.dataset else ()) if set(doubt.columns) - self.accepted]

    @property
    def borrowed_note(self) -> str | None:
        if self.borrowed_from is None:
            return None
        n = f", including n = {self.given.n:,}" if self.given.n else ""
        return f"Read with the choices that you made for {quoted(self.borrowed_from)}, which has the same headings{n}."

    def with_choice(self, setting: str, value: Any) -> "Draft":
        layouts: dict[str, Layout] = {
            "sheet": (value, "auto", None),
            "shape": (self.sheet, value, None),
            "header_line": (self.sheet, "auto", value),
        }
        if setting in layouts:
            return self._turned_to(layouts[setting])
        if setting == "keep":
            return replace(self, keep={**self.keep, **value})
        if setting == "drop_lines":
            # A dropped line need not have the table's shape, so the table is found again.
            return replace(self, drop_lines=tuple(sorted(set(value))), original=None)
        if setting in (*COLUMN_ROLES, *LIST_ROLES, "ignored"):
            return self._with_role(setting, value)
        spare_n = None if setting == "n" else self.spare_n
        unused = self.unused | {setting} if setting in OF_GROUPS and value is None else self.unused
        return replace(self, given=replace(self.given, **{setting: value}), unused=unused, spare_n=spare_n)

    def with_answer(self, settings: Mapping[str, Any]) -> "Draft":
        """Questions may be answered in any order, so what was said of the dates outlasts the choice of them."""
        draft = self
        for setting, value in settings.items():
            draft = draft.with_choice(setting, value)
        if self.questions and (draft.given.dates or draft.given.time):
            said = {name: getattr(draft.given, name) or getattr(self.given, name) for name in OF_DATES}
            draft = replace(draft, given=replace(draft.given, **said))
        return draft

    def with_column(self, name: str, role: str) -> "Draft":
        given, unused = with_role(self.given, self.unused, self.shown, name, role)
        changed = {*settings_of(role), *settings_of(self.shown.get(name))}
        if self.table and changed & {"count", "dates", "stack", "split"}:
            # The columns that the old stacking or splitting made may be gone.
            made = set(self.shown) - set(self.table.columns)
            given = without_columns(
                given, {one for one in made if not any(is_part_of(one, code) for code in given.split)}
            )
        return replace(self, given=given, unused=unused, shown={**self.shown, name: role}, under_review=True)

    def _with_role(self, role: str, value: Any) -> "Draft":
        """A column has one role: choosing it here frees it from the others, and drops what no longer applies."""
        value = value if role in COLUMN_ROLES else tuple(value)
        names = {value} if role in COLUMN_ROLES else set(value)
        changes: dict[str, Any] = {
            other: getattr(Spec(), other) for other in OUTDATES.get(role, ()) if value or other in OF_DATES + OF_GROUPS
        }
        if self.roles.time in names:
            changes |= dict.fromkeys(OF_DATES)
        unused = self.unused - {role} if value else self.unused | {role}
        given = replace(without_columns(self.given, names), **changes | {role: value})
        return replace(self, given=given, unused=unused)

    def afresh(self) -> "Draft":
        """The same input with no choices made."""
        fresh = Draft(self.name, self.content, self.example, self.uploaded, self.packed, self.source, self.sheet)
        return replace(fresh, spare_n=self.n, under_review=self.under_review, confirmed=self.example is not None)

    def _turned_to(self, layout: Layout) -> "Draft":
        """Other columns need other choices. Those made so far wait for the user's return."""
        choices = replace(
            self, shelved={}, original=None, table=None, long=None, dataset=None, problem=None, questions=()
        )
        shelved = {**self.shelved, self.layout: choices}
        sheet, shape, header_line = layout
        fresh = replace(self.afresh(), sheet=sheet, shape=shape, header_line=header_line)
        return replace(shelved.pop(layout, fresh), shelved=shelved, source=self.source, content=self.content)

    def read(self) -> "Draft":
        draft = self._run()
        questions, guide = draft._looking_ahead()
        draft = replace(draft, questions=questions, shown=draft._columns_shown(questions, guide))
        if draft.dataset is None:
            lacks_only_n = [question.setting for question in questions] == ["n"]
            return replace(draft, under_review=draft.under_review or (len(draft.shown) > 1 and not lacks_only_n))
        if draft.confirmed or draft.under_review:
            return draft
        is_settled = not draft.new_doubts if draft.borrowed_from else draft.dataset.is_plain
        return replace(draft, confirmed=is_settled, under_review=not is_settled)

    def _run(self) -> "Draft":
        reading = run_stages(self.source or self.content or "", self.request, self.original)
        draft = replace(self, content=None, **vars(reading))
        if self.spare_n and isinstance(draft.problem, Question) and draft.problem.setting == "n":
            return draft.with_choice("n", self.spare_n)._run()
        if draft.dataset and self.example:
            draft = replace(draft, dataset=draft.dataset.worded(self.example.words))
        return replace(draft, spare_n=None) if draft.dataset else draft

    def _looking_ahead(self) -> tuple[tuple[Question, ...], "Draft"]:
        """Every open question, found by supposing an answer to each in turn, and the reading that this ends in."""
        questions: dict[str, Question] = {}
        guide = self
        while isinstance(asked := guide.problem, Question) and asked.setting not in questions:
            questions[asked.setting] = asked
            if len(questions) == _MOST_QUESTIONS or len(guide.names) < 2:
                break
            tried = map(Draft._run, map(guide.with_answer, _likely_answers(asked)))
            guide = next((one for one in tried if one.dataset or isinstance(one.problem, Question)), guide)
        return tuple(questions.values()), guide

    def _columns_shown(self, questions: tuple[Question, ...], guide: "Draft") -> dict[str, str | None]:
        """The file's columns and those made from them. Where the reading stopped early, the last guess stands."""
        if self.table is None:
            return {}
        numbers = (*self.roles.value_columns, *([self.roles.time] if self.roles.dates else []))
        made = [name for name in self.names if name not in self.table.columns and name not in numbers]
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
