"""Spreadsheet files to the text of their sheets."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from cbcore.errors import DataError
from cbcore.intake.files.workbook_size import is_too_large
from cbcore.limits import MAX_BYTES, MAX_MEGABYTES, MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from cbcore.text import counted, listed

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS = 60
_WORKER = (
    f"import sys; sys.path.insert(0, {str(Path(__file__).parents[3])!r}); "
    "from cbcore.intake.files.sheet_worker import main; main()"
)
_FAULTS = {
    "size": f"The workbook is past the limit of {MAX_UNPACKED_BYTES // 2**20} MB unpacked, or its cell range is past "
    f"the limit of {MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save the sheet as CSV.",
    "text": f"The workbook's cells hold more text than the limit of {MAX_MEGABYTES} MB. Remove the columns not needed.",
    "password": "The workbook has a password. Save a copy without it.",
    "damaged": "This is not a readable workbook: it is damaged, its cell range is vast, or it is another kind of file. "
    "Save the table as CSV, .xlsx, .xls or .ods.",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


@dataclass(frozen=True)
class SheetNotes:
    """What a sheet's text cannot show."""

    hidden: str | None = None
    unsaved: str | None = None

    @classmethod
    def of(cls, hidden_rows: list[int], unsaved_rows: list[int]) -> "SheetNotes":
        hidden = unsaved = None
        if hidden_rows:
            rows = f"{counted(len(hidden_rows), 'row')} ({listed(map(str, hidden_rows[:5]), 5, len(hidden_rows))})"
            hidden = f"The sheet hides {rows}, perhaps by a filter. Hidden rows are read like any others."
        if unsaved_rows:
            unsaved = (
                f"The sheet has {counted(len(unsaved_rows), 'formula')} with no saved value, from row "
                f"{unsaved_rows[0]}, read as empty. Open the workbook in a spreadsheet program and save it again."
            )
        return cls(hidden, unsaved)


def read_workbook(data: bytes) -> tuple[dict[str, str], frozenset[str], dict[str, SheetNotes]]:
    """Each sheet as tab-separated text, the names of the hidden ones, and each one's notes."""
    if data.startswith(_ZIP):
        try:
            too_large = is_too_large(data)
        except Exception:  # Each of a zip's compression methods has its own errors.
            raise DataError(_FAULTS["damaged"]) from None
        if too_large:
            raise DataError(_FAULTS["size"])
    command = [sys.executable, "-P", "-c", _WORKER, str(MAX_SHEET_CELLS), str(MAX_BYTES)]
    try:
        result = json.loads(
            subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, check=True).stdout
        )
    except subprocess.SubprocessError:
        raise DataError(_FAULTS["size"]) from None
    if not result.get("sheets"):
        raise DataError(_FAULTS[result.get("fault", "damaged")])
    return (
        result["sheets"],
        frozenset(result["hidden"]),
        {name: SheetNotes.of(*rows) for name, rows in result["rows"].items()},
    )
