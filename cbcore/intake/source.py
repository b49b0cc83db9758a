"""The way in: open bytes or text, pick a sheet, and load it."""

import contextlib
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, replace

from cbcore import limits
from cbcore.errors import DataError
from cbcore.intake.counts.stacking import stacked
from cbcore.intake.counts.validation import validate
from cbcore.intake.dataset import Dataset
from cbcore.intake.designs.assembly import assemble
from cbcore.intake.designs.responses import for_leading_count, with_responses
from cbcore.intake.evidence import Asked
from cbcore.intake.files.decoding import count_lines, decode, plain_lines
from cbcore.intake.files.frames import is_saved_frame, saved_table
from cbcore.intake.files.workbook import SheetNotes, is_workbook, read_workbook
from cbcore.intake.grids.delimited import EDGE, read_grid
from cbcore.intake.guessing.value_columns import guess_roles
from cbcore.intake.guessing.wide import guess_wide
from cbcore.intake.question import Question
from cbcore.intake.table import Table
from cbcore.intake.tables.codes import with_parts
from cbcore.intake.tables.from_grid import find_table
from cbcore.intake.tables.from_list import read_list
from cbcore.intake.tables.heading_rows import with_heading_column
from cbcore.intake.tables.rows import keeping, under_headings, without_lines
from cbcore.intake.tidy import untagged, with_stated
from cbcore.spec.spec import Shape, Spec
from cbcore.text import listed, quoted


@dataclass(frozen=True, eq=False)
class Source:
    """The text of each sheet. Anything but a workbook has one, with no name."""

    sheets: Mapping[str, str]
    hidden: frozenset[str] = frozenset()
    sheet_notes: Mapping[str, SheetNotes] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    frame: Table | None = None  # a DataFrame's, which has no text

    @property
    def is_workbook(self) -> bool:
        return "" not in self.sheets

    def choose_sheet(self, wanted: str | int | None = None) -> str:
        """The sheet named or numbered from 0, or else the only visible one that holds counts."""
        if not isinstance(wanted, str) and wanted in range(len(self.sheets)):
            return list(self.sheets)[int(wanted or 0)]
        if wanted is not None:
            wanted = str(wanted)
            for name in (wanted, *self.sheets):
                if name in self.sheets and name.strip().casefold() == wanted.strip().casefold():
                    return name
            known = (
                f"The sheets are {listed(map(quoted, self.sheets), 20)}" if self.is_workbook else "This is plain text"
            )
            raise DataError(f"There is no sheet {quoted(wanted)}. {known}.")
        visible = [name for name in self.sheets if name not in self.hidden and self.sheets[name].strip()]
        if len(visible) > 1:
            promise = {name: self._promise(name) for name in visible}
            visible = [name for name in visible if promise[name] == max(promise.values())]
        if len(visible) > 1:
            raise Question(
                f"Which sheet holds the counts: {listed(map(quoted, visible), last='or')}?", "sheet", visible
            )
        return visible[0] if visible else next(iter(self.sheets))

    def _promise(self, sheet: str) -> bool:
        """Whether a sheet is a table of numbers, as opposed to notes."""
        with contextlib.suppress(DataError):
            table = self.table(sheet)
            numeric = any(2 * table.digits(name).sum() > max(2, len(table)) for name in table.columns)
            return numeric or (table.has_header and guess_roles(table, Spec()).question is None)
        return False

    def table(
        self, sheet: str, shape: Shape = "auto", header_line: int | None = None, dropped: tuple[int, ...] = ()
    ) -> Table:
        if self.frame is not None:
            return replace(untagged(self.frame), notes=self.notes)
        text = plain_lines(self.sheets[sheet])
        if (lines := count_lines(text.encode())) > limits.MAX_ROWS:
            limits.check_shape(lines - text.count("\n\n"), spare_rows=2 * EDGE)
        table = read_list(text, forced=shape == "list") if shape in ("auto", "list") and header_line is None else None
        if table is None:
            table = find_table(read_grid(text, "\t" if self.is_workbook else None), shape, header_line, dropped)
            table = with_heading_column(table)
        chosen = (f"Read from sheet {quoted(sheet)}.",) if len(self.sheets) > 1 else ()
        unseen = filter(None, astuple(self.sheet_notes.get(sheet, SheetNotes())))
        return replace(untagged(table), in_sheet=self.is_workbook, notes=(*self.notes, *chosen, *unseen, *table.notes))


def open_source(content: bytes | str | Table, note: str | None = None) -> Source:
    """A table is a DataFrame's."""
    source = _opened(content)
    return replace(source, notes=(note, *source.notes)) if note else source


def _opened(content: bytes | str | Table) -> Source:
    if isinstance(content, Table):
        return Source({"": ""}, frame=content)
    limits.check_bytes(len(content))
    if isinstance(content, str):
        return Source({"": content.encode(errors="replace").decode()})
    if is_saved_frame(content):
        return _opened(saved_table(content))
    if is_workbook(content):
        return Source(*read_workbook(content))
    text, notes = decode(content)
    return Source({"": text}, notes=notes)


@dataclass(eq=False)
class Reading:
    """What each stage gave, up to the one that met a `problem`."""

    source: Source | None = None
    sheet: str | None = None
    original: Table | None = None  # before corrections
    table: Table | None = None
    names: tuple[str, ...] = ()  # the columns after any stacking
    roles: Spec = field(default_factory=Spec)
    dataset: Dataset | None = None
    problem: DataError | None = None
    long: Table | None = None  # with the parts of codes, and stacked
    given: Spec = field(default_factory=Spec)  # what was asked for, under the input's own spellings

    def result(self) -> Dataset:
        if self.dataset is None:
            raise self.problem or DataError("Nothing has been read.")
        return self.dataset


def read_in_stages(content: bytes | str | Source, spec: Spec, original: Table | None = None) -> Reading:
    """The one pipeline. Given the source or the `original` table of an earlier reading, it starts from there."""
    found = Reading(given=spec.for_reading())
    try:
        found.source = content if isinstance(content, Source) else open_source(content)
        found.sheet = found.source.choose_sheet(spec.sheet)
        found.given = replace(found.given, sheet=found.sheet or None)
        if original is None:
            original = found.source.table(found.sheet, spec.shape, spec.header_line, spec.drop_lines)
        found.original = original
        found.table = original.edited(spec.edits)
        _interpret(found, found.table)
    except DataError as problem:
        notes = found.source and found.source.sheet_notes.get(found.sheet or "")
        if notes and notes.unsaved:
            problem.args = (f"{problem} {notes.unsaved}",)
        # Without the frames that it passed through, which would keep their arrays alive.
        problem.__context__ = None
        found.problem = problem.with_traceback(None)
    return found


def _interpret(found: Reading, table: Table) -> None:
    headings, found.roles = tuple(table.columns), found.given
    found.long = table = with_parts(table, [name for item in found.given.split for name in table.find_range(item)])
    found.names = tuple(table.columns)
    found.given = found.given.found_in(table)
    given, unused = with_stated(table, found.given, found.given.unused)
    # A filter on a column that stacking makes has to wait for it.
    keep = under_headings(table, given.keep)
    later = {name: labels for name, labels in keep.items() if not table.has(name)}
    table = without_lines(table, given.drop_lines)
    table = keeping(table, {name: labels for name, labels in keep.items() if name not in later})
    found.roles = given
    found.roles = guess_wide(table, given, unused)
    if found.roles.wide:
        table, found.roles = stacked(table, found.roles)
    elif given.stack_trials or given.stack_failures:
        raise DataError("Only stacked columns have an n or failures of their own. Name the columns of counts too.")
    found.long = table = keeping(table, later)
    found.names = tuple(table.columns)
    unseen = [name for name in (*given.ignored, *given.identifiers) if name not in headings]
    for name in (*found.roles.value_columns, *found.roles.labels, *unseen):
        if name not in table.columns:
            raise table.no_column(name)
    guess = guess_roles(table, found.roles, unused)
    found.roles = guess.roles
    if guess.question:
        raise guess.question
    filtered = tuple(map(table.find, keep))
    found.roles = for_leading_count(table, found.roles)
    counts = validate(table, found.roles)
    leading = assemble(counts, found.roles, unused, Asked(headings, given, filtered, unused))
    found.dataset = with_responses(leading, counts)
    found.roles = found.dataset.roles
