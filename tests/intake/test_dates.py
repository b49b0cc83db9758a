"""Dates keep their order and spacing, or their owner is asked."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import cbcore
from cbcore import DataError
from cbcore.intake.question import Question

FORMATS = """%Y-%m-%d;%y-%m-%d;%d/%m/%Y;%m/%d/%Y;%d/%m/%y;%m/%d/%y;%d.%m.%y;%d-%m-%Y;%Y%m%d;%y%m%d;%d%m%Y;%d%m%y;%m-%d
;%d-%m;%d/%m;%m/%d;%d.%m;%d.%m.;%m.%d;%d %b;%b %d;%d-%b-%y;%B %d, %Y;%d%b%Y;%b;%B;%Y-%m;%Y.%m;%m/%Y;%m/%y;%b-%y;%b %Y
;%y-%m;%Y-W%W;%a %d %b;%Y-%m-%dT%H:%M:%SZ;%m/%d/%Y %I:%M %p""".replace("\n", "").split(";")


def scored(labels, plots=3):
    rows = [(f"P{plot}", label, at + plot, 50) for plot in range(plots) for at, label in enumerate(labels)]
    return pd.DataFrame(rows, columns=["plot", "date", "diseased", "n"])


def read(frame, **flags):
    return cbcore.read(frame, time="date", over_time="total", **flags)


@pytest.mark.slow
def test_rising_dates_in_any_format_keep_their_order_or_are_asked_about():
    rng, asked, tried = np.random.default_rng(17), 0, 0
    for format in FORMATS * 12:
        start = datetime(2001, 1, 1, 9) + timedelta(int(rng.integers(9000)))
        gaps = rng.integers(1, 4, rng.integers(2, 7)) * int(rng.choice([1, 7, 31, 91]))
        labels = [(start + timedelta(int(day))).strftime(format) for day in gaps.cumsum()]
        if rng.random() < 0.5 and "%d%" not in format and "%m%" not in format:
            labels = [pd.Series([label]).str.replace(r"(?<![\d:])0(?=\d)", "", regex=True)[0] for label in labels]
        if len(set(labels)) < len(labels):
            continue
        tried += 1
        try:
            data = read(scored(labels))
        except Question as question:
            asked += 1
            assert question.setting == "date_order"
            data = read(scored(labels), date_order="file")
        assert list(data.design.dates) == labels, format
    assert tried > 300
    assert asked < 0.15 * tried


@pytest.mark.parametrize(
    ("labels", "days"),
    [
        (["Mar", "Jun", "Sep", "Dec"], [0, 92, 184, 275]),
        (["Sep", "Dec", "Mar", "Jun"], [0, 91, 182, 274]),
        (["2023-11", "2023-12", "2024-01"], [0, 30, 61]),
        (["5-28", "6-4", "6-11"], [0, 7, 14]),
        (["28.5", "4.6", "11.6"], [0, 7, 14]),
        (["24-05-28", "24-06-04", "24-06-11"], [0, 7, 14]),
        (["1-3", "4-7", "8-14"], [3, 7, 14]),
        (["1.5", "2.5", "4.5"], [1.5, 2.5, 4.5]),
        (["Set 1", "Set 2", "Set 4"], [1, 2, 4]),
        (["28 set", "5 out"], [0, 7]),
        (pd.to_timedelta([12, 36, 168], unit="h"), [0.5, 1.5, 7]),
        (pd.to_datetime(["2024-03-25", "2024-04-01", "2024-04-15"]).tz_localize("Europe/Paris"), [0, 7, 21]),
        (["2024-03-01 12:00+00:00", "2024-03-02 06:00-06:00"], [0, 1]),
    ],
)
def test_spacing(labels, days):
    assert read(scored(labels)).series.times.tolist() == pytest.approx(days)


def test_a_format_that_contradicts_the_file_is_asked_about():
    frame = scored(["2024-05-01", "2023-05-08", "2024-05-15", "2023-05-22"])
    with pytest.raises(Question, match=r"In which order.*date_order='file'"):
        read(frame)
    assert read(frame, date_order="file").design.date == "2023-05-22"
    assert read(frame, date_order="ymd").design.date == "2024-05-15"
    with pytest.raises(DataError, match="reads as day/month"):
        read(frame, date_order="dm")
    # Sorted as text, these rise if the day is taken for the year.
    with pytest.raises(Question):
        read(scored(["01/06/24", "15/05/24", "28/05/24"]))


def test_rows_in_no_order_or_backwards_need_no_question():
    frame = scored(["28/05/2024", "04/06/2024", "11/06/2024"], plots=8)
    for rows in (frame.sample(frac=1, random_state=1), frame[::-1], frame.sort_values("date")):
        assert read(rows).design.date == "11/06/2024"


def test_a_unit_that_missed_the_first_date_does_not_set_the_order():
    assert read(scored(["early", "mid", "late"]).iloc[1:]).design.dates == ("early", "mid", "late")


def test_an_ordered_categorical_keeps_its_order():
    for labels in (["bud", "flower", "fruit"], ["week 40", "week 10", "week 20"]):
        frame = scored(labels).sort_values("date")
        frame["date"] = pd.Categorical(frame["date"], labels, ordered=True)
        assert list(read(frame).design.dates) == labels


def test_the_limit_holds_for_a_guessed_column():
    frame = scored(range(1001)).assign(diseased=1)
    with pytest.raises(DataError, match="more dates than the limit of 1,000"):
        cbcore.read(frame)
    assert cbcore.read(frame, ignore="date").y.size == 3003


def test_a_date_can_be_a_batch():
    frame = pd.concat([scored(["3 May", "9 May", "20 May"], 1).assign(treatment=name) for name in "AB"])
    design = cbcore.read(frame, block="date").design
    assert (design.blocks, design.factors, design.dates) == (3, ("treatment",), ())
