"""One simulated trial of any size, in the layouts that the intake has to reshape."""

from itertools import product

import numpy as np
import pandas as pd

_DAYS = (3, 7, 14, 21)


def dates_across(units: int) -> pd.DataFrame:
    totals = np.random.default_rng(1).multinomial(50, [0.4, 0.2, 0.1, 0.1, 0.2], units).cumsum(1)
    labels = {"dish": np.arange(units), "treatment": np.resize(list("ABCD"), units), "sown": 50}
    return pd.DataFrame(labels | {f"D{day}": totals[:, at] for at, day in enumerate(_DAYS)})


def dates_down(units: int) -> pd.DataFrame:
    long = dates_across(units).melt(["dish", "treatment", "sown"], var_name="day", value_name="germinated")
    return long.sample(frac=1, random_state=1)


def subsamples(units: int) -> pd.DataFrame:
    return dates_down(units // 4).rename(columns={"dish": "plot", "day": "quadrat"})


def replicates_across(units: int) -> pd.DataFrame:
    return dates_across(units // 4).rename(columns={f"D{day}": f"Rep {at}" for at, day in enumerate(_DAYS, 1)})


LAYOUTS = {
    "a column a date": dates_across,
    "a row a date": dates_down,
    "subsamples": subsamples,
    "a column a replicate": replicates_across,
}


def many_columns(columns: int) -> pd.DataFrame:
    """A small trial beside many other columns: measurements, scores and labels in turn."""
    rng, trial = np.random.default_rng(1), dates_across(120)[["dish", "treatment", "sown", "D21"]]
    kinds = (
        lambda: rng.normal(10, 2, 120).round(2),
        lambda: rng.integers(0, 4, 120),
        lambda: rng.choice(["u", "v"], 120),
    )
    names = ("".join(letters) for letters in product("bcfgklpqvz", repeat=4))
    others = pd.DataFrame({name: kinds[at % 3]() for at, name in zip(range(columns), names, strict=False)})
    return pd.concat([trial.rename(columns={"D21": "germinated"}), others], axis=1)


def many_varieties(varieties: int = 500, days: int = 20) -> pd.DataFrame:
    """Germination in 3 blocks, with a row a dish and day."""
    rng = np.random.default_rng(1)
    times = rng.gamma(5, rng.uniform(1, 3, (varieties, 1, 1)), (varieties, 3, 40))
    variety, block, day = np.indices((varieties, 3, days)).reshape(3, -1)
    germinated = (times[variety, block] <= day[:, None] + 1).sum(1)
    labels = {"variety": [f"V{at}" for at in variety], "block": block + 1, "day": day + 1}
    return pd.DataFrame(labels | {"sown": 40, "germinated": germinated})
