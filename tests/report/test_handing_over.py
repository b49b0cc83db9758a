"""The report, the workbook and the CSV files, as their reader meets them."""

import io
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cbcore
from cbcore.report.formats.html import report
from cbcore.report.formats.workbook import MOST_PAIRED_GROUPS, to_xlsx, to_zip


def table_of(labels, heading="variety"):
    rows = pd.DataFrame({heading: np.repeat(labels, 3), "block": np.tile([1, 2, 3], len(labels))})
    return rows.assign(germinated=np.resize([16, 17, 18, 40, 43, 41, 30, 28, 33], len(rows)), sown=50)


def book_of(study):
    return openpyxl.load_workbook(io.BytesIO(to_xlsx(study)))


def test_the_report_takes_the_sheets_own_title():
    sheet = "Bean <b> emergence spring sowing\n\n" + table_of(["A", "B"]).to_csv(index=False)
    assert "<h1>Bean &lt;b&gt; emergence spring sowing</h1>" in report(cbcore.study(sheet.encode()))


def test_an_accepted_doubt_moves_to_the_reading():
    study = cbcore.study(table_of(["Chemical control", "A", "B"]), group="variety")
    accepted = replace(study, spec=replace(study.spec, accepted=frozenset({"variety"})))
    for one, is_first in ((study, True), (accepted, False)):
        page = report(one)
        assert (page.index("the control to judge") < page.index("How the data were read")) == is_first


def test_the_workbook_opens_on_the_answer_and_the_means():
    study = cbcore.study(table_of(["A", "B"]), group="variety")
    front = book_of(study).active
    assert front["A4"].value == study.answer
    (mean,) = (row[2] for row in front.iter_rows() if row[0].value == "A")
    assert (mean.value, mean.number_format) == (pytest.approx(0.34), "#,##0%")


@pytest.mark.parametrize(
    "heading", ["品种" * 20, "🌱" * 20, "a/b [c]: 'd'?" * 4, "сорт пшеницы озимой твёрдой селекции"]
)
def test_any_factors_name_makes_a_sheet_that_holds_it_whole(heading):
    table = pd.concat(table_of(["A", "B"], heading).assign(coating=coating) for coating in ("bare", "film"))
    book = book_of(cbcore.study(table, group=[heading, "coating"], block="block"))
    assert all(len(name.encode("utf-16-le")) <= 62 for name in book.sheetnames)
    titles = [row[0].value for sheet in book.worksheets[2:] for row in sheet.iter_rows(min_row=2) if row[0].font.bold]
    assert any(heading in title for title in titles)


def test_the_pairs_of_many_groups_are_left_to_the_csv_files():
    study = cbcore.study(table_of([f"L{at}" for at in range(MOST_PAIRED_GROUPS + 1)]), group="variety")
    book = book_of(study)
    assert "Pairs" not in book.sheetnames
    assert any("the pairs are left to the CSV" in (row[0] or "") for row in book.active.values)
    assert "pairs.csv" in ZipFile(io.BytesIO(to_zip(study))).namelist()


def test_numeric_labels_take_decimal_commas_and_no_apostrophe():
    study = cbcore.study(table_of(["-20", "4.5", "-A1"], "storage"), group="storage")
    rows = ZipFile(io.BytesIO(to_zip(study, decimal_comma=True))).read("groups.csv").decode().splitlines()
    assert {row.split(";")[0] for row in rows[1:]} == {"-20", "4,5", "'-A1"}


@pytest.mark.parametrize(("name", "stem"), [("Trial 7.xlsx", "Trial-7"), ("a/b:c?.csv", "a-b-c"), ("?", "cbcore")])
def test_downloads_are_named_after_the_data(name, stem):
    study = replace(cbcore.study(table_of(["A", "B"])), name=name)
    assert study.file_name("report.html") == f"{stem}-report.html"
