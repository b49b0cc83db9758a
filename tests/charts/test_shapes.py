import numpy as np
import pytest

from cbcore import analyse, simulate
from cbcore.charts import look
from cbcore.charts.counts import frequency_chart, rootogram
from cbcore.charts.simulation import box_percentile_chart
from cbcore.lessons.courses import course_of
from cbcore.lessons.paper import run_study
from cbcore.studies.simulation import Scenario
from tests.reference import SOYBEAN, row_loglik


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


def test_the_binomial_stays_in_sight_when_rho_is_zero():
    *_, under, over = frequency_chart(analyse([2, 3, 4, 3], 6)).figure.data
    assert (over.name, over.line.dash) == ("Binomial", "dash")
    assert over.marker.size > under.marker.size


def test_unequal_n_within_a_design_is_drawn_as_shares():
    within = analyse([0, 1, 40, 4, 9, 80], [4, 10, 81, 4, 10, 81], groups=list("aaabbb")).within_design
    bars = frequency_chart(within, within.frequencies_of(1)).figure.data[0]
    assert {label: units for label, units in zip(bars.customdata, bars.y, strict=True) if units} == {
        "81–90%": 1,
        "91–99%": 1,
        "100%": 1,
    }


def test_a_groups_surface_is_the_likelihood_with_the_rest_held():
    y, group = np.array([*SOYBEAN, 0, 1, 2, 6]), np.array([0] * 20 + [1] * 4)
    within = analyse(y, 6, groups=group).within_design
    surface = course_of(within, 1).surface(False, None)
    p, rho = surface.p[30], surface.rho[40]
    direct = row_loglik(y[:20], 6, within.group_p[0], rho) + row_loglik(y[20:], 6, p, rho)
    assert surface.height[40, 30] == pytest.approx(direct - within.loglik, abs=1e-3)


def test_a_chart_is_built_the_public_way_if_plotlys_private_switch_goes(monkeypatch):
    def refuse(*_, **__):
        raise TypeError("invalid Figure property: _validate")

    monkeypatch.setattr("cbcore.charts.figure._Figure", refuse)
    figure = look.chart("x", "alt", [{"type": "bar", "y": [1, 2]}], 200, [{"name": "first"}]).figure
    assert (figure.data[0].y, figure.layout.height, figure.frames[0].name) == ((1, 2), 200, "first")
