"""One simulated trial, written in every layout, gives the same counts and design."""

import itertools

import numpy as np
import pandas as pd
import pytest

import cbcore
from cbcore.intake.question import Question
from cbcore.report.formats.tidy_csv import tidy_csv

LABELS = ["block", "variety", "nitrogen", "dish"]


def simulated(seed):
    """A row a dish and date, with totals so far."""
    rng = np.random.default_rng(seed)
    n, top = int(rng.choice([10, 20, 25, 50])), rng.choice([0.15, 0.6, 0.95])
    days = np.sort(rng.choice(np.arange(1, 30), rng.integers(2, 6), replace=False))
    varieties, rates = ["Ada", "Bo", "Cy"][: rng.integers(2, 4)], [["none", "urea"], [0, 50, 100]][seed % 2]
    rows = []
    for number, (block, variety, rate) in enumerate(itertools.product(range(1, rng.integers(3, 6)), varieties, rates)):
        shares = rng.dirichlet(np.ones(days.size)) * top * rng.uniform(0.6, 1)
        new = rng.multinomial(n, [*shares, 1 - shares.sum()])[:-1]
        dish = f"P{number + 1}" if seed % 3 else number % len(rates) + 1 + 10 * varieties.index(variety)
        rows += [(block, variety, rate, dish, *cells, n) for cells in zip(days, new.cumsum(), new, strict=True)]
    return pd.DataFrame(rows, columns=[*LABELS, "day", "germinated", "new", "sown"])


def last(trial):
    return trial[trial.day == trial.day.max()].drop(columns=["day", "new"])


def across(trial, values, heading):
    wide = trial.pivot_table(values, [*LABELS, "sown"], "day").astype(int)
    names = [heading(day) for day in wide.columns]
    return wide.set_axis(names, axis=1)[names[::-1] if len(trial) % 5 == 0 else names].reset_index(), names


def plants(units):
    rows = units.loc[units.index.repeat(units.sown)].reset_index(names="at")
    rows["seed"] = rows.groupby("at").cumcount() + 1
    return rows.assign(germinated=(rows.seed <= rows.germinated) * 1).drop(columns=["at", "sown"])


def layouts(trial):
    """Each with what its owner would say if asked."""
    units, n = last(trial), int(trial.sown[0])
    yield "units", units, {}
    yield "dates down", trial.drop(columns="new"), {"time": "day", "over_time": "total"}
    new = trial.assign(germinated=trial.new).drop(columns="new")
    yield "new down", new, {"time": "day", "over_time": "new"}
    calendar = trial.drop(columns="new").assign(day=pd.Timestamp("2023-12-20") + pd.to_timedelta(trial.day, "D"))
    calendar = calendar.assign(day=calendar.day.dt.strftime("%d/%m/%Y")).rename(columns={"day": "date"})
    yield "calendar down", calendar, {"time": "date", "over_time": "total"}
    headings = [str, "D{}".format, "g{}".format, "con{}".format, "2024-03-{:02}".format, "3/{}/24".format]
    for heading, (values, way) in itertools.product(headings, [("germinated", "total"), ("new", "new")]):
        wide, names = across(trial, values, heading)
        yield f"{way} across {names[0]}", wide, {"dates": names, "over_time": way}
    wide = units.pivot_table("germinated", ["variety", "nitrogen", "sown"], "block").astype(int).add_prefix("Block ")
    yield "blocks across", wide.reset_index(), {"stack": list(wide)}
    percent = units.assign(germinated=(100 * units.germinated / n).round(1))
    yield "percent", percent.rename(columns={"germinated": "germ %"}), {"count": "germ %", "percent": True}
    yield "percent signs", percent.assign(germinated=percent.germinated.astype(str) + "%"), {}
    yield "failures", units.assign(ungerminated=n - units.germinated).drop(columns="sown"), {}
    yield "plants", plants(units), {"unit": "dish"}
    tallied = plants(units).groupby([*LABELS, "germinated"]).size().reset_index(name="freq")
    yield "yes and no", tallied.assign(germinated=np.where(tallied.germinated, "yes", "no")), {"unit": "dish"}
    if n <= 20:
        dated = plants(trial.drop(columns="new"))
        yield "plants and dates", dated, {"unit": "dish", "time": "day", "over_time": "total"}


def summary(data):
    design = data.design
    labels = [factor.labels() for factor in (design.block_labels, *design.treatments)]
    labels[0] = [label.removeprefix("Block ") for label in labels[0]]
    return (
        design.factors,
        design.blocks,
        design.plots,
        sorted(zip(*labels, data.y.tolist(), data.n.tolist(), strict=True)),
    )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_every_layout_gives_the_same_trial_or_a_question(seed):
    trial = simulated(seed)
    units = last(trial)
    cells = zip(*(units[name].astype(str) for name in LABELS[:3]), units.germinated, units.sown, strict=True)
    truth = (("variety", "nitrogen"), trial.block.nunique(), len(units), sorted(cells))
    unasked = 0
    for name, table, answers in layouts(trial):
        content = table.sample(frac=1, random_state=seed).to_csv(index=False).encode()
        try:
            assert summary(cbcore.read(content)) == truth, name
            unasked += 1
        except Question:
            pass
        data = cbcore.read(content, **answers)
        assert summary(data) == truth, name
        if "over_time" in answers:
            assert data.series.y.sum() == trial.germinated.sum(), name
            assert np.diff(data.series.times).tolist() == np.diff(trial.day.unique()).tolist(), name
        if seed < 3:
            for again in (cbcore.read(tidy_csv(data, seed == 1)), cbcore.read(data.to_frame())):
                assert summary(again) == truth, name
                assert (again.design.dates, again.design.date) == (data.design.dates, data.design.date), name
    assert unasked >= 5
