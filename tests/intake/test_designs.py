"""Dates, plots, sites and wide sheets: each is read rightly, asked about or refused."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import cbcore
from cbcore import DataError
from cbcore.intake.examples import SEED_LABORATORY
from cbcore.intake.meaning.dates import read_dates
from cbcore.intake.question import Question
from cbcore.report.formats.tidy_csv import tidy_csv
from cbcore.report.study import analyse_dataset
from cbcore.studies.comparison import compare_trial
from cbcore.studies.planning import pilot_of
from tests.reference import field_file
from tests.trials import TRIALS, command


def read(text, **flags):
    return cbcore.read(text.replace(" / ", "\n").encode(), **flags)


def asked(text, **flags):
    with pytest.raises(Question) as question:
        read(text, **flags)
    return question.value


@pytest.mark.parametrize(
    ("labels", "times"),
    [
        (["D14", "D7", "D21"], [14, 7, 21]),
        (["12 h", "2 days", "1 week"], [0.5, 2, 7]),
        (["3/1/24", "3/8/24", "3/15/24"], [0, 7, 14]),
        (["28/02/2024", "01/03/2024"], [0, 2]),
        (["2024-01-03", "2024-01-02 12:00:00"], [0.5, 0]),
        (["28-Dec", "4-Jan", "21-Dec"], [7, 14, 0]),
        (["3 maio", "2 junho"], [0, 30]),
        (["X3.1.24", "X3.15.24"], [0, 14]),
        (["in the cold", "Day 5", "Day 10"], [0, 5, 10]),
        (["0-3", "3-7"], [3, 7]),
        (["-2", "0", "2,5"], [-2, 0, 2.5]),
        (["early", "late"], [1, 2]),
        (["28.05.", "04.06.", "11.06."], [0, 7, 14]),
        (["28.05", "04.06", "11.06"], [0, 7, 14]),
        (["0.25", "1.50", "3.00"], [0.25, 1.5, 3]),
        (["0", "90 min", "6 h", "3 d"], [0, 0.0625, 0.25, 3]),
        (["V4", "V6", "R1", "R5"], [1, 2, 3, 4]),
        (["2nd", "1st", "4th"], [2, 1, 4]),
        (["week 50", "week 52", "week 2"], [50, 52, 54]),
        (["week 12", "week 2", "week 4"], [12, 2, 4]),
    ],
)
def test_dates_in_their_many_forms(labels, times):
    assert read_dates(labels).times.tolist() == pytest.approx(times)


def test_a_guess_about_dates_has_a_note():
    assert "month/day" in read_dates(["3/1/24", "3/8/24"]).note
    assert "order in which they come" in read_dates(["early", "late"]).note


@pytest.mark.parametrize(
    ("labels", "order"),
    [(["2025-05-01", "at harvest", "2025-06-20"], None), (["V6", "R1", "R3"], None), (["D1", "D9", "D4"], "file")],
)
def test_dates_that_are_spaced_equally_say_so(labels, order):
    dates = read_dates(labels, order=order)
    assert dates.times.tolist() == [1, 2, 3]
    assert "equal gaps" in dates.note


def test_the_seed_laboratory():
    data = read(SEED_LABORATORY.text)
    assert data.design.description == (
        "6 treatments (3 lots × 2 levels of priming) in 4 blocks; 24 dishes of 50 seeds, scored on 5 dates; showing D14"
    )
    table = pd.read_csv(io.StringIO(SEED_LABORATORY.text))
    assert data.y.tolist() == table.iloc[:, -1].tolist()
    assert read(SEED_LABORATORY.text, at=7).y.tolist() == table.iloc[:, -3].tolist()
    with pytest.raises(DataError, match=r"no date '8'. The dates are 'D3'"):
        read(SEED_LABORATORY.text, at=8)


STORAGE = "lot,days,dish,germinated,sown / " + " / ".join(
    f"{lot},{days},{dish},{45 - days // 6 - 3 * dish},50" for lot in "AB" for days in (0, 60, 120) for dish in (1, 2)
)


def test_days_of_storage_are_asked_about():
    assert "Use time='days' or group=['lot', 'days'] or block='days' or ignore=['days']" in str(asked(STORAGE))
    assert (read(STORAGE, group=["lot", "days"]).y.size, read(STORAGE, time="days", over_time="total").y.size) == (
        12,
        4,
    )
    with pytest.raises(DataError, match="both time and group"):
        read(STORAGE, time="days", group="days")


def test_units_with_one_date_each_are_not_followed():
    text = "dish,days,germinated,sown / 1,0,9,10 / 2,0,8,10 / 3,30,5,10 / 4,30,6,10"
    assert (read(text).design.dates, read(text).doubts[0].columns) == ((), ("days",))


def test_dates_under_a_name_that_says_nothing_are_asked_about():
    table = pd.read_csv(TRIALS / "repeated_plots.csv").rename(columns={"day": "q"})
    assert asked(table.to_csv(index=False)).setting == "time"


def test_totals_or_new_is_asked_with_one_unit_read_both_ways():
    question = asked("dish,D1,D2,D3,sown / 1,1,2,4,20 / 2,0,3,3,20")
    assert "has 1, 2, 4: it ends at 4 if they are totals, and at 7 if they are new" in str(question)


def test_a_slip_does_not_turn_new_counts_into_totals():
    rows = "".join(f" / {dish},3,9,2,20" for dish in range(1, 9))
    text = f"dish,germ D1,germ D2,germ D3,sown{rows} / 9,3,19,2,20"
    assert asked(text).setting == "over_time"
    with pytest.raises(DataError, match=r"Line 10: .*add up to 24, above n = 20"):
        read(text, over_time="new")


def test_blanks_have_a_note():
    text = "dish,D1,D2,D3,sown / 1,4,,3,10 / 2,5,2,,10 / 3,1,1,1,10 / 4,2,2,2,10"
    new = read(text, over_time="new")
    assert new.y.tolist() == [7, 7, 3, 6]
    assert "(2 times), that was taken as 0 new" in new.notes[0]
    total = read(text, over_time="total")
    assert total.y.tolist() == [3, 1, 2]
    assert "no count at 'D3'): line 3" in total.remarks()[-1]
    assert read("dish,D1,D2,D3,sown / 1,9,10,,10 / 2,5,6,7,10").y.tolist() == [10, 7]


def test_units_that_end_on_different_dates():
    text = "plot,day,alive,n / 1,1,9,9 / 1,5,7,9 / 2,1,9,9 / 2,5,6,9 / 3,1,8,9 / 3,6,4,9 / 4,1,9,9 / 4,6,5,9"
    assert asked(text, time="day").setting == "at"
    data = read(text, time="day", at="each-last")
    assert data.y.tolist() == cbcore.read(tidy_csv(data)).y.tolist() == [7, 6, 4, 5]


def test_a_total_of_the_dates_is_not_n():
    text = "dish,D1,D2,D3,total / 1,4,2,3,9 / 2,5,2,0,7 / Total,9,4,3,16"
    assert asked(text).setting == "n"
    assert read(text, n=10).y.tolist() == [9, 7]


def test_failures_complete_n_after_the_last_date():
    for counts, way in (("4,2,3", "new"), ("4,6,9", "total")):
        data = read(f"dish,D1,D2,D3,ungerminated / 1,{counts},1 / 2,{counts},3", over_time=way)
        assert (data.series.n.tolist(), data.y.tolist()) == ([[10] * 3, [12] * 3], [9, 9])


def test_a_heading_over_its_dates():
    data = read("lot,dish,Days,, / ,,3,7,14 / A,1,4,8,9 / A,2,5,7,9 / B,1,1,5,8", n=10)
    assert (data.design.dates, data.y.tolist()) == (("Days 3", "Days 7", "Days 14"), [9, 9, 8])


def test_an_error_in_a_wide_sheet_names_its_own_cell():
    with pytest.raises(DataError, match="Line 3: '4o' in column 'Rep 2'") as error:
        read("lot,Rep 1,Rep 2 / A,1,2 / B,3,4o / C,1,1", n=50)
    assert error.value.row == 1


def test_a_control_among_stacked_columns_is_not_lost():
    text = "control,soaked / 7,12 / 9,14 / 6,11"
    assert asked(text, n=20).answers[0].settings == {"stack": ("control", "soaked")}
    assert read(text, n=20, stack="1..2", group="treatment").design.group.levels == ("control", "soaked")


@pytest.mark.parametrize(
    ("cells", "n", "counts"),
    [
        ("33.3 66.7 100", 3, [1, 2, 3]),
        ("33 67 0", 30, [10, 20, 0]),
        ("0.92 0.5 1", 50, [46, 25, 50]),
        ("1 0", 200, [2, 0]),
    ],
)
def test_percentages(cells, n, counts):
    assert read("germ % / " + cells.replace(" ", " / "), n=n, percent=True).y.tolist() == counts


@pytest.mark.parametrize(
    ("cell", "n", "cause"), [("91", 25, "no whole"), ("33.0", 3, "no whole"), ("33", 320, "more than")]
)
def test_percentages_that_are_no_count(cell, n, cause):
    with pytest.raises(DataError, match=f"Line 3: '{cell}' .*{cause}"):
        read(f"plot,germ % / 1,100 / 2,{cell}", n=n, percent=True)


def test_a_column_named_as_percentages_is_not_taken_for_counts():
    assert "percent=True or percent=False" in str(asked("plot,germ % / 1,50 / 2,25", count="germ %", n=200))


def test_cells_formatted_as_percent():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["dish", "germination"], [1, 1], [2, 0], [3, 0.005]):
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = "0.0%"
    book.save(file)
    assert cbcore.read(file.getvalue(), n=200).y.tolist() == [200, 0, 1]


def test_subsamples_are_never_replicates():
    table = pd.read_csv(TRIALS / "quadrats.csv")
    plots = table.groupby(["treatment", "plot"])[["diseased", "total"]].sum().reset_index()
    restarting = table.assign(plot=table.groupby("treatment")["plot"].transform(lambda p: p.factorize()[0] + 1))
    expected = stats.f_oneway(*(part.diseased for _, part in plots.groupby("treatment"))).pvalue
    for frame in (
        table,
        restarting,
        restarting[restarting.columns[::-1]],
        restarting.rename(columns={"plot": "rep"}),
        table.rename(columns={"quadrat": "rep"}),
    ):
        data = cbcore.read(frame)
        assert compare_trial(data.trial).p_value == pytest.approx(expected)
        interval = cbcore.analyse(plots.diseased, plots.total).proportion.interval
        assert analyse_dataset(data, 0.95).proportion.interval == pytest.approx(interval)
        assert pilot_of(data.trial).n == 100
    assert cbcore.read(table.drop(columns="treatment")).design.plots == 12
    assert cbcore.read(table, ignore="plot").design.plots == 60
    by_hand = cbcore.compare(restarting.diseased, 20, restarting.treatment, plots=restarting["plot"])
    assert by_hand.p_value == pytest.approx(expected)


def test_blocks_that_are_left_out_still_make_plots():
    data = cbcore.read(field_file("hughes.grapes.txt"), group="trt")
    assert (data.design.plots, data.design.blocks) == (18, 0)
    assert "Is 'block' a block?" in data.doubts[0].message


def test_a_treatment_left_out_is_named_and_its_plots_stay_apart():
    data = cbcore.read(TRIALS / "factorial.csv", group="variety")
    assert data.design.plots == 32
    assert "Is 'fungicide' a treatment?" in data.doubts[0].message
    assert not cbcore.read(TRIALS / "factorial.csv", group="variety", ignore=["fungicide", "block"]).doubts


def test_a_code_for_each_combination_is_one_factor():
    data = cbcore.read(field_file("wheatley.carrot.txt"))
    assert (data.design.factors, data.design.plots, data.notes) == (("treatment",), 36, ())


def test_numbers_in_a_pattern_are_asked_about_and_a_measurement_is_not():
    rng = np.random.default_rng(1)
    rows = [(a, b, c, rng.integers(5, 40), 3, 9) for a in (10, 20) for b in "uv" for c in (0, 0.5, 2) for _ in "ab"]
    frame = pd.DataFrame(rows, columns=["foo", "bar", "baz", "height", "dead", "n"])
    data = cbcore.read(frame, count="dead")
    assert (data.design.factors, [doubt.columns for doubt in data.doubts]) == (("bar",), [("foo", "baz")])


def test_an_ignored_column_splits_no_unit():
    text = "bench,pot,alive / " + " / ".join(f"{bench},{pot},{y}" for bench in "AB" for pot in "12" for y in "101")
    assert (read(text).y.size, read(text, ignore="bench").y.size) == (4, 2)


@pytest.mark.parametrize("name", ["n", "count", "seeds"])
def test_a_frequency_beside_zeros_and_ones_is_not_dropped(name):
    text = f"lot,germinated,{name} / A,1,88 / A,0,12 / B,1,71 / B,0,29"
    assert asked(text, count="germinated").setting == "frequency"
    assert read(text, count="germinated", unit="lot", frequency=name).y.tolist() == [88, 71]


def test_live_may_be_the_number_at_the_start():
    assert "failures='live' or trials='live'" in str(asked("live,dead / 20,3 / 24,13", count="dead"))
    assert read("live,dead / 2,13 / 24,3", count="dead").n.tolist() == [15, 27]


def test_the_table_as_read_keeps_labels_as_text_and_the_chosen_date():
    rows = [
        f"{label},{dish},{day},{day + dish},9"
        for label in ("=1+1", "'-x", "Total")
        for dish in (1, 2)
        for day in (1, 2)
    ]
    data = read(" / ".join(["treatment,dish,day,dead,n", *rows]), time="day", over_time="total", at=1)
    assert b",'=1+1," in tidy_csv(data)
    again = cbcore.read(tidy_csv(data))
    assert (again.design.group.levels, again.y.tolist()) == (("=1+1", "'-x", "Total"), [2, 3] * 3)
    assert again.design.description == data.design.description


def test_a_frequency_table_reopens():
    data = read("year,diseased,frequency / 1990,0,3 / 1990,1,0 / 1991,0,1 / 1991,2,5", n=2)
    assert cbcore.read(tidy_csv(data)).design.to_dict() == data.design.to_dict()


def test_read_takes_paths_and_frames():
    frame = pd.DataFrame({"y": [0.57 * 100, np.nan, 3], "n": 100}, index=pd.Index(list("abc"), name="plot"))
    assert cbcore.read(frame).y.tolist() == [57, 3]
    assert cbcore.read(str(TRIALS / "y_and_n.csv")).y.sum() == 25
    with pytest.raises(TypeError, match="no keyword 'blok'"):
        cbcore.read(frame, blok="a")


def test_a_question_names_every_flag(capsys):
    _, _, err = command(capsys, TRIALS / "dates_across_running.csv")
    assert all(flag in err for flag in ("--count", "--dates", "--stack"))


@pytest.mark.parametrize(
    ("text", "flags", "y", "n"),
    [
        ("seeds_tot,seeds_germin / 25,17 / 25,11", {}, [17, 11], [25, 25]),
        ("lebend,tot / 3,17 / 5,11", {"count": "lebend"}, [3, 5], [20, 16]),
        ("exp,n_plants,inf_plants / 5,100,0 / 5,100,7 / 5,90,3", {}, [0, 7, 3], [100, 100, 90]),
        ("temp,start,end,germinated / 10,0,1,2 / 10,1,2,5 / 10,2,Inf,3 / 20,0,1,8 / 20,1,Inf,1", {}, [7, 8], [10, 9]),
        ("jar,time,survivors / a,0,10 / a,1,8 / b,0,12 / b,1,7", {"time": "time"}, [8, 7], [10, 12]),
        ("day,ctrl,S1,S2 / 1,,2,5 / 2,1,,4 / Alive,9,7,1", {"stack": "ctrl..S2"}, [2, 9, 1], [9, 10, 10]),
        ("pot,status / 1,alive / 1,dead / 1,dead / 2,alive / 2,alive", {}, [1, 2], [3, 2]),
        ("pot,dead / 1,alive / 1,dead / 1,dead / 2,alive / 2,alive", {}, [2, 0], [3, 2]),
        (
            "rownames,fate,soil,cut,Freq / 1,Alive,a,long,15 / 2,Dead,a,long,8 / 3,Alive,a,tip,4 / 4,Dead,a,tip,9",
            {"unit": "soil"},
            [15, 4],
            [23, 13],
        ),
    ],
)
def test_forms_that_researchers_use(text, flags, y, n):
    data = read(text, **flags)
    assert (data.y.tolist(), data.n.tolist()) == (y, n)


def test_a_control_is_offered_with_numbered_treatments():
    question = asked("day,Control,T1,T2 / 1,20,18,11 / 2,19,15,4", n=20)
    assert question.answers[-1].settings == {"stack": ("Control", "T1", "T2")}


def test_a_row_of_blanks_is_never_lost_unseen():
    text = "dish,D1,D2,D3,sown / 1,,4,9,10 / 2,,,8,10 / 3,,,,10"
    assert read(text).y.tolist() == [9, 8, 0]
    assert "taken as 0, also on the 1 line with no count" in read(text).notes[0]
    assert read(text + " / 4,0,5,9,10").remarks() == ["Left out 1 row (missing count): line 4."]


def test_other_things_that_were_counted_are_not_n():
    assert read("germinated,leaves_final / 1,0 / 0,0 / 1,3", count="germinated", n=1).n.tolist() == [1, 1, 1]


def test_units_with_few_dates_reopen_as_the_same_units():
    text = "lot,D7,D14 / A,1,NA / A,2,NA / A,NA,9 / A,3,7 / B,4,NA / B,NA,6 / B,5,NA"
    data = read(text, dates=["D7", "D14"], n=20, over_time="total", at="each-last")
    assert cbcore.read(tidy_csv(data)).y.tolist() == data.y.tolist() == [1, 2, 9, 7, 4, 6, 5]
