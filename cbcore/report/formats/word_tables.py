"""A sheet as a Word table in a journal's style: three rules, aligned decimals, and a heading row that repeats."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm

from cbcore.report.shown.sheet import Cell, Rounded, Sheet

TEXT_WIDTH = 170  # mm
CELL_STYLE = "Table Text"
_LETTER, _PADDING = 1.75, 4.2  # mm: a figure's width at the cells' size, and a cell's margins
_MOST_KEPT_TOGETHER = 25  # rows
_WHOLE_PART = re.compile(r"[<≤ ]*−?[\d,]*")


def add_table(document: Any, sheet: Sheet, written: Callable[[Cell], str]) -> None:
    columns = [[row[at] for row in sheet.rows] for at in range(len(sheet.columns))]
    stops = list(map(_decimal_stop, columns))
    widths = _widths(sheet.columns, columns, stops)
    table, style = document.add_table(0, len(widths)), document.styles[CELL_STYLE].style_id
    table.autofit = False
    _rules(table._tbl.tblPr, "w:tblBorders", {"top": 8, "bottom": 8}, before=("w:tblLayout", "w:tblLook"))
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(width)
    for at, cells in enumerate((sheet.columns, *sheet.rows)):
        row = table.add_row()
        row._tr.get_or_add_trPr().extend(map(OxmlElement, ["w:cantSplit", *["w:tblHeader"] * (at == 0)]))
        for cell, content, stop in zip(row.cells, cells, stops, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style  # python-docx would look the style up afresh for every cell
            paragraph.add_run(written(content))
            if at == 0:
                _rules(cell._tc.get_or_add_tcPr(), "w:tcBorders", {"bottom": 4})
            if stop and _is_number(content) and str(content):
                paragraph.paragraph_format.tab_stops.add_tab_stop(Mm(stop), WD_TAB_ALIGNMENT.DECIMAL)
            if at < len(sheet.rows) and (len(sheet.rows) <= _MOST_KEPT_TOGETHER or at == 0):
                paragraph.paragraph_format.keep_with_next = True
            if sheet.summary_rows and at == len(sheet.rows) - sheet.summary_rows + 1:
                paragraph.paragraph_format.space_before = Mm(2.5)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, Rounded) and not isinstance(cell.value, tuple)


def _whole_part(cell: Cell) -> int:
    found = _WHOLE_PART.match(str(cell))
    return found.end() if found else 0


def _decimal_stop(column: Sequence[Cell]) -> float | None:
    """Where the column's decimal points stand. One of intervals has none."""
    numbers = [cell for cell in column if _is_number(cell)]
    return _LETTER * max(map(_whole_part, numbers)) + 1 if numbers else None


def _widths(headings: Sequence[str], columns: Sequence[Sequence[Cell]], stops: Sequence[float | None]) -> list[float]:
    """Numbers get the room that they need. Words wrap, if the page has too little for all."""

    def needed(cell: Cell, stop: float | None) -> float:
        if stop and _is_number(cell):
            return stop + _LETTER * (len(str(cell)) - _whole_part(cell))
        return _LETTER * len(str(cell))

    least, most = [], []
    for heading, column, stop in zip(headings, columns, stops, strict=True):
        words = (word for cell in (heading, *column) if isinstance(cell, str) for word in cell.split())
        numbers = [needed(cell, stop) for cell in column if isinstance(cell, Rounded)]
        least.append(_PADDING + max([*numbers, *(_LETTER * min(len(word), 16) for word in words)], default=0))
        most.append(max(least[-1], _PADDING + max(needed(cell, stop) for cell in (heading, *column))))
    if not sum(least) < TEXT_WIDTH < sum(most):
        widths = most if sum(most) <= TEXT_WIDTH else least
        return [width * TEXT_WIDTH / sum(widths) for width in widths]
    share = (TEXT_WIDTH - sum(least)) / (sum(most) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def _rules(properties: Any, name: str, sides: dict[str, int], before: Sequence[str] = ()) -> None:
    """Each side has its thickness in eighths of a point. Word's schema fixes what the element comes `before`."""
    borders = OxmlElement(name)
    for side, size in sides.items():
        look = {"w:val": "single", "w:sz": str(size), "w:space": "0", "w:color": "auto"}
        borders.append(OxmlElement(f"w:{side}", {qn(key): value for key, value in look.items()}))
    properties.insert_element_before(borders, *before)
