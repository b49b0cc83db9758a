"""docs/demo.md, followed word for word."""

import re

import docx
import pytest

from benchmarks.live import settle, upload
from cbcore.intake.examples import SOYBEAN
from cbcore.ui.navigation import PAGES
from tests.browser.actions import choose, download, give_role, go, go_on, reload, sees, type_in
from tests.reference import ROOT
from tests.trials import EVERYDAY

OWN_FILE = EVERYDAY / "standard_last.csv"


def click_the_surface(page):
    chart = page.locator(".js-plotly-plot").last
    for p, rho in ((0.7, 0.3), (0.45, 0.1)):
        x, y = chart.evaluate(
            "(c, [p, rho]) => [c._fullLayout.xaxis, c._fullLayout.yaxis].map((a, i) => a._offset + a.d2p([p, rho][i]))",
            [p, rho],
        )
        chart.hover(position={"x": x, "y": y}, force=True)
        page.wait_for_timeout(200)
        chart.click(position={"x": x, "y": y}, force=True)
        settle(page)
        start = chart.evaluate("c => c._fullData.filter(t => t.name === 'EM path').map(t => [t.x[0], t.y[0]])[0]")
        assert start == pytest.approx([p, rho], abs=0.02)


def drag_rho(page):
    page.get_by_role("slider", name="All-or-nothing share").press("End")
    sees(page, "ρ = 1")


def upload_their_file(page):
    upload(page, OWN_FILE.name, OWN_FILE.read_bytes())
    sees(page, OWN_FILE.name)
    go_on(page)


def save_the_report(page):
    report = download(page, page.get_by_role("button", name="Report")).path().read_text("utf-8")
    assert "Commercial gel" in report.split("<table>")[0]


def open_the_word_file(page):
    document = docx.Document(download(page, page.get_by_role("button", name="Word file")).path().open("rb"))
    assert [cell.text for cell in document.tables[0].rows[0].cells][1:] == [
        "Emerged, %",
        "Diseased plants, %",
        "Yield (t/ha)",
    ]
    page.keyboard.press("Escape")


ACTIONS = {
    "Export": lambda page: page.get_by_role("button", name="Export").click(),
    "Word file": open_the_word_file,
    "surface": click_the_surface,
    "ρ": drag_rho,
    "Tables and tests": lambda page: page.get_by_role("link", name="Tables and tests").click(),
    "Upload": upload_their_file,
    "Report": save_the_report,
} | {title: lambda page, key=key: go(page, key) for key, (title, _) in PAGES.items()}


def test_the_five_stops(server, visit):
    stops = re.findall(r"## \d\..*?(?=\n## )", (ROOT / "docs/demo.md").read_text("utf-8"), re.DOTALL)
    assert len(stops) == 5
    page = visit(server.url)
    for pressed, example, quoted in re.findall(r"\*\*(.+?)\*\*|\*(.+?)\*|“(.+?)”", " ".join("".join(stops).split())):
        if pressed:
            ACTIONS[pressed](page)
        elif example:
            choose(page, "Choose an example", example)
        else:
            sees(page, quoted)
    assert pressed == "Report"


def test_a_paste_borrows_no_n(server, visit):
    page = visit(server.url)
    choose(page, "Choose an example", "Simulated CB field")

    def paste(counts):
        page.get_by_role("textbox").fill(counts)
        page.get_by_role("button", name="Fit the pasted counts").click()

    paste(SOYBEAN.text)
    sees(page, "Pasted counts · 20 units of 6")
    assert page.get_by_test_id("stMetricValue").all_inner_texts() == ["62%", "0.587", "0.086"]
    paste("1 5 3 0 2 2")
    sees(page, "Give n")
    type_in(page, page.get_by_placeholder("Type n"), 8)
    paste("1 5 3 0 2 7")
    sees(page, "18 of 48")


def test_the_way_back_to_an_upload(server, visit):
    page = visit(f"{server.url}/data")
    upload(page, OWN_FILE.name, OWN_FILE.read_bytes())
    sees(page, OWN_FILE.name)
    give_role(page, "rep", "Block")
    go_on(page)
    for reloads in (False, True):
        choose(page, "Choose an example", "Dogwood")
        if reloads:
            reload(page)
        page.get_by_test_id("stSidebar").get_by_role("button", name=OWN_FILE.name).click()
        sees(page, f"Data: {OWN_FILE.name} · 5 treatments in 4 blocks")
