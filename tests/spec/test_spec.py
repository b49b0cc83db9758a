"""The flags, the repeated command and the stored form all follow from the rows."""

import json
import shlex
from dataclasses import fields, replace

import pytest

import cbcore
from cbcore.cli import build_parser
from cbcore.design.design import DIRECTIONS
from cbcore.inference.analysis import DEFAULT_LEVEL, DEFAULT_SEED
from cbcore.intake.command import command_for
from cbcore.intake.meaning.dates import DATE_ORDERS
from cbcore.report import study as study_module
from cbcore.report.shown.topics import TOPICS
from cbcore.spec.flags import BY_FLAG, given_flags, with_flags, words_of_flags
from cbcore.spec.spec import OPTIONS, Spec
from cbcore.spec.stored import from_stored, to_stored
from cbcore.studies.comparison import PAIRS
from cbcore.studies.comparison.classical import TRANSFORMS
from cbcore.studies.dose_response import LINKS
from cbcore.studies.dose_response.scale import SCALES
from tests.trials import TRIALS, command

SAMPLES = {
    "keep": {"a b": ("1", "-2"), "c": ("x=y",)},
    "edits": {(3, "dead"): "4"},
    "out_of": {"a": "b"},
    "good_for": {"a=b": "lower", "c": "higher"},
    "figure_width": 85.5,
    "plan": {"n": 50.0},
    "unused": frozenset({"block"}),
    "accepted": frozenset({"rep"}),
}


def sample_of(row):
    if row.choices:
        return list(row.choices)[-1]
    one = {str: "-a b", int: 7, float: 0.25, bool: row.default is False}.get(row.item_type)
    return SAMPLES.get(row.name, (one,) if row.is_list else one)


def test_every_field_has_a_row():
    assert {one.name for one in fields(Spec)} == set(OPTIONS)


@pytest.mark.parametrize("name", OPTIONS)
def test_each_option_comes_back_from_its_stored_form_and_from_its_flag(name):
    spec = Spec(**{name: sample_of(OPTIONS[name])})
    assert from_stored(json.loads(json.dumps(to_stored(spec)))) == spec != Spec()
    if OPTIONS[name].flag and name != "block":
        options = build_parser().parse_args(["fit", "file", *words_of_flags(spec)])
        assert with_flags(Spec(), given_flags({flag: getattr(options, flag) for flag in BY_FLAG})) == spec


def test_the_rows_agree_with_the_analyses():
    known = {
        "pairs": PAIRS,
        "transform": TRANSFORMS,
        "link": LINKS,
        "scale": SCALES,
        "good": DIRECTIONS,
        "date_order": DATE_ORDERS,
    }
    assert {name: list(OPTIONS[name].choices) for name in known} == {name: list(own) for name, own in known.items()}
    assert (Spec().level, Spec().seed) == (DEFAULT_LEVEL, DEFAULT_SEED)
    assert {row.topic for row in OPTIONS.values()} <= {None, *(topic.key for topic in TOPICS)}


def test_the_command_repeats_the_analysis_too(capsys):
    path = TRIALS / "two_strains.csv"
    study = cbcore.study(path, link="probit", level=0.9, seed=5, ed=[10, 99.5], scale="linear", pairs="tukey")
    code, out, _ = command(capsys, *shlex.split(command_for(str(path), study.spec, study.dataset))[2:], "--json")
    assert (code, json.loads(out) | {"data": None}) == (0, study.to_dict() | {"data": None})


def test_topics_of_equal_rank_both_stay(monkeypatch):
    monkeypatch.setattr(study_module, "TOPICS", [replace(topic, place=lambda _: 1) for topic in TOPICS])
    assert len(cbcore.study(TRIALS / "two_strains.csv").topics) == len(TOPICS)
