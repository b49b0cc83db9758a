import pytest

from cbcore.design.direction import good_of
from cbcore.design.doses import read_doses
from cbcore.design.factor import factors_from
from cbcore.design.trial import trial_from, with_choices


def test_what_is_good_comes_from_the_name():
    names = ("Germinated", "n_diseased", "dead", "not germinated", "count")
    assert list(map(good_of, names)) == ["higher", "lower", None, None, None]


def test_a_groups_units_in_one_block_are_one_plot():
    trial = trial_from([1, 2, 3, 4, 5, 6], 10, None, list("aaabbb"), [1, 1, 2, 1, 2, 2])
    assert (trial.plots.y.tolist(), trial.plots.n.tolist()) == ([3, 3, 4, 11], [20, 10, 10, 20])
    assert trial.design.description == "2 treatments in 2 blocks; 4 replicates, holding 6 units of 10"


def test_each_group_has_the_control_at_its_own_level_of_the_other_factor():
    groups = {"lot": list("xxyy"), "spray": ["untreated", "oil"] * 2}
    design = with_choices(trial_from([1, 2, 3, 4], 10, None, groups), None, None, None).design
    pairs = [
        (design.group.levels[ours], design.group.levels[theirs]) for ours, theirs in zip(*design.controls, strict=True)
    ]
    assert pairs == [("x × oil", "x × untreated"), ("y × oil", "y × untreated")]


@pytest.mark.parametrize(
    ("heading", "labels", "amounts"),
    [("dose", ["control", "0,5", "10 ppm"], [0, 0.5, 10]), ("log2 dose", ["0", "1", "3"], [1, 2, 8])],
)
def test_labels_become_doses(heading, labels, amounts):
    (factor,) = factors_from({heading: labels}, "dose", 3)
    assert read_doses(factor).of(factor).tolist() == amounts
