"""Simulated sheets with two counts and a measurement, in each layout that can hold them."""

import numpy as np
import pandas as pd

LAYOUTS = {
    "one way": ({"treatment": ["Untreated", "A", "B", "C"], "rep": range(4)}, {"group": "treatment"}),
    "blocks": ({"block": range(4), "treatment": ["Untreated", "A", "B"]}, {"group": "treatment", "block": "block"}),
    "factorial": (
        {"block": range(3), "variety": ["V1", "V2", "V3"], "coating": ["bare", "film"]},
        {"group": ["variety", "coating"], "block": "block"},
    ),
    "split-plot": (
        {"block": range(4), "water": ["dry", "wet"], "variety": ["V1", "V2", "V3"]},
        {"group": ["water", "variety"], "block": "block", "main_plot": "water"},
    ),
    "subsamples": (
        {"block": range(3), "treatment": ["A", "B", "C"], "sample": range(3)},
        {"group": "treatment", "block": "block"},
    ),
    "dates": (
        {"block": range(4), "treatment": ["A", "B", "C"], "day": [7, 14, 21]},
        {"group": "treatment", "block": "block", "time": "day", "over_time": "total"},
    ),
    "summed rows": (
        {"treatment": ["A", "B", "C"], "pot": range(4), "shoot": range(3)},
        {"group": "treatment", "unit": "pot"},
    ),
}
RESPONSES = {"count": "emerged", "trials": "sown", "response": ["diseased/emerged", "damaged"], "measure": "yield"}


def sheet(layout, seed, gaps=2):
    """And the flags of its design. Each response lacks some cells of its own, and one n is 0."""
    rng, (factors, flags) = np.random.default_rng(seed), LAYOUTS[layout]
    table = pd.MultiIndex.from_product(factors.values(), names=list(factors)).to_frame(index=False)
    group = table.groupby(flags["group"], sort=False).ngroup().to_numpy()

    def effect():
        return rng.uniform(0.2, 0.8, group.max() + 1)[group]

    table["sown"] = rng.integers(40, 60, len(table))
    table["emerged"] = rng.binomial(table.sown, effect())
    table.loc[rng.integers(len(table), size=bool(gaps) * 1), "emerged"] = 0
    table["diseased"] = rng.binomial(table.emerged, effect())
    table["damaged"] = rng.binomial(table.sown, effect())
    table["yield"] = (rng.normal(10 * effect(), 1) - 3).round(3)
    for name in ("emerged", "diseased", "damaged", "yield"):
        table[name] = table[name].mask(table.index.isin(rng.choice(len(table), gaps)))
    return table, flags
