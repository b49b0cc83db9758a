"""Every stated reading case, uploaded and answered with the screen's own controls."""

import json

import pytest
from streamlit.testing.v1 import AppTest

from cbcore.spec.roles import ROLES
from tests.answers import ANSWERS, FIELD_FILES, STATED
from tests.pages.test_pages import button, named, shown
from tests.reference import ROOT, field_file
from tests.trials import check

ROLE_KEYS = {role.label: role.key for role in ROLES}


def answered(path, page):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run().switch_page(f"pages/{page}.py").run()
    app.file_uploader[0].set_value((path.name, path.read_bytes(), "text/csv")).run()
    for answer in ANSWERS.get(path.name, []):
        if isinstance(answer, int):
            named(app.number_input, "asked n").set_value(answer).run()
        elif isinstance(answer, tuple):
            named(app.selectbox, f"role of {answer[0]}").set_value(ROLE_KEYS[answer[1]]).run()
        elif isinstance(answer, dict):
            ((column, label),) = answer.items()
            next(box for box in app.selectbox if box.label == "Filter by").set_value(column).run()
            named(app.multiselect, "filter values").set_value([label]).run()
        elif answer.startswith("Leave out"):
            button(app, answer).click().run()
        else:
            box = named(app.selectbox, "answer 0")
            box.set_value(answer if answer in box.options else next(one for one in box.options if answer in one)).run()
    if any(one.key == "go on" for one in app.button):
        app.button("go on").click().run()
    assert f"Data: **{path.name}**" in shown(app)
    return app


@pytest.mark.parametrize("name", STATED)
@pytest.mark.slow
def test_reading_cases(name):
    app = answered(STATED[name]["folder"] / name, "plan")
    check(json.loads(app.session_state["workspace"].results.study.to_json()), STATED[name])


@pytest.mark.parametrize("name", FIELD_FILES)
@pytest.mark.slow
def test_field_data_reach_their_three_charts(name):
    app = answered(field_file(name), "fit")
    assert not app.exception
    own_charts = sum(link.proto.label == "Tables and tests" for link in app.get("page_link"))  # a trial has one
    assert len(app.get("plotly_chart")) == 3 + own_charts
