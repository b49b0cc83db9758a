"""An owner's choices for one table, kept for the next that has the same headings."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from cbcore.errors import DataError
from cbcore.spec.spec import Spec
from cbcore.ui.state.draft import Draft

MOST_PRECEDENTS = 8


@dataclass(frozen=True, eq=False)
class Precedent:
    headings: tuple[str, ...]
    choices: Draft  # with no data

    @classmethod
    def of(cls, draft: Draft) -> "Precedent | None":
        """If its owner checked or chose anything. Corrections, lines and the date belong to that file alone."""
        table = draft.table
        if table is None or draft.example or table.stated or not table.has_header or len(table.columns) < 2:
            return None
        if not (draft.under_review or draft.given != Spec() or draft.unused or draft.keep or draft.header_line):
            return None
        request = replace(draft.request, given=replace(draft.given, at=None), edits={}, drop_lines=())
        choices = Draft(draft.name, None, accepted=draft.accepted).with_request(request)
        return cls(tuple(table.columns), choices)

    def applied_to(self, draft: Draft) -> Draft | None:
        """A new draft, already read once, under these choices. None if its headings are others."""
        source, choices = draft.source, self.choices
        if source is None or (draft.table and draft.table.stated):
            return None
        sheet = choices.sheet if draft.sheet is None and choices.sheet in source.sheets else draft.sheet
        table = draft.original
        if sheet is not None and (sheet, choices.shape, choices.header_line) != (draft.sheet, "auto", None):
            with suppress(DataError):
                table = source.table(sheet, choices.shape, choices.header_line)
        if table is None or tuple(table.columns) != self.headings:
            return None
        return replace(
            choices,
            name=draft.name,
            uploaded=draft.uploaded,
            packed=draft.packed,
            source=source,
            sheet=sheet,
            original=table,
            borrowed_from=choices.name,
        )


def following(precedents: Iterable[Precedent], new: Draft) -> Draft:
    """A new input as read, under the latest choices that were made for its headings."""
    first = new.read()
    draft = next(filter(None, (precedent.applied_to(first) for precedent in precedents)), None)
    if draft is None:
        return first
    # An n that was typed for this input comes before the last file's.
    draft = replace(
        draft, given=replace(draft.given, n=draft.given.n and (new.spare_n or draft.given.n)), spare_n=new.spare_n
    )
    read = draft.read()
    if read.problem and draft.given.control:
        return replace(draft, given=replace(draft.given, control=None)).read()  # this file may lack that label
    return read
