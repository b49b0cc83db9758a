"""One study of each kind that a paper can be written of. Each takes further flags."""

from functools import partial

import numpy as np
import pandas as pd

import cbcore
from cbcore.intake.examples import BIOASSAY, SEED_LABORATORY, SOYBEAN
from tests.reference import ROOT
from tests.trials import HANDOVER

LONG = [f"Prothioconazole 250 EC + bixafen 75 EC at {rate} L/ha" for rate in ("0.8", "1.0")]


def one_way(names):
    rng = np.random.default_rng(1)
    table = pd.MultiIndex.from_product([range(1, 5), names], names=["block", "treatment"]).to_frame(index=False)
    return table.assign(diseased=rng.binomial(50, np.tile(rng.uniform(0.1, 0.7, len(names)), 4)), plants=50)


STUDIES = {
    "one sample": partial(cbcore.study, SOYBEAN.text.encode(), n=6),
    "5 treatments": partial(cbcore.study, ROOT / "docs/fungicide.csv"),
    "40 treatments": partial(cbcore.study, one_way([f"Line {at}" for at in range(40)]), pairs="tukey"),
    "long names": partial(cbcore.study, one_way(["Untreated", *LONG])),
    "factorial": partial(cbcore.study, HANDOVER / "crossing_factors.csv"),
    "split-plot": partial(
        cbcore.study,
        HANDOVER / "split_plot.csv",
        group=["irrigation", "variety"],
        block="block",
        main_plot="irrigation",
    ),
    "two strains": partial(cbcore.study, BIOASSAY.text.encode()),
    "dates": partial(cbcore.study, SEED_LABORATORY.text.encode(), group=["lot", "priming"], block="block"),
    "four responses": partial(cbcore.study, HANDOVER / "seed_test.csv", response="Normal..Hard", transform="arcsine"),
}
