"""Room for every text of a panel, worked out before it is drawn, so that none is clipped or overlaps. In points."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from matplotlib.ticker import MaxNLocator

from cbcore import text
from cbcore.charts.printed.lettering import LARGE, LEADING, SMALL, Lettering, height
from cbcore.charts.printed.panels import Panel
from cbcore.errors import DataError

GAP = 3.0  # between one thing and the next
TICK = 2.5
HANDLE = 3 * SMALL  # a legend's sample, with the space after it
_LEAST_PLOT = 50.0
_MOST_LINES = 4  # of a name under the axis
_NAMES_SHARE = 0.42  # of a panel's width, for names down the side
_TOO_NARROW = "There is no figure, since its labels leave no room for the data at this width. Make it wider."


@dataclass(frozen=True)
class Scale:
    """An axis as it is drawn."""

    title: str
    places: list[float]
    labels: list[str]
    limits: tuple[float, float]


@dataclass(frozen=True)
class Layout:
    across: Scale
    up: Scale
    is_turned: bool  # the groups run down the side, and their letters down the other
    left: float
    right: float
    top: float
    bottom: float
    plot_height: float
    legend: dict[int, str]  # each name, by its series' place in the panel
    legend_title: str
    legend_columns: int = 1

    @property
    def height(self) -> float:
        return self.top + self.plot_height + self.bottom


@dataclass(frozen=True, eq=False)
class Fitter:
    lettering: Lettering
    width: float  # of a panel
    plot_height: float  # unless it is turned
    from_zero: bool  # as bars are
    decimal_comma: bool
    is_tagged: bool  # with (a), (b) and so on

    def layout(self, panel: Panel) -> Layout:
        found = self._upright(panel)
        found = self._turned(panel) if found is None else found
        if self.width - found.left - found.right < _LEAST_PLOT:
            raise DataError(_TOO_NARROW)
        return self._with_legend(panel, found)

    def _values(self, panel: Panel, ticks: int) -> Scale:
        """With round numbers at its ticks."""
        drawn = [one.y for one in panel.series] + [one.limits.ravel() for one in panel.series if one.limits is not None]
        values = np.concatenate([*drawn, panel.y_range or (), [0] * (self.from_zero and panel.is_of_groups)])
        low, high = np.nanmin(values), np.nanmax(values)
        low, high = (low, high) if high > low else (low - 1 if low else 0, min(high + 1, panel.most))
        locator = MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=panel.is_whole)
        places = [place for place in np.asarray(locator.tick_values(low, high)).tolist() if place <= panel.most]
        decimals = max(0, -int(np.floor(np.log10(places[1] - places[0]) + 1e-9)))
        labels = [text.number(place, decimals) for place in places]
        low, high = places[0], max(places[-1], high)
        stands_on_zero = low == 0 and (panel.is_whole or (self.from_zero and panel.is_of_groups))
        margin = 0.03 * (high - low)  # for a marker at either end
        limits = low - (0 if stands_on_zero else margin), high + margin
        return Scale(panel.y_title, places, self._numbers(labels), limits)

    def _numbers(self, labels: list[str]) -> list[str]:
        return list(map(text.with_decimal_commas, labels)) if self.decimal_comma else labels

    def _upright(self, panel: Panel) -> Layout | None:
        """None if the groups' names or letters do not fit side by side."""
        up = self._values(panel, 5)
        letters = [own for one in panel.series for own in one.letters if own]
        if letters:
            low, high = up.limits
            highest = max(
                np.nanmax(np.column_stack([one.y, one.limits])) for one in panel.series if one.limits is not None
            )
            room = (height("a") + GAP) / self.plot_height
            up = replace(up, limits=(low, max(high, (highest - room * low) / (1 - room))))
        up = replace(up, title=self.lettering.wrapped(up.title, self.plot_height, LARGE))
        left = height(up.title, LARGE) + max(map(self.lettering.width, up.labels)) + TICK + 3 * GAP
        right = GAP if panel.is_of_groups else GAP + max(map(self.lettering.width, panel.labels[-1:])) / 2
        room = max(self.width - left - right, 1)
        across = self._names_across(panel, room, letters) if panel.is_of_groups else self._ticks_across(panel, room)
        if across is None:
            return None
        across = replace(across, title=self.lettering.wrapped(across.title, room, LARGE))
        bottom = max(map(height, across.labels)) + height(across.title, LARGE) + TICK + 3 * GAP
        return Layout(across, up, False, left, right, GAP + SMALL / 2, bottom, self.plot_height, {}, "")

    def _names_across(self, panel: Panel, room: float, letters: list[str]) -> Scale | None:
        slot = room / len(panel.labels)
        labels = [self.lettering.wrapped(label, slot - GAP, cuts_words=False) for label in panel.labels]
        each = slot * (0.8 / len(panel.series) if panel.series[1:] else 1)
        if any(self.lettering.width(label) > slot - GAP or label.count("\n") >= _MOST_LINES for label in labels):
            return None
        if each < SMALL or any(self.lettering.width(own) > each - 1 for own in letters):
            return None
        return Scale(panel.x_title, list(panel.places), labels, (-0.5, len(labels) - 0.5))

    def _ticks_across(self, panel: Panel, room: float) -> Scale:
        x = np.concatenate([*(one.x for one in panel.series), panel.places])
        margin = 0.6 if panel.is_whole else 0.04 * (np.ptp(x) or 1)
        labels = [label if not text.is_plain_number(label) else self._numbers([label])[0] for label in panel.labels]
        return self._thinned(
            Scale(panel.x_title, list(panel.places), labels, (x.min() - margin, x.max() + margin)), room
        )

    def _thinned(self, scale: Scale, room: float) -> Scale:
        """Every tick stays, but a label that would touch the one before it goes."""
        per_unit, labels, taken = room / (scale.limits[1] - scale.limits[0]), [], -np.inf
        for place, label in zip(scale.places, scale.labels, strict=True):
            half = self.lettering.width(label) / 2
            fits = place * per_unit - half >= taken + GAP
            labels.append(label if fits else "")
            taken = place * per_unit + half if fits else taken
        return replace(scale, labels=labels)

    def _turned(self, panel: Panel) -> Layout:
        labels = [self.lettering.wrapped(label, _NAMES_SHARE * self.width) for label in panel.labels]
        each = LEADING * SMALL * (len(panel.series) / 0.8 if panel.series[1:] else 1)
        rows = max(each + 1, *(height(label) + 1 + label.count("\n") for label in labels))
        plot_height = max(rows * len(labels), self.plot_height)
        title = self.lettering.wrapped(panel.x_title, plot_height, LARGE)
        up = Scale(title, list(panel.places), labels, (len(labels) - 0.5, -0.5))
        across = self._values(panel, 4)
        left = height(title, LARGE) + max(map(self.lettering.width, labels)) + TICK + 3 * GAP
        letters = max(self.lettering.width(own) for one in panel.series for own in one.letters)
        right = max(letters + 2 * GAP, self.lettering.width(across.labels[-1]) / 2 + GAP)
        room = max(self.width - left - right, 1)
        across = replace(self._thinned(across, room), title=self.lettering.wrapped(across.title, room, LARGE))
        bottom = height("0") + height(across.title, LARGE) + TICK + 3 * GAP
        return Layout(across, up, True, left, right, GAP, bottom, plot_height, {}, "")

    def _with_legend(self, panel: Panel, layout: Layout) -> Layout:
        """It stands over the whole panel, under any tag, in as many columns as fit."""
        room, top = self.width - 2 * GAP, layout.top + (height("a", LARGE) if self.is_tagged else 0)
        names = {at: self.lettering.wrapped(one.name, room - HANDLE) for at, one in enumerate(panel.series) if one.name}
        if not names:
            return replace(layout, top=top)
        title = self.lettering.wrapped(text.capitalised(panel.legend_title), room)
        for number in range(len(names), 0, -1):
            ends = np.cumsum([0, *map(len, np.array_split(np.arange(len(names)), number))])
            columns = [list(names.values())[start:end] for start, end in pairwise(ends)]
            if sum(max(map(self.lettering.width, column)) + HANDLE + SMALL for column in columns) <= room + SMALL:
                break
        tallest = max(sum(height(name) + 1.5 for name in column) for column in columns)
        top += tallest + height(title) + GAP
        return replace(layout, top=top, legend=names, legend_title=title, legend_columns=len(columns))
