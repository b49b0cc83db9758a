"""How a trial was laid out."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from cbcore.design.factor import Factor, combined, count_of, crossed
from cbcore.model.arrays import Floats, Ints
from cbcore.text import Words, counted


@dataclass(frozen=True, eq=False)
class Design:
    """Each array has an entry a unit, or a row of a frequency table."""

    n: Ints = field(repr=False)
    weights: Ints | None = field(default=None, repr=False)
    treatments: tuple[Factor, ...] = field(default=(), repr=False)
    sites: tuple[Factor, ...] = field(default=(), repr=False)  # or years: what the blocks lie within
    block_labels: Factor | None = field(default=None, repr=False)
    plot_labels: tuple[Factor, ...] = field(default=(), repr=False)
    dates: tuple[str, ...] = ()
    date: str | None = None
    date_phrase: str = field(default="", repr=False)  # "day 35"
    words: Words = field(default_factory=Words, repr=False)

    @property
    def size(self) -> int:
        return self.n.size

    @property
    def w(self) -> Floats:
        return np.ones(self.size) if self.weights is None else self.weights.astype(float)

    @property
    def units(self) -> int:
        return self.size if self.weights is None else int(self.weights.sum())

    @property
    def factors(self) -> tuple[str, ...]:
        return tuple(factor.name for factor in self.treatments)

    @cached_property
    def group(self) -> Factor:
        return combined(self.treatments, self.size)

    @property
    def _ground(self) -> tuple[Factor, ...]:
        return self.sites if self.block_labels is None else (*self.sites, self.block_labels)

    @cached_property
    def block(self) -> Ints:
        """The blocks that the groups are compared in: all 0 if there are none.

        Where a site is itself a treatment, its blocks are its replicates and are not shared with other groups.
        """
        outer = [site for site in self.sites if site.name not in self.factors]
        return self._key(*(self._ground if len(outer) == len(self.sites) else outer))

    @property
    def blocks(self) -> int:
        return 0 if self.block_labels is None else count_of(self._key(*self._ground))

    @cached_property
    def plot(self) -> Ints | None:
        """Each unit's plot, or None if every unit is its own. Without plot labels, a group has one plot in a block."""
        if not self.plot_labels and not (self.treatments and self.block_labels):
            return None
        plot = self._key(*self.treatments, *self._ground, *self.plot_labels)
        return plot if np.bincount(plot, self.weights).max() > 1 else None

    @property
    def plots(self) -> int:
        return self.units if self.plot is None else int(np.count_nonzero(np.bincount(self.plot, self.weights)))

    def _key(self, *factors: Factor) -> Ints:
        return crossed((factor.codes for factor in factors), self.size)

    def take(self, rows: Any) -> "Design":
        def taken(factors: tuple[Factor, ...]) -> tuple[Factor, ...]:
            return tuple(factor.take(rows) for factor in factors)

        return replace(
            self,
            n=self.n[rows],
            weights=None if self.weights is None else self.weights[rows],
            treatments=taken(self.treatments),
            sites=taken(self.sites),
            block_labels=self.block_labels and self.block_labels.take(rows),
            plot_labels=taken(self.plot_labels),
        )

    @cached_property
    def description(self) -> str:
        """As in "3 treatments in 4 blocks; 12 plots of 50 plants, scored on 5 dates; showing day 35"."""
        used = self.n if self.weights is None else self.n[self.weights > 0]
        low, high, words = int(used.min()), int(used.max()), self.words
        size = counted(low, words.trial) if low == high else f"{low:,} to {high:,} {words.trials}"
        units = f"{counted(self.units, words.unit)} of {size}"
        if self.plot is not None:
            units = f"{counted(self.plots, 'plot')}, holding {units}"
        if self.dates:
            units += f", scored on {counted(len(self.dates), 'date')}; showing {self.date_phrase}"
        return "; ".join(filter(None, (self._layout(), units)))

    def _layout(self) -> str:
        parts = []
        if self.treatments:
            levels = " × ".join(f"{len(factor)} {factor.name}" for factor in self.treatments)
            parts.append(counted(len(self.group), "treatment") + (f" ({levels})" if len(self.treatments) > 1 else ""))
        if self.blocks:
            parts.append(("in " if parts else "") + counted(self.blocks, "block"))
        if self.sites:
            years = all(level.isdecimal() and len(level) == 4 for site in self.sites for level in site.levels)
            number = count_of(self._key(*self.sites))

            parts.append(("over " if parts else "") + counted(number, "year" if years else "site"))
        return " ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        return {
            "factors": list(self.factors),
            "groups": len(self.group) if self.treatments else 0,
            "sites": [site.name for site in self.sites],
            "blocks": self.blocks,
            "plots": self.plots,
            "dates": list(self.dates),
            "date": self.date,
            "description": self.description,
        }
