"""Programs written against a release can still import its names, and call them with the same arguments."""

import json
import re
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

from cbcore import analyse
from cbcore._released.table import MOVED_MODULES, RENAMED, RETIRED
from cbcore.intake.examples import BIOASSAY
from cbcore.intake.meaning.column_names import Kind
from cbcore.ui.state.workspace import Workspace
from tests.released import arguments, members

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
GONE = object()
LINES = (Path(__file__).parent / "fixtures" / "released.txt").read_text("utf-8").splitlines()


def accepts(new, old):
    def positional(listed):
        return [one.rstrip("=") for one in listed if one[0] != "*"]

    names, required = {one.strip("*=") for one in new}, {one.strip("*") for one in new if one[-1] != "="}
    return (
        positional(new)[: len(positional(old))] == positional(old)
        and {one.strip("*=") for one in old} <= names
        and required <= {one.strip("*") for one in old if one[-1] != "="}
    )


@pytest.mark.parametrize("new", ["n,y", "y", "y,n,more", "y,n", "y,*n="])
def test_a_changed_call_is_noticed(new):
    assert not accepts(new.split(","), ["y", "n="])


def test_released_names_take_the_same_arguments():
    broken = []
    for module, *entries in map(str.split, LINES):
        for entry in entries:
            path, takes, old = entry.removesuffix(")").partition("(")
            name, _, member = path.partition(".")
            thing = getattr(import_module(module), name, GONE)
            if thing is GONE or (member and member not in members(thing)):
                broken.append(f"{module}.{path} is gone")
            elif takes:
                new = arguments(getattr(thing, member) if member else thing)
                if new is None or not accepts(new, old.split(",") if old else []):
                    broken.append(f"{module}.{entry} now takes {new}")
    assert len(LINES) > 100
    assert broken == []


def test_helpers_that_only_released_programs_call_give_their_released_answers():
    from cbcore.inference.frequencies import frequencies
    from cbcore.inference.resampling import Stratum
    from cbcore.intake.meaning.column_names import is_harm
    from cbcore.intake.meaning.series import companions

    analysis = analyse([4, 4, 6, 2, 3, 0, 3, 5], 6)
    found = frequencies(analysis.sample, analysis.fit, analysis.classes, {"even": lambda n: np.full(n + 1, 1 / 7)})
    assert found.expected["binomial"] == pytest.approx(8 * binom.pmf(range(7), 6, 27 / 48))
    assert found.expected["even"] == pytest.approx([8 / 7] * 7)
    assert Stratum(6, 3, np.array([1, 2]), np.array([2.0, 1.0])).total(np.array([1, 2])) == 4
    assert [is_harm(name) for name in ("Diseased", "Germinated", "Not infected")] == [True, False, False]
    others = ["Total 2", "Alive 1", "Alive 2", "Total 1"]
    assert companions(("Dead 1", "Dead 2"), others, Kind.TRIALS) == ["Total 1", "Total 2"]


def test_each_kept_name_warns_the_program_and_names_its_successor():
    for module, names in (*RENAMED.items(), *RETIRED.items()):
        for name, successor in names.items():
            with pytest.warns(DeprecationWarning, match=re.escape(f"Use {successor}.")) as caught:
                reduce(getattr, name.split("."), import_module(module))
            assert caught[0].filename == __file__
    for module, successor in MOVED_MODULES.items():
        sys.modules.pop(module, None)
        with pytest.warns(DeprecationWarning, match=f"Use {successor}") as caught:
            __import__(module)
        assert (sys.modules[module], caught[0].filename) == (import_module(successor), __file__)


def test_the_list_takes_no_more_names():
    assert sum(len(line.split()) - 1 for line in LINES) == 1591


def test_released_findings_still_render_the_results_that_they_were_given():
    from cbcore.report.findings import Findings, analyse_dataset

    from cbcore.report.formats.html import tables_html, to_html
    from cbcore.report.formats.terminal import to_text
    from cbcore.report.shown.methods import methods

    space = Workspace()
    space.choose_example(BIOASSAY)
    space.settle()
    whole, dataset = space.results.findings(), space.results.dataset
    assert whole.to_json() == space.results.study.to_json()
    assert "The ED50 is 1.55 ppm" in to_text(whole)
    some = Findings("mine", dataset, analyse_dataset(dataset, 0.9), space.results.comparison())
    assert (json.loads(some.to_json())["level"], "dose_response" in some.to_json()) == (0.9, False)
    assert ("Fieller intervals" in methods(whole), "Fieller intervals" in methods(some)) == (True, False)
    assert all("Means of strain" in page for page in (to_html(some), tables_html(some, some.comparison)))


def test_a_released_program_still_reads_and_drives_the_apps_state():
    from cbcore.intake.roles import Roles
    from cbcore.ui.draft import Draft
    from cbcore.ui.workspace import Results, View

    from cbcore.intake.flags import request_from
    from cbcore.intake.source import Request, run_stages

    text = "lot,dead\nA,2\nA,3o\nB,4\nB,5"
    request = Request(Roles("dead", n=9, pairs="tukey"), edits={(1, "dead"): "3"}, keep={"lot": ["A"]})
    data = run_stages(text, request).result()
    assert (data.y.tolist(), data.roles.pairs) == ([2, 3], "tukey")
    assert run_stages(text, request_from({"n": 9, "drop_lines": [3], "json": True})).result().y.tolist() == [2, 4, 5]

    draft = Draft("mine", text, given=Roles(n=9), edits={(1, "dead"): "3"}).read()
    assert (isinstance(draft, Draft), draft.given.n, draft.names, draft.shape) == (True, 9, ("lot", "dead"), "auto")
    results = Results(draft, draft.dataset, 0.9, View(pooled=True))
    assert (results.analysis.level, results.view.pooled, results.kept("one", None, lambda: 1)) == (0.9, True, 1)

    space = Workspace()
    space.paste("1 2 3", 9)
    space.settle()
    space.results.level = 0.8
    space.set_view("ed", 95.0)
    space.upload("next.csv", b"1 2 5")
    space.settle()
    space.discard_draft()
    assert (space.draft.name, space.results.level, space.results.view.ed) == ("Pasted counts", 0.8, 95.0)
    space.choose_example(BIOASSAY)
    space.restore_paste()
    space.settle()
    assert (space.results.dataset.y.tolist(), space.results.study.settings.level) == ([1, 2, 3], 0.8)
