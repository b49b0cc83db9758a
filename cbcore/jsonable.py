"""Results as the plain values that strict JSON allows."""

import math
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np


def jsonable(value: Any) -> Any:
    """Dataclasses become dicts and tuples lists. nan and infinity become None, as does an interval of two nan."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if is_dataclass(value):
        return {field.name: jsonable(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        items = [jsonable(item) for item in value]
        return None if isinstance(value, tuple) and items == [None, None] else items
    return value
