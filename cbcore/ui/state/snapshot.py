"""A visitor's data and choices as text for the browser to keep, and back again.

What comes back is an input like any other: its shape is checked here, and its data go through the whole intake.
"""

import json
import zlib
from base64 import b64decode
from dataclasses import replace
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.examples import EXAMPLES
from cbcore.limits import MAX_BYTES
from cbcore.spec.stored import MALFORMED, from_stored, to_stored, typed
from cbcore.ui.state.draft import MOST_PACKED, Draft, Review
from cbcore.ui.state.old_snapshots import from_version_1, from_version_2, with_plan_keys
from cbcore.ui.state.precedents import MOST_PRECEDENTS, Precedent
from cbcore.ui.state.workspace import LONGEST_PASTE_BOX, MOST_OPEN, Workspace

VERSION = 3
_MIGRATIONS = {1: from_version_1, 2: from_version_2}


class OtherVersionError(DataError):
    """The snapshot may be whole, so it is worth keeping for the version that wrote it."""


def snapshot(space: Workspace, widgets: dict[str, Any]) -> tuple[str, list[str]]:
    """The text, and the names of any data sets that are too large to be in it. The one on show has first claim."""
    contents: list[str] = []
    for draft in (space.draft, *space.own, space.guest):
        packed = None if draft.example else draft.packed
        if packed and packed not in contents and sum(map(len, contents)) + len(packed) <= MOST_PACKED:
            contents.append(packed)
    own = [_saved(draft, contents) for draft in space.own]
    with_results = [place for place, draft in enumerate(space.own) if draft is space.results.draft]
    state = {
        "version": VERSION,
        "contents": contents,
        "own": own,
        "guest": _saved(space.guest, contents),
        "places": [*with_results, space.place],
        "text": space.text if len(space.text) <= LONGEST_PASTE_BOX else "",
        "widgets": widgets,
        "precedents": [
            {"name": one.name, "headings": one.headings, "spec": to_stored(one.spec)} for one in space.precedents
        ],
    }
    at_risk = zip(space.labels, space.own, own, strict=True)
    lacking = [label for label, draft, saved in at_risk if draft.content is not None and saved["content"] is None]
    return json.dumps(state, separators=(",", ":")), lacking


def _saved(draft: Draft, contents: list[str]) -> dict[str, Any]:
    return {
        "name": draft.name,
        "uploaded": draft.uploaded,
        "content": "example" if draft.example else contents.index(draft.packed) if draft.packed in contents else None,
        "digest": draft.digest,
        "specs": [to_stored(spec) for spec in (draft.spec, *draft.shelved)],
        "last_good": to_stored(draft.last_good) if draft.last_good and not draft.is_ready else None,
        "spare_n": draft.spare_n,
        "review": draft.review,
        "borrowed_from": draft.borrowed_from,
    }


def restored(text: str) -> tuple[Workspace, dict[str, Any]]:
    """The workspace, and the values of the pages' own widgets."""
    try:
        state = json.loads(text)
        is_old = state["version"] in _MIGRATIONS
        while state["version"] in _MIGRATIONS:
            state = _MIGRATIONS[state["version"]](state)
        if state["version"] == VERSION:
            space, widgets = _workspace(state), typed(state["widgets"], dict)
            planned = space.draft if space.draft.last_good else space.results.draft
            return space, with_plan_keys(widgets, planned.digest) if is_old else widgets
    except (*MALFORMED, zlib.error):
        raise DataError("It is damaged.") from None
    raise OtherVersionError("It was kept by another version of cbcore.")


def _workspace(state: dict[str, Any]) -> Workspace:
    """Only the data on show, and the last that had results, are read now."""
    space = Workspace()
    space.own = [_draft(saved, state["contents"]) for saved in typed(state["own"], list)[:MOST_OPEN]]
    if state["guest"] and state["guest"]["content"] is not None:
        space.guest = _draft(state["guest"], state["contents"])
    for place in typed(state["places"], list)[-2:]:
        space.open(typed(place, int | None))
        space.settle()
    space.text = typed(state["text"], str)
    space.precedents = [
        Precedent(typed(one["name"], str), typed(one["headings"], tuple[str, ...]), from_stored(one["spec"]))
        for one in typed(state["precedents"], list)[:MOST_PRECEDENTS]
    ]
    return space


def _draft(saved: dict[str, Any], contents: list[str]) -> Draft:
    name = typed(saved["name"], str)
    if saved["content"] == "example":
        draft = Draft.of_example(EXAMPLES[name])
    elif saved["content"] is None:
        draft = Draft(name, None, digest=typed(saved["digest"], str))
    else:
        unpacker = zlib.decompressobj()
        content = unpacker.decompress(b64decode(contents[saved["content"]], validate=True), MAX_BYTES + 1)
        if not unpacker.eof:
            raise ValueError("cut short, or too large")
        draft = Draft.of(name, content if typed(saved["uploaded"], bool) else content.decode(), None)
    spec, *shelved = map(from_stored, typed(saved["specs"], list))
    return replace(
        draft,
        spec=spec,
        shelved=tuple(shelved),
        last_good=None if saved["last_good"] is None else from_stored(saved["last_good"]),
        spare_n=from_stored({"n": saved["spare_n"]}).n,
        review=Review(saved["review"]),
        borrowed_from=typed(saved["borrowed_from"], str | None),
    )
