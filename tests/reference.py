"""Independent answers: the reference fits, a row-by-row likelihood, and seeded random data."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cbcore.intake.source import read_in_stages
from cbcore.spec.spec import Spec

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
CASES = json.loads((FIXTURES / "reference.json").read_text())
SOYBEAN = CASES[0]["y"]
UNEQUAL = CASES[4]


def cases_with(key):
    return pytest.mark.parametrize("case", [case for case in CASES if key in case], ids=lambda case: case["name"])


def field_file(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is published field data, kept outside the project in ../shared/data")
    return path


def field_table(name):
    return pd.read_csv(field_file(name), sep=None, engine="python")


def rows_of(case):
    if isinstance(case, str):
        case = next(known for known in CASES if known["name"].startswith(case))
    if "file" not in case:
        return case["y"], case["n"], case["weights"]
    table = field_table(case["name"])
    return table[case["count"]].to_numpy(), table[case["trials"]].to_numpy(), None


def row_loglik(y, n, p, rho):
    y, n = np.asarray(y), np.asarray(n)
    p, rho = np.asarray(p, dtype=float)[..., None], np.asarray(rho, dtype=float)[..., None]
    with np.errstate(divide="ignore"):
        as_one = np.log(rho * ((y == 0) * (1 - p) + (y == n) * p))
        return np.logaddexp(np.log1p(-rho) + stats.binom.logpmf(y, n, p), as_one).sum(-1)


def random_rows(seed):
    """Small samples of many shapes: equal and very unequal n, smooth and all-or-nothing variation."""
    rng = np.random.default_rng(seed)
    k = int(rng.integers(1, 30))
    top = int(rng.choice([2, 3, 6, 20, 300]))
    n = np.full(k, top) if seed % 2 else np.ceil(top ** rng.random(k) - 0.3).astype(int)
    p = rng.beta(0.7, 0.7)
    chance = rng.beta(4 * p + 0.01, 4 * (1 - p) + 0.01, k) if seed % 3 == 0 else p
    as_one = rng.random(k) < rng.choice([0, 0.1, 0.5, 0.9])
    return np.where(as_one, n * (rng.random(k) < p), rng.binomial(n, chance)), n


def load(content, given=None, sheet=None, shape="auto"):
    return read_in_stages(content, replace(given or Spec(), sheet=sheet, shape=shape)).result()
