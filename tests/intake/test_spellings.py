"""One simulated trial in every layout, date spelling, separator and file type that the manual promises."""

import csv
import io
from datetime import date, timedelta
from itertools import product

import numpy as np
import pandas as pd
import pytest
import xlwt

import cbcore
from cbcore.intake.question import Question
from tests.intake.test_workbooks import saved, workbook

START = date(2024, 4, 8)
SPELLINGS = {
    "number": str,
    "D7": "D{}".format,
    "Day 7": "Day {}".format,
    "7 days": "{} days".format,
    "weeks": "{} weeks".format,
    "range": lambda day: f"{day - 1}-{day}",
    "duration": "{} days 00:00:00".format,
    "serial": lambda day: str(45_390 + day),
    "d/m/yyyy": lambda day: "{0.day}/{0.month}/{0.year}".format(START + timedelta(day)),
    "m/d/yyyy": lambda day: "{0.month}/{0.day}/{0.year}".format(START + timedelta(day)),
} | {
    form: lambda day, form=form: (START + timedelta(day)).strftime(form)
    for form in (
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%d 09:30", "%d/%m/%Y", "%d-%m-%Y", "%d.%m.%Y", "%m/%d/%Y"),
        *("%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%d/%m/%Y 09:30", "%d.%m.", "%d-%b", "%d %B %Y", "%b %d, %Y"),
        "%A %d/%m/%Y",
    )
}


def as_text(separator, encoding="utf-8"):
    def write(rows):
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(rows)
        return text.getvalue().encode(encoding)

    return write


TEXTS = {
    "comma": as_text(","),
    "semicolon": as_text(";", "cp1252"),
    "tab": as_text("\t", "utf-16"),
    "space": as_text(" ", "utf-32"),
}


def as_xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Trial")
    for at, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(at, column, cell)
    return saved(book)


def as_ods(rows):
    file = io.BytesIO()
    pd.DataFrame(rows).to_excel(file, engine="odf", header=False, index=False)
    return file.getvalue()


WORKBOOKS = {"xlsx": lambda rows: saved(workbook(Trial=rows)), "xls": as_xls, "ods": as_ods}


class Trial:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.days = (6 + 2 * np.arange(5)).tolist()
        self.dishes = list(product(["Témoin", "Primed", "Coated"], range(1, rng.integers(4, 6))))
        self.new = rng.multinomial(50, [0.1, 0.25, 0.2, 0.1, 0.05, 0.3], len(self.dishes))[:, :-1]
        self.total = self.new.cumsum(1)

    def across(self, counts, dates):
        rows = [[at + 1, *dish, 50, *row] for at, (dish, row) in enumerate(zip(self.dishes, counts, strict=True))]
        return [["dish", "treatment", "block", "seeds", *dates], *rows]

    def down(self, counts, dates):
        rows = [
            [*row[:4], *cells] for row in self.across(counts, dates)[1:] for cells in zip(dates, row[4:], strict=True)
        ]
        return [["dish", "treatment", "block", "seeds", "date", "germinated"], *rows]

    def undated(self):
        """Each layout of the last counts, with what its owner would say if asked."""
        units = [[*dish, y] for dish, y in zip(self.dishes, self.total[:, -1].tolist(), strict=True)]
        labels, blocks = ["treatment", "block"], sorted({block for _, block in self.dishes})
        yield [[*labels, "germinated"], *units], {"n": 50}
        yield [[*labels, "germinated", "seeds"], *([*unit, 50] for unit in units)], {}
        yield [[*labels, "germinated", "ungerminated"], *([*unit, 50 - unit[2]] for unit in units)], {}
        yield [[*labels, "germinated"], *([*unit[:2], f"{unit[2]}/50"] for unit in units)], {}
        yield [[*labels, "germinated", "seeds"], *([*unit[:2], f"{2 * unit[2]}%", 50] for unit in units)], {}
        yield [[*labels, "germinated", "seeds"], *([*unit[:2], unit[2] / 50, 50] for unit in units)], {}
        seeds = [
            [at, *unit[:2], "yes" if seed < unit[2] else "no"] for at, unit in enumerate(units) for seed in range(50)
        ]
        yield [["dish", *labels, "germinated"], *seeds], {}
        wide = [[name, 50, *(unit[2] for unit in units if unit[0] == name)] for name in dict(self.dishes)]
        yield [["treatment", "seeds", *(f"Block {block}" for block in blocks)], *wide], {}
        headed = [["treatment", "germinated", "seeds"]]
        for block in blocks:
            headed += [[f"Block {block}", "", ""], *([unit[0], unit[2], 50] for unit in units if unit[1] == block)]
        yield headed, {}

    def check(self, data):
        design = data.design
        blocks = [int(label.removeprefix("Block ")) for label in design.block_labels.labels()]
        found = zip(zip(design.group.labels(), blocks, strict=True), data.y.tolist(), strict=True)
        assert sorted(found) == sorted(zip(self.dishes, self.total[:, -1].tolist(), strict=True))
        assert (design.factors, design.plots, set(data.n)) == (("treatment",), len(self.dishes), {50})


def answered(content, truth):
    """As read when each question gets its true answer, which must be among those offered."""
    said = {}
    while True:
        try:
            return cbcore.read(content, **said)
        except Question as question:
            offered = (one.settings for one in question.answers)
            true = [one for one in offered if all(value in truth.get(key, ()) for key, value in one.items())]
            assert true, question
            said |= true[0]


def check_dated(trial, spelling, write, layout, over_time):
    dates = list(map(SPELLINGS[spelling], trial.days))
    rows = getattr(trial, layout)(getattr(trial, over_time).tolist(), dates)
    truth = {"over_time": [over_time], "time": ["date"], "dates": [tuple(dates), (f"{dates[0]}..{dates[-1]}",)]}
    data = answered(write(rows), truth)
    trial.check(data)
    assert (data.series.y == trial.total).all()
    assert np.diff(data.series.times).tolist() == [2] * 4


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_dates_in_every_layout_of_text(spelling):
    trial = Trial(list(SPELLINGS).index(spelling))
    for write, layout, over_time in product(TEXTS.values(), ("across", "down"), ("total", "new")):
        check_dated(trial, spelling, write, layout, over_time)


@pytest.mark.slow
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_dates_in_every_workbook(spelling):
    trial = Trial(list(SPELLINGS).index(spelling))
    for write, (layout, over_time) in product(WORKBOOKS.values(), (("across", "total"), ("down", "new"))):
        check_dated(trial, spelling, write, layout, over_time)


@pytest.mark.parametrize("kind", TEXTS | WORKBOOKS)
def test_every_layout_without_dates_in_every_type_of_file(kind):
    trial = Trial(1)
    for rows, flags in trial.undated():
        trial.check(cbcore.read((TEXTS | WORKBOOKS)[kind](rows), **flags))
