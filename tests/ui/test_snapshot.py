"""What a browser tab keeps, and what is made of it on its return."""

import json
import zlib
from base64 import b64encode
from functools import partial

import numpy as np
import pytest

from cbcore import DataError
from cbcore.intake.examples import BIOASSAY
from cbcore.ui.state.snapshot import restored, snapshot
from cbcore.ui.state.workspace import Workspace
from tests.reference import FIXTURES

TABLE = b"""year,lot,dish,D1,D2,D3,sown
2023,a,1,1,4o,2,50
2023,a,2,3,5,1,50
2023,b,1,9,9,0,50
2023,b,2,7,2,2,50
2024,b,2,7,2,2,50"""
# As each version wrote it. Every later release must open these files whole.
VERSIONS = {version: (FIXTURES / f"snapshot-{version}.json").read_text() for version in (1, 2, 3)}


def busy_workspace():
    space = Workspace()
    space.paste("1 2 3", 9)
    space.settle()
    space.upload("mine.csv", TABLE)
    space.settle()
    space.choose("shape", "headerless")
    space.choose("shape", "auto")
    space.answer({"edits": {(0, "D2"): "40"}, "keep": {"year": ("2023",)}})
    space.answer({"over_time": "new", "at": "D2", "control": "b", "pairs": "tukey"})
    space.settle()
    space.confirm()
    space.answer({"level": 0.9, "shown_group": 1})
    space.settle()
    space.upload("next.csv", b"1 2 5")
    space.settle()
    return space


@pytest.mark.parametrize(
    "text", [*VERSIONS.values(), snapshot(busy_workspace(), {"cap": 7})[0]], ids=[*map(str, VERSIONS), "today's"]
)
def test_everything_comes_back(text):
    space, widgets = restored(text)
    dataset = space.results.dataset
    assert (dataset.y.tolist(), dataset.design.date, dataset.design.control) == ([41, 8, 18, 9], "D2", "b")
    assert (space.results.spec.level, space.results.group, dataset.roles.pairs, widgets) == (
        0.9,
        1,
        "tukey",
        {"cap": 7},
    )
    assert (space.draft.name, space.draft.problem.setting, space.text) == ("next.csv", "n", "1 2 3")
    assert space.results.draft.with_choice("shape", "headerless").with_choice("shape", "auto").read().dataset.y[0] == 41
    assert space.labels == ["Pasted counts", "mine.csv", "next.csv"]
    space.open(0)
    space.settle()
    assert space.results.dataset.n.tolist() == [9, 9, 9]


def test_version_2_keeps_its_curve_its_plan_and_the_choices_that_last_worked():
    state = json.loads(VERSIONS[2])
    state["view"] |= {"link": "probit", "ed": 95, "study": "progress", "runs": False}
    state["widgets"] = {"plan Seeds in a dish 50": 25, "plan blocks": False}
    state["pending"] = json.loads(json.dumps(state["results"]))
    state["pending"]["choices"][0]["edits"] = []
    space, widgets = restored(json.dumps(state))
    assert (space.labels, "'4o'" in str(space.draft.problem)) == (["Pasted counts", "mine.csv"], True)
    space.undo()
    space.settle()
    spec = space.results.spec
    assert (spec.link, spec.ed, spec.shown_topic, spec.runs) == ("probit", (95.0,), "progress", False)
    assert widgets == {f"plan Seeds in a dish 50 {space.draft.digest}": 25, "plan blocks": False}


def test_another_version_and_a_bomb_are_refused():
    state = json.loads(VERSIONS[1])
    with pytest.raises(DataError, match="another version"):
        restored(json.dumps(state | {"version": 4}))
    with pytest.raises(DataError, match="damaged"):
        restored(json.dumps(state | {"contents": [b64encode(zlib.compress(bytes(60 * 2**20), 1)).decode()] * 3}))


@pytest.mark.parametrize("text", VERSIONS.values(), ids=map(str, VERSIONS))
@pytest.mark.slow
def test_any_damage_gives_a_workspace_or_a_data_error(text):
    rng, refused = np.random.default_rng(1), 0
    junk = [None, -1, 10**30, 0.5, "x", "D1", [], [[]], {}, True, ["lot"]]
    for _ in range(150):
        node = state = json.loads(text)
        while True:
            key = list(node)[rng.integers(len(node))] if isinstance(node, dict) else int(rng.integers(len(node)))
            if not isinstance(node[key], dict | list) or not node[key] or rng.random() < 0.1:
                break
            node = node[key]
        node[key] = junk[rng.integers(len(junk))]
        try:
            space, widgets = restored(json.dumps(state))
        except DataError:
            refused += 1
        else:
            assert space.results.course.fit.p > 0
            assert snapshot(space, widgets)
    assert 30 < refused < 140


def test_a_table_under_review_and_earlier_choices_come_back():
    space = Workspace()
    space.upload("a.csv", b"title\nzq,dead,n\n1,2,9\n1,3,9\n2,4,9\n2,x,9")
    space.settle()
    space.answer({"header_line": 2, "drop_lines": (6,)})
    space.settle()
    space.give_role("zq", "treatment")
    space.settle()
    space, _ = restored(snapshot(space, {})[0])
    assert (space.waits, space.draft.dataset.y.tolist(), space.draft.shown["zq"]) == (True, [2, 3, 4], "treatment")
    space.confirm()
    space, _ = restored(snapshot(space, {})[0])
    space.upload("b.csv", b"title\nzq,dead,n\n1,5,9\n1,3,9\n2,4,9\n2,1,9")
    space.settle()
    assert (space.waits, space.results.dataset.design.factors, space.results.dataset.y.size) == (False, ("zq",), 4)


@pytest.mark.parametrize("reloads", [False, True])
def test_an_example_loses_neither_the_upload_nor_the_paste(reloads):
    space = Workspace()
    for give, content in ((partial(space.paste, n=None), "zq,dead,n"), (partial(space.upload, "a.csv"), b"zq,y,sown")):
        rows = "\n1,2,9\n1,x,9\n2,4,9\n2,5,9"
        give(content + (rows if isinstance(content, str) else rows.encode()))
        space.settle()
        space.choose("edits", {(1, space.draft.reading.names[1]): "3"})
        space.give_role("zq", "treatment")
        space.settle()
        space.confirm()
    space.choose_example(BIOASSAY)
    space.settle()
    space = restored(snapshot(space, {})[0])[0] if reloads else space
    for place, name in enumerate(["Pasted counts", "a.csv"]):
        space.open(place)
        space.settle()
        dataset = space.results.dataset
        assert (space.waits, space.results.draft.name) == (False, name)
        assert (dataset.y.tolist(), dataset.design.factors) == ([2, 3, 4, 5], ("zq",))


def test_a_simulated_field_leaves_the_visitors_paste():
    space = Workspace()
    space.paste("1 2 3", 9)
    space.take_simulated("4 5 6", 6, "Simulated field")
    space.open(0)
    space.settle()
    assert space.results.dataset.y.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("keep", "date", "control"),
    [({"day": ("7", "14")}, "14", "A"), ({"lot": ("B", "C")}, "3", None), ({"lot": ("A", "C")}, "3", "A")],
)
def test_a_choice_that_is_filtered_out_is_let_go(keep, date, control):
    rows = [f"{lot},{lot}{dish},{day},{day + dish},20" for lot in "ABC" for dish in (1, 2) for day in (3, 7, 14)]
    space = Workspace()
    space.paste("\n".join(["lot,dish,day,germinated,sown", *rows]), None)
    space.settle()
    space.answer({"at": "3", "control": "A"})
    space.settle()
    space.filter_rows(keep)
    space.settle()
    assert (space.draft.dataset.design.date, space.draft.dataset.design.control) == (date, control)
