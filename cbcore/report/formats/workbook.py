"""Every table of results in one file: a workbook, or CSV files in a zip."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from cbcore.report.shown import captions, comparison_sheets
from cbcore.report.shown.parts import Caption, Finding, Note, Section, Text, flattened, joined
from cbcore.report.shown.sheet import Rounded, Row, Sheet
from cbcore.report.shown.topics import COMPARISON
from cbcore.report.study import Study

MOST_PAIRED_GROUPS = 50  # more have over 1,225 pairs, which would take longer to write than to work out
_LONGEST_NAME = 31  # Excel's limit, in UTF-16 units
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\'\x00-\x1f]+")
_NARROWEST_COLUMN, _WIDEST_COLUMN, _PROSE_WIDTH = 12, 50, 100
_LINE_HEIGHT = 15  # points
_SUMMARY = "Summary"
_ABOUT = {"model": "Model", "reading": "Data", "methods": "Methods"}
_MEANS = "The means, intervals and letters of the page and the report, as fractions. Draw error bars from this file."
_NO_PAIRS = f"With over {MOST_PAIRED_GROUPS} groups, the pairs are left to the CSV files and the JSON."


@dataclass(frozen=True)
class _Table:
    sheet: Sheet
    notes: Sequence[str] = ()
    section: str = ""  # the key of the one that holds it


def _tables(study: Study) -> Iterator[_Table]:
    """The study's tables, and last a summary of its sentences, so that they do not travel without their cautions."""
    said: list[Row] = [("Data", study.name), ("Data", study.dataset.design.description)]
    said += [("Doubt", str(doubt)) for doubt in study.open_doubts]
    cautions: dict[tuple[Section, ...], list[str]] = {}
    for within, entries in groupby(flattened(study.sections()), lambda entry: entry[1]):
        parts, about = [part for part, _ in entries], _ABOUT.get(within[0].key, "Result") if within else "Result"
        prefix = joined(*(f"{section.prefix}:" for section in within if section.prefix))
        for part in parts:
            if isinstance(part, Finding):
                said += [(about, sentence) for sentence in (part.lines if part.about else part.sentences)]
            elif isinstance(part, Text):
                said.append((about, part.text))
            elif isinstance(part, Sheet) and part.foot:
                said.append((about, f"{part.title}: {part.foot}"))
            elif isinstance(part, Note):
                said.append(("Note", joined(prefix, part.text)))
                cautions.setdefault(within, []).append(part.text)
        notes = [note for depth in range(len(within)) for note in cautions.get(within[: depth + 1], ())]
        notes += [part.text for last, part in pairwise(parts) if isinstance(part, Caption) and isinstance(last, Sheet)]
        yield from (_Table(part, notes, within[-1].key) for part in parts if isinstance(part, Sheet))
    yield _Table(Sheet(_SUMMARY, ("About", "Finding"), said))


def _unique(name: str, taken: set[str], longest: int) -> str:
    def cut(length: int) -> str:
        return name.encode("utf-16-le", "replace")[: 2 * length].decode("utf-16-le", "ignore").strip()

    found, number = cut(longest), 1
    while found.casefold() in taken:
        number += 1
        found = f"{cut(longest - 4)} {number}"
    taken.add(found.casefold())
    return found


def _number_format(shown: str) -> str:
    """Excel's code for a number that is to read as this one does."""
    if shown.startswith("< 0.001"):
        return '[<0.001]"< 0.001";0.000'
    places = max(map(len, re.findall(r"\.(\d+)", shown)), default=0)
    return "General" if "e" in shown else "#,##0" + f".{'0' * places}" * bool(places) + "%" * ("%" in shown)


class _Book:
    """Each cell is written as text or as a number, so that no label becomes a formula, a date or a link."""

    def __init__(self, book: Any) -> None:
        self.book, self.formats = book, dict[tuple[tuple[str, Any], ...], Any]()

    def style(self, **look: Any) -> Any:
        key = tuple(look.items())
        if key not in self.formats:
            self.formats[key] = self.book.add_format({"valign": "top"} | look)
        return self.formats[key]

    def table(self, page: Any, top: int, table: _Table) -> int:
        """Gives the next row. A table that opens its sheet has its title underneath, so that row 1 is its header."""
        header, rows = table.sheet.spread()
        for column, heading in enumerate(header):
            labels = [len(cell) for row in rows[:100] if isinstance(cell := row[column], str)]
            widest = _PROSE_WIDTH if table.sheet.title == _SUMMARY else _WIDEST_COLUMN
            page.set_column(column, column, min(widest, max(_NARROWEST_COLUMN, len(heading), *labels) + 2))
            page.write_string(top, column, heading, self.style(bold=True, bottom=1, align="left"))
        for line, row in enumerate(rows, top + 1):
            if table.sheet.title == _SUMMARY:
                page.set_row(line, _LINE_HEIGHT * math.ceil(len(str(row[1])) / _PROSE_WIDTH))
            for column, cell in enumerate(row):
                if not isinstance(cell, Rounded):
                    page.write_string(line, column, cell, self.style(text_wrap=True))
                elif isinstance(cell.value, float | int) and math.isfinite(cell.value):
                    look = self.style(num_format=_number_format(cell.shown), align="left")
                    page.write_number(line, column, float(f"{cell.value:.12g}"), look)  # as in the CSV files
        below = top + len(rows) + 2
        page.write_string(top - 1 if top else below, 0, table.sheet.title, self.style(bold=True))
        page.fit_to_pages(1, 0)
        letters = [captions.LETTERS] if table.sheet.has_letters else []
        return self.prose(
            page, below if top else below + 1, [*filter(None, [table.sheet.foot]), *letters, *table.notes]
        )

    def prose(self, page: Any, top: int, paragraphs: Sequence[str], **look: Any) -> int:
        """Excel does not fit a row to merged cells, so each is given room for its lines."""
        for line, paragraph in enumerate(paragraphs, top):
            page.merge_range(line, 0, line, 5, "", self.style(text_wrap=True, **look))
            page.write_string(line, 0, paragraph, self.style(text_wrap=True, **look))
            page.set_row(line, _LINE_HEIGHT * math.ceil(len(paragraph) / (6 * _NARROWEST_COLUMN)))
        return top + len(paragraphs) + 1


def to_xlsx(study: Study) -> bytes:
    """It opens on the answer and the leading tables, which also have sheets of their own."""
    from xlsxwriter import Workbook

    file, taken, design = io.BytesIO(), {"answer", "history"}, study.dataset.design  # Excel keeps "History" for itself
    has_pairs = len(design.group) <= MOST_PAIRED_GROUPS
    with Workbook(file, {"in_memory": True}) as book:
        writer, front, summary = _Book(book), book.add_worksheet("Answer"), book.add_worksheet(_SUMMARY)
        front.write_string(0, 0, study.title, writer.style(bold=True, font_size=14))
        line = writer.prose(front, writer.prose(front, 1, [design.description]), study.answer.split("\n"), bold=True)
        cautions = [*study.cautions, *(f"Doubt about the reading: {doubt}" for doubt in study.open_doubts)]
        cautions += [] if has_pairs else [_NO_PAIRS]
        line = writer.prose(front, line, cautions) if cautions else line
        for sheet in study.leading_tables():
            line = writer.table(front, line + 1, _Table(sheet))
        for table in (table for table in _tables(study) if has_pairs or table.section != "pairs"):
            name = _unique(_NOT_IN_NAMES.sub(" ", table.sheet.title), taken, _LONGEST_NAME)
            page = summary if name == _SUMMARY else book.add_worksheet(name)
            page.freeze_panes(1, 0)
            writer.table(page, 0, table)
    return file.getvalue()


def to_zip(study: Study, decimal_comma: bool = False) -> bytes:
    """The means come first as the page shows them, since the released file of the groups has other intervals."""
    comparison = dict(study.results()).get(COMPARISON)
    files: dict[str, tuple[Sheet, str]] = {}
    if comparison:
        files["means"] = replace(comparison_sheets.groups(comparison), saved=None), _MEANS
    taken = {"means", "contents"}
    for table in _tables(study):
        sheet = table.sheet
        files[_unique(sheet.file_name, taken, 80)] = sheet, (sheet.saved and sheet.saved.about) or sheet.title
    contents = Sheet("Contents", ("File", "Holds"), [(f"{name}.csv", about) for name, (_, about) in files.items()])
    file = io.BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, (sheet, _) in (files | {"contents": (contents, "")}).items():
            archive.writestr(f"{name}.csv", sheet.to_csv(decimal_comma))
    return file.getvalue()
