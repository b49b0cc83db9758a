"""An input and its owner's choices, without a page."""

from dataclasses import replace

from cbcore.ui.state.draft import Draft


def test_corrections_wait_while_another_layout_is_tried():
    draft = replace(Draft("x", "count,n\n4o,6\n3,6").read(), edits={(0, "count"): "4"}).read()
    back = draft.with_choice("shape", "headerless").read().with_choice("shape", "auto").read()
    assert back.dataset.y.tolist() == [4, 3]
    assert back.dataset.remarks() == ["Line 2, column 'count': '4o' was corrected to '4'."]
