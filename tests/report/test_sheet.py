import csv
import io
import math

import pytest

from cbcore import text
from cbcore.report.shown.sheet import Sheet, number, span


def read(data, delimiter=","):
    assert data.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=delimiter))


def test_csv_keeps_full_numbers_and_splits_intervals():
    sheet = Sheet(
        "t", ("Name", "ρ", "Range"), [("São, 1", number(-1 / 3), span((0.25, 0.5))), ("b", number(math.nan), "")]
    )
    assert read(sheet.to_csv()) == [
        ["Name", "ρ", "Range, lower", "Range, upper"],
        ["São, 1", "-0.333333333333", "0.25", "0.5"],
        ["b", "", "", ""],
    ]
    assert read(sheet.to_csv(decimal_comma=True), ";")[1] == ["São, 1", "-0,333333333333", "0,25", "0,5"]


@pytest.mark.parametrize("label", ["=1+1", "+a", "-2+3", "@SUM(A1)", " =1", "\t=1", "a;=1", "a,=1", '"=1', "a\r=1"])
@pytest.mark.parametrize("written", [False, True])
@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_is_a_formula_whichever_way_it_is_split(label, written, delimiter):
    rows = read(Sheet("t", ("x", label), [("x", label)]).to_csv(written), delimiter)
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in rows for cell in row)


def test_rounding_hides_nothing_and_invents_nothing():
    assert [text.share(x) for x in (0, 0.5869412, 0.9999989, 0.00088)] == ["0", "0.587", "0.9999989", "0.00088"]
    assert text.percent_span((0.0091, 0.081)) == "0.9% to 8.1%"
    assert text.percent_span((0.59904, 0.60096)) == "59.90% to 60.10%"
    assert (text.percent(0.6167), text.number(-0.0001), text.p_value(1e-9)) == ("62%", "0.00", "P < 0.001")
