import os
from urllib.parse import urlparse

import pytest

from benchmarks.live import find_browser, open_browser, serve, settle, streamlit_command


@pytest.fixture(scope="session")
def browser():
    if find_browser() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium or Chrome found: set CBCORE_BROWSER")
    with open_browser() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser):
    with serve(streamlit_command()) as server:
        yield server
        assert "Traceback" not in server.log


@pytest.fixture
def visit(browser):
    """Open a URL as a new visitor. The test fails on a script error, a dialog, or a request to another host."""
    contexts, faults = [], []

    def leaves(route):
        faults.append(route.request.url)
        route.abort()

    def visit(url, size=(1366, 768), scheme="light", script=None, touch=False):
        window = {"width": size[0], "height": size[1]}
        contexts.append(browser.new_context(viewport=window, color_scheme=scheme, has_touch=touch))
        page = contexts[-1].new_page()
        if script:
            page.add_init_script(script)
        page.route(lambda to: to.startswith("http") and urlparse(to).netloc != urlparse(url).netloc, leaves)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(url)
        page.locator("h1").wait_for(timeout=90_000)
        if url.startswith("http"):
            settle(page)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults
