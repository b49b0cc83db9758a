"""What a visitor does."""

from playwright.sync_api import expect

from benchmarks.live import settle
from cbcore.ui.navigation import PAGES

expect.set_options(timeout=30_000)


def sees(page, text):
    expect(page.get_by_test_id("stMain")).to_contain_text(text)
    settle(page)


def go(page, key):
    page.get_by_test_id("stHeader").get_by_role("link", name=PAGES[key][0], exact=True).click()
    expect(page.locator("h1")).to_have_text(PAGES[key][0])
    settle(page)


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()
    settle(page)


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value


def drawn_charts(page):
    return page.locator(".js-plotly-plot:has(.cartesianlayer .trace path)").count()
