"""Small simulated files, each of which invites a result that is surer than its evidence."""

import json

from tests.trials import PITFALL_CASES, cases, check, command, path_of


@cases("reading", "clustering", "compare", "curves", among=PITFALL_CASES)
def test_stated_cases(case, capsys):
    code, out, err = command(capsys, path_of(case), *case["args"], "--json")
    at_fault = case.get("or_doubts", [])
    if code and at_fault:
        assert "?" in err
        assert any(f"'{name}'" in err for name in at_fault)
        return
    assert code == 0, err
    result = json.loads(out)
    if not any(set(doubt["columns"]) & set(at_fault) for doubt in result["data"]["doubts"]):
        check(result, case)
    if result["within_design"]:
        del result["verdict"]
    said = err + json.dumps(result, ensure_ascii=False)
    assert all(phrase in said for phrase in case.get("says", []))
    assert not [phrase for phrase in case.get("never_says", []) if phrase in said]
