"""What Fit puts first, and in whose words."""

import json
import re

import pytest
from streamlit.testing.v1 import AppTest

from cbcore import analyse
from cbcore.intake.examples import EXAMPLES
from tests.pages.test_pages import named, shown, upload
from tests.reference import ROOT

CB_CHARTS = ["Number of", "p, ρ and the", "The log-lik"]


@pytest.fixture
def app():
    return AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()


@pytest.mark.parametrize(
    ("example", "first_chart", "cards"),
    [
        ("Soybean selection", [], ["Overall", "Chance", "All-or-nothing"]),
        ("Simulated germination", ["Each group's mean"], ["Chance", "All-or-nothing"]),
        ("Simulated bioassay", ["Response against dose"], ["All-or-nothing"]),
    ],
)
def test_a_trial_opens_on_its_own_chart_and_only_the_cards_that_apply(app, example, first_chart, cards):
    named(app.selectbox, "example").set_value(example).run()
    for chart, start in zip(app.get("plotly_chart"), first_chart + CB_CHARTS, strict=True):
        assert chart.proto.alt.startswith(start)
    assert [metric.label.split()[0] for metric in app.metric] == cards


def test_no_jargon_is_in_the_first_box(app):
    for example in EXAMPLES:
        named(app.selectbox, "example").set_value(example).run()
        for page in ("compare", "fit"):
            boxes = app.switch_page(f"pages/{page}.py").run().success
            assert not re.search(r"F\\?\(|boundary|models apart", boxes[0].value if boxes else "")


def test_a_file_with_no_nouns_has_no_trials_or_successes(app):
    upload(app, "plot,count,n\n1,20,50\n2,14,50\n3,19,50\n4,21,50")
    assert "4 plots of 50" in shown(app)
    assert "With ρ = 0 the two models are one" in shown(app)
    assert json.loads(app.get("plotly_chart")[0].proto.spec)["layout"]["yaxis"]["dtick"] == 1
    for page in ("fit", "data", "model_check", "plan"):
        said = shown(app.switch_page(f"pages/{page}.py").run()) + " ".join(metric.label for metric in app.metric)
        assert not re.findall(r".{0,20}(?:\btrials|[Ss]uccess).{0,20}", said)


def test_the_soybeans_two_figures_are_told_apart(app):
    assert "Not 62%: all-or-nothing plots count only once" in shown(app)
    assert shown(app).count("expectation-maximisation") == 1


def test_the_simulated_field_is_a_typical_draw():
    example = EXAMPLES["Simulated CB field"]
    analysis = analyse(list(map(int, example.text.split())), example.n)
    assert all(low < 0.48 and high > 0.52 for low, high in (analysis.p_interval, analysis.rho_interval))
