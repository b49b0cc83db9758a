"""The documentation's examples are run, and its lists are complete."""

import doctest
import inspect
import re
import shlex
import shutil

import pytest

import cbcore
from cbcore.cli import main
from cbcore.inference.verdict import Kind
from cbcore.spec.spec import Spec
from cbcore.ui.navigation import PAGES
from tests.reference import ROOT, SOYBEAN, load

DOCS = {path.name: path for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def read(name):
    return DOCS[name].read_text("utf-8")


@pytest.fixture
def in_a_checkout(tmp_path, monkeypatch):
    (tmp_path / "docs").mkdir()
    shutil.copy(ROOT / "docs/fungicide.csv", tmp_path / "docs")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", [name for name in DOCS if ">>>" in read(name)])
def test_python_examples(name, in_a_checkout):
    flags = doctest.NORMALIZE_WHITESPACE
    assert doctest.testfile(str(DOCS[name]), module_relative=False, encoding="utf-8", optionflags=flags).failed == 0


@pytest.mark.parametrize("name", [name for name in cbcore.__all__ if name != "__version__"])
def test_docstrings(name):
    thing = getattr(cbcore, name)
    text = inspect.getdoc(thing)
    sections = set(re.findall(r"(\w+)\n-{5,}", text))
    assert {"Parameters", "Examples", "Returns" if name != "DataError" else "Examples"} <= sections
    if inspect.isfunction(thing):
        described = re.findall(r"^\**([\w, ]+?)(?: :|$)", text.split("Returns")[0], re.MULTILINE)
        assert set(inspect.signature(thing).parameters) <= set(", ".join(described).split(", "))
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert result.attempted > result.failed == 0


@pytest.mark.parametrize("name", [name for name in DOCS if "$ cbcore fit" in read(name)])
def test_command_examples(name, in_a_checkout, capsys):
    """Every line shown is printed, though lines may be wrapped or left out."""
    for command, shown in re.findall(r"\$ cbcore (fit .*)\n([^`$]*)", read(name)):
        assert main(shlex.split(command)) == 0
        printed = " ".join("\n".join(capsys.readouterr()).split())
        assert [line for line in shown.splitlines() if " ".join(line.split()) not in printed and line != "…"] == []


def test_the_layouts():
    layouts = re.findall(r"\| `(.+)` \| (yes|no) \|", read("data.md"))
    assert len(layouts) == 8
    for example, give_n in layouts:
        sample = load(example.replace("⏎", "\n"), Spec(n=6 if give_n == "yes" else None)).sample
        assert (sample.y.tolist(), sample.w.tolist(), sample.common_n) == ([0, 4], [1, 2], 6)


def test_the_reference_is_complete(capsys):
    with pytest.raises(SystemExit):
        main(["fit", "--help"])
    flags = set(re.findall(r"--[\w-]+", capsys.readouterr().out)) - {"--help"}
    for name in (*flags, *cbcore.analyse(SOYBEAN, 6).to_dict(), *(f"/{page}" for page in PAGES)):
        assert f"`{name}" in read("reference.md")
    assert all(f"`{kind}`" in read("methods.md") for kind in Kind)


@pytest.mark.parametrize("name", DOCS)
def test_links(name):
    assert name == "README.md" or f"docs/{name}" in read("README.md")
    for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', read(name)):
        assert (DOCS[name].parent / target).exists()
