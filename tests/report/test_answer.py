"""The answer says what its own tables show, in at most three sentences."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import cbcore
from tests.trials import EVERYDAY

SENTENCE_END = r"\.(?: |$)"


def simulated(rng, factors, blocks, spread, count="germinated"):
    table = pd.MultiIndex.from_product([*factors.values(), range(1, blocks + 1)], names=[*factors, "block"])
    table = table.to_frame(index=False)
    log_odds = rng.normal(0, 0.25, len(table)) + rng.normal()
    for name, labels in factors.items():
        effects = rng.normal(0, spread, len(labels)) * rng.integers(2)
        log_odds += table[name].map(dict(zip(labels, effects, strict=True)))
    return table.assign(**{count: rng.binomial(50, expit(log_odds)), "n": 50})


def shares_a_letter(groups, one):
    return {group["name"] for group in groups if set(group["letters"]) & set(one["letters"])}


@pytest.mark.parametrize("seed", range(60))
def test_no_tied_leader_is_left_out_and_no_difference_is_denied_or_invented(seed):
    rng = np.random.default_rng(seed)
    labels, count = [f"T{at}" for at in range(rng.integers(2, 10))], ("germinated", "diseased", "dead")[seed % 3]
    table = simulated(rng, {"treatment": labels}, rng.integers(2, 6), 1.2, count)
    result = cbcore.compare(table[count], 50, table.treatment, table.block)
    found, answer = result.to_dict(), " ".join(result.answer)
    ranked = sorted(found["groups"], key=lambda group: (round(group["mean"], 9), group["name"]))
    top, bottom = (shares_a_letter(ranked, end) for end in (ranked[-1], ranked[0]))
    assert (set(found["top"]), set(found["bottom"])) == (top, bottom)
    assert len(re.findall(SENTENCE_END, answer)) <= 3
    if not any(pair["differs"] for pair in found["pairs"]):
        assert re.search("No clear difference|no two are clearly apart", answer)
        assert not re.search("highest|lowest|clearly (high|low)er", answer)
        return
    assert "No clear difference" not in answer
    for tied in {"germinated": [top], "diseased": [bottom], "dead": [top, bottom]}[count]:
        assert all(f"'{name}'" in answer for name in tied) or f"{len(tied) - 1} others cannot be told" in answer
        assert len(tied) == 1 or "cannot be told" in answer


@pytest.mark.parametrize("seed", range(30))
def test_a_factorials_clear_effects_are_said_and_no_others(seed):
    rng = np.random.default_rng(seed)
    table = simulated(rng, {"variety": ["V1", "V2", "V3"], "coating": ["bare", "film"]}, 4, 1)
    result = cbcore.compare(table.germinated, 50, table[["variety", "coating"]], table.block)
    answer, families = " ".join(result.answer), result.to_dict()["families"]
    clear = {family["factor"] for family in families if any(pair["differs"] for pair in family["pairs"])}
    assert set(re.findall(r"(?:[Ff]or |^|\. )'(variety|coating)'(?! seems)", answer)) == clear
    assert not clear or "No clear difference" not in answer


@pytest.mark.parametrize("seed", range(20))
def test_those_that_differ_from_the_control_are_named(seed):
    table = simulated(np.random.default_rng(seed), {"product": ["Untreated", "A", "B", "C"]}, 4, 1.5, "diseased")
    result = cbcore.compare(table.diseased, 50, table["product"], table.block)
    against = "".join(" ".join(result.answer).partition("Against the control")[2:])
    assert set(re.findall("'([ABC])'", against)) == {entry.name for entry in result.versus_control if entry.differs}


@pytest.mark.slow
def test_treatments_that_are_equal_over_a_region_are_seldom_said_to_differ():
    rng, claims = np.random.default_rng(1), 0
    table = simulated(rng, {"site": list("PQRS"), "treatment": list("ABCDE")}, 4, 0)
    for _ in range(200):
        y = rng.binomial(50, expit(rng.normal(0, 0.4, 20).repeat(4)))
        answer = cbcore.compare(y, 50, table.treatment, table[["site", "block"]]).answer
        claims += "is shown to hold across the 4 sites" not in answer[0]
    assert 2 <= claims <= 18


def test_a_difference_before_treatment_is_said():
    study = cbcore.study(EVERYDAY / "unequal_start.csv", group="treatment", time="DAT", over_time="total")
    assert "At the start, 'B' (10%) was already clearly below 'A' (51%)" in study.answer


def test_a_difference_in_speed_is_said_though_the_final_counts_agree():
    totals = {"quick": (30, 40, 45), "slow": (3, 12, 45)}
    rows = [
        (lot, f"{lot}{dish}", day, total + (dish * day) % 3, 50)
        for lot in totals
        for dish in range(4)
        for day, total in zip((2, 4, 8), totals[lot], strict=True)
    ]
    table = pd.DataFrame(rows, columns=["lot", "dish", "day", "germinated", "sown"])
    answer = cbcore.study(table, group="lot", time="day", over_time="total").answer
    assert re.match(r"No clear difference.*'quick' \S+ is clearly faster than 'slow'", answer)


@pytest.mark.parametrize("labels", [["Chemical control", "A", "B"], ["Control", "Untreated", "B"]])
def test_an_unclear_control_is_doubted_and_not_used(labels):
    table = simulated(np.random.default_rng(1), {"treatment": labels}, 4, 1)
    unclear, settled = (cbcore.study(table, block="block", control=control) for control in (None, labels[0]))
    (doubt,) = unclear.dataset.doubts
    assert (f"'{labels[0]}'" in doubt.message, unclear.to_dict()["comparison"]["versus_control"]) == (True, [])
    assert (len(settled.dataset.doubts), len(settled.to_dict()["comparison"]["versus_control"])) == (0, 2)


def test_every_lot_that_is_clearly_slower_is_named():
    totals = {"quick": (30, 42, 45), "middling": (12, 36, 45), "slow": (2, 12, 45)}
    rows = [f"{lot},50,{a + dish},{b + dish},{c - dish}" for lot, (a, b, c) in totals.items() for dish in range(4)]
    sheet = "\n".join(["lot,sown,D3,D6,D9", *rows]).encode()
    answer = cbcore.study(sheet, group="lot", dates=["D3..D9"], over_time="total").answer
    assert re.search(r"'quick' \(.*\) is clearly faster than 'slow' \(.*\) and 'middling'", answer)


def test_guessed_factors_come_with_the_flags_that_confirm_them():
    rows = [
        f"{k},{way},{name},60,{9 + k + len(way + name)}"
        for k in (1, 2, 3)
        for way in ("rainfed", "watered up")
        for name in ("Ada", "Bo")
    ]
    sheet = "\n".join(["Block,Irrigation,Variety,Plants,Lodged", *rows]).encode()
    assert cbcore.study(sheet).not_run["comparison"].endswith("add --group Irrigation Variety --block Block")
    for main_plot in (None, "Irrigation"):
        study = cbcore.study(sheet, group=["Irrigation", "Variety"], block="Block", main_plot=main_plot)
        assert ("is a split-plot" in str(study.to_dict()["comparison"]["notes"])) == (main_plot is None)


def test_equal_means_have_no_range():
    assert cbcore.compare([50] * 6, 50, list("aaabbb")).answer[0] == "Every mean is 100%, but no test is possible."
