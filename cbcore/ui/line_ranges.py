"""Lines as an owner types them, such as "7, 21-24" and "7 to 9"."""

import re
from collections.abc import Iterable

from cbcore.errors import DataError
from cbcore.limits import MAX_ROWS
from cbcore.text import quoted

_TO = re.compile(r"(?<=\d)\s*(?:[-–—:]|\.\.|to)\s*(?=\d)", re.IGNORECASE)
_RANGE = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?")


def read_lines(typed: str) -> tuple[int, ...]:
    lines: set[int] = set()
    for item in re.findall(r"[^\s,;]+", _TO.sub("-", typed).replace(" and ", ",")):
        match = _RANGE.fullmatch(item)
        if match is None:
            raise DataError(f"{quoted(item)} is not a line's number. Write, for example, 7, 21-24.")
        first, last = int(match[1]), int(match[2] or match[1])
        if last < first:
            raise DataError(f"{quoted(item)} runs backwards. Write {last}-{first}.")
        if first < 1 or last > 2 * MAX_ROWS:
            raise DataError(f"No table has line {last if first else 0}.")
        lines.update(range(first, last + 1))
    return tuple(sorted(lines))


def written_lines(lines: Iterable[int]) -> str:
    runs: list[list[int]] = []
    for line in sorted(lines):
        if runs and runs[-1][-1] == line - 1:
            runs[-1][1:] = [line]
        else:
            runs.append([line])
    return ", ".join("-".join(map(str, run)) for run in runs)
