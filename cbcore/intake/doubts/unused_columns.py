"""The columns of labels that are not in the design, though they sort its rows as a part of it would."""

from collections.abc import Iterator

import numpy as np
from scipy.special import fdtrc

from cbcore.design.design import Design
from cbcore.design.doses import LEAST_DOSES
from cbcore.design.factor import count_of, crossed, first_rows
from cbcore.intake.designs.factors import is_even
from cbcore.intake.evidence import Evidence
from cbcore.intake.meaning.column_names import Kind, is_block, is_qualified, is_remark, is_repeated, is_time, says_dose
from cbcore.lazy import lazy
from cbcore.model.arrays import Bools, Ints
from cbcore.spec.spec import Spec

NUMBERINGS = (Kind.UNIT, Kind.POSITION, Kind.BLOCK)
_COUNTED = (Kind.OUTCOME, Kind.FAILURES, Kind.COUNT, Kind.TRIALS, Kind.THINGS, Kind.FREQUENCY)
_FALSE_ALARMS = 0.02  # over all the columns that are tested
_LEAST_TO_SHUFFLE = 3  # groups
_SHARED = 1.5  # rows a label, on average: with fewer, the labels name rows and do not group them
_NEARLY_ALL = 0.8


class UnusedColumns:
    def __init__(self, evidence: Evidence, roles: Spec, design: Design, y: Ints) -> None:
        self.columns, self.roles, self.design, self.y = evidence.units, roles, design, y
        self.given = evidence.asked.given
        self.plot = np.arange(design.size) if design.plot is None else design.plot
        # A guess may keep a treatment's or a block's plots apart without using it as one.
        kept_apart = [name for name in roles.plots if name not in self.given.plots and not self._is_numbering(name)]
        used = {*roles.labels, *roles.set_aside, *roles.identifiers, *evidence.units.computed} - {*kept_apart}
        self.names = [name for name in self.columns.profiles if name not in used and self._was_laid_out(name)]

    def suspects(self) -> Iterator[str]:
        """Those that are named as treatments come first."""
        return filter(self._is_suspect, sorted(self.names, key=lambda name: self.kind(name) is not Kind.TREATMENT))

    def kind(self, name: str) -> Kind | None:
        return self.columns.profiles[name].kind if name in self.columns.profiles else None

    def is_named(self, name: str) -> bool:
        """Whether its heading says that it is part of the design."""
        return self.kind(name) in (Kind.TREATMENT, Kind.CONTEXT) or is_block(name) or says_dose(name)

    def is_in_words(self, name: str) -> bool:
        return self.kind(name) is None and not self.columns.profiles[name].is_numbered

    def follows(self, name: str, codes: Ints) -> bool:
        """Whether rows alike in these codes are alike in the column."""
        return count_of(self._with(codes, name)) == count_of(codes)

    def sorted_by(self, name: str) -> str | None:
        """The factor whose levels it gathers into sets of several, as origins do populations."""
        for factor in () if self.given.groups or self.columns.profiles[name].is_numeric else self.design.treatments:
            of_levels = self.columns.codes(name)[first_rows(factor.codes)]
            if self.follows(name, factor.codes) and np.bincount(of_levels).min() > 1:
                return factor.name
        return None

    def nested_in(self, name: str) -> str | None:
        """A factor of which each of its labels has one level."""
        varying = (factor.name for factor in self.design.treatments if len(factor) > 1)
        return next((factor for factor in varying if self.columns.determine([name], factor)), None)

    def splits_control(self, name: str) -> bool:
        """Whether it marks some of the untreated rows and no others, as a positive or a solvent control is marked."""
        if self.columns.count(name) != 2 or is_remark(name) or not 0 < self._untreated.sum() < self.design.size:
            return False
        codes = self.columns.codes(name)
        return np.bincount(codes[self._untreated], minlength=2).min() > 0 and np.ptp(codes[~self._untreated]) == 0

    @lazy
    def _untreated(self) -> Bools:
        design = self.design
        if design.doses:
            return design.doses.of(design.treatments[design.factors.index(design.doses.name)]) == 0
        return np.isin(design.group.codes, design.controls[1])

    def _is_suspect(self, name: str) -> bool:
        design = self.design
        if self.splits_control(name):
            return True
        if not self.follows(name, self.plot):
            return self._cuts_plots(name)
        if self.follows(name, design.group.codes):
            return self.sorted_by(name) is not None  # otherwise it describes the treatment
        if design.block.any() and self.follows(name, design.block):
            return False
        checks = self._holds_plots, self._splits_doses, self._is_laid_in_blocks, self._explains_variation
        return self.is_named(name) or self.is_in_words(name) or any(check(name) for check in checks)

    def _is_numbering(self, name: str) -> bool:
        return self.kind(name) in NUMBERINGS and not is_block(name)

    def _was_laid_out(self, name: str) -> bool:
        """As opposed to counted, measured or remarked on."""
        column, labels = self.columns.profiles[name], self.columns.count(name)
        if self.splits_control(name) or (says_dose(name) and labels > LEAST_DOSES and self.columns.has_gaps(name)):
            return True
        if labels < 2 or _SHARED * labels > self.columns.size or (column.is_value and column.kind in _COUNTED):
            return False
        if is_repeated(name):
            return False
        if column.kind in (*NUMBERINGS, Kind.TREATMENT, Kind.CONTEXT):
            return True
        if is_remark(name) or 2 * len(column.texts) < len(column.cells):
            return False
        if column.is_numeric and column.kind is not None and not is_time(name):  # a measurement, by its name
            sizes = np.bincount(self.columns.codes(name))
            return bool(sizes.min() >= _NEARLY_ALL * sizes.max())
        return not column.is_numeric or is_even(self.columns, name)

    def _with(self, codes: Ints, name: str) -> Ints:
        return crossed((codes, self.columns.codes(name)), self.design.size)

    def _cuts_plots(self, name: str) -> bool:
        """Rows of one plot may differ in what numbers its samples. That is written after the plot's own label."""
        order = [other for other in self.columns.profiles if other == name or other in self.roles.plots]
        is_sample_name = self._is_numbering(name) and not is_qualified(name)
        numbers_samples = order[-1] == name and (is_sample_name or bool(self.given.plots))
        return not numbers_samples and count_of(self._with(self.plot, name)) >= _SHARED * count_of(self.plot)

    def _holds_plots(self, name: str) -> bool:
        """A label has several plots of each group, or belongs to one level of a factor and has several plots."""
        cell = self.columns.codes(name) if self.nested_in(name) else self._with(self.design.group.codes, name)
        return bool(np.median(np.bincount(cell[first_rows(crossed((cell, self.plot), cell.size))])) >= 2)

    def _splits_doses(self, name: str) -> bool:
        """Its labels have doses of their own, as compounds do. A replicate's number would come with every dose."""
        every = len(self.design.group) * self.columns.count(name)
        is_partial = count_of(self._with(self.design.group.codes, name)) < _NEARLY_ALL * every
        return bool(self.design.doses) and is_partial and not self._is_numbering(name)

    def _is_laid_in_blocks(self, name: str) -> bool:
        """Replicates that lie one after another, each with the groups shuffled afresh."""
        design, replicates = self.design, self.columns.count(name)
        if self.kind(name) is not Kind.BLOCK or design.block.any() or len(design.group) < _LEAST_TO_SHUFFLE:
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
        """An F test of its labels, on what the groups' and blocks' means leave of the plots' proportions."""
        design, first = self.design, first_rows(self.plot)
        is_sorted_by_group = np.count_nonzero(np.diff(design.group.codes)) == len(design.group) - 1
        if self.kind(name) is Kind.UNIT and design.factors and is_sorted_by_group:
            return False  # dishes that are counted off within each lot have nothing else in common
        y, n = (np.bincount(self.plot, design.w * values) for values in (self.y, design.n))
        left, df = y / np.maximum(n, 1), first.size - 1
        for codes in (design.group.codes[first], design.block[first], self.columns.codes(name)[first]):
            means = (np.bincount(codes, left) / np.maximum(np.bincount(codes), 1))[codes]
            left, df = left - means, df - (count_of(codes) - 1)
        labels = self.columns.count(name) - 1
        f = means @ means / labels / max(float(left @ left) / max(df, 1), 1e-12)
        return bool(df > 0 and fdtrc(labels, df, f) < _FALSE_ALARMS / len(self.names))
