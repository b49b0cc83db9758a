import numpy as np

from cbcore import analyse, simulate
from cbcore.charts.counts import rootogram
from cbcore.charts.simulation import box_percentile_chart
from cbcore.lessons.paper import run_study
from cbcore.studies.simulation import Scenario
from tests.reference import SOYBEAN


def test_box_percentile_width_is_the_share_of_estimates_beyond():
    estimates = simulate(200, 0.3, 0.2, 30, 2000, 4).p_hat
    outline = box_percentile_chart(run_study([Scenario(200, 0.3, 0.2)], 30, 2000, 4, lambda _: None), "p").figure.data[
        0
    ]
    below = (estimates <= outline.x[:, None]).mean(1)
    np.testing.assert_allclose(np.abs(outline.y) / outline.y.max() / 2, np.minimum(below, 1 - below), atol=0.005)


def test_rootogram_bars_hang_from_the_curve():
    bars, curve = rootogram(analyse(SOYBEAN, 6)).figure.data
    np.testing.assert_allclose(bars.base + bars.y, curve.y)
    np.testing.assert_allclose(bars.y**2, np.bincount(SOYBEAN))
