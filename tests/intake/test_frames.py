"""What Python users hand to `read`."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cbcore
from cbcore import DataError


def workbook(*sheets, number_format="General"):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, counts in sheets:
        sheet = book.create_sheet(name)
        sheet.append(["germinated", "n"])
        for count in counts:
            sheet.append([count, 20])
            sheet.cell(sheet.max_row, 1).number_format = number_format
    book.save(file)
    return file.getvalue()


def test_a_sheet_by_its_number():
    book = workbook(("first", [1, 2]), ("2024", [3, 4]))
    assert [cbcore.read(book, sheet=sheet).y.tolist() for sheet in (0, 1, 2024)] == [[1, 2], [3, 4], [3, 4]]
    with pytest.raises(DataError, match="no sheet '2'"):
        cbcore.read(book, sheet=2)


@pytest.mark.parametrize("number_format", ["0_%", "0*%", '0"%"', r"0\%"])
def test_a_sign_that_only_pads_is_no_percentage(number_format):
    assert cbcore.read(workbook(("a", [1, 0, 7]), number_format=number_format)).y.tolist() == [1, 0, 7]


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float32[pyarrow]"])
@pytest.mark.parametrize("whole", [1, 100])
def test_narrow_percentages(dtype, whole):
    shares = np.arange(31, dtype="float32") / 30 * whole
    frame = pd.DataFrame({"germ %": pd.Series(shares).astype(dtype)})
    assert cbcore.read(frame, n=30, percent=True).y.tolist() == list(range(31))


def test_a_column_of_lists():
    frame = pd.DataFrame({"germinated": [1, 2], "n": 5, "notes": [["a"], {"b": 1}]})
    assert cbcore.read(frame).y.tolist() == [1, 2]
    with pytest.raises(DataError, match=r"Row 1: '\[1, 2\]' in column 'germinated' is not a number"):
        cbcore.read(frame.assign(germinated=[[1, 2], [3]]), count="germinated")


def test_a_note_does_not_round_what_it_quotes():
    data = cbcore.read(b"plot,germ %\n1,3.125\n2,50", n=32, percent=True)
    assert (data.y.tolist(), data.notes) == ([1, 16], ("Numbers like '3.125' were read as 3.125.",))
