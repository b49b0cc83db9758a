"""Explore is drawn in the browser. These hold it to the Python distribution, and keep the server out of it."""

import numpy as np
import psutil
import pytest

from benchmarks.live import serve, settle, streamlit_command
from cbcore import correlated_binomial
from cbcore.inference import beta_binomial
from cbcore.lessons.explore import draw_field
from tests.browser.actions import download, go, press, sees

DRAWN = "document.querySelector('.explore').drawn"


@pytest.mark.parametrize(
    ("n", "p", "rho"), [(12, 0.6, 0.3), (100, 0.03, 0.77), (1, 0.5, 0.5), (37, 1.0, 0.0), (7, 0.25, 1.0)]
)
def test_the_picture_is_the_python_distribution(n, p, rho, server, visit):
    drawn = visit(f"{server.url}/explore?n={n}&p={p}&rho={rho}&field=2&beta=true").evaluate(DRAWN)
    y = np.arange(n + 1)
    np.testing.assert_allclose(
        np.add(drawn["free"], drawn["atEnds"]), correlated_binomial.pmf(y, n, p, rho), rtol=1e-10
    )
    np.testing.assert_allclose(drawn["independent"], correlated_binomial.pmf(y, n, p, 0), rtol=1e-10)
    np.testing.assert_allclose(drawn["rival"], beta_binomial.distribution(n, p, rho), rtol=1e-9)
    assert drawn["counts"] == draw_field(n, p, rho, 2).counts.tolist()


def test_it_follows_the_handle_with_no_server(visit):
    with serve(streamlit_command()) as server:
        page = visit(f"{server.url}/explore")
        psutil.Process(server.pid).suspend()
        handle = page.get_by_role("slider", name="All-or-nothing share").bounding_box()
        page.mouse.move(handle["x"] + handle["width"] / 2, handle["y"] + handle["height"] / 2)
        page.mouse.down()
        page.mouse.move(handle["x"] + 150, handle["y"], steps=5)
        page.wait_for_function(f"{DRAWN}.rho > 0.55")
        page.mouse.up()
        page.get_by_role("slider", name="Chance of success").press("ArrowRight")
        page.wait_for_function(f"{DRAWN}.p === 0.61")
        page.get_by_role("button", name="Sweep ρ").press("Enter")
        page.wait_for_function(f"{DRAWN}.rho < 0.2")
        assert (
            download(page, page.get_by_role("button", name="Save picture")).path().read_bytes().startswith(b"\x89PNG")
        )


def test_it_remembers_its_settings(server, visit):
    page = visit(f"{server.url}/explore?n=20&field=2&beta=true")
    page.get_by_role("slider", name="All-or-nothing share").press("ArrowRight")
    settle(page)
    before = page.evaluate(DRAWN)
    go(page, "simulation")
    go(page, "explore")
    assert (page.evaluate(DRAWN), before["rho"], "rho=0.31" in page.url) == (before, 0.31, True)
    press(page, "Send this field")
    sees(page, "24 plots of 20")
    page.go_back()
    sees(page, "Both fields expect")
    assert page.evaluate(DRAWN) == before


def test_stop_holds_the_picture(server, visit):
    page = visit(f"{server.url}/explore")
    page.get_by_role("button", name="Sweep ρ").click()
    page.wait_for_function(f"{DRAWN}.rho > 0.5")
    page.get_by_role("button", name="■ Stop").click()
    held = page.evaluate(DRAWN)["rho"]
    settle(page)
    assert page.evaluate(DRAWN)["rho"] == held > 0.5
    assert float(page.get_by_role("slider", name="All-or-nothing share").input_value()) == held
