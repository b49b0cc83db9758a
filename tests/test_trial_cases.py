import json

from tests.trials import cases, check, command, path_of


@cases("reading", "fit", "compare", "dose")
def test_stated_cases(case, capsys):
    code, out, err = command(capsys, path_of(case), *case["args"], "--json")
    if code and case.get("may_ask"):
        assert "?" in err
        assert "Use --" in err
    else:
        assert code == 0, err
        check(json.loads(out), case)
