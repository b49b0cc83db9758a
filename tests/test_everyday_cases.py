"""Small, ordinary trials, as their owners give them."""

from tests.trials import EVERYDAY_CASES, cases, check_command


@cases("kept", "numbers", "answer", "reading", among=EVERYDAY_CASES)
def test_stated_cases(case, capsys):
    check_command(capsys, case)
