"""The app in a real browser, beside a bare Streamlit page timed in the same run."""

import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import Browser, Page

from benchmarks.layouts import many_varieties
from benchmarks.live import ROOT, open_browser, serve, settle, streamlit_command, upload, wait_until_idle
from benchmarks.targets import HEADER, row
from cbcore import correlated_binomial
from cbcore.ui.state.workspace import MOST_OPEN

BARE = ROOT / "benchmarks" / "bare"
_FIRST_CHART = "document.querySelector('.js-plotly-plot .cartesianlayer .point path')"
# Milliseconds from the key press to the first frame after the bars have changed.
_WATCH_REDRAW = """() => {
    const bars = () => [...document.querySelectorAll('.js-plotly-plot .barlayer .point path, .explore g path')]
        .map(bar => bar.getAttribute('d')).join();
    const before = bars();
    window.redrawn = new Promise(done => document.addEventListener('keydown', () => {
        const start = performance.now();
        const look = () => bars() && bars() !== before ? done(performance.now() - start) : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""


def _table(rows: int, seed: int) -> bytes:
    counts = correlated_binomial.rvs(6, 0.587, 0.086, size=rows, random_state=seed)
    return pd.DataFrame({"plot": np.arange(rows), "count": counts, "n": 6}).to_csv(index=False).encode()


def _open(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    return page


def cold_start(browser: Browser, script: Path) -> float:
    start = time.perf_counter()
    with serve(streamlit_command(script)) as server:
        page = _open(browser, server.url)
        page.wait_for_function(_FIRST_CHART)
        seconds = time.perf_counter() - start
        page.close()
    return seconds


def redraw(page: Page, key: str) -> float:
    settle(page)
    page.evaluate(_WATCH_REDRAW)
    page.get_by_role("slider").last.press(key)
    return page.evaluate("window.redrawn")


def upload_time(page: Page, file: Path, done: str) -> float:
    page.evaluate("sessionStorage.clear()")
    page.context.clear_cookies()
    page.reload()
    settle(page)
    start = time.perf_counter()
    page.locator("input[type=file]").set_input_files(file)
    page.wait_for_function(done)
    return time.perf_counter() - start


def slowest_view(browser: Browser, url: str) -> float:
    """Of Compare treatments, for 500 varieties scored on 20 days."""
    page, seconds = _open(browser, url), []
    settle(page)
    upload(page, "large.csv", many_varieties().to_csv(index=False).encode())
    page.get_by_text("large.csv").first.wait_for()
    settle(page)
    views = (
        page.get_by_test_id("stHeader").get_by_role("link", name="Compare treatments"),
        page.get_by_role("tab", name="Pairs"),
        page.get_by_role("tab", name="CB fit by group"),
        page.get_by_role("radio", name="Progress over time"),
    )
    for view in views:
        start = time.perf_counter()
        view.click()
        wait_until_idle(page)
        seconds.append(time.perf_counter() - start)
    page.close()
    return max(seconds)


def memory_over_uploads(browser: Browser, url: str, pid: int) -> list[float]:
    """The server's megabytes after each of 200 different uploads by one visitor."""
    page, sizes = _open(browser, url), []
    settle(page)
    for number in range(200):
        upload(page, f"file {number}.csv", _table(50_000, number))
        if number >= MOST_OPEN:
            page.get_by_role("button", name="Close file").first.click()
        page.get_by_text(f"Data: file {number}.csv").wait_for()
        settle(page)
        sizes.append(psutil.Process(pid).memory_info().rss / 1e6)
    return sizes


def main() -> None:
    print(HEADER)
    with open_browser() as browser, tempfile.TemporaryDirectory() as folder:
        starts = [[cold_start(browser, script) for script in (ROOT / "app.py", BARE / "slider.py")] for _ in range(7)]
        ours, bare = map(median, zip(*starts, strict=True))
        print(row("Cold start to the first chart / bare page", ours, bare, "s", "≤ 1.5"), flush=True)

        with serve(streamlit_command()) as app:
            with serve(streamlit_command(BARE / "slider.py")) as plain:
                pages = [_open(browser, url) for url in (f"{app.url}/explore", plain.url)]
                moves = [[redraw(page, "ArrowRight") for page in pages] for _ in range(25)]
                ours, bare = map(median, zip(*moves, strict=True))
                print(row("Key press to redrawn chart on Explore / bare page", ours, bare, "ms", "≤ 0.3"), flush=True)
                pages[0].goto(f"{app.url}/explore?n=100&beta=true")
                slowest = median(redraw(pages[0], "ArrowRight") for _ in range(25))
                print(
                    row("The same at n = 100 with the beta-binomial / allowance", slowest, 50, "ms", "≤ 1"), flush=True
                )

            file = Path(folder) / "million.csv"
            file.write_bytes(_table(1_000_000, 1))
            named = "document.body.innerText.includes('1,000,000')"
            charts = "document.querySelectorAll('[data-stale=false] .js-plotly-plot:has(.scatterlayer path)').length"
            ready = f"{named} && {charts} === 3 && document.querySelector('[data-test-script-state=notRunning]')"
            with serve(streamlit_command(BARE / "upload.py")) as plain:
                cases = [(_open(browser, app.url), ready), (_open(browser, plain.url), named)]
                times = [[upload_time(page, file, done) for page, done in cases] for _ in range(7)]
                ours, bare = map(median, zip(*times, strict=True))
                print(row("Upload of 1,000,000 rows to its charts / bare upload", ours, bare, "s", "≤ 5"), flush=True)

            slowest = median(slowest_view(browser, app.url) for _ in range(5))
            print(row("Slowest view of 500 groups at 20 dates / allowance", slowest, 3, "s", "≤ 1"), flush=True)

        with serve(streamlit_command()) as app:
            sizes = memory_over_uploads(browser, app.url, app.pid)
            late, early = median(sizes[175:]), median(sizes[75:100])
            print(row("Server memory near upload 200 / near upload 100", late, early, "MB", "≤ 1.1"))


if __name__ == "__main__":
    main()
