"""The answer says what its own tables show, in at most three sentences."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import cbcore
from tests.trials import EVERYDAY, HANDOVER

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
        assert all(f"'{name}'" in answer for name in tied) or re.search(r"\d others? cannot be told|\d share", answer)
        assert len(tied) == 1 or re.search("cannot be told|share the", answer)


@pytest.mark.parametrize("seed", range(30))
def test_a_factorials_clear_effects_are_said_and_no_others(seed):
    rng = np.random.default_rng(seed)
    table = simulated(rng, {"variety": ["V1", "V2", "V3"], "coating": ["bare", "film"]}, 4, 1)
    result = cbcore.compare(table.germinated, 50, table[["variety", "coating"]], table.block)
    answer, families = " ".join(result.answer), result.to_dict()["families"]
    clear = {family["factor"] for family in families if any(pair["differs"] for pair in family["pairs"])}
    assert set(re.findall(r"(?:[Ff]or |a clear effect of )'(variety|coating)'(?! seems)", answer)) == clear
    assert not clear or "No clear difference" not in answer


@pytest.mark.parametrize("seed", range(75))
def test_each_is_named_once_and_only_dunnetts_test_speaks_of_the_control(seed):
    rng, count = np.random.default_rng(seed), ("diseased", "germinated", "dead")[seed % 3]
    table = simulated(rng, {"product": ["Untreated", *"ABCDEF"[: rng.integers(2, 7)]]}, 4, 0.6, count)
    pairs = (None, "lsd", "scott-knott", "tukey", None)[seed % 5]
    result = cbcore.compare(table[count], 50, table["product"], table.block, pairs=pairs)
    answer = " ".join(result.answer)
    names = re.findall(r"'(\w+)'", answer)
    assert len(names) == len(set(names))
    assert not re.search(r"but [^;.]*'Untreated'[^;.]* cannot be told|'Untreated' is (high|low)est", answer)
    differences = {entry.name: entry.difference for entry in result.versus_control}
    claims = re.findall(r"(?:\), |, and )(.+?) (?:is|are) clearly (\w+), by", answer.partition("Against the")[2])
    claimed = {}
    for subject, way in claims:
        nearest = sorted(differences, key=differences.get, reverse=way == "higher")
        number = len(nearest) if re.match("both|all", subject) else int(re.search(r"\d|$", subject)[0] or 1)
        claimed |= dict.fromkeys(re.findall(r"'(\w)'", subject) or nearest[:number], way)
    apart = {one.name: "higher" if one.difference > 0 else "lower" for one in result.versus_control if one.differs}
    assert claimed == apart or (" of the " in answer and len(claimed) == len(apart))


def test_equal_means_share_the_credit():
    result = cbcore.study(HANDOVER / "six_at_zero.csv").to_dict()["comparison"]["conclusion"]
    assert "6 share the lowest mean (0% diseased)" in result
    assert re.search(r"'Alpha', .* and 'Zeta' have an efficacy of 100%", result)


def test_an_interaction_says_which_level_is_best_in_each_setting():
    means = {
        ("dry", "Ada"): 40,
        ("dry", "Bo"): 20,
        ("dry", "Cy"): 21,
        ("wet", "Ada"): 20,
        ("wet", "Bo"): 45,
        ("wet", "Cy"): 22,
    }
    rows = [(*labels, mean + shift) for labels, mean in means.items() for shift in (-1, 0, 0, 1)]
    table = pd.DataFrame(rows, columns=["water", "variety", "germinated"])
    answer = cbcore.compare(table.germinated, 50, table[["water", "variety"]]).answer
    assert answer[0] == "For 'variety', 'Ada' is highest in 'dry' (80%); 'Bo' is highest in 'wet' (90%)."


@pytest.mark.parametrize(
    ("slow", "said"),
    [
        ((3, 12, 45), r"'A' and 'B' \S+ are clearly faster than 'C'"),
        ((30, 40, 45), "no clear difference was found in speed"),
    ],
)
def test_speed_names_lots_that_tie_and_says_when_none_differs(slow, said):
    totals = {"A": (30, 40, 45), "B": (30, 40, 45), "C": slow}
    rows = [f"{lot},50,{a + dish},{b + dish},{c - dish}" for lot, (a, b, c) in totals.items() for dish in range(3)]
    sheet = "\n".join(["lot,sown,D3,D6,D9", *rows]).encode()
    assert re.search(said, cbcore.study(sheet, group="lot", dates=["D3..D9"], over_time="total").answer)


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
