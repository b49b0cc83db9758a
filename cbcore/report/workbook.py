"""Every table of results in one file: a workbook, or CSV files in a zip."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from zipfile import ZIP_DEFLATED, ZipFile

from cbcore.inference.each_unit import each_unit
from cbcore.report import analysis_sheets, comparison_sheets, curve_sheets, reading_sheets, unit_sheets
from cbcore.report.findings import Findings
from cbcore.report.sheet import Sheet
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.progress import FIGURES

_LONGEST_NAME = 31  # Excel's limit
_WIDEST_COLUMN = 50


def all_sheets(findings: Findings) -> Iterator[Sheet]:
    """A summary, then the studies' tables, the model's and the reading's."""
    return (sheet for sheet in _sheets(findings) if sheet.rows)


def _sheets(findings: Findings) -> Iterator[Sheet]:
    pooled, analysis, dataset = findings.analysis, findings.analysis.leading, findings.dataset
    yield _summary(findings)
    if findings.dose_response:
        yield from curve_sheets.dose_tables(findings.dose_response)
    if findings.comparison:
        yield from _compared(findings.comparison)
        yield comparison_sheets.group_fits(findings.comparison)
    if progress := findings.progress:
        yield curve_sheets.progress_means(progress)
        for key in progress.figures:
            if not (compared := progress.compared(key)).plots.is_empty:
                yield from (_named(sheet, FIGURES[key]) for sheet in _compared(compared))
    yield analysis_sheets.estimates(analysis)
    yield analysis_sheets.proportion(analysis)
    yield analysis_sheets.tests(analysis)
    yield analysis_sheets.models(analysis)
    if units := each_unit(analysis, dataset.trial):
        yield analysis_sheets.both_causes(analysis)
        yield unit_sheets.standing_out(units, dataset)
    yield analysis_sheets.extreme_units(analysis, dataset)
    if pooled.within_design:
        yield _named(analysis_sheets.estimates(pooled), "pooled")
        yield _named(analysis_sheets.posterior(pooled), "pooled")
    else:
        yield analysis_sheets.posterior(pooled)
    yield reading_sheets.columns(dataset)
    yield analysis_sheets.left_out(dataset)


def _summary(findings: Findings) -> Sheet:
    """So that the tables do not travel without their cautions."""
    dataset = findings.dataset
    studies = [study for study in (findings.dose_response, findings.comparison) if study is not None]
    said: dict[str, Sequence[str]] = {
        "Data": [findings.name, dataset.design.description],
        "Doubt": list(map(str, dataset.doubts)),
        "Result": [sentence for study in studies for sentence in study.sentences],
        "Note": [*(note for study in studies for note in study.notes), *findings.not_run.values()],
        "Model": findings.analysis.leading.verdict.sentences,
    }
    return Sheet("Summary", ("About", "Finding"), [(about, one) for about, own in said.items() for one in own])


def _compared(compared: Compared) -> Iterator[Sheet]:
    yield from comparison_sheets.main_tables(compared)
    if compared.outcome.families:
        yield comparison_sheets.groups(compared)
        yield comparison_sheets.family_pairs(compared)
    yield comparison_sheets.pairs(compared)


def _named(sheet: Sheet, part: str) -> Sheet:
    return replace(sheet, title=f"{part.capitalize()}, {sheet.title.lower()}")


def _unique(name: str, taken: set[str], longest: int) -> str:
    found, number = name[:longest].strip(), 1
    while found.casefold() in taken:
        number += 1
        found = f"{name[: longest - 4].strip()} {number}"
    taken.add(found.casefold())
    return found


def to_xlsx(findings: Findings) -> bytes:
    """Each cell is written as text or as a number, so that no label becomes a formula, a date or a link."""
    from xlsxwriter import Workbook

    file, taken = io.BytesIO(), set[str]()
    with Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for sheet in all_sheets(findings):
            page = book.add_worksheet(_unique(re.sub(r"[^\w ,×-]+", " ", sheet.title), taken, _LONGEST_NAME))
            header, *rows = replace(sheet, saved=None).grid()
            page.freeze_panes(1, 0)
            for column, name in enumerate(header):
                labels = [len(cell) for row in rows[:100] if isinstance(cell := row[column], str)]
                page.set_column(column, column, min(_WIDEST_COLUMN, max(10, len(str(name)), *labels) + 2))
                page.write_string(0, column, name, bold)
            for line, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        page.write_string(line, column, cell)
                    elif math.isfinite(cell):
                        page.write_number(line, column, cell)
    return file.getvalue()


def to_zip(findings: Findings, decimal_comma: bool = False) -> bytes:
    file, taken = io.BytesIO(), set[str]()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for sheet in all_sheets(findings):
            archive.writestr(f"{_unique(sheet.file_name, taken, 80)}.csv", sheet.to_csv(decimal_comma))
    return file.getvalue()
