"""An owner's choices for one table, kept for the next that has the same headings."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from cbcore.errors import DataError
from cbcore.spec.option import Stage
from cbcore.spec.spec import Spec
from cbcore.ui.state.draft import Draft, Review

MOST_PRECEDENTS = 8


@dataclass(frozen=True)
class Precedent:
    name: str
    headings: tuple[str, ...]
    spec: Spec

    @classmethod
    def of(cls, draft: Draft) -> "Precedent | None":
        """If its owner checked or chose anything. Corrections, lines and the date belong to that file alone."""
        table = draft.table
        if table is None or draft.example or table.stated or not table.has_header or len(table.columns) < 2:
            return None
        own = replace(draft.spec, at=None, edits={}, drop_lines=())
        spec = Spec(**own.chosen(Stage.READING), checked=own.checked, accepted=own.accepted)
        return cls(draft.name, tuple(table.columns), spec) if spec.chosen().keys() - {"sheet"} else None

    def applied_to(self, draft: Draft) -> Draft | None:
        """A new draft, already read once, under these choices. None if its headings are others."""
        source, spec, (sheet, table) = draft.source, self.spec, (draft.reading.sheet, draft.reading.original)
        if source is None or (table and table.stated):
            return None
        if sheet is None and spec.sheet in source.sheets:
            sheet = str(spec.sheet)
        if sheet is not None and (sheet, spec.shape, spec.header_line) != (draft.reading.sheet, "auto", None):
            with suppress(DataError):
                table = source.table(sheet, spec.shape, spec.header_line)
        if table is None or tuple(table.columns) != self.headings:
            return None
        reading, spec = replace(draft.reading, original=table), replace(spec, sheet=sheet or None)
        return replace(draft, spec=spec, borrowed_from=self.name, review=Review.NEW, is_read=False, reading=reading)


def following(precedents: Iterable[Precedent], new: Draft) -> Draft:
    """A new input as read, under the latest choices that were made for its headings.

    Borrowed roles show in the results. A borrowed n or filter would not, so its owner must see it first.
    """
    first = new.read()
    draft = next(filter(None, (precedent.applied_to(first) for precedent in precedents)), None)
    if draft is None:
        return first
    needs_review = draft.spec.keep or (draft.spec.n and not new.spare_n)
    # An n that was typed for this input comes before the last file's.
    spec = replace(draft.spec, n=draft.spec.n and (new.spare_n or draft.spec.n))
    draft = replace(draft, spec=spec, spare_n=new.spare_n, review=Review.OPEN if needs_review else Review.NEW)
    read = draft.read()
    if read.problem and spec.control:
        return replace(draft, spec=replace(spec, control=None)).read()  # this file may lack that label
    return read
