"""Retired names of `cbcore.ui`."""

from cbcore.ui.role_choices import count_choices
from cbcore.ui.sheet_view import sheet_view
from cbcore.ui.workspace import Workspace


def role_choices(space: Workspace, written: list[str]) -> None:
    """Every column's role, and the rest of the design."""
    if space.draft.table is not None:
        sheet_view(space, space.draft.table, {})
    count_choices(space)
