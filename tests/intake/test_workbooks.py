import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from cbcore import DataError
from cbcore.intake.files.workbook_size import is_too_large
from cbcore.intake.limits import MAX_UNPACKED_BYTES
from cbcore.intake.roles import Roles
from cbcore.intake.source import load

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
    assert load(saved(book), Roles(n=6)).labels("treatment").tolist() == ["A", "A", "B"]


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


def test_skimming_finds_the_range_of_the_filled_cells(monkeypatch):
    book = workbook(data=[[]] * 2 + [[None, "a label", *range(26)]] * 2000)
    book["data"]["ZZ90000"].number_format = "0.0"
    content = saved(book)
    for limit, too_large in ((27 * 2000 - 1, True), (27 * 2000, False)):
        monkeypatch.setattr("cbcore.intake.files.workbook_size.MAX_SHEET_CELLS", limit)
        assert is_too_large(content) is too_large


def test_too_much_text_is_named_as_the_cause():
    old = xlwt.Workbook()
    sheet = old.add_sheet("data")
    for row in range(2000):
        sheet.write(row, 0, "x" * 30_000)
    with pytest.raises(DataError, match="more text than the limit of 50 MB"):
        load(saved(old))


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
