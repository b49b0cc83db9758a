"""Every table of results in one file: a workbook, or CSV files in a zip."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from zipfile import ZIP_DEFLATED, ZipFile

from cbcore.report.parts import Finding, Note, Text, flattened, joined
from cbcore.report.sheet import Row, Sheet
from cbcore.report.study import Study

_LONGEST_NAME = 31  # Excel's limit
_WIDEST_COLUMN = 50
_SUMMARY = "Summary"
_ABOUT = {"model": "Model", "reading": "Data", "methods": "Methods"}


def all_sheets(study: Study) -> Iterator[Sheet]:
    """The study's tables, and last a summary of its sentences, so that they do not travel without their cautions."""
    said: list[Row] = [("Data", study.name), ("Data", study.dataset.design.description)]
    said += [("Doubt", str(doubt)) for doubt in study.dataset.doubts]
    for part, within in flattened(study.sections()):
        about = _ABOUT.get(within[0].key, "Result") if within else "Result"
        if isinstance(part, Sheet):
            yield part
        elif isinstance(part, Finding):
            said += [(about, sentence) for sentence in part.sentences]
        elif isinstance(part, Text):
            said.append((about, part.text))
        elif isinstance(part, Note):
            said.append(("Note", joined(*(f"{one.prefix}:" for one in within if one.prefix), part.text)))
    yield Sheet(_SUMMARY, ("About", "Finding"), said)


def _unique(name: str, taken: set[str], longest: int) -> str:
    found, number = name[:longest].strip(), 1
    while found.casefold() in taken:
        number += 1
        found = f"{name[: longest - 4].strip()} {number}"
    taken.add(found.casefold())
    return found


def to_xlsx(study: Study) -> bytes:
    """Each cell is written as text or as a number, so that no label becomes a formula, a date or a link."""
    from xlsxwriter import Workbook

    file, taken = io.BytesIO(), set[str]()
    with Workbook(file, {"in_memory": True}) as book:
        bold, summary = book.add_format({"bold": True}), book.add_worksheet(_SUMMARY)
        for sheet in all_sheets(study):
            name = _unique(re.sub(r"[^\w ,×-]+", " ", sheet.title), taken, _LONGEST_NAME)
            page = summary if name == _SUMMARY else book.add_worksheet(name)
            header, *rows = replace(sheet, saved=None).grid()
            page.freeze_panes(1, 0)
            for column, heading in enumerate(header):
                labels = [len(cell) for row in rows[:100] if isinstance(cell := row[column], str)]
                page.set_column(column, column, min(_WIDEST_COLUMN, max(10, len(str(heading)), *labels) + 2))
                page.write_string(0, column, heading, bold)
            for line, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        page.write_string(line, column, cell)
                    elif math.isfinite(cell):
                        page.write_number(line, column, cell)
    return file.getvalue()


def to_zip(study: Study, decimal_comma: bool = False) -> bytes:
    file, taken = io.BytesIO(), set[str]()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for sheet in all_sheets(study):
            archive.writestr(f"{_unique(sheet.file_name, taken, 80)}.csv", sheet.to_csv(decimal_comma))
    return file.getvalue()
