"""An input and the user's choices about reading it."""

import zlib
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.counts.validation import Filter
from cbcore.intake.dataset import Dataset
from cbcore.intake.examples import Example
from cbcore.intake.question import Question
from cbcore.intake.roles import COLUMN_ROLES, LIST_ROLES, Roles
from cbcore.intake.source import Request, Source, run_stages
from cbcore.intake.table import Shape, Table

# Browsers give a tab about 5 MB, and some count two bytes a character.
MOST_PACKED = 2_000_000
_MOST_TO_PACK = 5 * 2**20
_OF_DATES = ("over_time", "at", "date_order")
_OF_GROUPS = ("main_plot", "control", "dose")
# The choices that a new choice of each role makes void.
_OUTDATES = {
    "count": ("dates", "stack", "percent", *_OF_DATES),
    "dates": ("count", "stack", "time", *_OF_DATES),
    "stack": ("count", "dates", *_OF_DATES),
    "time": ("dates", *_OF_DATES),
    "groups": _OF_GROUPS,
    "block": ("main_plot",),
    "trials": ("n",),
    "failures": ("n",),
}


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
    given: Roles = field(default_factory=Roles)
    unused: frozenset[str] = frozenset()
    spare_n: int | None = None  # was in the box when this input came; used only if the table lacks its own
    keep: Filter = field(default_factory=dict)
    shelved: Mapping[tuple[str | None, Shape], "Draft"] = field(default_factory=dict)  # other sheets and layouts
    # What `read` makes of the above.
    table: Table | None = None
    names: tuple[str, ...] = ()
    roles: Roles = field(default_factory=Roles)
    dataset: Dataset | None = None
    problem: DataError | None = None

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

    def with_choice(self, setting: str, value: Any) -> "Draft":
        if setting in ("sheet", "shape"):
            return self._turned_to(*((value, "auto") if setting == "sheet" else (self.sheet, value)))
        if setting in (*COLUMN_ROLES, *LIST_ROLES, "ignored"):
            return self._with_role(setting, value)
        spare_n = None if setting == "n" else self.spare_n
        unused = self.unused | {setting} if setting in _OF_GROUPS and value is None else self.unused
        return replace(self, given=replace(self.given, **{setting: value}), unused=unused, spare_n=spare_n)

    def _with_role(self, role: str, value: Any) -> "Draft":
        """A column has one role: choosing it here frees it from the others, and drops what no longer applies."""
        value = value if role in COLUMN_ROLES else tuple(value)
        names = {value} if role in COLUMN_ROLES else set(value)
        changes: dict[str, Any] = {other: None for other in COLUMN_ROLES if getattr(self.given, other) in names}
        for other in (*LIST_ROLES, "ignored"):
            changes[other] = tuple(name for name in getattr(self.given, other) if name not in names)
        changes |= {
            other: getattr(Roles(), other)
            for other in _OUTDATES.get(role, ())
            if value or other in _OF_DATES + _OF_GROUPS
        }
        if self.roles.time in names:
            changes |= dict.fromkeys(_OF_DATES)
        unused = self.unused - {role} if value else self.unused | {role}
        return replace(self, given=replace(self.given, **changes | {role: value}), unused=unused)

    def _turned_to(self, sheet: str | None, shape: Shape) -> "Draft":
        """Other columns need other choices. Those made so far wait for the user's return."""
        choices = replace(self, shelved={}, original=None, table=None, dataset=None, problem=None)
        shelved = {**self.shelved, (self.sheet, self.shape): choices}
        fresh = Draft(
            self.name, None, self.example, self.uploaded, self.packed, sheet=sheet, shape=shape, spare_n=self.n
        )
        return replace(shelved.pop((sheet, shape), fresh), shelved=shelved, source=self.source, content=self.content)

    def read(self) -> "Draft":
        request = Request(self.given, self.unused, self.sheet, self.shape, self.edits, self.keep)
        reading = run_stages(self.source or self.content or "", request, self.original)
        draft = replace(self, content=None, **vars(reading))
        if self.spare_n and isinstance(draft.problem, Question) and draft.problem.setting == "n":
            return draft.with_choice("n", self.spare_n).read()
        if draft.dataset and self.example:
            draft = replace(draft, dataset=draft.dataset.worded(self.example.words))
        return replace(draft, spare_n=None) if draft.dataset else draft
