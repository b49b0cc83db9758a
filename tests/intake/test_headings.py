"""The headings and labels that textbooks and field books use, on simulated counts."""

from itertools import product

import numpy as np
import pytest

import cbcore
from cbcore import DataError
from cbcore.intake.question import Question
from cbcore.report.formats.tidy_csv import tidy_csv
from cbcore.studies.comparison import compare_trial

PRODUCTS = ["Control", "Thiram", "Captan"]
FOUR = [1, 2, 3, 4]


def crossing(header, *levels):
    """A row for each combination, with a count out of 20."""
    rows = list(product(*levels))
    counts = np.random.default_rng(1).integers(3, 18, len(rows))
    lines = [",".join(map(str, (*row, y, 20))) for row, y in zip(rows, counts, strict=True)]
    return "\n".join([f"{header},Diseased,Total", *lines]).encode()


def error_df(data):
    return compare_trial(data.trial).to_dict()["df"][1]


@pytest.mark.parametrize(
    "header",
    [
        "Block,Main plot,Subplot",
        "Block,Whole plot,Split plot",
        "Bloco,Parcela,Subparcela",
        "Bloque,Parcela grande,Parcela chica",
        "Rep,Mainplot,Subplot",
        "Block,Main plot,Variety",
    ],
)
def test_treatments_under_the_names_of_plots_are_a_split_plot(header):
    design = cbcore.read(crossing(header, FOUR, ["Dry", "Wet"], PRODUCTS)).design
    _, main, sub = header.split(",")
    assert (design.factors, design.main_plot, len(set(design.whole_plot))) == ((main, sub), main, 8)


@pytest.mark.parametrize("names", ["Tree,Branch", "Plant,Leaf", "Árvore,Ramo", "Tree,Twig", "Plot,Subplot"])
def test_samples_from_one_plant_are_not_replicates(names):
    assert error_df(cbcore.read(crossing(f"Treatment,{names}", PRODUCTS, FOUR, [1, 2]))) == 9


def test_fields_with_one_treatment_each_are_its_plots():
    fields = [f"{system},F{3 * at + field}" for at, system in enumerate(["Organic", "Tilled"]) for field in range(3)]
    data = cbcore.read(crossing("Regime,Field,Quadrat", fields, FOUR))
    assert (data.design.factors, data.design.plots, error_df(data)) == (("Regime",), 6, 4)


def test_quadrats_at_a_site_are_one_plot_for_each_treatment():
    assert error_df(cbcore.read(crossing("Treatment,Field,Quadrat", PRODUCTS, FOUR, [1, 2, 3]))) == 6


@pytest.mark.parametrize("name", ["Run", "Ensaio"])
def test_replicates_of_separate_runs_stay_apart(name):
    assert cbcore.read(crossing(f"{name},Isolate,Rep", [1, 2], PRODUCTS, FOUR), group="Isolate").design.plots == 24


def test_an_unknown_column_within_plots_is_named():
    def cautions(name):
        return " ".join(map(str, cbcore.read(crossing(f"Treatment,Block,{name}", PRODUCTS, FOUR, [1, 2])).doubts))

    assert "Is 'Regime' a treatment" in cautions("Regime")
    assert not cautions("Quadrat")


def test_nitrogen_called_n_is_a_factor_once_n_is_known():
    table = crossing("Variety,N,Block", ["A", "B"], [0, 60, 120], FOUR)
    assert cbcore.read(table, trials="Total").design.factors == ("Variety", "N")


@pytest.mark.parametrize(
    ("labels", "factor"),
    [(["Thiram", "Captan", "Folpet"], "Treatment"), (["T1", "T2", "T3"], "Dose"), (["Low", "Medium", "High"], "Dose")],
)
def test_products_at_their_own_rates_are_no_dose_series(labels, factor):
    rates = [f"{label},{rate}" for label, rate in zip(["Untreated", *labels], [0, 0.8, 1.5, 3], strict=True)]
    design = cbcore.read(crossing("Treatment,Dose,Block", rates, FOUR)).design
    assert (design.factors, design.doses is not None) == ((factor,), factor == "Dose")


@pytest.mark.parametrize("name", ["Remarks", "Lodging"])
def test_what_befell_some_plots_is_no_factor(name):
    plots = [
        f"{one},{block},{'wet' if block <= at + 1 else 'dry'}" for at, one in enumerate(PRODUCTS) for block in FOUR
    ]
    assert cbcore.read(crossing(f"Treatment,Block,{name}", plots)).design.factors == ("Treatment",)


def test_dates_that_are_no_scorings_need_no_question():
    sown = cbcore.read(crossing("Sowing date,Block", ["15/04/2024", "30/04/2024", "15/05/2024"], FOUR))
    assert (sown.design.factors, sown.design.blocks, sown.series) == (("Sowing date",), 4, None)
    days = [f"{block},2024-06-1{block // 3}" for block in FOUR]
    assert cbcore.read(crossing("Treatment,Block,Date", PRODUCTS, days)).series is None


def test_growth_stages_are_not_silently_a_treatment():
    with pytest.raises(Question, match="same units were scored again"):
        cbcore.read(crossing("Treatment,Block,Growth stage", PRODUCTS, FOUR, ["GS31", "GS39", "GS61"]))


def answers(table, **flags):
    with pytest.raises(Question) as question:
        cbcore.read(table, **flags)
    return [answer.settings for answer in question.value.answers]


@pytest.mark.parametrize(("names", "span"), [("a,b,c,d", "a..d"), ("1,2,3,4", "1..4")])
def test_replicates_headed_by_bare_letters_or_numbers(names, span):
    table = f"Lot,{names}\nControl,15,24,17,16\nThiram,33,34,39,31\nCaptan,37,42,37,37".encode()
    assert {"stack": (span,)} in answers(table, n=50)
    data = cbcore.read(table, n=50, stack=span)
    assert (data.y.sum(), data.design.factors, error_df(data)) == (362, ("Lot",), 9)


def test_stacked_subsamples_are_no_factor():
    rows = "\nA,1,8,12,7\nA,2,8,8,6\nB,1,7,8,6\nB,2,3,2,6"
    quadrats = cbcore.read(f"Treatment,Block,Q1,Q2,Q3{rows}".encode(), n=20, stack="Q1..Q3")
    assert (quadrats.design.factors, quadrats.design.plots) == (("Treatment",), 4)
    unknown = f"Variety,Block,S1,S2,S3{rows}".encode()
    assert answers(unknown, n=20)[-1] == {"stack": ("S1", "S2", "S3"), "ignored": ("treatment",)}
    assert cbcore.read(unknown, n=20, stack="S1..S3", ignore="treatment").design.plots == 4
    with pytest.raises(DataError, match="no column 'tretment'"):
        cbcore.read(unknown, n=20, stack="S1..S3", ignore="tretment")


@pytest.mark.parametrize(("other", "n"), [("Total", [52, 47, 55, 41]), ("Healthy", [75, 72, 94, 77])])
def test_each_replicate_keeps_its_own_total(other, n):
    table = f"Lot,Diseased R1,{other} R1,Diseased R2,{other} R2\nA,23,52,25,47\nB,39,55,36,41".encode()
    data = cbcore.read(table, stack=["Diseased R1", "Diseased R2"])
    assert (data.y.tolist(), data.n.tolist()) == ([23, 25, 39, 36], n)


def test_rows_of_outcomes_with_their_numbers():
    rows = ["A,1,Diseased,15", "A,1,Healthy,35", "A,2,Diseased,24", "A,2,Healthy,20"]
    table = "\n".join(["Treatment,Block,Status,Number", *rows, *(row.replace("A", "B") for row in rows)]).encode()
    with pytest.raises(Question, match="'Number' the number of plants"):
        cbcore.read(table, n=50)
    data = cbcore.read(table, frequency="Number", unit="Block")
    assert (data.y.tolist(), data.n.tolist()) == ([15, 24] * 2, [50, 44] * 2)


def test_counts_with_percent_in_their_name_reopen_as_counts():
    data = cbcore.read(b"Lot,Germinated %,n\nA,3,20\nA,5,20\nB,9,20\nB,7,20", count="Germinated %", percent=False)
    assert cbcore.read(tidy_csv(data)).y.tolist() == [3, 5, 9, 7]


def test_one_column_of_dates():
    assert cbcore.read(b"Lot,D7\nA,3\nA,5\nB,9\nB,7", dates="D7", n=20).y.tolist() == [3, 5, 9, 7]
