"""Each kind of control on the reading screen, in a browser. tests/pages runs every stated case through them."""

import json

import docx
import pytest
from playwright.sync_api import expect

from benchmarks.live import settle, upload
from tests.answers import ANSWERS, STATED
from tests.browser.actions import (
    choose,
    download,
    give_role,
    go,
    go_on,
    in_menu,
    pick,
    press,
    reload,
    reply,
    sees,
    type_in,
)
from tests.trials import EVERYDAY, HANDOVER, PITFALLS, TRIALS, check


def answered(page, path):
    upload(page, path.name, path.read_bytes())
    sees(page, path.name)
    for answer in ANSWERS.get(path.name, []):
        if isinstance(answer, int):
            type_in(page, page.get_by_placeholder("Type n"), answer)
        elif isinstance(answer, tuple):
            give_role(page, *answer)
        elif isinstance(answer, dict):
            page.get_by_text("Rows, headings and cells").click()
            for column, label in answer.items():
                pick(page, "Filter by", column)
                pick(page, "Keep the rows with", label)
                page.locator("h1").click()
        elif answer.startswith("Leave out"):
            press(page, answer)
        else:
            reply(page, answer)
    go_on(page)
    sees(page, f"Data: {path.name}")


def exported(page):
    page.get_by_role("button", name="Export").click()
    result = json.loads(download(page, page.get_by_role("button", name="Full result as JSON")).path().read_text())
    page.keyboard.press("Escape")
    return result


@pytest.mark.parametrize(
    "name",
    ["dates_across_new.csv", "header_lost.csv", "shares.csv", "fifth_factor_dropped.csv", "unlabelled_sum_row.csv"],
)
def test_reading_cases(server, visit, name):
    page, case = visit(f"{server.url}/plan"), STATED[name]
    answered(page, case["folder"] / name)
    check(exported(page), case)


def test_another_date_and_the_table_as_read(server, visit):
    page = visit(f"{server.url}/data")
    upload(page, "trays.csv", (TRIALS / "dates_in_rows.csv").read_bytes())
    sees(page, "2 treatments; 4 trays of 20 seeds, scored on 3 dates; showing day 14")
    choose(page, "Date analysed", "7")
    saved = download(page, page.get_by_role("button", name="Download the table as read")).path().read_bytes()
    upload(page, "again.csv", saved)
    sees(page, "Data: again.csv · 2 treatments; 4 trays of 20 seeds, scored on 3 dates; showing day 7")
    go(page, "fit")
    assert exported(page)["successes"] == 32


def test_the_design_boxes_are_filled_after_a_second_files_review(server, visit):
    page = visit(f"{server.url}/compare")
    for path in (TRIALS / "factorial.csv", PITFALLS / "factorial_plus_control.csv"):
        upload(page, path.name, path.read_bytes())
        sees(page, path.name)
        if page.get_by_role("button", name="This is right").count():
            go_on(page)
        expect(page.get_by_role("combobox", name="Blocks")).to_have_value("block")


def test_the_results_start_at_the_top_after_a_review(server, visit):
    page = visit(server.url)
    page.set_viewport_size({"width": 1366, "height": 400})
    rows = (f"{1 + at % 8},{10 + at % 7},30" for at in range(32))
    upload(page, "coded.csv", "\n".join(["zq,diseased,n", *rows]).encode())
    sees(page, "Check how coded.csv is read")
    main = page.get_by_test_id("stMain")
    main.evaluate("main => main.scrollTo(0, 200)")
    assert main.evaluate("main => main.scrollTop") > 0
    go_on(page)
    sees(page, "Data: coded.csv")
    assert main.evaluate("main => main.scrollTop") == 0


def test_a_wide_sheet_and_its_one_question_are_in_sight(server, visit):
    page = visit(server.url)
    page.set_viewport_size({"width": 1366, "height": 768})
    header = ",".join(f"{name}{letter} up,{name}{letter} sown" for name in "ab" for letter in "cdefghi")
    rows = (",".join(f"{3 + (row * pair) % 7},12" for pair in range(1, 15)) for row in range(1, 10))
    upload(page, "pairs.csv", "\n".join([header, *rows]).encode())
    sees(page, "Which column holds the counts?")
    expect(page.locator(".st-key-sheet").get_by_role("combobox").first).to_be_in_viewport()
    steps = page.locator(".st-key-next-steps")
    expect(steps.get_by_role("combobox")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("name", ["coded_compound.csv", "remark_in_margin.csv"])
def test_the_focus_stays_on_the_role_just_changed(server, visit, name):
    page = visit(f"{server.url}/data")
    upload(page, name, (EVERYDAY / name).read_bytes())
    sees(page, name)
    box = page.locator(".st-key-sheet").get_by_role("combobox").first
    for role in ("Label only", "Treatment"):
        box.focus()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.type(role)
        page.keyboard.press("ArrowDown")
        page.keyboard.press("Enter")
        settle(page)
        expect(box).to_have_value(role)
        expect(box).to_be_focused()


def test_a_seed_test_is_three_clicks_from_its_table(server, visit):
    page = visit(server.url, script="clicks = 0; addEventListener('pointerdown', () => clicks++, true)")
    upload(page, "seed_test.csv", (HANDOVER / "seed_test.csv").read_bytes())
    sees(page, "Which column holds the counts?")
    reply(page, "Each of them")
    go_on(page)
    headings = page.get_by_role("table").first.get_by_role("columnheader")
    expect(headings).to_have_text(["Treatment", "Normal, %", "Abnormal, %", "Dead, %", "Hard, %"])
    assert page.evaluate("clicks") == 3


def test_the_figure_is_seen_set_up_and_saved_and_the_word_file_has_it(server, visit):
    page = visit(server.url)
    choose(page, "Choose an example", "Simulated fungicide trial")
    labels = page.locator(".st-key-heading button:visible p").all_inner_texts()
    assert labels == ["Report", "Save", "Export"]
    in_menu(page, "Figure for print").click()
    dialog = page.get_by_role("dialog")
    expect(dialog.get_by_role("img", name="Means of seeds that emerged")).to_be_visible()
    choose(page, "Response drawn", "Yield (t/ha)")
    type_in(page, dialog.get_by_role("textbox", name="Title of the response"), "Grain")
    type_in(page, dialog.get_by_role("spinbutton"), 100)
    svg = download(page, dialog.get_by_role("button", name="SVG")).path().read_text()
    assert (">Grain<" in svg, 'width="283.46' in svg) == (True, True)
    dialog.get_by_role("button", name="Close").click()
    settle(page)
    reload(page)
    document = docx.Document(download(page, in_menu(page, "Word file")).path().open("rb"))
    assert document.inline_shapes[0].width.mm == pytest.approx(100)
