"""A name's arguments and a class's members, as tests/fixtures/released.txt lists them. That list takes no more."""

import inspect
from enum import Enum


def arguments(thing):
    """In order, with = after an optional one and * before one that must be named. None if it takes none of its own."""
    is_class = inspect.isclass(thing) and not issubclass(thing, Enum)
    is_class = is_class and getattr(thing.__init__, "__module__", "").startswith("cbcore")
    if not (is_class or inspect.isfunction(thing) or inspect.ismethod(thing)):
        return None
    return [
        f"{'*' if one.kind is one.KEYWORD_ONLY else ''}{one.name}{'' if one.default is one.empty else '='}"
        for one in inspect.signature(thing).parameters.values()
        if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD) and not one.name.startswith("_")
    ]


def members(owner):
    own = [base for base in owner.__mro__ if base.__module__.startswith("cbcore")]
    return {name for base in own for name in (*vars(base), *inspect.get_annotations(base)) if name[0] != "_"}
