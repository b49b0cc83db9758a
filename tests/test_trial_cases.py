import json

from cbcore.ui.state.draft import Draft
from tests.trials import cases, check, command, path_of


def readings_offered(draft, depth=3):
    """The counts that each chain of offered answers leads to."""
    draft = draft.read()
    if dataset := draft.dataset:
        yield {key: getattr(dataset.sample, key) for key in ("units", "successes", "trials")}
    elif depth and draft.questions:
        asked = draft.questions[0]
        for settings in [*(one.settings for one in asked.answers), *({asked.setting: one} for one in asked.choices)]:
            yield from readings_offered(draft.with_answer(settings), depth - 1)


@cases("reading", "fit", "compare", "dose")
def test_stated_cases(case, capsys):
    path = path_of(case)
    code, out, err = command(capsys, path, *case["args"], "--json")
    if code and case.get("may_ask"):
        assert "?" in err
        assert "Use --" in err
        n = int(case["args"][1]) if case["args"] else None
        assert case["expect"] in readings_offered(Draft.of(path.name, path.read_bytes(), None).with_choice("n", n))
    else:
        assert code == 0, err
        check(json.loads(out), case)
