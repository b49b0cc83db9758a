"""A visitor's data and choices as text for the browser to keep, and back again.

What comes back is an input like any other: its shape is checked here, and its data go through the whole intake.
"""

import json
import zlib
from base64 import b64decode
from collections.abc import Collection, Mapping
from dataclasses import asdict, fields, replace
from typing import Any, Literal, TypeVar, get_args, get_origin

from cbcore.errors import DataError
from cbcore.intake.examples import EXAMPLES
from cbcore.intake.source import Request
from cbcore.limits import MAX_BYTES
from cbcore.model.arrays import probability
from cbcore.spec.spec import Spec
from cbcore.ui.state.draft import MOST_PACKED, Draft
from cbcore.ui.state.precedents import MOST_PRECEDENTS, Precedent
from cbcore.ui.state.workspace import View, Workspace

VERSION = 2
# What version 1 had no choice about.
_NEW_IN_2: dict[str, Any] = {
    "header_line": None,
    "drop_lines": [],
    "under_review": False,
    "accepted": [],
    "borrowed_from": None,
}
_OF_REVIEW = ("spare_n", "under_review", "confirmed", "accepted", "borrowed_from")  # kept beside a draft's request
T = TypeVar("T", Spec, View)
_TOO_LARGE = "It was too large for this browser tab to keep, and the server no longer has it. Give it again."
_LONGEST_PASTE_BOX = 100_000  # characters; the data themselves are kept packed


class OtherVersionError(DataError):
    """The snapshot may be whole, so it is worth keeping for the version that wrote it."""


def snapshot(space: Workspace, widgets: dict[str, Any]) -> tuple[str, list[str]]:
    """The text, and the names of any inputs that are too large to be in it."""
    pending = None if space.draft is space.results.draft else space.draft
    drafts = {"results": space.results.draft, "pending": pending}
    drafts |= {"own_upload": space.own_upload, "own_paste": space.own_paste}
    contents: list[str] = []
    saved = {key: _saved(draft, contents) for key, draft in drafts.items() if draft}
    box = space.text if len(space.text) <= _LONGEST_PASTE_BOX else ""
    state = {"level": space.results.level, "view": asdict(space.results.view), "text": box, "widgets": widgets}
    state["precedents"] = [
        {"name": one.choices.name, "headings": one.headings, "choices": _choices(one.choices)}
        for one in space.precedents
    ]
    lacking = [
        one["name"]
        for key, one in saved.items()
        if key != "own_paste" and not (one["example"] or one["content"] is not None)
    ]
    whole = {"version": VERSION, "contents": contents} | saved | state
    return json.dumps(whole, separators=(",", ":"), default=sorted), lacking


def _saved(draft: Draft, contents: list[str]) -> dict[str, Any]:
    packed = None if draft.example else draft.packed
    if packed is not None and packed not in contents and sum(map(len, contents)) + len(packed) <= MOST_PACKED:
        contents.append(packed)
    return {
        "name": draft.name,
        "example": draft.example is not None,
        "uploaded": draft.uploaded,
        "content": contents.index(packed) if packed in contents else None,
        "choices": [_choices(one) for one in (draft, *draft.shelved.values())],
    }


def _choices(draft: Draft) -> dict[str, Any]:
    request = draft.request
    return (
        {name: getattr(draft, name) for name in _OF_REVIEW}
        | vars(request)
        | {
            "given": {role: value for role, value in asdict(request.given).items() if value not in (None, ())},
            "edits": [[row, name, text] for (row, name), text in request.edits.items()],
        }
    )


def restored(text: str) -> tuple[Workspace, dict[str, Any]]:
    """The workspace, and the values of the pages' own widgets."""
    try:
        state = json.loads(text)
        if state["version"] == 1:
            state = _from_version_1(state)
        if state["version"] != VERSION:
            raise OtherVersionError("It was kept by another version of cbcore.")
        return _workspace(state), _typed(state["widgets"], dict)
    except DataError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError, zlib.error):
        raise DataError("It is damaged.") from None


def _from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """Its owner was already looking at the results, so those need no confirming."""
    for key in {"results", "pending", "own_paste"} & set(state):
        is_confirmed = key == "results" or state[key]["example"]
        state[key]["choices"] = [one | _NEW_IN_2 | {"confirmed": is_confirmed} for one in state[key]["choices"]]
    return state | {"version": 2, "precedents": []}


def _workspace(state: dict[str, Any]) -> Workspace:
    space = Workspace()
    space.results.level = probability(state["level"], "The level", ends=False)
    for key in ("results", "pending"):
        if key in state and (key == "results" or space.draft.dataset):
            space.propose(_draft(state[key], state["contents"]))
            space.settle()
        if key == "results" and space.draft.dataset:
            space.results.view = _built(View, state["view"]).within(space.results.dataset.design)
    for key in ("own_upload", "own_paste"):
        if key in state and state[key]["content"] is not None:
            setattr(space, key, _draft(state[key], state["contents"]))
    space.text = _typed(state["text"], str)
    space.precedents = [
        Precedent(
            _typed(one["headings"], tuple[str, ...]),
            _with_choices(Draft(_typed(one["name"], str), None), one["choices"]),
        )
        for one in _typed(state["precedents"], list)[:MOST_PRECEDENTS]
    ]
    return space


def _draft(saved: dict[str, Any], contents: list[str]) -> Draft:
    name, uploaded = _typed(saved["name"], str), _typed(saved["uploaded"], bool)
    if saved["example"]:
        blank = Draft(name, EXAMPLES[name].text, EXAMPLES[name])
    elif saved["content"] is None:
        return Draft(name, None, uploaded=uploaded, problem=DataError(_TOO_LARGE))
    else:
        packed = contents[saved["content"]]
        unpacker = zlib.decompressobj()
        content = unpacker.decompress(b64decode(packed, validate=True), MAX_BYTES + 1)
        if not unpacker.eof:
            raise ValueError("cut short, or too large")
        blank = Draft(name, content if uploaded else content.decode(), uploaded=uploaded, packed=packed)
    current, *others = (_with_choices(blank, choices) for choices in saved["choices"])
    return replace(current, shelved={other.layout: other for other in others})


def _with_choices(draft: Draft, choices: dict[str, Any]) -> Draft:
    request = Request(
        given=_built(Spec, choices["given"]),
        edits={(_typed(row, int), _typed(name, str)): _typed(text, str) for row, name, text in choices["edits"]},
        **{
            one.name: _typed(choices[one.name], one.type)
            for one in fields(Request)
            if one.name not in ("given", "edits")
        },
    )
    review = {one.name: _typed(choices[one.name], one.type) for one in fields(Draft) if one.name in _OF_REVIEW}
    return replace(draft.with_request(request), **review)


def _built(kind: type[T], values: dict[str, Any]) -> T:
    types = {field.name: field.type for field in fields(kind)}
    return kind(**{name: _typed(value, types[name]) for name, value in values.items()})


def _typed(value: Any, kind: Any) -> Any:
    origin, inner = get_origin(kind), get_args(kind)
    if origin in (tuple, frozenset, Collection):
        items = tuple(_typed(item, inner[0]) for item in _typed(value, list))
        return frozenset(items) if origin is frozenset else items
    if origin is Mapping:
        return {name: _typed(item, inner[1]) for name, item in _typed(value, dict).items()}
    is_right = value in inner if origin is Literal else type(value) in (inner or (kind,))
    if not is_right:
        raise TypeError(f"not {kind}")
    return value
