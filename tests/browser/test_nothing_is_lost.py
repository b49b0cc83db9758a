"""A visitor's data and choices outlive a reload, a lost connection and the server itself."""

import numpy as np
from playwright.sync_api import expect

from benchmarks.live import serve, settle, streamlit_command, upload
from tests.browser.actions import choose, download, go, go_on, reload, reply, sees
from tests.trials import TRIALS

NAMED = "Data: mine.csv · 2 treatments; 6 replicates of 25 seeds, scored on 3 dates; showing D14"
KEPT = "sessionStorage.getItem('cbcore')"
LISTING_SOCKETS = """window.sockets = [];
    window.WebSocket = class extends WebSocket { constructor(...to) { super(...to); sockets.push(this); } };"""
REFUSING_STORAGE = """const set = Storage.prototype.setItem;
    Storage.prototype.setItem = function (key, value) {
        if (key === "cbcore") throw new Error("refused");
        set.call(this, key, value);
    };"""


def with_choices(page):
    upload(page, "mine.csv", (TRIALS / "dates_across_new.csv").read_bytes())
    sees(page, "mine.csv")
    for answer in ("are dates", "New since"):
        reply(page, answer)
    choose(page, "Date analysed", "D14")
    go_on(page)
    go(page, "data")
    sees(page, NAMED)
    return page


def test_a_reload_a_copied_address_and_forgetting(server, visit):
    page = with_choices(visit(f"{server.url}/data"))
    go(page, "fit")
    page.get_by_text("Pool the treatments").click()
    settle(page)
    page.get_by_role("slider", name="Start at ρ").press("ArrowRight")
    settle(page)
    go(page, "explore")
    reload(page)
    go(page, "fit")
    sees(page, NAMED)
    sees(page, "pooled over 'treatment'")
    expect(page.get_by_role("slider", name="Start at ρ")).to_have_value("0.51")

    sees(visit(page.url), "Data: Soybean selection")
    other_tab = page.context.new_page()
    other_tab.goto(page.url)
    sees(other_tab, "Data: Soybean selection")
    page.get_by_role("button", name="Forget my data").click()
    page.get_by_role("button", name="Forget them all").click()
    sees(page, "Data: Soybean selection")
    assert page.evaluate(KEPT) is None
    reload(page)
    sees(page, "Data: Soybean selection")
    expect(page.get_by_role("button", name="Forget my data")).to_have_count(0)


def test_a_restart_of_the_server(visit):
    with serve(streamlit_command()) as first:
        page = with_choices(visit(f"{first.url}/data"))
    expect(page.get_by_test_id("stApp")).not_to_have_attribute("data-test-connection-state", "CONNECTED")
    with serve(streamlit_command(), port=int(first.url.rsplit(":", 1)[1])):
        back_without_a_click(page)


def test_a_disconnection_that_outlasts_the_session(visit):
    # The session expires after one second here, and not two minutes.
    command = streamlit_command()
    with serve([*command[:-1], "--server.disconnectedSessionTTL", "1", command[-1]]) as server:
        page = with_choices(visit(f"{server.url}/data", script=LISTING_SOCKETS))
        before = page.evaluate("window.cbcoreKept.session")
        page.context.set_offline(True)
        page.evaluate("sockets.at(-1).close()")
        page.wait_for_timeout(3000)
        page.context.set_offline(False)
        back_without_a_click(page, before)


def back_without_a_click(page, session=None):
    session = session or page.evaluate("window.cbcoreKept.session")
    page.wait_for_function("old => window.cbcoreKept?.session !== old", arg=session, timeout=90_000)
    sees(page, NAMED)
    assert "mine.csv" in download(page, page.get_by_role("button", name="Report")).path().read_text("utf-8")
    go(page, "fit")
    sees(page, NAMED)


def test_what_cannot_be_kept_is_said(server, visit):
    page = visit(server.url)
    rows = (f"{number},{number % 7},6" for number in np.random.default_rng(1).integers(10**15, size=250_000))
    upload(page, "large.csv", "\n".join(["id,count,n", *rows]).encode())
    sees(page, "This tab has no room to keep 'large.csv'")
    for _ in range(2):
        reload(page)
        sees(page, "It was too large for this browser tab to keep")

    page = visit(
        server.url,
        script=REFUSING_STORAGE,
    )
    upload(page, "small.csv", b"count,n\n1,6\n4,6")
    sees(page, "This browser will not keep your data")


def test_a_damaged_copy_is_said(server, visit):
    page = visit(server.url)
    page.evaluate("""sessionStorage.setItem('cbcore', '{"version": 1, "level": []}')""")
    reload(page)
    sees(page, "could not be brought back")


def test_a_later_versions_copy_is_said_on_explore_and_kept(server, visit):
    page = visit(f"{server.url}/explore")
    later = '{"version": 99}'
    page.evaluate("text => sessionStorage.setItem('cbcore', text)", later)
    reload(page)
    sees(page, "work from another version")
    assert page.evaluate("sessionStorage.getItem('cbcore')") == later


def test_save_and_a_colleagues_upload(server, visit):
    page = with_choices(visit(f"{server.url}/data"))
    saved = download(page, page.get_by_role("button", name="Save").first)
    colleague = visit(server.url)
    upload(colleague, saved.suggested_filename, saved.path().read_bytes())
    sees(colleague, NAMED)
    assert saved.suggested_filename == "mine.cbcore"
    choose(colleague, "Choose an example", "Dogwood")
    reload(colleague)
    colleague.get_by_test_id("stSidebar").get_by_role("button", name="mine.csv").click()
    sees(colleague, NAMED)
