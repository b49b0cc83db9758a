"""Doubts name the column at fault, and stay away from readings that are right."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cbcore
from cbcore.intake.examples import EXAMPLES
from cbcore.ui.state.draft import Draft
from tests.reference import load
from tests.trials import EVERYDAY, PITFALLS, TRIALS, command


def trial(seed=1, replicates=6, **columns):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {"treatment": np.repeat(list("ABCD"), replicates), "sown": rng.integers(30, 50, 4 * replicates)}
    )
    return frame.assign(germinated=rng.binomial(frame.sown, 0.5)).assign(**columns)


def doubted(frame, **flags):
    return [doubt.columns for doubt in cbcore.read(frame, **flags).doubts]


@pytest.mark.parametrize(
    "computed",
    [
        lambda f: (f.germinated / f.sown).round(1),
        lambda f: (100 * f.germinated / f.sown).round(),
        lambda f: (100 - 100 * f.germinated / f.sown).round(1).astype(str) + "%",
        lambda f: np.degrees(np.arcsin(np.sqrt(f.germinated / f.sown))).round(2),
        lambda f: f.sown - f.germinated,
        lambda f: (f.germinated / (f.sown - f.germinated)).round(2),
        lambda f: np.floor(1000 * f.germinated / f.sown) / 10,
        lambda f: [round(100 * y / n, at % 4) for at, (y, n) in enumerate(zip(f.germinated, f.sown, strict=True))],
        lambda f: f.groupby("treatment").germinated.transform("sum") / f.groupby("treatment").sown.transform("sum"),
    ],
)
@pytest.mark.parametrize("name", ["rate", "zq"])
def test_a_column_computed_from_the_counts_is_no_factor_and_no_doubt(name, computed):
    frame = trial(replicates=30, **{name: computed})
    data = cbcore.read(frame[[name, "treatment", "sown", "germinated"]], count="germinated")
    assert (data.design.factors, data.doubts) == (("treatment",), ())


def test_a_proportion_that_disagrees():
    viable = trial(zq=lambda f: f.sown - 5, percent=lambda f: (100 * f.germinated / (f.sown - 5)).round(1))
    assert doubted(viable, count="germinated") == [("percent", "germinated", "sown", "zq")]
    assert not doubted(viable, count="germinated", trials="sown")
    assert not doubted(trial(**{"moisture %": np.random.default_rng(2).normal(12, 1, 24).round(1)}))


def test_replicates_that_lie_as_randomised_blocks():
    by_treatment = trial(rep=np.tile(np.arange(1, 7), 4))
    assert not doubted(by_treatment)
    assert not doubted(by_treatment.sort_values(["rep", "treatment"]))
    shuffled = by_treatment.sample(frac=1, random_state=1)
    assert not doubted(shuffled.assign(plot=np.arange(1, 25)))
    in_the_field = shuffled.sort_values("rep", kind="stable")
    assert doubted(in_the_field) == [("rep",)]
    numbered = in_the_field.assign(plot=np.arange(1, 25)).sort_index()
    assert doubted(numbered) == [("rep",)]
    assert not doubted(numbered, block="rep")


def test_a_column_that_explains_variation():
    frame = trial(zq=np.tile(np.arange(1, 7), 4))
    assert not doubted(frame)
    frame["germinated"] = (frame.germinated * frame.zq / 6).astype(int)
    assert doubted(frame) == [("zq",)]
    assert not doubted(frame, ignore="zq")


@pytest.mark.slow
def test_columns_that_are_only_noise_seldom_raise_a_doubt():
    rng = np.random.default_rng(5)
    noise = {
        "rep": np.tile(np.arange(1, 7), 4),
        "height": lambda f: rng.normal(20, 3, 24).round(1),
        "notes": lambda f: rng.choice(["", "", "wet", "birds"], 24),
    }
    assert sum(bool(doubted(trial(seed, **noise))) for seed in range(100)) <= 6


def test_plants_are_not_silently_replicates():
    rng, field = np.random.default_rng(1), np.arange(4000) // 200
    frame = pd.DataFrame({"treatment": field % 2, "zq": 500 + 7 * field, "diseased": rng.integers(0, 2, 4000)})
    data = cbcore.read(frame, group="treatment", count="diseased", n=1)
    assert "'zq'" in str(data.doubts[0])


def test_right_readings_raise_none():
    for example in EXAMPLES.values():
        assert not load(example.text, replace(example.roles, n=example.n)).doubts
    for name in ("factorial", "quadrats", "sites", "blocks_in_years", "repeated_plots", "two_strains", "lost_plot"):
        assert not cbcore.read(TRIALS / f"{name}.csv").doubts, name


def test_the_command_and_the_report_go_on_and_say_so(capsys, tmp_path):
    file, report = tmp_path / "a.csv", tmp_path / "a.html"
    trial(origin=np.repeat(["coast", "inland"], 12), height=np.arange(24) / 7).to_csv(file, index=False)
    code, _, err = command(capsys, file, "--report", report)
    assert code == 0
    for said in (err, report.read_text("utf-8").replace("&#x27;", "'")):
        assert "Not used: 'origin' and 'height'." in said
        assert "Is 'origin' a treatment?" in said
    assert [(column.role, column.guessed) for column in cbcore.read(file, count="germinated").columns] == [
        ("treatment", True),
        ("trials", True),
        ("count", False),
        ("unused", True),
        ("unused", True),
    ]


def test_numbers_in_a_pattern_are_left_unused_and_asked_about():
    frame = trial(zq=np.tile([10, 20], 12))
    assert doubted(frame, count="germinated") == [("zq",)]
    assert cbcore.read(frame, count="germinated").design.factors == ("treatment",)
    assert not doubted(frame, count="germinated", group=["treatment", "zq"])
    assert not doubted(frame.rename(columns={"zq": "temp"}))


@pytest.mark.parametrize("label", ["about 1", "1．5"])
def test_one_unreadable_dose_is_not_passed_over(label):
    frame = pd.DataFrame({"dose": [label, *"1224488"], "dead": [1, 2, 5, 6, 11, 12, 17, 18], "n": 20})
    (doubt,) = cbcore.read(frame).doubts
    assert (doubt.columns, f"'{label}'" in doubt.message) == (("dose",), True)


def test_every_remedy_reads_and_changes_the_result():
    def result(dataset):
        return dataset.y.sum(), dataset.n.sum(), dataset.design.to_dict()

    tried = 0
    for path in sorted([*PITFALLS.glob("*.csv"), *TRIALS.glob("*.csv"), *EVERYDAY.glob("*.csv")]):
        draft = Draft.of(path.name, path.read_bytes(), 200).read()
        doubts = draft.dataset.doubts if draft.dataset else ()
        assert len(doubts) <= 2
        for remedy in (remedy for doubt in doubts for remedy in doubt.remedies):
            after = draft.with_answer(remedy.settings).read()
            assert after.problem is None, (path.name, remedy.label)
            assert result(after.dataset) != result(draft.dataset), (path.name, remedy.label)
            tried += 1
    assert tried > 20


def test_a_treatment_with_a_missing_label_is_not_lost_in_silence():
    frame = trial(variety=np.tile(["Ada", "Bea"], 12))
    frame.loc[3, "variety"] = None
    (doubt,) = cbcore.read(frame).doubts
    assert (doubt.columns, "Row 4" in doubt.message) == (("variety",), True)


def test_a_remark_or_a_description_of_the_treatments_raises_none():
    frame = trial(zq=["", "mouldy", *[""] * 22], rate=np.repeat([0, 1, 1, 0.5], 6), maker=np.repeat(list("xyyz"), 6))
    assert not doubted(frame, group="treatment")


@pytest.mark.parametrize("flags", [{}, {"group": ["Trt no.", "Fungicide"]}, {"control": "1"}])
def test_a_number_and_a_name_are_one_factor(flags):
    data = cbcore.read(EVERYDAY / "number_and_name.csv", block="Block", **flags)
    assert (data.design.factors, data.design.control, data.doubts) == (("Fungicide",), "Untreated", ())
    assert cbcore.read(data.to_frame()).design.to_dict() == data.design.to_dict()


@pytest.mark.parametrize(("name", "labels"), [("zq", ["T", "F"]), ("colony", ["Red", "Blue"])])
def test_letters_and_families_are_treatments_only_for_want_of_others(name, labels):
    frame = trial(**{name: np.tile(labels, 12)})
    assert (cbcore.read(frame).design.factors, doubted(frame)) == (("treatment",), [(name,)])
    assert cbcore.read(frame.drop(columns="treatment")).design.factors == (name,)


def test_names_that_would_leave_no_replication_are_asked_about():
    frame = trial(replicates=3, zq=np.tile(["Tom", "Sue", "Bob"], 4))
    assert (cbcore.read(frame).design.factors, doubted(frame)) == (("treatment",), [("zq",)])


def test_a_given_n_outweighs_a_total_of_something_else():
    frame = trial(**{"total sugars": np.arange(24) / 7}).drop(columns="sown")
    assert set(cbcore.read(frame, n=50).n) == {50}
