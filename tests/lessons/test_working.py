"""What a student can check with a pencil."""

import numpy as np
import pytest

from cbcore.inference.each_unit import drawn_units, each_unit
from cbcore.intake.examples import EXAMPLES, GERMINATION
from cbcore.lessons import paper
from cbcore.lessons.courses import course_of
from cbcore.report.shown import analysis_sheets, study_sheets
from cbcore.report.study import Study
from cbcore.ui.state.draft import Draft


def study_of(example):
    return Study(example.title, Draft.of_example(example).read().dataset)


@pytest.mark.parametrize("title", EXAMPLES)
def test_the_e_step_adds_up_to_what_the_m_step_uses(title):
    analysis = study_of(EXAMPLES[title]).analysis.leading
    course = course_of(analysis)
    (run,) = course.runs([(0.5, 0.5)], 5, 0)
    for step in range(1, run.iterations + 1):
        *parts, total = study_sheets.sum_of_tau(course.working(run, step)).rows
        assert sum(row[1].value for row in parts) == total[1].value == analysis.sample.units
        assert sum(row[2].value for row in parts) == pytest.approx(total[2].value, abs=1e-12)
        assert total[2].value == pytest.approx(analysis.sample.units * run.path.rho[step], abs=1e-12)


def test_a_frequency_table_has_a_dot_for_each_unit_and_no_trend():
    study = study_of(EXAMPLES["Pyrethrum ray blight"])
    units = each_unit(study.analysis, study.dataset.trial)
    counts = units.trial.y[drawn_units(units)]
    assert np.bincount(counts).tolist() == [0, 0, 1, 6, 4, 4, 47]
    assert abs(np.corrcoef(counts, np.arange(62))[0, 1]) < 0.3


def test_each_all_or_nothing_tray_has_its_own_line():
    study = study_of(GERMINATION)
    rows = analysis_sheets.extreme_units(study.analysis.leading, study.dataset).rows
    lines = GERMINATION.text.splitlines()
    assert len(rows) == 5
    for name, units, _, line in rows:
        _, treatment, _, count, n = lines[int(line) - 1].split(",")
        assert (name, units.value) == (f"{count} of {n} in {treatment}", 1)


def test_the_paper_is_said_to_reproduce_only_where_it_does(monkeypatch):
    study = paper.run_study(paper.SCENARIOS, paper.UNITS, paper.REPLICATIONS, 1, lambda _: None)
    assert study.reproduces
    wrong = paper.Printed(0.02, 0.0577, (0.385, 0.6093))
    monkeypatch.setitem(paper.TABLE, paper.SCENARIOS[0], (wrong, wrong))
    assert not study.reproduces
