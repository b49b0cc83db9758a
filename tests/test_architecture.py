"""Imports run one way."""

import ast
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from graphlib import TopologicalSorter
from threading import Event

import pytest

from cbcore import analyse
from tests.reference import ROOT

BASE = {"errors", "text", "numerals", "lazy", "jsonable", "limits", "version", "numpy", "scipy"}
SHOWN = {"model", "inference", "studies", "lessons", "spec", "intake", "charts", "report", "streamlit"}
MAY_IMPORT = {
    "model": BASE,
    "design": BASE | {"model"},
    "inference": BASE | {"model", "design"},
    "studies": BASE | {"model", "design", "inference"},
    "lessons": BASE | {"model", "design", "inference", "studies"},
    "spec": BASE | {"model"},
    "intake": BASE | {"model", "design", "spec", "pyarrow", "python_calamine", "pandas"},
    "charts": BASE | {"model", "design", "inference", "studies", "lessons", "plotly", "matplotlib", "PIL"},
    "report": BASE
    | {"model", "design", "inference", "studies", "lessons", "spec", "intake", "charts"}
    | {"plotly", "xlsxwriter", "pandas", "docx"},
    "ui": BASE | SHOWN | {"design", "launch", "pandas"},
    "cli": BASE | {"spec", "intake", "report", "launch"},
    "launch": set(),
    # Without NumPy or SciPy, a page cannot do statistics of its own.
    "pages": SHOWN | {"DataError", "text", "ui"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                top, *rest = (prefix + alias.name).split(".")
                if top not in sys.stdlib_module_names:
                    yield rest[0] if top == "cbcore" else top


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_direction(layer):
    folder = ROOT / ("pages" if layer == "pages" else f"cbcore/{layer}")
    for path in list(folder.rglob("*.py")) or [folder.with_suffix(".py")]:
        assert set(imported(path)) - {layer} <= MAY_IMPORT[layer], path


def test_every_folder_has_a_rule():
    assert {path.parent.name for path in ROOT.glob("cbcore/*/__init__.py")} <= {*MAY_IMPORT, "_released"}


def test_the_core_is_light():
    code = (
        "import sys; from cbcore import analyse, compare, em, fit, simulate; "
        "print({'streamlit', 'plotly', 'pandas', 'pyarrow', 'scipy.stats'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"


def test_no_import_runs_in_a_circle():
    """Modules named in strings count too, since they are imported by name."""
    files = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in ROOT.glob("cbcore/**/[a-z]*.py")}
    graph = {}
    for module, path in files.items():
        names = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
            elif isinstance(node, ast.Constant):
                names.add(node.value)
        graph[module] = names & set(files)
    assert len(list(TopologicalSorter(graph).static_order())) == len(files)


def test_no_visitor_waits_on_anothers_lock(monkeypatch):
    started, release = Event(), Event()
    slow, quick = analyse([1, 2], 6), analyse([3, 4], 6)

    def fit(sample):
        if sample is slow.sample:
            started.set()
            assert release.wait(20)
        return sample.successes

    monkeypatch.setattr("cbcore.inference.analysis.fit_sample", fit)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(lambda: slow.fit)
        assert started.wait(20)
        assert quick.fit == 7
        release.set()
        assert waiting.result() == 3
    assert not [path for path in ROOT.glob("cbcore/**/*.py") if "@cached_property" in path.read_text("utf-8")]
