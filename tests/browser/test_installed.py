"""The package as installed outside the checkout. .ci/run installs it and names its command in CBCORE_INSTALLED."""

import os
import subprocess

import pytest

from benchmarks.live import serve
from cbcore.ui.navigation import PAGES
from tests.browser.actions import drawn_charts, go
from tests.reference import FIXTURES


@pytest.fixture
def command():
    return os.environ.get("CBCORE_INSTALLED") or pytest.skip("Needs an installed copy: .ci/run makes one")


def test_app_serves_every_page_with_its_theme(command, visit, tmp_path):
    with serve([command, "app", "--port"], tmp_path) as server:
        page = visit(f"{server.url}/explore")
        for key in (*PAGES, "fit"):
            go(page, key)
            assert page.get_by_test_id("stException").count() == 0
        assert drawn_charts(page) == 3
        background = page.get_by_test_id("stApp").evaluate("app => getComputedStyle(app).backgroundColor")
        assert background == "rgb(253, 253, 251)"


def test_fit_reads_a_workbook_and_writes_a_report(command, tmp_path):
    arguments = ["fit", FIXTURES / "intake/notes_sheet_first.xlsx", "--report", "report.html"]
    assert "p = 0.5988359" in subprocess.check_output([command, *arguments], cwd=tmp_path, encoding="utf-8")
    assert (tmp_path / "report.html").stat().st_size > 1e6
