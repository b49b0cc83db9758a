import io
import json
import subprocess
import sys

import pytest

from cbcore.cli import main
from tests.awkward import AWKWARD
from tests.reference import FIXTURES, ROOT

INTAKE = FIXTURES / "intake"


def run(capsys, *arguments):
    return main(["fit", *map(str, arguments)]), *capsys.readouterr()


@pytest.mark.parametrize("case", json.loads((INTAKE / "cases.json").read_text()), ids=lambda case: case["file"])
def test_stated_cases(case, capsys):
    code, out, err = run(capsys, INTAKE / case["file"], *case["args"], "--json")
    if "refuse" in case:
        assert (code, out, err.count("\n")) == (2, "", 1)
    else:
        assert code == 0
        assert {key: json.loads(out)[key] for key in case["fit"]} == pytest.approx(case["fit"], abs=1e-8)


def test_standard_input_text_and_notes(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((INTAKE / "one_line.txt").read_bytes() + b", NA")))
    code, out, err = run(capsys, "-", "--n", 6)
    assert code == 0
    assert "p = 0.5869412, ρ = 0.0863572, log-likelihood = -36.44153" in out
    assert "Left out 1 value (missing count)" in err


def test_groups_and_blocks(capsys, tmp_path):
    file = tmp_path / "trial.csv"
    file.write_text("a,b,block,count\nx,u,1,1\nx,v,1,5\nx,u,2,2\nx,v,2,5\nx,u,3,0\nx,v,3,6")
    for flags, df in ((["--group", "a", "b"], [1, 4]), (["--group", "a", "--group", "B", "--block", "block"], [1, 2])):
        _, out, err = run(capsys, file, "--n", 6, "--json", *flags)
        comparison = json.loads(out)["comparison"]
        assert (comparison["df"], comparison["groups"][0]["name"]) == (df, "x × u")
        assert ("a block? It was not used" in err) == ("--block" not in flags)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.csv"], "No such file"),
        ([INTAKE], "intake"),
        ([INTAKE / "n_not_given.txt"], "--n N"),
        ([INTAKE / "plain.csv", "--block", "plot"], "add --group"),
        ([INTAKE / "plain.csv", "--level", "95"], "between 0 and 1"),
        ([INTAKE / "plain.csv", "--report", INTAKE / "plain.csv"], "overwrite"),
        ([INTAKE / "plain.csv", "--report", INTAKE / "absent" / "r.html"], "No such file"),
    ],
)
def test_failures_are_one_line(arguments, cause, capsys):
    code, out, err = run(capsys, *arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("name", [name for name in AWKWARD if name != "a million rows"])
@pytest.mark.slow
def test_text_and_report_with_awkward_data(name, capsys, tmp_path):
    (tmp_path / "data.csv").write_text(AWKWARD[name]())
    code, out, _ = run(capsys, tmp_path / "data.csv", "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8").split("</main>")[0]
    assert code == 0
    assert "Methods" in page
    assert "nan" not in out
    assert ">nan" not in page


@pytest.mark.parametrize(("output", "loads"), [("--report", False), ("--workbook", False), ("--r-script", True)])
def test_the_command_loads_pandas_only_for_the_script_for_r(output, loads, tmp_path):
    code = "import sys; from cbcore.cli import main; sys.exit(main() or 10 + ('pandas' in sys.modules))"
    command = [sys.executable, "-c", code, "fit", "docs/fungicide.csv", output, tmp_path / "out"]
    assert subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 10 + loads
    assert (tmp_path / "out").stat().st_size > 1000
