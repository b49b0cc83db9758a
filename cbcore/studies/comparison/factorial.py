"""A test for each term of a design, and the sets of means that its interactions call for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import nan, prod

import numpy as np

from cbcore.design.design import LEAST_CROSSED, Design
from cbcore.design.factor import Factor, combined, count_of, crossed, first_rows
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.studies.comparison.plot_models import Errors, Model, Plain

MAX_FACTORS = 3


@dataclass(frozen=True)
class Term:
    factors: tuple[str, ...]
    f: float
    df: tuple[int, int]
    p_value: float
    error: str = "plots"  # or "main plots"
    on_odds: bool = False
    with_sites: bool = False
    ms: float = nan  # its mean square. A score test has none.


def tested_factors(design: Design) -> list[Factor]:
    """Factors that are too many, or hardly cross, as products at their own rates do, are taken together as one."""
    varied = [factor for factor in design.treatments if len(factor) > 1]
    if len(varied) > MAX_FACTORS:
        return [design.group]
    if len(varied) < 2 or design.whole_plot is not None or extra_group(design) is not None:
        return varied
    return varied if len(design.group) >= LEAST_CROSSED * prod(map(len, varied)) else [design.group]


def by_interest(design: Design) -> list[Factor]:
    """Of factors that interact, the first is the one to choose from, and the others are its settings.

    That is the one with the control, or else one that is not on main plots, or else the one with most levels.
    """
    return sorted(
        tested_factors(design),
        key=lambda factor: (design.control not in factor.levels, factor.name in design.main_factors, -len(factor)),
    )


def extra_group(design: Design) -> int | None:
    """The one group, most often an untreated control, that has a level of its own and stands beside a factorial."""
    first = first_rows(design.group.codes)
    codes = [factor.codes[first] for factor in design.treatments if len(factor) > 1]
    if len(codes) < 2:
        return None
    has_own_level = np.array([np.bincount(own)[own] == 1 for own in codes])
    alone = np.flatnonzero(has_own_level.any(axis=0))
    if alone.size != 1:
        return None
    levels = [count_of(own) - is_own for own, is_own in zip(codes, has_own_level[:, alone[0]], strict=True)]
    return int(alone[0]) if min(levels) > 1 and first.size - 1 >= LEAST_CROSSED * prod(levels) else None


@dataclass(frozen=True, eq=False)
class FlatLevel:
    """A level at which every plot is at 0%, or every one at 100%, as with mock inoculation."""

    factor: str
    level: str
    share: float
    plots: Bools


def flat_levels(design: Design, shares: Floats) -> list[FlatLevel]:
    """Of a factorial itself, and not of an extra control beside it. None if they are all that there is."""
    crossing, found = design.group.codes != extra_group(design), []
    for factor in tested_factors(design):
        sizes = np.bincount(factor.codes, crossing)
        for share in (0.0, 1.0):
            codes = np.flatnonzero((np.bincount(factor.codes, crossing & (shares == share)) == sizes) & (sizes > 0))
            found += [FlatLevel(factor.name, factor.levels[at], share, crossing & (factor.codes == at)) for at in codes]
    return found if found and (crossing & ~np.any([level.plots for level in found], axis=0)).any() else []


def term_tests(design: Design, plain: Plain, on_odds: Model, errors: Errors | None = None) -> list[Term]:
    """Type II: each term after all those that do not contain it, against the error of its own size of plot.

    Proportions that add up on the log-odds do not add up as they stand, so interactions are tested `on_odds`.
    The classical analysis has the same `errors` for every term.
    """
    factors, site = tested_factors(design), design.site
    found = list(_terms(design, factors, None, plain, on_odds, errors))
    return found + (list(_terms(design, factors, site, plain, on_odds, None)) if site else [])


def _terms(
    design: Design, factors: list[Factor], site: Factor | None, plain: Plain, on_odds: Model, given: Errors | None
) -> Iterator[Term]:
    def codes(term: tuple[Factor, ...]) -> Ints:
        return crossed((factor.codes for factor in term), design.size)

    extra = (site,) if site else ()
    subsets = [term for size in range(1, len(factors) + 1) for term in combinations(factors, size)]
    every = subsets + [(*term, *extra) for term in subsets if site]
    # An extra control is no level of any factor, so its difference from the rest is taken out first.
    beside = extra_group(design) if len(factors) > 1 else None
    extra_term = [] if beside is None else [crossed(((design.group.codes == beside) * 1, codes(extra)), design.size)]
    errors: dict[Model, Errors] = {plain: given} if given else {}
    for treatments in subsets:
        term = (*treatments, *extra)
        model = plain if len(term) == 1 else on_odds
        if model not in errors:
            errors[model] = Errors.in_design(model, design, codes((*factors, *extra)))
        on_main = design.whole_plot is not None and all(factor.name in design.main_factors for factor in treatments)
        ground = design.blocking if on_main else design.finest_blocking
        others = [other for other in every if not set(term) <= set(other)]
        widest = [other for other in others if not any(set(other) < set(wider) for wider in others)]
        gain = model.gain([*ground, *extra_term, *map(codes, widest)], codes(term))
        error = errors[model].main if on_main else errors[model].sub
        if gain.df > 0 and error.df > 0:
            f, p_value = gain.over(error)
            names = (*(factor.name for factor in treatments), *(design.site_names if site else ()))
            stratum = "main plots" if on_main else "plots"
            df, ms = (int(gain.df), int(error.df)), gain.value if model is plain else nan
            yield Term(names, f, df, p_value, stratum, model is not plain, bool(site), ms)


@dataclass(frozen=True, eq=False)
class Slice:
    """One factor's levels, at fixed levels of some others and averaged over the rest."""

    factor: str
    within: str
    levels: list[str]
    sets: Ints  # the groups of each level, matched column by column


def slices(design: Design, terms: list[Term], alpha: float, flat: Sequence[FlatLevel] = ()) -> Iterator[Slice]:
    """Within the levels of each factor that clearly interacts, or has a `flat` one.

    Averages need every combination to be there. An extra control comes last in each.
    """
    beside, first = extra_group(design), first_rows(design.group.codes)
    crossing = np.flatnonzero(np.arange(first.size) != beside)
    factors = [factor.take(first[crossing]) for factor in tested_factors(design)]
    complete = prod(map(len, factors)) == crossing.size
    clear = [set(term.factors) for term in terms if term.p_value < alpha and not term.with_sites]
    clear += [{level.factor, factor.name} for level in flat for factor in factors]
    for factor in factors:
        others = [other for other in factors if other is not factor]
        held = [o for o in others if not complete or any({factor.name, o.name} <= term for term in clear)]
        part = combined(held, crossing.size)
        order = np.lexsort([*(other.codes for other in others), factor.codes])
        for level in range(count_of(part.codes)):
            groups = order[part.codes[order] == level]
            present = np.unique(factor.codes[groups])
            is_flat = any(one.factor != factor.name and one.plots[first[crossing[groups]]].all() for one in flat)
            if present.size > 1 and not is_flat:
                names = [factor.levels[code] for code in present.tolist()]
                sets = crossing[groups].reshape(present.size, -1)
                if beside is not None:
                    names, sets = (
                        [*names, _name_beside(design, beside, names)],
                        np.vstack([sets, np.full_like(sets[0], beside)]),
                    )
                yield Slice(factor.name, part.levels[level], names, sets)


def _name_beside(design: Design, group: int, levels: list[str]) -> str:
    """A control goes by its own label, if that is plain."""
    treated, controls = design.controls
    is_control = treated.size > 0 and bool((controls == group).all())
    return (
        design.control if is_control and design.control and design.control not in levels else design.group.levels[group]
    )
