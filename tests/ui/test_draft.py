"""An input and its owner's choices, without a page."""

import pytest

from cbcore import DataError
from cbcore.ui.line_ranges import read_lines, written_lines
from cbcore.ui.state.draft import Draft


def test_corrections_wait_while_another_layout_is_tried():
    draft = Draft("x", "count,n\n4o,6\n3,6").read().with_choice("edits", {(0, "count"): "4"}).read()
    back = draft.with_choice("shape", "headerless").read().with_choice("shape", "auto").read()
    assert back.dataset.y.tolist() == [4, 3]
    assert back.dataset.remarks() == ["Line 2, column 'count': '4o' was corrected to '4'."]


def test_a_choice_of_the_analysis_reads_nothing_again():
    draft = Draft("x", "count,n\n4,6\n3,6").read()
    assert draft.with_answer({"level": 0.9, "pooled": True}).read().dataset is draft.dataset


@pytest.mark.parametrize("change", [lambda d: d.with_choice("count", "Dead"), lambda d: d.with_column("Dead", "count")])
def test_which_is_better_does_not_outlast_its_count(change):
    draft = Draft("x", "lot,Normal,Dead,n\nA,8,1,10\nA,7,2,10\nB,4,5,10\nB,3,5,10").read()
    draft = draft.with_choice("count", "Normal").read().with_choice("good", "higher").read()
    assert (draft.dataset.design.good, change(draft).read().dataset.design.good) == ("higher", None)


def test_a_change_to_another_column_neither_names_a_guessed_dose_nor_drops_the_control():
    rows = [f"{rep},{rate},{rate // 10 + rep},50" for rep in (1, 2, 3) for rate in (0, 60, 120, 180)]
    draft = Draft("x", "\n".join(["rep,rate,dead,n", *rows])).read().with_choice("control", "0").read()
    roles = draft.with_column("rep", "block").read().roles
    assert (roles.block, roles.dose, roles.lead, roles.control) == ("rep", "rate", "means", "0")


@pytest.mark.parametrize("typed", ["7-9, 12", "7 to 9 and 12", "12; 7 – 9", "7 8 9 12", "7..9,12"])
def test_lines_as_they_are_typed(typed):
    assert (read_lines(typed), written_lines(read_lines(typed))) == ((7, 8, 9, 12), "7-9, 12")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [("abc", "'abc' is not a line"), ("9-7", "runs backwards"), ("7.5", "not a line"), ("0", "No table has line 0")],
)
def test_lines_that_are_refused_say_why(typed, cause):
    with pytest.raises(DataError, match=cause):
        read_lines(typed)
