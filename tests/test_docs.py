"""The documentation's examples are run, and its lists are complete."""

import doctest
import importlib
import re
import shlex

import pytest

from cbcore import analyse
from cbcore.cli import main
from cbcore.inference.verdict import Kind
from cbcore.intake.examples import TEMPLATE
from cbcore.intake.roles import Roles
from cbcore.ui.navigation import PAGES
from tests.reference import ROOT, SOYBEAN, load

DOCS = {path.name: path for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def read(name):
    return DOCS[name].read_text("utf-8")


@pytest.mark.parametrize("name", [name for name in DOCS if ">>>" in read(name)])
def test_python_examples(name):
    assert doctest.testfile(str(DOCS[name]), module_relative=False, encoding="utf-8").failed == 0


@pytest.mark.parametrize("module", ["fitting", "distribution"])
def test_docstring_examples(module):
    result = doctest.testmod(importlib.import_module(f"cbcore.model.{module}"))
    assert result.attempted > result.failed == 0


def test_the_command_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cbcore-template.csv").write_text(TEMPLATE)
    command, first_line = re.search(r"\$ cbcore (.*)\n(.*)", read("reference.md")).groups()
    assert main(shlex.split(command)) == 0
    assert capsys.readouterr().out.startswith(first_line)


def test_the_layouts():
    layouts = re.findall(r"\| `(.+)` \| (yes|no) \|", read("data.md"))
    assert len(layouts) == 8
    for example, give_n in layouts:
        sample = load(example.replace("⏎", "\n"), Roles(n=6 if give_n == "yes" else None)).sample
        assert (sample.y.tolist(), sample.w.tolist(), sample.common_n) == ([0, 4], [1, 2], 6)


def test_the_reference_is_complete(capsys):
    with pytest.raises(SystemExit):
        main(["fit", "--help"])
    flags = set(re.findall(r"--[\w-]+", capsys.readouterr().out)) - {"--help"}
    for name in (*flags, *analyse(SOYBEAN, 6).to_dict(), *(f"/{page}" for page in PAGES)):
        assert f"`{name}" in read("reference.md")
    assert all(f"`{kind}`" in read("methods.md") for kind in Kind)


@pytest.mark.parametrize("name", DOCS)
def test_links(name):
    assert name == "README.md" or f"docs/{name}" in read("README.md")
    for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', read(name)):
        assert (DOCS[name].parent / target).exists()
