"""The visitor's list of data sets. Nothing but closing one loses it."""

import io

import numpy as np
import pandas as pd
import pytest

import cbcore
from cbcore.intake.examples import BIOASSAY, EXAMPLES, SOYBEAN
from cbcore.ui.state.snapshot import restored, snapshot
from cbcore.ui.state.workspace import MOST_OPEN, Workspace
from tests.trials import HANDOVER

GOOD = "lot,dead,n\nA,2,9\nA,3,9\nB,4,9\nB,5,9"
BAD = {"cell": "lot,dead,n\nA,2,9\nA,3x,9\nB,4,9\nB,5,9", "no table": "hello", "no text": "<html>"}


class Visitor(Workspace):
    """Each action is followed by a run of the page."""

    def does(self, action, *arguments):
        getattr(self, action)(*arguments)
        self.settle()
        return self

    def gives(self, text, name=None):
        return self.does("upload", name, text.encode()) if name else self.does("paste", text, self.n_for(text))

    def reloaded(self):
        again = restored(snapshot(self, {})[0])[0]
        again.__class__ = Visitor
        return again

    @property
    def y(self):
        return self.results.dataset.y.tolist()


def with_a_correction(name):
    return Visitor().gives(GOOD, name).does("choose", "edits", {(0, "dead"): "7"})


@pytest.mark.parametrize("bad", BAD)
@pytest.mark.parametrize("names", [("a.csv", "a.csv"), (None, None)], ids=["upload", "paste"])
def test_a_bad_input_and_an_example_leave_a_good_one_whole(names, bad):
    space = with_a_correction(names[0]).gives(BAD[bad], names[1]).does("choose_example", BIOASSAY)
    assert space.reloaded().does("open", 0).y == [7, 3, 4, 5]


def test_the_same_input_again_keeps_its_corrections():
    assert with_a_correction(None).does("fit_text").y == [7, 3, 4, 5]
    space = with_a_correction("a.csv").does("choose_example", BIOASSAY).gives(GOOD, "a.csv")
    assert (space.y, space.labels) == ([7, 3, 4, 5], ["a.csv"])


def test_an_upload_that_is_being_checked_outlasts_a_look_at_another():
    space = with_a_correction("a.csv").gives("zq,y,sown\n1,2,9\n1,3,9\n2,4,9\n2,5,9", "b.csv")
    space.does("give_role", "zq", "block").does("open", 0).does("open", 1)
    assert (space.waits, space.draft.shown["zq"]) == (True, "block")


def test_an_n_for_the_next_paste_changes_nothing_until_the_counts_are_fitted():
    space = Visitor().does("type_n", 12)
    assert (space.results.draft.example, space.results.dataset.n[0]) == (SOYBEAN, 6)
    assert (space.does("fit_text").results.study.credit, space.results.dataset.n[0]) == (None, 12)
    assert space.does("type_n", 20).results.dataset.n[0] == 12
    assert (space.does("fit_text").results.dataset.n[0], space.labels) == (20, ["Pasted counts"])


def test_a_retyped_count_makes_no_new_data_set_unless_there_is_work_to_lose():
    space = Visitor().gives(GOOD).gives(GOOD.replace("B,5", "B,6"))
    assert (space.labels, space.y) == (["Pasted counts"], [2, 3, 4, 6])
    assert with_a_correction(None).gives(GOOD.replace("B,5", "B,6")).labels == ["Pasted counts", "Pasted counts (2)"]


def test_a_sixth_waits_for_one_to_be_closed():
    space = Visitor()
    for number in range(MOST_OPEN + 1):
        space.gives(GOOD, f"{number}.csv")
    assert (space.incoming.name, space.labels) == ("5.csv", [f"{number}.csv" for number in range(5)])
    space.does("close", 1)
    assert (space.labels, space.results.draft.name) == (["0.csv", "2.csv", "3.csv", "4.csv", "5.csv"], "5.csv")


@pytest.mark.parametrize(("choice", "waits"), [({"n": 100}, True), ({"keep": {"lot": ("A",)}}, True), ({}, False)])
def test_a_borrowed_n_or_filter_waits_for_its_owner(choice, waits):
    table = GOOD.replace(",9", "").replace(",n", "") if "n" in choice else GOOD
    space = Visitor().gives(table, "a.csv").does("answer", choice | {"good": "lower"}).does("confirm")
    space.gives(table.replace("A,2", "A,1"), "b.csv")
    assert (space.draft.borrowed_from, space.waits) == ("a.csv", waits)


def test_what_a_reload_loses_is_named_and_comes_back_with_its_corrections():
    rows = (f"{number},{number % 7},6" for number in np.random.default_rng(1).integers(10**15, size=220_000))
    large = "\n".join(["id,count,n", *rows])
    space = Visitor().gives(large, "large.csv").does("choose", "edits", {(0, "count"): "6"}).gives(GOOD, "a.csv")
    assert snapshot(space, {})[1] == ["large.csv"]
    space = space.reloaded().does("open", 0)
    assert "Give it again" in str(space.draft.problem)
    assert (space.gives(large, "large.csv").y[0], space.labels) == (6, ["large.csv", "a.csv"])


@pytest.mark.parametrize("source", ["upload", "paste", "example"])
def test_a_saved_project_opens_to_the_same_results_with_no_question(source):
    space, text = Visitor(), (HANDOVER / "standard_flagged.csv").read_text()
    if source == "example":
        space.does("choose_example", BIOASSAY)
    else:
        space.gives(text, "a.csv" if source == "upload" else None).does("choose", "count", "Dead")
        space.does("choose", "edits", {(0, "Dead"): "2"}).does("confirm")
    space.does("answer", {"link": "probit", "level": 0.9, "ed": (95.0,)})
    saved, study = space.results.to_project(), space.results.study
    other = Visitor().does("upload", "renamed.zip", saved)
    assert (other.waits, other.results.study.open_doubts, other.results.study.credit) == (False, [], study.credit)
    assert other.results.study.to_json() == study.to_json() == cbcore.study(saved).to_json()


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="xlsxwriter") as writer:
        for name, text in sheets.items():
            pd.read_csv(io.StringIO(text)).to_excel(writer, sheet_name=name, index=False)
    return file.getvalue()


def test_a_project_keeps_the_work_on_other_sheets():
    space = Visitor().does("upload", "a.xlsx", workbook(One=GOOD, Two=GOOD)).does("choose", "sheet", "Two")
    space.does("choose", "edits", {(0, "dead"): "7"}).does("confirm").does("choose", "sheet", "One").does("confirm")
    assert Visitor().does("upload", "a.cbcore", space.results.to_project()).does("choose", "sheet", "Two").y[0] == 7
    saved_again = cbcore.study(space.results.to_project()).to_project()
    assert Visitor().does("upload", "a.cbcore", saved_again).does("choose", "sheet", "Two").y[0] == 7


def test_one_sheets_n_is_not_anothers():
    counts = "lot,dead\nA,2\nA,3\nB,4\nB,5"
    space = Visitor().does("upload", "a.xlsx", workbook(One=counts, Two=counts)).does("type_n", 25)
    assert space.does("choose", "sheet", "Two").draft.asks_n


def test_an_n_typed_while_a_borrowed_one_waits_replaces_it():
    counts = "lot,dead\nA,2\nA,3\nB,4\nB,{}"
    space = Visitor().gives(counts.format(5), "a.csv").does("type_n", 25).gives(counts.format(6), "b.csv")
    assert (space.does("type_n", 50).does("confirm").results.dataset.n[0], space.n_is_new) == (50, False)


def test_a_saved_paste_returns_to_the_box_and_an_empty_file_takes_no_place():
    space = Visitor().does("upload", "a.cbcore", with_a_correction(None).results.to_project()).gives("\n", "b.csv")
    assert (space.text, space.labels, space.does("fit_text").y) == (GOOD, ["Pasted counts"], [7, 3, 4, 5])


def test_a_damaged_project_replaces_nothing():
    space = with_a_correction("a.csv")
    space.does("upload", "a.cbcore", space.results.to_project()[:-40])
    assert ("damaged" in str(space.refusal[1]), space.labels, space.y) == (True, ["a.csv"], [7, 3, 4, 5])


@pytest.mark.parametrize("seed", range(6))
def test_any_sequence_of_actions_loses_nothing_that_the_list_holds(seed):
    rng, space = np.random.default_rng(seed), Visitor()
    held = {}  # by name and content: the counts that each good input should give

    def table(counts):
        return "\n".join(["lot,dead,n", *(f"{'AB'[at % 2]},{count},90" for at, count in enumerate(counts))])

    for _ in range(50):
        action, key = rng.integers(9), (space.draft.name, space.draft.content)
        name = [None, "a.csv", "b.csv"][rng.integers(3)]
        if action < 2:
            counts = rng.integers(90, size=8).tolist()
            space.gives(table(counts), name)
            held[name or "Pasted counts", table(counts).encode() if name else table(counts)] = counts
        elif action == 2:
            space.gives(str(rng.choice(list(BAD.values()))), name)
        elif action == 3:
            space.does("choose_example", list(EXAMPLES.values())[rng.integers(len(EXAMPLES))])
        elif action == 4 and key in held:
            row = int(rng.integers(8))
            held[key][row] = int(rng.integers(90))
            space.does("choose", "edits", {**space.draft.spec.edits, (row, "dead"): str(held[key][row])})
        elif action == 5:
            space = space.reloaded()
        elif action == 6 and held:
            again, content = list(held)[rng.integers(len(held))]
            space.gives(content) if isinstance(content, str) else space.gives(content.decode(), again)
        elif action == 7:
            space.does("type_n", 95).does("fit_text")
        elif space.own:
            space.does("open", int(rng.integers(len(space.own))))
        if space.incoming:
            place = int(rng.integers(MOST_OPEN))
            held.pop((space.own[place].name, space.own[place].content), None)
            space.does("close", place)
        found = {(draft.name, draft.content): draft.read().dataset for draft in space.own}
        assert {key: found[key].y.tolist() for key in held} == held
