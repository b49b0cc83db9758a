"""What a study is made of. The pages, terminal, report and workbook each render these, and choose nothing."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cbcore.charts.look import Chart
from cbcore.report.shown.sheet import Sheet


@dataclass(frozen=True)
class Finding:
    """Sentences in a box. Those that lead are an answer."""

    sentences: Sequence[str]
    warns: bool = False
    leads: bool = True
    about: Sequence[str] = ()  # the response that each is about, if each has a line of its own

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    @property
    def lines(self) -> list[str]:
        named = [f"{name}: {sentence}" for name, sentence in zip(self.about, self.sentences, strict=False)]
        return named or [" ".join(self.sentences)]


@dataclass(frozen=True)
class Prose:
    text: str


class Text(Prose):
    """Results in words."""


class Note(Prose):
    """A caution about these data, which travels with the tables."""


class Caption(Prose):
    """How to read the chart or the table before it, whatever the data."""


@dataclass(frozen=True)
class Picture:
    title: str
    draw: Callable[[], Chart]
    draw_for_print: Callable[[], Chart] | None = None


@dataclass(frozen=True, eq=False)
class Section:
    """Nothing is computed until its parts are asked for."""

    key: str
    title: str
    build: Callable[..., Iterable["Part | None"]]
    folded: bool = False  # detail, which a reader opens
    prefix: str = ""  # tells its tables and charts from others of the same title

    def parts(self, **choices: Any) -> Iterator["Part"]:
        """Without those that are empty. `choices` are what a page's own controls say."""
        return (part for part in self.build(**choices) if part is not None and not _is_empty(part))


Part = Finding | Prose | Sheet | Picture | Section


def _is_empty(part: Part) -> bool:
    return (isinstance(part, Sheet) and not part.rows) or (isinstance(part, Prose) and not part.text)


def joined(*sentences: str | None) -> str:
    return " ".join(filter(None, sentences))


def answered(answer: Sequence[str], sentences: Sequence[str], warns: bool = False) -> list[Part]:
    """The answer in its box, and below it the tests that it rests on."""
    return [Finding(answer, warns), Text(joined(*(sentence for sentence in sentences if sentence not in answer)))]


def flattened(parts: Iterable[Part], within: tuple[Section, ...] = ()) -> Iterator[tuple[Part, tuple[Section, ...]]]:
    """Every part but the sections themselves, with the sections that it lies in. Titles take their prefixes."""
    prefix = joined(*(section.prefix for section in within))
    for part in parts:
        if isinstance(part, Section):
            yield from flattened(part.parts(), (*within, part))
        elif prefix and isinstance(part, Sheet | Picture):
            yield replace(part, title=f"{prefix}, {part.title[0].lower()}{part.title[1:]}"), within
        else:
            yield part, within
