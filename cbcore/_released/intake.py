"""Retired names of `cbcore.intake`."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cbcore.design.direction import good_of
from cbcore.design.factor import count_of, crossed
from cbcore.intake.dataset import Dataset
from cbcore.intake.designs.columns import Columns
from cbcore.intake.designs.factors import candidate_factors, candidate_sites
from cbcore.intake.flags import spec_from
from cbcore.intake.meaning.column_names import Kind, is_qualified, kind_of
from cbcore.intake.meaning.series import matching_sets
from cbcore.intake.source import Reading, Source, read_in_stages
from cbcore.intake.table import Table
from cbcore.model.arrays import Ints
from cbcore.spec.flags import BY_FLAG, given_flags
from cbcore.spec.spec import Shape, Spec
from cbcore.text import quoted


@dataclass(frozen=True, eq=False)
class Request:
    given: Spec = field(default_factory=Spec)
    unused: frozenset[str] = frozenset()
    sheet: str | int | None = None
    shape: Shape = "auto"
    edits: Mapping[tuple[int, str], str] = field(default_factory=dict)
    keep: Mapping[str, Collection[str]] = field(default_factory=dict)

    def to_spec(self) -> Spec:
        keep = {name: tuple(labels) for name, labels in self.keep.items()}
        return replace(self.given, unused=self.unused, sheet=self.sheet, shape=self.shape, edits=self.edits, keep=keep)


def request_from(flags: dict[str, Any]) -> Request:
    spec = spec_from(given_flags({flag: flags.get(flag) for flag in (*BY_FLAG, "guess")}))
    return Request(spec, spec.unused, spec.sheet, spec.shape, spec.edits, spec.keep)


def run_stages(content: bytes | str | Source, request: Request, original: Table | None = None) -> Reading:
    return read_in_stages(content, request.to_spec(), original)


def load(content: bytes | str, given: Spec | None = None, sheet: str | None = None, shape: Shape = "auto") -> Dataset:
    """Read counts in one go, guessing the roles that are not `given`."""
    return run_stages(content, Request(given or Spec(), sheet=sheet, shape=shape)).result()


def subsample_cautions(columns: Columns, roles: Spec, plot: Ints) -> tuple[str, ...]:
    """What tells a plot's rows apart may be a treatment."""
    known = (*roles.labels, *candidate_factors(columns, roles), *candidate_sites(columns))
    samples = [name for name in columns.of_kind(Kind.UNIT, Kind.POSITION, Kind.BLOCK) if not is_qualified(name)]
    apart = [
        name
        for name in columns.profiles
        if name not in known
        and columns.count(name) <= np.bincount(plot).max()
        and count_of(crossed((plot, columns.codes(name)), columns.size)) == columns.size
    ]
    if not apart or set(apart) & set(samples):
        return ()
    taken = f"Rows that differ only in {quoted(apart[0])} were taken as subsamples of one plot."
    return (f"{taken} If it is a treatment or a block, give it that role.",)


def is_harm(name: str) -> bool:
    """Whether fewer is better, whatever the trial."""
    return kind_of(name) is Kind.OUTCOME and good_of(name) == "lower"


def companions(names: tuple[str, ...], others: Iterable[str], kind: Kind) -> list[str]:
    """The first matching set of one kind."""
    of_kind = [name for name in others if name not in names and kind_of(name) is kind]
    return list(next(iter(matching_sets(names, of_kind)), ())) if names else []
