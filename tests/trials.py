"""The stated cases of designed trials, and how to check a result against one."""

import json
import re

import pytest

from cbcore.cli import main
from tests.reference import FIXTURES, field_file

TRIALS = FIXTURES / "trials"
PITFALLS = FIXTURES / "pitfalls"
EVERYDAY = FIXTURES / "everyday"
HANDOVER = FIXTURES / "handover"


def _stated(folder):
    return [case | {"folder": folder} for case in json.loads((folder / "cases.json").read_text())]


CASES, PITFALL_CASES, EVERYDAY_CASES = _stated(TRIALS), _stated(PITFALLS), _stated(EVERYDAY)
HANDOVER_CASES = _stated(HANDOVER)


def cases(*parts, among=CASES):
    chosen = [case for case in among if case["part"] in parts]
    return pytest.mark.parametrize("case", chosen, ids=lambda case: " ".join([case["file"], *case["args"]]))


def path_of(case):
    name = case["file"]
    return field_file(name.removeprefix("../data/")) if name.startswith("../") else case["folder"] / name


def command(capsys, *arguments):
    return main(["fit", *map(str, arguments)]), *capsys.readouterr()


def looked_up(result, path):
    for key, names in re.findall(r"(\w+)(?:\[(.*?)\])?", path):
        result = result[int(key) if key.isdecimal() else key]
        if names:
            (result,) = (entry for entry in result if _names(entry) == set(names.split(",")))
    return result


def _names(entry):
    return set(entry.get("factors") or ([entry["name"]] if "name" in entry else [entry["first"], entry["second"]]))


def check(result, case):
    for path, expected in case["expect"].items():
        found = looked_up(result, path)
        if isinstance(expected, dict) and "names" in expected:
            assert sorted(found) == sorted(expected["names"]), path
        elif isinstance(expected, dict):
            assert set(expected["holds"]) <= set(found), path
        elif isinstance(expected, list):
            assert expected[0] <= found <= expected[1], path
        elif isinstance(found, list):
            assert len(found) == expected, path
        else:
            assert found == (pytest.approx(expected, rel=1e-3) if isinstance(expected, float) else expected), path


def check_command(capsys, case):
    code, out, err = command(capsys, path_of(case), *case["args"], "--json")
    at_fault = case.get("or_doubts") or case.get("doubts", [])
    if case.get("asks") or (code and at_fault):
        assert (code, "?" in err) == (2, True)
        assert not at_fault or any(f"'{name}'" in err for name in at_fault)
        assert not case.get("asks") or all(phrase in err for phrase in case.get("says", []))
        assert not [phrase for phrase in case.get("never_says", []) if phrase in err]
        return
    assert code == 0, err
    result = json.loads(out)
    if not any(set(doubt["columns"]) & set(at_fault) for doubt in result["data"]["doubts"]):
        assert "doubts" not in case
        check(result, case)
    if result["within_design"]:
        del result["verdict"]
    said = err + json.dumps(result, ensure_ascii=False)
    assert all(phrase in said for phrase in case.get("says", []))
    assert not [phrase for phrase in case.get("never_says", []) if phrase in said]
    assert all(phrase in result["answer"] for phrase in case.get("answer_says", []))
    assert not [phrase for phrase in case.get("answer_never_says", []) if phrase in result["answer"]]
