import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from msoffcrypto.format.ooxml import OOXMLFile

from cbcore import DataError
from cbcore.intake.files.workbook_size import is_too_large
from cbcore.limits import MAX_UNPACKED_BYTES
from cbcore.spec.spec import Spec
from tests.reference import load

ROWS = [["Trial, 2023"], [], ["plot", "count", "n"], [1, 0.07 * 100, 12], [2, "0", 10], [3, 5, 9]]


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def test_three_formats():
    old = xlwt.Workbook()
    sheet = old.add_sheet("data")
    for i, row in enumerate(ROWS):
        for j, cell in enumerate(row):
            sheet.write(i + 2, j + 1, cell)
    ods = io.BytesIO()
    pd.DataFrame([(row + [None] * 3)[:3] for row in ROWS]).to_excel(ods, engine="odf", header=False, index=False)
    for content, line in ((saved(workbook(data=ROWS)), 4), (saved(old), 6), (ods.getvalue(), 4)):
        data = load(content)
        assert (data.y.tolist(), data.n.tolist(), data.table.lines[0]) == ([7, 0, 5], [12, 10, 9], line)


def test_choice_of_sheet():
    book = workbook(notes=[["Sown in", 2023], ["by hand"]], north=ROWS, south=[["count", "n"], [1, 2], [2, 2]])
    with pytest.raises(DataError, match=r"Which sheet.*: 'north' or 'south'"):
        load(saved(book))
    assert load(saved(book), sheet="South").y.tolist() == [1, 2]
    with pytest.raises(DataError, match="no sheet 'east'"):
        load(saved(book), sheet="east")
    book["south"].sheet_state = "hidden"
    assert "Read from sheet 'north'." in load(saved(book)).notes


@pytest.mark.parametrize(("cell", "message"), [(2.125, "not a whole number"), (datetime.date(2023, 4, 6), "a date")])
def test_bad_cells_give_the_sheets_row(cell, message):
    with pytest.raises(DataError, match=f"Row 7: .*{message}"):
        load(saved(workbook(data=[*ROWS, [4, cell, 5000]])))


def test_a_merged_label_covers_its_rows():
    book = workbook(data=[["treatment", "count"], ["A", 1], [None, 4], ["B", 3]])
    book["data"].merge_cells("A2:A3")
    assert load(saved(book), Spec(n=6)).labels("treatment").tolist() == ["A", "A", "B"]


@pytest.mark.parametrize("corner", ["XFD1048576", "CA1000000", "H900000"])
def test_a_far_off_cell_is_refused(corner):
    book = workbook(data=ROWS)
    book["data"][corner] = 1
    with pytest.raises(DataError, match="cell range"):
        load(saved(book))


def test_a_file_that_unpacks_too_large_is_refused():
    file = io.BytesIO(saved(workbook(data=ROWS)))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(MAX_UNPACKED_BYTES))
    with pytest.raises(DataError, match="unpacked"):
        load(file.getvalue())


@pytest.mark.slow
def test_skimming_finds_the_range_of_the_filled_cells(monkeypatch):
    book = workbook(data=[[]] * 2 + [[None, "a label", *range(26)]] * 2000)
    book["data"]["ZZ90000"].number_format = "0.0"
    content = saved(book)
    for limit, too_large in ((27 * 2000 - 1, True), (27 * 2000, False)):
        monkeypatch.setattr("cbcore.intake.files.workbook_size.MAX_SHEET_CELLS", limit)
        assert is_too_large(content) is too_large


@pytest.mark.slow
def test_too_much_text_is_named_as_the_cause():
    old = xlwt.Workbook()
    sheet = old.add_sheet("data")
    for row in range(2000):
        sheet.write(row, 0, "x" * 30_000)
    with pytest.raises(DataError, match="more text than the limit of 50 MB"):
        load(saved(old))


@pytest.mark.slow
def test_damage_gives_the_same_counts_or_a_data_error():
    content, rng = saved(workbook(data=ROWS)), np.random.default_rng(1)
    for _ in range(25):
        damaged = bytearray(content)
        at = rng.integers(4, len(content))
        damaged[at : at + 8] = rng.bytes(8)
        try:
            assert load(bytes(damaged)).y.tolist() == [7, 0, 5]
        except DataError as error:
            assert "workbook" in str(error) or "no data" in str(error)


def open_document(rows):
    """From the XML of its rows."""
    book, file = io.BytesIO(), io.BytesIO()
    pd.DataFrame([["x"]]).to_excel(book, engine="odf", header=False, index=False)
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(b"<table:table-row.*</table:table-row>", rows.encode(), old.read(name)))
    return file.getvalue()


def ods_row(*cells, more=""):
    def xml(cell):
        if isinstance(cell, int):
            return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'
        return cell if cell.startswith("<") else ODS_TEXT.format("", cell)

    return f"<table:table-row {more}>{''.join(map(xml, cells))}</table:table-row>"


ODS_TEXT = '<table:table-cell {} office:value-type="string"><text:p>{}</text:p></table:table-cell>'


def test_what_an_ods_file_marks():
    share = '<table:table-cell office:value-type="percentage" office:value="0.01"/>'
    rows = [
        ods_row("treatment", "germination", "n"),
        ods_row(ODS_TEXT.format('table:number-rows-spanned="2"', "A"), share, 100),
        ods_row("<table:covered-table-cell/>", share, 200, more='table:visibility="filter"'),
        ods_row("B", share, 300),
        ods_row("B", '<table:table-cell table:formula="of:=1+1"/>', 300),
    ]
    data = load(open_document("".join(rows)))
    assert (data.labels("treatment").tolist(), data.y.tolist()) == (["A", "A", "B"], [1, 2, 3])
    assert "hides 1 row (3)" in data.notes[0]
    assert "1 formula with no saved value, from row 5" in data.notes[1]


def test_hidden_rows_have_a_note():
    book = workbook(data=ROWS)
    book["data"].row_dimensions[5].hidden = book["data"].row_dimensions[40].hidden = True
    data = load(saved(book))
    assert data.y.tolist() == [7, 0, 5]
    assert "hides 1 row (5)" in data.notes[0]


def test_formulas_with_no_saved_value_get_advice():
    assert "save it again" in load(saved(workbook(data=[*ROWS, [4, "=2+2", 9]]))).notes[0]
    with pytest.raises(DataError, match="save it again"):
        load(saved(workbook(data=[["count", "n"], ["=1+1", 6], ["=1+2", 6]])))


def test_a_password_is_named_as_the_cause():
    modern = io.BytesIO()
    OOXMLFile(io.BytesIO(saved(workbook(data=ROWS * 200)))).encrypt("secret", modern)
    old = xlwt.Workbook()
    old.add_sheet("data").write(0, 0, 1)
    # The record after the first becomes the one that holds the key.
    locked_xls = re.sub(rb"(?s)(\x09\x08\x10\x00\x00\x06\x05\x00.{12})..", rb"\1/\0", saved(old), count=1)
    locked_ods = io.BytesIO()
    with zipfile.ZipFile(locked_ods, "w") as archive:
        archive.writestr(
            "META-INF/manifest.xml", "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"
        )
    for content in (modern.getvalue(), locked_xls, locked_ods.getvalue()):
        with pytest.raises(DataError, match="has a password"):
            load(content)
