"""In a process of its own: a workbook on standard input becomes JSON, {sheet: tab-separated text}, on its output.

The reader allocates a sheet's whole cell range at once, so a tiny file with one far-off cell can ask for
gigabytes and abort the process. That must not be the server's process. This file imports nothing slow,
so that it starts at once.
"""

import contextlib
import csv
import io
import json
import sys

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cbcore.intake.files.sheet_marks import Marks, has_password, read_marks

MEMORY_BYTES = 900 * 2**20


def cell_text(value: object) -> str:
    if isinstance(value, float):
        # Spreadsheets show 15 digits; beyond them lies the rounding of formulas, as in 0.07 * 100.
        return f"{value:.15g}"
    return " ".join(str(value).splitlines())


def sheet_text(sheet: CalamineSheet, marks: Marks) -> str:
    """One line a row, starting from row 1, so that line numbers are row numbers."""
    rows = sheet.to_python()
    top, left = sheet.start or (0, 0)
    for at, column in marks.uncalculated:
        if 0 <= at - top < len(rows) and 0 <= column - left < sheet.width:
            rows[at - top][column - left] = ""
    for at, column in marks.percent:
        if 0 <= at - top < len(rows) and 0 <= column - left < sheet.width:
            share = rows[at - top][column - left]
            if isinstance(share, float | int):
                rows[at - top][column - left] = f"{100 * share:.12g}%"
    for (first, column), (last, last_column) in sheet.merged_cell_ranges or marks.merged:
        if column == last_column and top <= first < top + len(rows) and 0 <= column - left < sheet.width:
            label = rows[first - top][column - left]
            # A label merged down a column belongs to every row. A number might be a count, which does not.
            if isinstance(label, str) and first > top:
                for row in rows[first - top + 1 : last - top + 1]:
                    row[column - left] = label
    text = io.StringIO()
    text.write("\n" * top)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(cell_text, row) for row in rows)
    return text.getvalue()


def read(data: bytes, max_cells: int, max_text: int) -> dict[str, object]:
    try:
        if has_password(data):
            return {"fault": "password"}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets, hidden, rows, marks = {}, [], {}, read_marks(data)
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            max_cells -= sheet.height * sheet.width
            if max_cells < 0:
                return {"fault": "size"}
            own = marks.get(about.name, Marks())
            sheets[about.name] = sheet_text(sheet, own)
            last = (sheet.end or (-1, 0))[0]
            rows[about.name] = (
                [row + 1 for row in own.hidden_rows if row <= last],
                [row + 1 for row in own.unsaved_rows],
            )
            max_text -= len(sheets[about.name])
            if max_text < 0:
                return {"fault": "text"}
            if about.visible != SheetVisibleEnum.Visible:
                hidden.append(about.name)
        return {"sheets": sheets, "hidden": hidden, "rows": rows}
    except MemoryError:
        return {"fault": "size"}
    except BaseException as error:  # A panic in the reader is not an Exception.
        return {"fault": "size" if "limit" in str(error).lower() else "damaged"}


def main() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    json.dump(read(sys.stdin.buffer.read(), *map(int, sys.argv[1:])), sys.stdout)
