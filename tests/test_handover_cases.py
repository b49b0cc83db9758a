"""Ordinary sheets that must give the right result, or else say where to look."""

from tests.trials import HANDOVER_CASES, cases, check_command


@cases("right", "methods", "responses", among=HANDOVER_CASES)
def test_stated_cases(case, capsys):
    check_command(capsys, case)
