"""Each earlier version of the tab's snapshot, turned into the next."""

from typing import Any

_NEW_IN_2: dict[str, Any] = {
    "header_line": None,
    "drop_lines": [],
    "under_review": False,
    "accepted": [],
    "borrowed_from": None,
}
_OF_SPEC = ("unused", "shape", "edits", "keep", "header_line", "drop_lines", "accepted")
_OF_VIEW = {"group": "shown_group", "study": "shown_topic", "figure": "shown_figure"}


def from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """Its owner was already looking at the results, so those need no confirming."""
    for key in {"results", "pending", "own_paste"} & set(state):
        is_confirmed = key == "results" or state[key]["example"]
        state[key]["choices"] = [one | _NEW_IN_2 | {"confirmed": is_confirmed} for one in state[key]["choices"]]
    return state | {"version": 2, "precedents": []}


def from_version_2(state: dict[str, Any]) -> dict[str, Any]:
    """Its four slots become the list. Of two that hold one input, the later has the newer choices."""
    drafts: dict[tuple[str, Any], dict[str, Any]] = {}
    shown = []
    for slot in (slot for slot in ("own_paste", "own_upload", "results", "pending") if slot in state):
        draft = _draft(state[slot], state["level"])
        key = "" if draft["content"] == "example" else draft["name"], draft["content"]
        if slot == "results":
            draft["specs"][0] |= _view(state["view"])
        if slot == "pending" and key in shown and drafts[key]["name"] == draft["name"]:
            draft["last_good"] = drafts[key]["specs"][0]
        drafts[key] = draft
        shown += [key] if slot in ("results", "pending") else []
    guest = drafts.pop(("", "example"), None)
    return state | {
        "version": 3,
        "own": list(drafts.values()),
        "guest": guest,
        "places": [list(drafts).index(key) if key in drafts else None for key in shown],
        "precedents": [one | {"spec": _spec(one["choices"]) | {"checked": True}} for one in state["precedents"]],
    }


def with_plan_keys(widgets: dict[str, Any], digest: str) -> dict[str, Any]:
    """Before version 3, the boxes of Plan a trial did not name their data."""
    of_data = {key for key in widgets if key.startswith("plan ") and key != "plan blocks"}
    return {f"{key} {digest}" if key in of_data else key: value for key, value in widgets.items()}


def _draft(saved: dict[str, Any], level: float) -> dict[str, Any]:
    choices = saved["choices"][0]
    return saved | {
        "content": "example" if saved["example"] else saved["content"],
        "digest": "",
        "specs": [_spec(one) | {"level": level} for one in saved["choices"]],
        "last_good": None,
        "spare_n": choices["spare_n"],
        "review": "done" if choices["confirmed"] else "open" if choices["under_review"] else "new",
        "borrowed_from": choices["borrowed_from"],
    }


def _spec(choices: dict[str, Any]) -> dict[str, Any]:
    own = {"sheet": choices["sheet"] or None, "checked": choices["confirmed"]}
    return choices["given"] | {name: choices[name] for name in _OF_SPEC} | own


def _view(view: dict[str, Any]) -> dict[str, Any]:
    chosen = {_OF_VIEW.get(name, name): value for name, value in view.items() if value is not None}
    return chosen | ({"ed": [float(chosen["ed"])]} if "ed" in chosen else {})
