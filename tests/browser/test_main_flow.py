import io
import json
import re

from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from benchmarks.live import settle, upload
from tests.awkward import LABELS, labelled
from tests.browser.actions import choose, download, drawn_charts, go, go_on, in_menu, sees
from tests.reference import FIXTURES


def estimates(page):
    return page.get_by_test_id("stMetricValue").all_inner_texts()


def test_open_paste_and_upload(server, visit):
    page = visit(server.url)
    assert estimates(page) == ["62%", "0.587", "0.086"]
    assert drawn_charts(page) == 3

    page.get_by_role("textbox").fill("0 12 2 10 4 8 6 6")
    page.get_by_role("spinbutton", name="Each count is out of").fill("12")
    page.get_by_role("button", name="Fit the pasted counts").click()
    sees(page, "Data: Pasted counts · 8 units of 12")
    assert estimates(page) == ["50%", "0.500", "0.250"]

    upload(page, "brazil.csv", (FIXTURES / "intake/brazil_excel.csv").read_bytes())
    sees(page, "Data: brazil.csv · 12 units")
    assert estimates(page) == ["58%", "0.599", "0.331"]
    assert drawn_charts(page) == 3

    for key in ("explore", "model_check", "fit"):
        go(page, key)
    assert estimates(page) == ["58%", "0.599", "0.331"]
    expect(page.get_by_role("textbox")).to_have_value("0 12 2 10 4 8 6 6")


def test_the_sidebar_and_roles_survive_a_change_of_page(server, visit):
    page = visit(server.url)
    choose(page, "Choose an example", "Dogwood")
    for key in ("data", "compare", "data"):
        go(page, key)
        expect(page.get_by_role("textbox")).to_have_value(re.compile("^year,"))
        expect(page.get_by_placeholder("10 (example)")).to_be_empty()
    expect(page.get_by_role("combobox", name="frequency")).to_have_value("Frequency")


def test_a_quick_second_action_does_not_bring_old_data_back(server, visit):
    page = visit(server.url)
    for title in ("Simulated CB field", "Dogwood anthracnose", "Soybean selection"):
        page.get_by_role("combobox", name="Choose an example").click()
        page.get_by_role("option", name=title).click()
        page.get_by_role("slider").first.press("ArrowRight")
        settle(page)
        sees(page, f"Data: {title}")


def test_correcting_a_cell(server, visit):
    page = visit(f"{server.url}/data")
    upload(page, "typo.csv", b"count,n\n3,6\n4o,6\n4,6")
    sees(page, "Line 3: '4o'")
    grid = page.get_by_test_id("data-grid-canvas")
    grid.scroll_into_view_if_needed()
    box = grid.bounding_box()
    page.mouse.dblclick(box["x"] + box["width"] / 2, box["y"] + 35 * 2.5, delay=80)
    page.locator("#portal textarea").fill("5")
    page.keyboard.press("Enter")
    sees(page, "'4o' was corrected to '5'")
    go_on(page)
    sees(page, "1 cell corrected")
    sees(page, "12 of 18")
    go(page, "data")
    page.get_by_role("button", name="Undo 1 correction").click()
    sees(page, "Line 3: '4o'")


def test_by_keyboard_alone(server, visit):
    page = visit(server.url)

    def tab_to(control):
        for _ in range(60):
            page.keyboard.press("Tab")
            if control.evaluate("element => element === document.activeElement"):
                return
        raise AssertionError(f"{control} cannot be reached")

    tab_to(page.get_by_role("textbox"))
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("1 2 3 6")
    tab_to(page.get_by_role("spinbutton", name="Each count is out of"))
    page.keyboard.type("6")
    tab_to(page.get_by_role("button", name="Fit the pasted counts"))
    page.keyboard.press("Enter")
    sees(page, "4 units of 6")
    tab_to(page.get_by_role("link", name="Model check", exact=True))
    page.keyboard.press("Enter")
    sees(page, "Can I trust this model here?")
    tab_to(page.get_by_role("button", name="Report"))
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert "Pasted counts" in started.value.path().read_text("utf-8")


def test_visitors_each_see_their_own(server, visit):
    pages = [visit(f"{server.url}/plan") for _ in range(3)]
    for size, page in enumerate(pages, 10):
        upload(page, "same name.csv", f"count,n\n1,{size}\n5,{size}".encode())
    for size, page in enumerate(pages, 10):
        sees(page, f"same name.csv · 2 units of {size}")


def test_labels_stay_text_everywhere(server, visit, tmp_path):
    page = visit(f"{server.url}/compare")

    def read(locator):
        return [text.replace("\u2060", "").strip() for text in locator.all_text_contents()]

    upload(page, "**a** <b>$x$.csv", labelled().encode())
    sees(page, "**a** <b>$x$.csv · 7 treatments; 21 replicates of 6 · counts from '**diseased**', out of '$n$'")
    sees(page, "<i>treatment</i>")
    short = [label for label in LABELS if len(label) < 28]
    assert set(LABELS) <= set(read(page.locator("td")))
    assert set(short) <= set(read(page.locator(".ytick text")))
    assert page.get_by_test_id("stMain").locator("img, .katex, td a, td strong").count() == 0
    book = CalamineWorkbook.from_filelike(io.BytesIO(download(page, in_menu(page, "Workbook")).path().read_bytes()))
    page.keyboard.press("Escape")
    assert ["=1+1", 3] in [row[:2] for row in book.get_sheet_by_name("Groups").to_python()]

    download(page, page.get_by_role("button", name="Report")).save_as(tmp_path / "report.html")
    report = visit((tmp_path / "report.html").as_uri())
    for summary in report.locator("summary").all():
        summary.click()
    expect(report.locator(".chart:has(.main-svg)")).to_have_count(9 + len(LABELS))
    assert read(report.locator("h1")) == ["**a** <b>$x$.csv"]
    assert set(LABELS) <= set(read(report.locator("td")))
    assert set(short) <= set(read(report.locator(".ytick text")))
    assert report.locator("main img, main b, main i").count() == 0
    report.locator(".chart").first.hover()
    assert download(report, report.get_by_label("Save as SVG").first).path().read_bytes().startswith(b"<svg")

    upload(page, "bad.csv", b"count,n\n3,6\n![x](y),6\n4,6")
    sees(page, "Line 3: '![x](y)'")


def test_exports(server, visit):
    page = visit(server.url)

    def save_chart():
        page.locator(".js-plotly-plot").first.hover()
        return download(page, page.get_by_label("Download plot").first).path().read_bytes()

    assert save_chart().startswith(b"\x89PNG")
    page.get_by_role("button", name="Export").click()
    assert "quasibinomial" in download(page, page.get_by_role("button", name="Script for R")).path().read_text("utf-8")
    result = json.loads(download(page, page.get_by_role("button", name="Full result as JSON")).path().read_text())
    assert round(result["p"], 7) == 0.5869412
    page.get_by_text("SVG", exact=True).click()
    page.keyboard.press("Escape")
    settle(page)
    assert save_chart().startswith(b"<svg")
