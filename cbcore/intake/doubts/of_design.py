"""Does the design leave out a column that matters, or leave nothing to compare with?"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.special import fdtrc

from cbcore.design.controls import possible_controls
from cbcore.design.design import Design
from cbcore.design.doses import LEAST_DOSES, read_doses
from cbcore.design.factor import Factor, count_of, crossed, first_rows
from cbcore.errors import DataError
from cbcore.intake.designs.factors import is_even, marks_control
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.evidence import Evidence
from cbcore.intake.meaning.column_names import Kind, is_block, is_dose, is_qualified, is_remark, is_temperature
from cbcore.intake.roles import Roles
from cbcore.model.arrays import Floats, Ints
from cbcore.text import listed, quoted

_NUMBERINGS = (Kind.UNIT, Kind.POSITION, Kind.BLOCK)
_NAMED = (*_NUMBERINGS, Kind.TREATMENT, Kind.CONTEXT)
_COUNTED = (Kind.OUTCOME, Kind.FAILURES, Kind.COUNT, Kind.TRIALS, Kind.THINGS, Kind.FREQUENCY)
_MOST_AMOUNTS = 20  # a column with more different numbers is a measurement
_FALSE_ALARMS = 0.02  # over all the columns that are tested
_SWEEPS = 10
_LEAST_TO_SHUFFLE = 3  # groups
_PARTS = {Kind.TREATMENT: "a treatment", Kind.CONTEXT: "a site or year", Kind.BLOCK: "blocks"}
_CUTS_PLOTS = (
    "Rows that differ in {} were added up as one replicate. If each is a replicate of its own, give that column the "
    "role Plot; if it is a treatment or a block, give it that role."
)
_LEFT_OUT = "{{}} looks like {part}, but was not used as such. Give it that role, or its differences count as chance."
_LAID_IN_BLOCKS = (
    "Each {} has every group once, in an order of its own, as randomised blocks do. It was not used: if the trial was "
    "laid out in blocks, give it that role."
)
_HOLDS_PLOTS = (
    "Rows that share a label in {} were counted as independent replicates. If it is a treatment, a block or a site, "
    "give it that role; if its rows are subsamples, give it the role Plot."
)
_SORTS_GROUPS = "The groups fall into sets by {}, which was not used. If you meant to compare it, make it a treatment."
_EXPLAINS_VARIATION = (
    "The counts differ by {} more than chance allows, and it was not used. If it is a treatment or a block, "
    "give it that role."
)
_SHARED = 1.5  # rows a label, on average: with fewer, the labels name rows and do not group them
_SETTLED = 0.9999  # of the sum of squares before a sweep


def design_doubts(evidence: Evidence, roles: Roles, design: Design, y: Ints) -> list[Doubt]:
    unused = _Unused(evidence, roles, design, y)
    of_factors = [*_unreplicated(evidence, design), *_numbered_factors(evidence, design, unused.names)][:1]
    return [*of_factors, *_spoilt_doses(evidence, design), *unused.doubts(), *_unclear_control(evidence, design)]


def _numbered_factors(evidence: Evidence, design: Design, unused: list[str]) -> Iterator[Doubt]:
    """Numbers under a name that says nothing may as well be replicates, individuals or measurements."""

    def is_doubtful(factor: Factor) -> bool:
        column = evidence.units.profiles.get(factor.name)
        if column is None or factor.name in evidence.asked.given.groups or column.kind is Kind.TREATMENT:
            return False
        is_amount = (design.doses and design.doses.name == factor.name) or is_temperature(factor.name)
        is_numbered = all(any(map(str.isdigit, level)) for level in factor.levels)
        return is_numbered and not is_amount and (column.kind is not Kind.CONTEXT or bool(unused))

    if names := [factor.name for factor in design.treatments if is_doubtful(factor)]:
        found = f"Only its pattern made {listed(map(quoted, names), last='or')} a treatment."
        instead = f" The treatment may be {listed(map(quoted, unused), 4, last='or')}." if unused else ""
        yield Doubt((*names, *unused[:4]), f"{found} If it is a replicate, a block or a measurement, say so.{instead}")


def _spoilt_doses(evidence: Evidence, design: Design) -> Iterator[Doubt]:
    """One label that is no amount would turn a dose into a plain treatment, and its curves would vanish unsaid."""
    for factor in () if design.doses else design.treatments:
        if is_dose(factor.name) and sum(level[:1].isdigit() for level in factor.levels) >= LEAST_DOSES:
            try:
                read_doses(factor, evidence.asked.given.decimal)
            except DataError as problem:
                yield Doubt((factor.name,), f"{problem} Until that is corrected, no curve is fitted.")


def _unclear_control(evidence: Evidence, design: Design) -> Iterator[Doubt]:
    """A dose series has its control at dose 0."""
    is_settled = design.control is not None or design.doses or "control" in evidence.asked.unused
    if found := [] if is_settled else possible_controls(design.treatments):
        labels = listed((quoted(label) for _, label in found), 4, last="or")
        yield Doubt(
            tuple(dict.fromkeys(factor.name for factor, _ in found)),
            f"It is not clear whether {labels} is the control to judge the rest against, so none was. "
            "If there is one, choose it as the control.",
        )


def _unreplicated(evidence: Evidence, design: Design) -> Iterator[Doubt]:
    groups = len(design.group)
    if groups < 2 or design.plots > groups:
        return
    kinds = {name: column.kind for name, column in evidence.units.profiles.items()}
    others = [name for name in design.factors if not design.doses or name != design.doses.name]
    if design.doses and all(kinds.get(name) is Kind.TREATMENT for name in others):
        return  # a curve needs no replicates
    names = (*others, *(factor.name for factor in design.plot_labels))
    found = f"No replication is left: each of the {groups:,} groups has one {design.plot_words.plot}."
    which = listed(map(quoted, dict.fromkeys(names)), last="or")
    yield Doubt(tuple(dict.fromkeys(names)), f"{found} If {which} only numbers replicates, change its role.")


class _Unused:
    """Each column of labels that is not in the design, held against the groups, the plots and the counts."""

    def __init__(self, evidence: Evidence, roles: Roles, design: Design, y: Ints) -> None:
        self.columns, self.roles, self.design, self.y = evidence.units, roles, design, y
        self.given = evidence.asked.given
        self.plot = np.arange(design.size) if design.plot is None else design.plot
        # A guess may keep a treatment's or a block's plots apart without using it as one.
        kept_apart = [name for name in roles.plots if name not in self.given.plots and self._named_part(name)]
        used = {*roles.labels, *roles.set_aside, *evidence.units.computed} - {*kept_apart}
        self.names = [name for name in self.columns.profiles if name not in used and self._holds_labels(name)]

    def doubts(self) -> Iterator[Doubt]:
        """One for each kind, the weightiest first. A column is named in the first that it meets."""
        checks: list[tuple[Callable[[str], bool], str]] = [
            (self._cuts_plots, _CUTS_PLOTS),
            *((partial(self._is_left_out, part), _LEFT_OUT.format(part=part)) for part in _PARTS.values()),
            (self._is_laid_in_blocks, _LAID_IN_BLOCKS),
            (self._holds_plots, _HOLDS_PLOTS),
            (self._sorts_groups, _SORTS_GROUPS),
            (self._explains_variation, _EXPLAINS_VARIATION),
        ]
        left = self.names
        for check, message in checks:
            if names := tuple(filter(check, left)):
                yield Doubt(names, message.format(listed(map(quoted, names), 4, last="or")))
                left = [name for name in left if name not in names]

    def _kind(self, name: str) -> Kind | None:
        return self.columns.profiles[name].kind

    def _named_part(self, name: str) -> str | None:
        """What its name says that it is. Replicates are numbered whether or not they are blocks."""
        kind = self._kind(name) if name in self.columns.profiles else None
        return None if kind is None or (kind is Kind.BLOCK and not is_block(name)) else _PARTS.get(kind)

    def _holds_labels(self, name: str) -> bool:
        column, labels = self.columns.profiles[name], self.columns.count(name)
        if labels < 2 or _SHARED * labels > self.columns.size or (column.is_value and column.kind in _COUNTED):
            return False
        is_amount = column.is_numeric and (column.kind in (Kind.OTHER, Kind.PROPORTION) or not column.is_whole)
        return not is_amount or column.kind in _NAMED or labels <= _MOST_AMOUNTS

    def _was_laid_out(self, name: str) -> bool:
        """As opposed to measured or remarked on."""
        if is_remark(name):
            return False
        column = self.columns.profiles[name]
        return column.kind in _NAMED or not column.is_numeric or is_even(self.columns, name)

    def _with(self, codes: Ints, name: str) -> Ints:
        return crossed((codes, self.columns.codes(name)), self.design.size)

    def _follows(self, name: str, codes: Ints) -> bool:
        """Whether units with the same code always have the same label."""
        own = self.columns.codes(name)
        return bool((own == own[first_rows(codes)][codes]).all())

    def _has_several_plots(self, cell: Ints) -> bool:
        plots = np.bincount(cell[first_rows(crossed((cell, self.plot), cell.size))])
        return bool(np.median(plots) >= 2)

    def _cuts_plots(self, name: str) -> bool:
        """Rows of one plot may differ in what numbers its samples. That is written after the plot's own label."""
        if self.design.plot is None or not self._was_laid_out(name):
            return False
        order = [other for other in self.columns.profiles if other == name or other in self.roles.plots]
        is_sample_name = self._kind(name) in _NUMBERINGS and not is_qualified(name)
        numbers_samples = order[-1] == name and (is_sample_name or bool(self.given.plots))
        return not numbers_samples and count_of(self._with(self.plot, name)) >= _SHARED * count_of(self.plot)

    def _holds_plots(self, name: str) -> bool:
        """A label has several plots of each group, or belongs to one level of a factor and has several plots."""
        design, codes = self.design, self.columns.codes(name)
        if name in self.roles.plots or not self._follows(name, self.plot) or self._follows(name, design.group.codes):
            return False
        if design.block.any() and self._follows(name, design.block):
            return False
        if self._was_laid_out(name) and self._has_several_plots(self._with(design.group.codes, name)):
            return True
        is_nested = any(
            len(f) > 1 and count_of(self._with(f.codes, name)) == count_of(codes) for f in design.treatments
        )
        return is_nested and not is_remark(name) and self._has_several_plots(codes)

    def _sorts_groups(self, name: str) -> bool:
        """Each group has one label and some share it, and it is no other name for a factor or for the control."""
        design, labels = self.design, self.columns.count(name)
        if labels >= len(design.group) or not self._follows(name, design.group.codes):
            return False
        is_alias = any(len(factor) == labels and self._follows(name, factor.codes) for factor in design.treatments)
        return not is_alias and not any(marks_control(self.columns, name, factor) for factor in design.factors)

    def _is_left_out(self, part: str, name: str) -> bool:
        if self._named_part(name) != part:
            return False
        return not self._follows(name, self.design.group.codes) and not self._follows(name, self.design.block)

    def _is_laid_in_blocks(self, name: str) -> bool:
        """Replicates that lie one after another, each with the groups shuffled afresh."""
        design, replicates = self.design, self.columns.count(name)
        if self._kind(name) is not Kind.BLOCK or design.block.any() or len(design.group) < _LEAST_TO_SHUFFLE:
            return False
        if not design.plots == replicates * len(design.group) == count_of(self._with(design.group.codes, name)):
            return False
        for plots in self._field_orders():
            labels, groups = (
                codes[plots].reshape(replicates, -1) for codes in (self.columns.codes(name), design.group.codes)
            )
            if (labels == labels[:, :1]).all() and (groups != groups[0]).any():
                return True
        return False

    def _field_orders(self) -> Iterator[Ints]:
        """A row of each plot: as the file has them, and then by each column that numbers them."""
        first = np.sort(first_rows(self.plot))
        yield first
        for name in self.columns.of_kind(Kind.UNIT):
            if self.columns.count(name) == first.size:
                numbers = np.array(self.columns.table.columns[name].take(self.columns.rows[first]).to_pylist())
                yield first[np.lexsort((numbers, np.char.str_len(numbers)))]

    def _explains_variation(self, name: str) -> bool:
        """An F test of the plots' proportions after groups and blocks, or else of the units' within their plots."""
        design, codes = self.design, self.columns.codes(name)
        y, n = design.w * self.y, design.w * design.n
        if not self._follows(name, self.plot):
            shares, weights, known = self.y / design.n, design.w, [self.plot]
        elif design.plot is None:
            shares, weights, known = self.y / design.n, design.w, [design.group.codes, design.block]
        else:
            first, trials = first_rows(self.plot), np.bincount(self.plot, n)
            shares, weights = np.bincount(self.plot, y) / np.maximum(trials, 1), (trials > 0).astype(float)
            codes, known = codes[first], [design.group.codes[first], design.block[first]]
        return _chance_of_gain(shares, weights, known, codes) < _FALSE_ALARMS / len(self.names)


def _chance_of_gain(values: Floats, weights: Floats, known: list[Ints], added: Ints) -> float:
    """The P of adding one more factor. Degrees of freedom are counted as for crossed factors, which errs on quiet."""
    before, after = _left_over(values, weights, known), _left_over(values, weights, [*known, added])
    gained = count_of(added) - 1
    spare = weights.sum() - 1 - sum(count_of(codes) - 1 for codes in known) - gained
    if spare < 1 or before - after <= 1e-9 * weights.sum():
        return 1.0
    return float(fdtrc(gained, spare, (before - after) / gained / max(after / spare, 1e-300)))


def _left_over(values: Floats, weights: Floats, factors: list[Ints]) -> float:
    """The residual sum of squares, by taking out each factor's means in turn, which needs no matrix."""
    sizes = [np.maximum(np.bincount(codes, weights), 1e-300) for codes in factors]
    left = np.inf
    for _ in range(_SWEEPS):
        for codes, size in zip(factors, sizes, strict=True):
            values = values - (np.bincount(codes, weights * values) / size)[codes]
        before, left = left, float(weights @ values**2)
        if left >= _SETTLED * before:
            break
    return left
