"""A `Spec` as JSON, for the project file and the tab's snapshot. What comes back is checked like any other input."""

from collections.abc import Mapping
from math import isfinite
from typing import Any, Literal, get_args, get_origin

from cbcore.spec.spec import OPTIONS, Spec

# What reading any stored JSON raises if it is not of the shape that was written.
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, RecursionError)


def to_stored(spec: Spec) -> dict[str, Any]:
    """The options that are not at their defaults."""
    stored = {name: sorted(value) if isinstance(value, frozenset) else value for name, value in spec.chosen().items()}
    return stored | ({"edits": [[*cell, text] for cell, text in spec.edits.items()]} if spec.edits else {})


def from_stored(stored: Any) -> Spec:
    values = dict(typed(stored, dict))
    edits = {(typed(row, int), typed(name, str)): typed(text, str) for row, name, text in values.pop("edits", ())}
    for name, value in values.items():
        row = OPTIONS[name]
        values[name] = value = typed(value, row.type)
        if row.flag and value is not None:
            values[name] = row.value_of(value)
    return Spec(**values, edits=edits)


def typed(value: Any, kind: Any) -> Any:
    """A value of JSON as the type that it should have, or else a `TypeError`."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin in (tuple, frozenset):
        return origin(typed(item, inner[0]) for item in typed(value, list))
    if origin is Mapping:
        return {name: typed(item, inner[1]) for name, item in typed(value, dict).items()}
    if not (value in inner if origin is Literal else type(value) in (inner or (kind,))):
        raise TypeError(f"not {kind}")
    if isinstance(value, float) and not isfinite(value):
        raise ValueError("not a number")
    if isinstance(value, str):
        value.encode()  # JSON can spell half of a character, which nothing could then print
    return value
