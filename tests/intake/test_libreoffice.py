"""Simulated trials, as LibreOffice 7.4 saves them in a German (de) and a Brazilian (br) locale."""

import pytest

import cbcore
from tests.reference import FIXTURES

FOLDER = FIXTURES / "libreoffice"


@pytest.mark.parametrize("name", ["br-dose.csv", "br-dose.ods", "de-dosis.csv", "de-dosis.xlsx"])
def test_decimal_commas_thousands_marks_and_formulas(name):
    data = cbcore.read(FOLDER / name)
    assert (data.y.tolist(), set(data.n), data.doubts) == ([60, 240, 510, 930, 1140], {1200}, ())
    assert list(data.design.doses.amounts.values()) == [0, 0.25, 0.5, 1.5, 4.5]


@pytest.mark.parametrize(
    "name", ["br-germinacao.csv", "br-germinacao.xlsx", "de-keimung.csv", "de-keimung.ods", "de-keimung.xls"]
)
def test_dates_as_headings(name):
    data = cbcore.read(FOLDER / name)
    assert (data.y.tolist(), data.series.y.sum()) == ([36, 36, 30, 31, 32, 35, 33, 39, 35], 776)
    assert (data.series.times.tolist(), data.design.blocks, data.doubts) == ([0, 2, 5, 12], 3, ())
    assert data.design.group.levels in (("Testemunha", "Água", "Ácido"), ("Kontrolle", "Wärme", "Kälte"))
