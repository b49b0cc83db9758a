"""The figure's lettering: its font, and how much room a text takes, in points."""

import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from matplotlib import get_data_path
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font

from cbcore import text

SMALL, LARGE = 7, 8  # points: of labels, and of titles
LEADING = 1.25  # of the size, from line to line
# It comes with Matplotlib, so a figure is the same on every computer.
_FONT = Path(get_data_path(), "fonts/ttf/DejaVuSans.ttf")
_MISSING = "□"
_SPARE = 1.03  # since a renderer may round each letter's width up


@dataclass(eq=False)
class Lettering:
    """One for each figure, since a font's object cannot be shared between threads."""

    font: FT2Font = field(default_factory=lambda: FT2Font(str(_FONT)))
    lacking: dict[str, None] = field(default_factory=dict)  # the letters met that the font does not have
    _widths: dict[str, float] = field(default_factory=dict)

    def drawable(self, label: str) -> str:
        label = "".join(char if char == "\u00a0" else text.printable(char) for char in label)
        lacking = [char for char in label if not self.font.get_char_index(ord(char))]
        self.lacking |= dict.fromkeys(lacking)
        return label.translate(dict.fromkeys(map(ord, lacking), _MISSING))

    def width(self, label: str, size: float = SMALL) -> float:
        """Of its longest line."""
        for char in set(label) - self._widths.keys() - {"\n"}:
            self.font.set_size(100, 72)
            self._widths[char] = self.font.load_char(ord(char)).linearHoriAdvance / 65536 / 100
        return _SPARE * size * max(sum(map(self._widths.__getitem__, line)) for line in label.split("\n"))

    def wrapped(self, label: str, room: float, size: float = SMALL, cuts_words: bool = True) -> str:
        """In lines that fit the room. Unless it `cuts_words`, one that is too long is left so."""
        for letters in range(len(label), 0, -1):
            lines = textwrap.fill(label, letters, break_long_words=cuts_words, break_on_hyphens=False)
            if self.width(lines, size) <= room:
                return lines
        return label

    @property
    def note(self) -> str | None:
        if not self.lacking:
            return None
        letters = text.listed(map(text.quoted, self.lacking))
        return f"The figure's font lacks {letters}, for which it has {_MISSING}. Give those names in other letters."


def height(label: str, size: float = SMALL) -> float:
    return LEADING * size * (label.count("\n") + 1) if label else 0.0


def font(size: float = SMALL) -> FontProperties:
    return FontProperties(family="DejaVu Sans", style="normal", weight="normal", size=size)


def as_text(size: float = SMALL) -> dict[str, Any]:
    """A text's properties, by which $ and \\ are no mathematics, whatever Matplotlib's settings."""
    return {"fontproperties": font(size), "color": "black", "parse_math": False, "usetex": False, "linespacing": 1.15}
