"""An input and the user's choices about reading it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.counts.validation import Filter
from cbcore.intake.dataset import Dataset
from cbcore.intake.examples import Example
from cbcore.intake.question import Question
from cbcore.intake.roles import COLUMN_ROLES, Roles
from cbcore.intake.source import Request, Source, run_stages
from cbcore.intake.table import Shape, Table


@dataclass(frozen=True, eq=False)
class Draft:
    """Each stage of reading is kept, so a changed choice repeats only the stages after it."""

    name: str
    content: bytes | str | None  # until it has been opened
    example: Example | None = None
    uploaded: bool = False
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
    roles: Roles = field(default_factory=Roles)
    dataset: Dataset | None = None
    problem: DataError | None = None

    @property
    def n(self) -> int | None:
        return self.given.n or self.spare_n

    def with_choice(self, setting: str, value: Any) -> "Draft":
        if setting in ("sheet", "shape"):
            return self._turned_to(*((value, "auto") if setting == "sheet" else (self.sheet, value)))
        if setting in ("n", "decimal"):
            return replace(self, given=replace(self.given, **{setting: value}), spare_n=None)
        # A column has one role: choosing it here frees it from the others.
        names = set(value) if setting == "groups" else {value}
        changes: dict[str, Any] = {role: None for role in COLUMN_ROLES if getattr(self.given, role) in names}
        changes["groups"] = tuple(name for name in self.given.groups if name not in names)
        if value and setting in ("trials", "failures"):
            changes["n"] = None
        changes[setting] = tuple(value) if setting == "groups" else value
        unused = self.unused - {setting} if value else self.unused | {setting}
        return replace(self, given=replace(self.given, **changes), unused=unused)

    def _turned_to(self, sheet: str | None, shape: Shape) -> "Draft":
        """Other columns need other choices. Those made so far wait for the user's return."""
        choices = replace(self, shelved={}, original=None, table=None, dataset=None, problem=None)
        shelved = {**self.shelved, (self.sheet, self.shape): choices}
        fresh = Draft(self.name, None, self.example, self.uploaded, self.source, sheet, shape, spare_n=self.n)
        return replace(shelved.get((sheet, shape), fresh), shelved=shelved)

    def read(self) -> "Draft":
        request = Request(self.given, self.unused, self.sheet, self.shape, self.edits, self.keep)
        reading = run_stages(self.source or self.content or "", request, self.original)
        draft = replace(self, content=None, **vars(reading))
        if self.spare_n and isinstance(draft.problem, Question) and draft.problem.setting == "n":
            return draft.with_choice("n", self.spare_n).read()
        return replace(draft, spare_n=None) if draft.dataset else draft
