"""Find the header among a grid's first rows, and the notes among its last."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from cbcore import numerals
from cbcore.intake.meaning import cell_text, dates
from cbcore.intake.meaning.column_names import is_control, is_summary_label, kind_of

Row = list[str]
_MOST_TITLES = 60
_TERSE_WORDS, _MOST_WORDS = 3, 6  # in a usual heading, and in any: more make a sentence
_MOST_LABELLED_TITLES = 6  # rows such as "Year, 2023"


@dataclass(frozen=True)
class Body:
    """The columns that rows of data fill, and those of them that hold values and not labels."""

    filled: list[int]
    numbers: list[int]
    answers: list[int]

    @classmethod
    def of(cls, rows: list[Row]) -> "Body":
        rows = [row for row in rows if any(map(cell_text.is_value, row))]
        is_names = bool(rows) and (len(rows) == 1 or all(map(kind_of, filter(None, rows[0]))))
        if is_names and not any(map(cell_text.is_numeric, rows[0])):
            rows = rows[1:]  # a header's y and n are not yes and no, nor is its "alive" an outcome
        # Titles come first and may hold a number, so the later rows are the better guide.
        rows = rows[len(rows) // 4 :]
        filled, numbers, answers = [], [], []
        for index, column in enumerate(zip(*rows, strict=True)):
            present = [cell for cell in column if not cell_text.is_missing(cell)]
            if 2 * sum(map(bool, column)) < len(column):
                continue
            filled.append(index)
            if present and 2 * sum(map(cell_text.is_numeric, present)) >= len(present):
                numbers.append(index)
            elif present and 2 * sum(map(cell_text.is_value, present)) > len(present):
                answers.append(index)
        return cls(filled, numbers, answers)

    def words_in(self, row: Row) -> int:
        """How many cells hold a word where the data hold values."""
        words = [i for i in self.numbers + self.answers if cell_text.is_word(row[i])]
        return sum(i in self.numbers or cell_text.answer(row[i]) is None for i in words)

    def is_data(self, row: Row) -> bool:
        has_value = any(cell_text.is_value(row[i]) for i in self.numbers + self.answers)
        return has_value and not self.words_in(row) and all(row[i] for i in self.filled)

    def holds_counts(self, row: Row, is_group: bool) -> bool:
        """A count and n do, whatever the label. One value alone may be a remark's, as in 'Seeds a tray, 20'."""
        values = sum(cell_text.is_value(row[i]) for i in self.numbers + self.answers)
        return values > 1 or (values == 1 and is_group and all(row[i] for i in self.filled))


def find_header(rows: list[Row], body: Body) -> int | None:
    """The likeliest header. Ties go to the earlier row, so that a mistyped first row is an error and not a name."""
    best: tuple[tuple[float, ...], int] | None = None
    labelled_data = 0
    for index, row in enumerate(rows[:_MOST_TITLES]):
        names = sum(_is_name(row[i], [below[i] for below in rows[index + 1 : index + 4]]) for i in body.filled)
        if _could_be_header(row, rows[index + 1 :], body, names) and (names or not labelled_data):
            terse = not any(len(cell.split()) > _TERSE_WORDS or cell.startswith("#") for cell in row)
            known = sum(kind_of(cell) is not None for cell in row) if names else 0
            score = (
                names + _heads_numbers(row, body),
                body.words_in(row),
                terse,
                sum(map(bool, row)),
                known,
                index if names else -index,
            )
            repeats_best = best is not None and rows[best[1]] == row
            if best is None or (
                score > best[0] and not repeats_best and not (labelled_data and score[0] <= best[0][0])
            ):
                best = score, index
        elif body.is_data(row):
            # A row such as "Year, 2023" may still be a title. One that opens with a number is not.
            labelled_data += 1
            if (
                labelled_data > _MOST_LABELLED_TITLES
                or (best and best[0][0] > 1)
                or not cell_text.is_word(row[body.filled[0]])
            ):
                break
    return best[1] if best else None


def _heads_numbers(row: Row, body: Body) -> int:
    """A row with a word over every column of numbers is as good as one with a known name over each."""
    return len(body.numbers) if all(row[i] for i in body.filled) and body.words_in(row) >= len(body.numbers) else 0


def _is_name(cell: str, below: Row) -> bool:
    """A known column name, and not a label such as 'Plot 1' above 'Plot 2'."""
    kind = kind_of(cell) if len(cell.split()) <= _MOST_WORDS else None
    if kind is None or (is_control(cell) and any(map(cell_text.is_word, below))):
        return False
    alike = sum(kind_of(other) is kind and not is_control(other) for other in below)
    return alike < max(1, min(2, len(below)))


def _could_be_header(row: Row, below: list[Row], body: Body, names: int) -> bool:
    unnamed = [i for i in body.filled if not row[i]]
    if len(unnamed) > 1 and 2 * len(unnamed) >= len(body.filled):
        return False
    if unnamed == body.filled[1:] and unnamed:
        return False  # one cell over two columns is a title
    if not any(cell_text.is_value(cell) or cell_text.is_missing(cell) for later in below for cell in later):
        return False
    words, values = body.words_in(row), body.numbers + body.answers
    if names or _dates_in(row, body) > 1 or (words and 2 * words >= len(values)):
        return True
    numbers = [row[i] for i in body.numbers if row[i]]
    # Numbers as names: years over smaller numbers, or the ",0,1" that pandas writes.
    if numbers and all(map(_is_year, numbers)) and len(numbers) > 1:
        return all((numerals.number(later[i]) or 0) < cell_text.BELOW_YEARS for later in below for i in body.numbers)
    return unnamed == body.filled[:1] and [row[i] for i in body.filled[1:]] == [str(i) for i in range(len(numbers))]


def _dates_in(row: Row, body: Body) -> int:
    return sum(dates.family(row[i]) == dates.CALENDAR and not cell_text.is_numeric(row[i]) for i in body.numbers)


def with_subheadings(names: Row, row: Row, body: Body) -> Row | None:
    """The names completed by a second header row, such as 3, 7 and 14 under a 'Days' that spans them."""
    under = [i for i in body.filled if row[i]]
    spanned = [i for i in under if not names[i] or (i and names[i] == names[i - 1])]
    if not spanned or len(under) == len(body.filled) or row[body.filled[0]] or not names[under[0]]:
        return None
    completed, heading = list(names), ""
    for i in under:
        heading = names[i] or heading
        completed[i] = f"{heading} {row[i]}" if numerals.number(row[i]) is not None else row[i]
    return completed


def under_spanning_row(top: Row, names: Row, body: Body) -> Row:
    """The names completed by the row above, which fills their gaps and tells apart those that come again."""
    gaps, twice = [i for i in body.filled if not names[i]], {name for name in names if names.count(name) > 1} - {""}
    spans = any(top[i] and names[i] and names[i + 1] and top[i + 1] in ("", top[i]) for i in body.filled[:-1])
    if not (gaps or twice) or not spans or sum(map(bool, top)) < 2 or not all(top[i] for i in gaps):
        return names
    headings: Iterator[str] = accumulate(top, lambda before, cell: cell or before)
    return [
        f"{heading} {name}".strip() if name in twice else name or above
        for above, heading, name in zip(top, headings, names, strict=True)
    ]


def _is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", cell))


def continues_header(row: Row) -> bool:
    """A rule, or a row of units such as '(no.)', under the header."""
    filled = [cell for cell in row if cell]
    return all(re.fullmatch(r"[-=_:+ ]{3,}|[(\[]\D*[)\]]", cell) for cell in filled)


def is_note(row: Row, body: Body, after_gap: bool, labels_are_prose: bool) -> bool:
    """Whether a row at the foot of the table, which does not hold counts, is a remark. Mistyped data is not."""
    filled = [cell for cell in row if cell]
    text = filled[0]
    if not cell_text.is_word(text) or (body.is_data(row) and (labels_are_prose or not cell_text.is_prose(text))):
        return bool(re.fullmatch(r"[-=_+ ]{3,}", "".join(filled)))
    if is_summary_label(text) and len(filled) > 1:
        return False
    if cell_text.is_prose(text) and not labels_are_prose:
        return True
    lone_word = len(filled) == 1 and len(body.filled) > 1
    return lone_word or (after_gap and all(map(cell_text.is_word, filled)))
