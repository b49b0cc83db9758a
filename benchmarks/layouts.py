"""One simulated trial of any size, in the layouts that the intake has to reshape."""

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
