"""What a sheet's XML says about its cells that the workbook reader does not pass on."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from xml.etree import ElementTree

Cell = tuple[int, int]  # row and column, from 0

_BUILT_IN_PERCENT = {"9", "10"}
# In a number format, a sign that is quoted, escaped, a currency, padding (_%) or filling (*%) scales nothing.
_ONLY_SHOWN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)>")
_PLACE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
_STYLE = re.compile(rb'\bs="(\d+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
# A formula and then no value, or an empty one. Empty is a true result only for text.
_UNSAVED = re.compile(rb'<c (?![^>]*t="str")([^>]*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
# Programs that cannot calculate save a 0 for every formula, and ask for the workbook to be calculated on opening.
_ZERO = re.compile(rb"<c ([^>]*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)<v>0</v></c>")
# A workbook's first record, perhaps one that protects it from writing, and then the one that holds its key.
_XLS_PASSWORD = re.compile(rb"\x09\x08\x10\x00\x00\x06\x05\x00.{12}(\x86\x00\x00\x00)?\x2f\x00", re.DOTALL)
_MANIFEST = "META-INF/manifest.xml"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_MOST_REPEATS = 10_000


@dataclass
class Marks:
    percent: list[Cell] = field(default_factory=list)  # shown as 92%, stored as 0.92
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)  # the reader gives these for the other formats
    hidden_rows: list[int] = field(default_factory=list)
    unsaved_rows: list[int] = field(default_factory=list)  # one for each formula that has no saved value
    uncalculated: list[Cell] = field(default_factory=list)  # those of them that have a 0 in its place


def has_password(data: bytes) -> bool:
    """The reader tells only when it is given a path, and from bytes calls the file unknown."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return "EncryptedPackage".encode("utf-16-le") in data or bool(_XLS_PASSWORD.search(data))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST)


def read_marks(data: bytes) -> dict[str, Marks]:
    """By sheet. The older binary formats give none."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" in archive.namelist():
            return dict(_excel(archive))
        return dict(_open_document(archive)) if "content.xml" in archive.namelist() else {}


def column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters, 0)


def _excel(archive: zipfile.ZipFile) -> Iterator[tuple[str, Marks]]:
    def parsed(name: str) -> ElementTree.Element:
        return ElementTree.fromstring(archive.read(name) if name in archive.namelist() else "<none/>")

    targets = {link.get("Id"): link.get("Target", "") for link in parsed("xl/_rels/workbook.xml.rels")}
    percent_styles = _percent_styles(parsed("xl/styles.xml"))
    book = parsed("xl/workbook.xml")
    is_calculated = all(one.get("fullCalcOnLoad") not in ("1", "true") for one in book.iterfind("{*}calcPr"))
    for sheet in book.iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        path = "xl/" + targets.get(link, "").removeprefix("/").removeprefix("xl/")
        if path in archive.namelist():
            yield sheet.get("name", ""), _excel_sheet(archive.read(path), percent_styles, is_calculated)


def _percent_styles(styles: ElementTree.Element) -> set[bytes]:
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    formats = {form.get("numFmtId") for form in own if "%" in _ONLY_SHOWN.sub("", form.get("formatCode", ""))}
    uses = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number).encode() for number, use in uses if use.get("numFmtId") in formats | _BUILT_IN_PERCENT}


def _excel_sheet(xml: bytes, percent_styles: set[bytes], is_calculated: bool) -> Marks:
    marks = Marks()
    if b"hidden=" in xml:
        marks.hidden_rows = [int(row) - 1 for row in _HIDDEN_ROW.findall(xml)]
    if b"<f" in xml:
        marks.uncalculated = [] if is_calculated else _cells(_ZERO.findall(xml))
        marks.unsaved_rows = sorted(row for row, _ in _cells(_UNSAVED.findall(xml)) + marks.uncalculated)
    if percent_styles:
        styled = (cell[1] for cell in _CELL.finditer(xml))
        marks.percent = _cells(one for one in styled if (style := _STYLE.search(one)) and style[1] in percent_styles)
    return marks


def _cells(attributes: Iterable[bytes]) -> list[Cell]:
    places = filter(None, map(_PLACE.search, attributes))
    return [(int(place[2]) - 1, column_number(place[1]) - 1) for place in places]


def _open_document(archive: zipfile.ZipFile) -> Iterator[tuple[str, Marks]]:
    marks, row = Marks(), 0
    with archive.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag == f"{_TABLE}table-row":
                rows = range(row, row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                _mark_row(marks, element, rows[:_MOST_REPEATS])
                row = rows.stop
                element.clear()
            elif element.tag == f"{_TABLE}table":
                yield element.get(f"{_TABLE}name", ""), marks
                marks, row = Marks(), 0


def _mark_row(marks: Marks, element: ElementTree.Element, rows: range) -> None:
    column = 0
    if element.get(f"{_TABLE}visibility") in ("filter", "collapse"):
        marks.hidden_rows += rows
    for cell in element:
        columns = range(column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        if cell.get(f"{_OFFICE}value-type") == "percentage":
            marks.percent += [(row, at) for row in rows for at in columns[:_MOST_REPEATS]]
        if cell.get(f"{_TABLE}formula") and cell.get(f"{_OFFICE}value-type") is None and not len(cell):
            marks.unsaved_rows.append(rows[0])
        height, width = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if height > 1:
            marks.merged.append(((rows[0], column), (rows[0] + height - 1, column + width - 1)))
        column = columns.stop
