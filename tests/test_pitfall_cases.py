"""Small simulated files, each of which invites a result that is surer than its evidence."""

from tests.trials import PITFALL_CASES, cases, check_command


@cases("reading", "clustering", "compare", "curves", among=PITFALL_CASES)
def test_stated_cases(case, capsys):
    check_command(capsys, case)
