"""A study as plain text."""

import textwrap

from cbcore import text
from cbcore.report.shown.parts import Finding, Note, Part, Section, Text, flattened
from cbcore.report.shown.sheet import Sheet
from cbcore.report.study import Study

_WIDTH = 100
_MOST_FOLDED_ROWS = 45
# The command says how the data were read on standard error.
LEFT_OUT = ("reading", "methods", "bayes")


def plain_text(study: Study) -> str:
    blocks = [f"{study.name}: {study.dataset.design.description}"]
    blocks += [_block(part, within) for part, within in flattened(study.sections()) if is_shown(part, within)]
    return "\n\n".join(filter(None, blocks))


def is_shown(part: Part, within: tuple[Section, ...]) -> bool:
    """Charts and their captions are not, nor are the tables that a report folds away twice."""
    if any(section.key in LEFT_OUT for section in within):
        return False
    if isinstance(part, Sheet):
        return sum(section.folded for section in within) < 2
    return isinstance(part, Finding | Text | Note)


def _block(part: Part, within: tuple[Section, ...]) -> str:
    if not isinstance(part, Sheet):
        lines = part.lines if isinstance(part, Finding) else [getattr(part, "text", "")]
        return "\n".join(textwrap.fill(text.printable(line), _WIDTH) for line in lines)
    if len(part.rows) > _MOST_FOLDED_ROWS and any(section.folded for section in within):
        return f"{text.printable(part.title)}: {len(part.rows):,} rows, which --json gives."
    rows = [[text.printable(str(cell)) for cell in row] for row in (part.columns, *part.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligned = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join([text.printable(part.title), *aligned, *textwrap.wrap(text.printable(part.foot), _WIDTH)])
