"""How a trial was laid out."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import numpy as np

from cbcore.design.controls import match_controls
from cbcore.design.doses import Doses
from cbcore.design.factor import Factor, combined, count_of, crossed, first_rows
from cbcore.errors import DataError
from cbcore.lazy import lazy
from cbcore.model.arrays import Floats, Ints
from cbcore.text import Words, counted, listed, quoted

DIRECTIONS = ("higher", "lower")
LEAST_CROSSED = 0.75  # the share of all combinations that a factorial must have
_NOUNS = """treatment variety cultivar genotype line hybrid lot strain isolate population product fungicide herbicide
    insecticide dose rate concentration timing temperature depth extract substrate
    accession clone entry pretreatment site location field year"""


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
    main_plot: str | None = None  # a split-plot's main-plot factor
    control: str | None = None  # a group's name, or a factor's level
    good: str | None = None  # "higher" or "lower"; None if neither the owner nor the count's name says
    doses: Doses | None = field(default=None, repr=False)  # of one of the treatments
    replicates: Factor | None = field(default=None, repr=False)  # what a lattice's blocks lie within
    column_labels: Factor | None = field(default=None, repr=False)  # blocks that cross the others, which are then rows
    order: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)  # each factor's levels, if chosen

    def checked(self) -> "Design":
        """With the control under its own spelling, once the choices are known to suit the design."""
        if self.good not in (None, *DIRECTIONS):
            raise DataError(f"What is good is 'higher' or 'lower', not {self.good!r}.")
        if self.replicates and not self.block_labels:
            name = quoted(self.replicates.name)
            raise DataError(f"The replicates in {name} hold no blocks. Name the blocks too, or take these as blocks.")
        if self.main_plot is not None:
            if self.main_plot not in self.factors or len(self.factors) < 2:
                raise DataError(
                    f"The main-plot factor, {quoted(self.main_plot)}, must be one of two or more groups' columns."
                )
            if not self.block_labels and not self.plot_labels:
                raise DataError("A split-plot needs its blocks, or a column of plots that names the main plots.")
        if self.control is None:
            return self
        labels = [*self.group.levels, *(level for factor in self.treatments for level in factor.levels)]
        alike = [label for label in labels if label.casefold() == self.control.strip().casefold()]
        if not alike or not self.treatments:
            known = (
                f"The groups are {listed(map(quoted, self.group.levels), 20)}"
                if self.treatments
                else "There are no groups"
            )
            raise DataError(f"There is no group {quoted(self.control)} to be the control. {known}.")
        return replace(self, control=self.control if self.control in alike else alike[0])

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

    @lazy
    def group(self) -> Factor:
        return combined(self.treatments, self.size)

    @lazy
    def short_names(self) -> dict[str, str]:
        """A group whose first label is all its own goes by that, as a product at its one rate does."""
        if len(self.treatments) < 2:
            return {}
        own = self.treatments[0].take(first_rows(self.group.codes))
        is_alone = np.bincount(own.codes)[own.codes] == 1
        return {
            name: label for name, label, alone in zip(self.group.levels, own.labels(), is_alone, strict=True) if alone
        }

    @property
    def group_noun(self) -> str:
        if self.doses and len(self.treatments) == 1:
            return "dose"
        return "year" if _are_years(self.treatments) else _noun_in(self.group.name) or "treatment"

    @property
    def _ground(self) -> tuple[Factor, ...]:
        return (*self.sites, *filter(None, (self.replicates, self.block_labels)))

    @lazy
    def ground(self) -> Factor:
        """Each unit's block under its whole name, with its site and replicate."""
        return combined(self._ground, self.size)

    @lazy
    def block(self) -> Ints:
        """The blocks that the groups are compared in: all 0 if there are none.

        Where a site is itself a treatment, its blocks are its replicates and are not shared with other groups.
        """
        return self._key(*(self._ground if len(self._outer) == len(self.sites) else self._outer))

    @lazy
    def column(self) -> Ints | None:
        """The second set of blocks, as in a Latin square. Like the first, it lies within any site and replicate."""
        if self.column_labels is None or len(self._outer) < len(self.sites):
            return None
        column = self._key(*self.sites, *filter(None, (self.replicates, self.column_labels)))
        return column if column.any() else None

    @property
    def blocking(self) -> list[Ints]:
        """All that the groups are compared within: the blocks, or the rows and the columns."""
        return [self.block] if self.column is None else [self.block, self.column]

    @property
    def finest_blocking(self) -> list[Ints]:
        """What is taken out, with the groups, to leave the error between plots. Main plots take the blocks' place."""
        return self.blocking if self.whole_plot is None else [self.whole_plot, *self.blocking[1:]]

    @property
    def group_by_site(self) -> Ints:
        """Each group at each site, or just the groups."""
        return crossed((self.group.codes, self.site.codes), self.size) if self.site else self.group.codes

    @property
    def block_noun(self) -> str:
        return "row" if self.column_labels else "block"

    @property
    def _outer(self) -> list[Factor]:
        return [site for site in self.sites if site.name not in self.factors]

    @property
    def site_names(self) -> tuple[str, ...]:
        return tuple(site.name for site in self._outer)

    @property
    def site_noun(self) -> str:
        return _noun_for(tuple(self._outer))

    @lazy
    def site(self) -> Factor | None:
        """If the trial was repeated at several."""
        site = combined(self._outer, self.size) if self._outer else None
        return site if site and len(site) > 1 else None

    @property
    def main_factors(self) -> tuple[str, ...]:
        """Those applied to main plots. A site that is a treatment is one, since its blocks belong to it alone."""
        sites = [site.name for site in self.sites if self.block_labels]
        main = tuple(name for name in self.factors if name == self.main_plot or name in sites)
        return main if len(main) < sum(len(factor) > 1 for factor in self.treatments) else ()

    @lazy
    def main_level(self) -> Ints:
        return self._key(*(factor for factor in self.treatments if factor.name in self.main_factors))

    @lazy
    def whole_plot(self) -> Ints | None:
        """Each unit's main plot, in a split-plot."""
        if not self.main_factors:
            return None
        ground = self._ground if self.block_labels else (*self._ground, *self.plot_labels)
        return crossed((self.main_level, self._key(*ground)), self.size)

    @lazy
    def controls(self) -> tuple[Ints, Ints]:
        """The treated groups, and the control of each."""
        if self.control is None:
            return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        return match_controls(self.treatments, self.group, self.control)

    @property
    def blocks(self) -> int:
        return 0 if self.block_labels is None else count_of(self._key(*self._ground))

    @lazy
    def plot(self) -> Ints | None:
        """Each unit's plot, or None if every unit is its own. Without plot labels, a group has one plot in a block."""
        if not self.plot_labels and not (self.treatments and self.block_labels):
            return None
        plot = self._key(*self.treatments, *self._ground, *self.plot_labels, *filter(None, [self.column_labels]))
        return plot if np.bincount(plot, self.weights).max() > 1 else None

    @property
    def plot_words(self) -> Words:
        return self.words if self.plot is None else self.words.pooled()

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
            replicates=self.replicates and self.replicates.take(rows),
            column_labels=self.column_labels and self.column_labels.take(rows),
        )

    @lazy
    def description(self) -> str:
        """As in "3 treatments in 4 blocks; 12 plots of 50 plants, scored on 5 dates; showing day 35"."""
        used = self.n if self.weights is None else self.n[self.weights > 0]
        low, high, words = int(used.min()), int(used.max()), self.words
        size = words.of_trials(f"{low:,}" if low == high else f"{low:,} to {high:,}", high == 1)
        units = counted(self.units, words.unit) + (f" of {size}" if high else "")  # a measurement has no n
        if self.plot is not None:
            units = f"{counted(self.plots, self.plot_words.plot)}, holding {units}"
        if self.dates:
            units += f", scored on {counted(len(self.dates), 'date')}; showing {self.date_phrase}"
        elif self.date_phrase:
            units += f"; showing {self.date_phrase}"
        return "; ".join(filter(None, (self._layout(), units)))

    def _layout(self) -> str:
        parts = []
        if self.treatments:
            groups = counted(len(self.group), self.group_noun)
            parts.append(f"{groups} ({self._crossing()})" if len(self.treatments) > 1 else groups)
        if self.blocks:
            parts.append(("in " if parts else "") + counted(self.blocks, self.block_noun))
        if self.column is not None:
            parts.append(f"and {counted(count_of(self.column), 'column')}")
        if self.replicates:
            parts.append(f"within {counted(count_of(self._key(*self.sites, self.replicates)), 'replicate')}")
        if self.main_plot:
            parts[-1] += f", with {self.main_plot} on main plots"
        if self.sites:
            number = count_of(self._key(*self.sites))
            parts.append(("over " if parts else "") + counted(number, _noun_for(self.sites)))
        return " ".join(parts)

    def _crossing(self) -> str:
        """A control that shares no level with the other groups is not one of any factor's levels."""
        factors, control = self.treatments, ""
        if (controls := np.unique(self.controls[1])).size == 1:
            treated = tuple(factor.take(self.group.codes != controls[0]) for factor in factors)
            if all(len(some) < len(every) for some, every in zip(treated, factors, strict=True)):
                factors, control = treated, ", and a control"
        if len(self.group) - bool(control) < LEAST_CROSSED * prod(map(len, factors)):
            return f"by {listed(self.factors)}"
        return " × ".join(map(_levels_counted, factors)) + control

    def to_dict(self) -> dict[str, Any]:
        return {
            "factors": list(self.factors),
            "groups": len(self.group) if self.treatments else 0,
            "sites": [site.name for site in self.sites],
            "blocks": self.blocks,
            "columns": 0 if self.column is None else count_of(self.column),
            "plots": self.plots,
            "main_plot": self.main_plot,
            "control": self.control,
            "dose": self.doses and self.doses.name,
            "dates": list(self.dates),
            "date": self.date,
            "description": self.description,
        }


def _noun_in(heading: str) -> str | None:
    """Only a heading that is a known noun can be put in the plural."""
    noun = re.sub(r"\s*[(\[][^)\]]*[)\]]$", "", heading).lower()
    return noun if noun in _NOUNS.split() else None


def _levels_counted(factor: Factor) -> str:
    noun = _noun_in(factor.name)
    return counted(len(factor), noun) if noun else f"{counted(len(factor), 'level')} of {factor.name}"


def _noun_for(sites: tuple[Factor, ...]) -> str:
    if _are_years(sites):
        return "year"
    return "run" if all(site.name.lower() in ("run", "assay") for site in sites) else "site"


def _are_years(factors: tuple[Factor, ...]) -> bool:
    levels = [level for factor in factors for level in factor.levels]
    return bool(levels) and all(re.fullmatch(r"(19|20)\d\d", level) for level in levels)
