import re

import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.live import serve, settle, streamlit_command
from cbcore.ui.navigation import PAGES
from tests.browser.actions import choose, go, sees


@pytest.mark.parametrize("key", PAGES)
def test_each_url_from_a_cold_start(key, visit):
    with serve(streamlit_command()) as server:
        page = visit(f"{server.url}/{key}")
        expect(page.locator("h1")).to_have_text(PAGES[key][0])
        expect(page.get_by_role("link", name="Simulation", exact=True)).to_be_visible()
        assert page.locator("[data-testid=stException], [role=dialog]").count() == 0
        assert "Traceback" not in server.log


def test_the_server_listens_on_this_computer_only(server):
    listening = {c.laddr.ip for c in psutil.Process(server.pid).net_connections() if c.status == psutil.CONN_LISTEN}
    assert listening
    assert listening <= {"127.0.0.1", "::1"}


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_serious(scheme, server, visit):
    page, found = visit(f"{server.url}/compare", scheme=scheme), []
    page.get_by_role("button", name="Open the simulated germination trial").click()
    sees(page, "The treatments differ")
    for key in PAGES:
        go(page, key)
        for violation in Axe().run(page).response["violations"]:
            if violation["impact"] in ("serious", "critical"):
                found += [(key, violation["id"], node["html"][:200]) for node in violation["nodes"]]
    assert not found


def test_the_film_by_keyboard(server, visit):
    page = visit(f"{server.url}/em")
    tab = page.get_by_role("tab", name="Watch it climb")
    tab.focus()
    for key in ("ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
        settle(page)
    expect(tab).to_be_focused()
    play = page.locator(".st-key-play button:visible")
    for _ in range(3):
        if not play.evaluate("button => button === document.activeElement"):
            page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_role("figure", name=re.compile(r"^Step [3-9] of 29"))).to_be_visible()
    expect(play).to_contain_text("Pause")
    page.keyboard.press("Enter")
    expect(play).to_contain_text("Play")
    settle(page)
    page.keyboard.press("Tab")
    page.keyboard.press("Home")
    sees(page, "p = 0.5000, ρ = 0.5000")
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("figure", name=re.compile("^Step 1 of 29"))).to_be_visible()


def test_every_tap_on_the_surface_starts_em_there(server, visit):
    page = visit(server.url, (390, 720), touch=True)
    chart = page.locator(".js-plotly-plot").last
    for start in ((0.7, 0.3), (0.45, 0.1), (0.6, 0.45), (0.5, 0.25)):
        chart.scroll_into_view_if_needed()
        place = "(c, at) => [c._fullLayout.xaxis, c._fullLayout.yaxis].map((a, i) => a._offset + a.d2p(at[i]))"
        (x, y), box = chart.evaluate(place, start), chart.bounding_box()
        page.touchscreen.tap(box["x"] + x, box["y"] + y)
        settle(page)
        first = chart.evaluate("c => c._fullData.filter(t => t.name === 'EM path').map(t => [t.x[0], t.y[0]])[0]")
        assert first == pytest.approx(start, abs=0.01)


@pytest.mark.parametrize("size", [(1366, 650), (390, 720)])
def test_new_data_open_at_the_top_and_in_sight(size, server, visit):
    page, is_phone = visit(server.url, size), size[0] < 500
    main = page.get_by_test_id("stMain")
    main.evaluate("main => main.scrollTo(0, 150)")
    assert main.evaluate("main => main.scrollTop") == 150
    if is_phone:
        page.get_by_test_id("stExpandSidebarButton").click()
    choose(page, "Choose an example", "Simulated germination")
    assert main.evaluate("main => main.scrollTop") == 0
    expect(page.get_by_test_id("stExpandSidebarButton")).to_have_count(int(is_phone))


def test_a_laptop_with_its_browsers_bars_shows_the_three_charts_whole(server, visit):
    boxes = [chart.bounding_box() for chart in visit(server.url, (1366, 650)).locator(".js-plotly-plot").all()]
    assert [box["y"] + box["height"] <= 650 for box in boxes] == [True] * 3


def test_the_first_screen(server, visit):
    sizes = []
    for width, height in ((1366, 768), (1920, 1080)):
        page = visit(server.url, (width, height))
        for example, whole in (("Soybean", 3), ("CB field", 3), ("seed laboratory", 1), ("bioassay", 1)):
            choose(page, "Choose an example", example)
            boxes = [chart.bounding_box() for chart in page.locator(".js-plotly-plot").all()]
            seen = [box for box in boxes if box["y"] + box["height"] <= height and box["x"] + box["width"] <= width]
            assert (len(seen), len({box["y"] for box in seen})) == (whole, 1)
        sizes.append((boxes[-1]["height"], page.locator(".xtick text").last.bounding_box()["height"]))
        for title, _ in PAGES.values():
            expect(page.get_by_test_id("stHeader").get_by_role("link", name=title, exact=True)).to_be_in_viewport()
    assert all(projector > 1.2 * laptop for laptop, projector in zip(*sizes, strict=True))


def test_settings_survive_a_visit_to_another_page(server, visit):
    page = visit(server.url)
    page.get_by_role("slider", name="Start at ρ").press("ArrowRight")
    settle(page)
    go(page, "plan")
    page.get_by_role("spinbutton", name="Plants in a plot").fill("30")
    page.keyboard.press("Enter")
    sees(page, "plots of 30 plants")
    go(page, "em")
    expect(page.get_by_role("slider", name="Start at ρ")).to_have_value("0.51")
    go(page, "plan")
    expect(page.get_by_role("spinbutton", name="Plants in a plot")).to_have_value("30")


def test_the_start_goes_straight_from_one_page_to_the_other(server, visit):
    page = visit(server.url)
    page.get_by_role("slider", name="Start at ρ").press("ArrowRight")
    settle(page)
    for key in ("em", "fit"):
        go(page, key)
        expect(page.get_by_role("slider", name="Start at p")).to_have_value("0.5")
        expect(page.get_by_role("slider", name="Start at ρ")).to_have_value("0.51")


def test_explore_keeps_its_settings_in_the_url(server, visit):
    page = visit(f"{server.url}/explore?n=20&p=0.25&rho=0.8")
    sees(page, "expect 25% of plants")
    page.get_by_role("slider", name="All-or-nothing share").press("ArrowRight")
    sees(page, "ρ = 0.81")
    assert "rho=0.81" in page.url
    page.get_by_role("button", name="Start from the current fit").click()
    sees(page, "expect 59% of plants")
    settle(page)
    assert "n=6" in page.url
    sees(visit(f"{server.url}/explore?n=0&p=nan&rho=7&field=x"), "Both fields expect")
