"""The stated reading cases, uploaded and answered by clicking."""

import json

from benchmarks.live import settle, upload
from tests.browser.actions import choose, download, go, sees
from tests.trials import CASES, TRIALS, check

# What the owner of each file clicks, or types as n.
ANSWERS = {
    "live_dead.csv": ["Use dead"],
    "dead_and_alive.csv": ["Use Dead"],
    "yes_no_frequencies.csv": ["Use lot"],
    "plant_grid.csv": ["Each plant is a unit"],
    "dates_across_running.csv": ["are dates"],
    "dates_across_new.csv": ["are dates", "New since"],
    "dates_across_with_early.csv": ["chilling' to 'Day 15' are dates", "New since"],
    "date_header.xlsx": [10],
    "replicates_across.csv": [50],
    "treatments_across.csv": ["are treatments", 20],
    "percentages.csv": ["holds percentages", 25],
}


def exported(page):
    page.get_by_role("button", name="Export").click()
    result = json.loads(download(page, page.get_by_role("button", name="Full result as JSON")).path().read_text())
    page.keyboard.press("Escape")
    return result


def test_reading_cases(server, visit):
    page = visit(f"{server.url}/data")
    stated = [case for case in CASES if case["part"] == "reading" and "--at" not in case["args"]]
    for name, case in {case["file"]: case for case in stated if (TRIALS / case["file"]).exists()}.items():
        upload(page, name, (TRIALS / name).read_bytes())
        sees(page, name)
        for answer in ANSWERS.get(name, []):
            if isinstance(answer, int):
                page.get_by_placeholder("Type n").fill(str(answer))
                page.keyboard.press("Enter")
            else:
                page.get_by_role("button", name=answer).click()
            settle(page)
        sees(page, f"Data: {name}")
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
    sees(page, "32 of 80 seeds")
