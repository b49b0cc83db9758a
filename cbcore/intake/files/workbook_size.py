"""Tell that a zipped workbook is too large without the seconds that parsing it would take."""

import io
import re
import zipfile
from functools import partial

from cbcore.intake.files.sheet_marks import column_number
from cbcore.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES

_CHUNK_BYTES = 2**20
_END_BYTES = 2**14
# A cell that is only formatted has no value, and is no part of the range that is read.
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^>]{0,80}><(?:v|is><t)>[^<]')


def is_too_large(data: bytes) -> bool:
    """True is certain. False is not, so the reader checks the cell range again."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            return True
        large_sheets = (m for m in members if m.filename.startswith("xl/worksheets/") and m.file_size > _CHUNK_BYTES)
        return sum(_least_range(archive, sheet) for sheet in large_sheets) > MAX_SHEET_CELLS


def _least_range(archive: zipfile.ZipFile, sheet: zipfile.ZipInfo) -> int:
    """The size of the rectangle round the cells found at the two ends of each chunk."""
    cells: list[tuple[bytes, bytes]] = []
    with archive.open(sheet) as xml:
        for chunk in iter(partial(xml.read, _CHUNK_BYTES), b""):
            cells += _FILLED_CELL.findall(chunk[:_END_BYTES]) + _FILLED_CELL.findall(chunk[-_END_BYTES:])
    if not cells:
        return 0
    columns = [column_number(letters) for letters in {letters for letters, _ in cells}]
    rows = [int(row) for _, row in cells]
    return (max(columns) - min(columns) + 1) * (max(rows) - min(rows) + 1)
