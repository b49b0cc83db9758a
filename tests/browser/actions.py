"""What a visitor does."""

import re

from playwright.sync_api import expect

from benchmarks.live import settle
from cbcore.ui import show
from cbcore.ui.navigation import PAGES

expect.set_options(timeout=30_000)


def sees(page, text):
    expect(page.get_by_test_id("stMain")).to_contain_text(text)
    settle(page)


def go(page, key):
    page.get_by_test_id("stHeader").get_by_role("link", name=PAGES[key][0], exact=True).click()
    expect(page.locator("h1")).to_have_text(PAGES[key][0])
    settle(page)


def reload(page):
    page.reload()
    page.locator("h1").wait_for()
    settle(page)


def open_box(page, box):
    """A list closes if the page is still scrolling."""
    box.scroll_into_view_if_needed()
    page.wait_for_timeout(200)
    box.click()


def choose(page, label, option):
    open_box(page, page.get_by_role("combobox", name=label))
    page.get_by_role("option", name=option).click()
    settle(page)


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value


def in_menu(page, name):
    button = page.get_by_role("button", name=name)
    if not button.count():
        page.get_by_role("button", name="Export").click()
    return button


def drawn_charts(page):
    return page.locator(".js-plotly-plot:has(.cartesianlayer .trace path)").count()


def press(page, name):
    page.get_by_test_id("stMain").get_by_role("button", name=name).first.click()
    settle(page)


def type_in(page, box, value):
    box.fill(str(value))
    page.keyboard.press("Enter")
    settle(page)


def pick(page, label, option):
    """From a list so long that only its first options are on the page."""
    open_box(page, page.get_by_role("combobox", name=label))
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(option)
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def reply(page, answer):
    """In the box beside the first question."""
    open_box(page, page.locator(".st-key-point-0").get_by_role("combobox"))
    exact = page.get_by_role("option", name=answer, exact=True)
    page.get_by_role("option").first.wait_for()
    (exact if exact.count() else page.get_by_role("option", name=answer).first).click()
    settle(page)


def give_role(page, column, role):
    pick(page, re.compile(rf"^[①-⑫ ]*{re.escape(show.plain(column))}$".replace("/", r"\/")), role)


def go_on(page):
    """From the screen that shows a reading, unless the table went straight to its results."""
    if page.get_by_role("button", name="This is right").count():
        press(page, "This is right")
