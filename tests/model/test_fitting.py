import math
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from cbcore import DataError, fit
from cbcore.model.sample import tally
from cbcore.model.solver import maximise
from tests.reference import SOYBEAN, cases_with, random_rows, row_loglik, rows_of


@cases_with("p")
def test_reference_fits(case):
    result = fit(*rows_of(case))
    assert result.converged
    assert (result.p, result.rho) == pytest.approx((case["p"], case["rho"]), abs=2e-9)
    assert result.loglik == pytest.approx(case["loglik"], abs=1e-7)
    assert (result.rho == 0) == (case["rho"] == 0)
    p, rho, _ = maximise(tally(*rows_of(case)).kernel)
    assert (p, rho) == pytest.approx((case["p"], case["rho"]), abs=2e-9)
    assert (rho == 0) == (case["rho"] == 0)


@pytest.mark.parametrize(
    ("y", "n", "p", "rho", "note"),
    [
        ([2, 3, 4], 6, 0.5, 0, "boundary, 0"),
        ([0, 1, 1, 1, 2], 2, 0.5, 0, "boundary, 0"),
        ([3], 6, 0.5, 0, "boundary, 0"),
        ([0, 6, 6, 6], 6, 0.75, 1, "boundary, 1"),
        ([0, 9, 2, 1], [5, 9, 2, 1], 0.75, 1, "boundary, 1"),
        ([0, 0], 6, 0, math.nan, "Every count is 0"),
        ([6, 4], [6, 4], 1, math.nan, "Every count is at its n"),
        ([0, 1, 1, 1], 1, 0.75, math.nan, "n = 1"),
    ],
)
def test_special_cases_are_exact(y, n, p, rho, note):
    result = fit(y, n)
    np.testing.assert_equal((result.p, result.rho), (p, rho))
    assert result.loglik == pytest.approx(row_loglik(y, n, p, np.nan_to_num(rho)))
    assert note in result.note


def test_no_grid_point_or_neighbour_beats_the_fit():
    grid = np.linspace(0, 1, 41)
    nudges = np.array([-1e-5, 0, 1e-5])
    for seed in range(300):
        y, n = random_rows(seed)
        result = fit(y, n)
        rho = np.nan_to_num(result.rho)
        assert result.converged
        assert result.loglik == pytest.approx(row_loglik(y, n, result.p, rho), abs=1e-9)
        ps, rhos = np.r_[grid, result.p + nudges].clip(0, 1), np.r_[grid, rho + nudges].clip(0, 1)
        assert row_loglik(y, n, ps[:, None], rhos).max() <= result.loglik + 1e-10, seed


def test_mirrored_counts_mirror_p_and_keep_rho():
    for seed in range(200):
        y, n = random_rows(seed)
        one, other = fit(y, n), fit(n - y, n)
        assert (1 - other.p, other.rho) == pytest.approx((one.p, one.rho), abs=1e-9, nan_ok=True), seed


def test_weights_equal_repeated_rows():
    for seed in range(100):
        y, n = random_rows(seed)
        w = np.random.default_rng(seed).integers(0, 5, y.size)
        w[0] += 1
        assert repr(fit(y, n, w)) == repr(fit(np.repeat(y, w), np.repeat(n, w)))


@pytest.mark.parametrize("top", [6, 2000])
def test_tally_across_chunks(top):
    rng = np.random.default_rng(1)
    n = rng.integers(1, top, 200_000)
    y = rng.binomial(n, 0.3)
    sample = tally(y, n)
    pairs, units = np.unique(np.c_[n, y], axis=0, return_counts=True)
    np.testing.assert_array_equal(np.c_[sample.n, sample.y, sample.w], np.c_[pairs, units])


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.uint64, np.float16, np.float32, object, "Int64"])
def test_number_types_agree(kind):
    assert fit(pd.Series(SOYBEAN, dtype=kind), pd.Series([6] * 20, dtype=kind)) == fit(SOYBEAN, 6)


@pytest.mark.parametrize("kind", [np.int8, np.int64, float])
def test_extra_memory_is_under_twice_the_input(kind):
    y = np.tile(np.array(SOYBEAN, dtype=kind), 100_000)
    tracemalloc.start()
    fit(y, 6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * y.nbytes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, -2], 6), "-2 at position 1 is negative"),
        (([1, 2.5], 6), "2.5 at position 1 is not a whole number"),
        (([1, 2, 7], 6), "7 at position 2 is above n = 6"),
        (([1, 5], [6, 4]), "5 at position 1 is above n = 4"),
        (([np.nan], 6), "nan at position 0 is missing"),
        (([1, np.inf], 6), "inf at position 1"),
        (([1, None], 6), "None at position 1"),
        (([1, "2"], 6), "'2' at position 1"),
        (([1, 10**400], 6), "position 1 is too large"),
        ((np.ma.array([1, 2], mask=[0, 1]), 6), "position 1 is missing"),
        ((np.r_[np.zeros(70_000), 0.5], 6), "0.5 at position 70000"),
        (([], 6), "empty"),
        (([[1, 2]], 6), "flat list"),
        (([[1, 2], [3]], 6), "flat list"),
        (([1, 2], [6]), "2 counts but 1 values of n"),
        (([0], 0), "at least 1"),
        (([1], 6.5), "6.5 is not a whole number"),
        (([1], 1_000_001), "limit of 1,000,000"),
        (([1, 2], 6, [1]), "2 counts but 1 weights"),
        (([1, 2], 6, [1, -1]), "weight -1 at position 1"),
        (([1, 2], 6, [1, 0.5]), "weight 0.5 at position 1"),
        (([1, 2], 6, [0, 0]), "Every weight is 0"),
        (([1, 2], 6, [2**52, 2**52]), "too many"),
    ],
)
def test_bad_data_name_the_value_and_position(arguments, message):
    with pytest.raises(DataError, match=message):
        fit(*arguments)
