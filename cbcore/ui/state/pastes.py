"""Whether a paste is counts that were seen before, and so has their n."""

import re
from collections import Counter
from operator import ne

from cbcore.intake.examples import EXAMPLES

_MOST_CORRECTED = 2  # counts; with more changed, it is another list


def _numbers(text: str) -> list[str]:
    return re.findall(r"\d+", text)


def example_n(text: str) -> int | None:
    """The n of the example that has just these numbers, however they are separated."""
    numbers = _numbers(text)
    return next((example.n for example in EXAMPLES.values() if _numbers(example.text) == numbers), None)


def is_correction(old: str, new: str) -> bool:
    """Whether a count or two were changed, added or removed, and most were not."""
    before, after = _numbers(old), _numbers(new)
    if len(before) == len(after):
        changed = sum(map(ne, before, after))
    else:
        changed = (Counter(before) - Counter(after)).total() + (Counter(after) - Counter(before)).total()
    return changed <= _MOST_CORRECTED and 2 * changed < len(before)
