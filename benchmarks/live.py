"""A real server and a real browser, for the browser tests and benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).parents[1]
_BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)
_IDLE = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
    && document.querySelector('[data-testid=stElementContainer]')
    && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(c => c.querySelector('.main-svg'))"""


def find_browser() -> str | None:
    names = [os.environ["CBCORE_BROWSER"]] if "CBCORE_BROWSER" in os.environ else _BROWSERS
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def open_browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=["--enable-unsafe-swiftshader"])
        yield browser
        browser.close()


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    _output: IO[bytes]

    @property
    def log(self) -> str:
        self._output.seek(0)
        return self._output.read().decode(errors="replace")


def streamlit_command(script: Path = ROOT / "app.py") -> list[str]:
    """Up to the port number."""
    return [sys.executable, "-m", "streamlit", "run", str(script), "--server.port"]


@contextmanager
def serve(command: Sequence[str], folder: Path = ROOT, port: int | None = None) -> Iterator[Server]:
    if port is None:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    environment = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"}
    with tempfile.TemporaryFile("a+b") as output:
        process = subprocess.Popen([*command, str(port)], cwd=folder, env=environment, stdout=output, stderr=output)
        server = Server(f"http://localhost:{port}", process.pid, output)
        try:
            deadline = time.monotonic() + 120
            while not _listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{server.log}")
                time.sleep(0.02)
            yield server
        finally:
            process.kill()
            process.wait()


def _listening(port: int) -> bool:
    try:
        socket.create_connection(("localhost", port), 1).close()
    except OSError:
        return False
    return True


def wait_until_idle(page: Page) -> None:
    """Until a script that was just set off has run, and every chart is drawn."""
    page.wait_for_timeout(250)
    page.wait_for_function(_IDLE, timeout=120_000)


def settle(page: Page) -> None:
    """Wait until the page is idle, and that has lasted a moment."""
    for _ in range(2):
        wait_until_idle(page)


def upload(page: Page, name: str, content: bytes) -> None:
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
