"""What the units show once their groups and blocks are allowed for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cbcore.design.design import Design
from cbcore.design.factor import count_of
from cbcore.design.trial import Trial
from cbcore.inference.fitted import Fitted
from cbcore.inference.frequencies import Frequencies
from cbcore.inference.proportion import Proportion
from cbcore.jsonable import jsonable
from cbcore.model.arrays import Floats, Ints
from cbcore.model.grouped import Grouped
from cbcore.model.sample import Sample
from cbcore.text import Words

MAX_DISTINCT = 20_000
MAX_GROUPS = 500
# Of the groups or of the blocks, whichever are fewer.
MAX_CROSSED = 50
_PLACES_SIMULATED = 8


def tallied(trial: Trial) -> Grouped | str:
    """The tally within the design, or why there can be no fit within it."""
    design = trial.design
    groups, blocks = len(design.group), count_of(design.block)
    if groups > MAX_GROUPS:
        return f"there are more than {MAX_GROUPS} groups"
    if min(groups, blocks) > MAX_CROSSED:
        return f"there are more than {MAX_CROSSED} groups in more than {MAX_CROSSED} blocks"
    grouped = Grouped.of(trial.y, trial.n, design.w, design.group.codes, design.block)
    if grouped.group.size > MAX_DISTINCT:
        return f"there are more than {MAX_DISTINCT:,} different counts within the groups"
    if not grouped.inside.any():
        return "every group is at 0% or 100%"
    if grouped.degrees_of_freedom < 1:
        return "there is no replication within the groups"
    return (
        grouped
        if grouped.free.n.max() > 1
        else f"the {design.words.units} that vary have one {design.words.trial} each"
    )


def ranks_by_label(design: Design) -> tuple[Ints, Ints]:
    first_label = np.full(count_of(design.block), len(design.ground))
    np.minimum.at(first_label, design.block, np.argsort(np.argsort(design.ground.levels))[design.ground.codes])
    return np.argsort(np.argsort(design.group.levels)), np.argsort(np.argsort(first_label))


@dataclass(frozen=True, eq=False, repr=False)
class WithinDesign(Fitted):
    grouped: Grouped
    groups: tuple[str, ...]
    within: str
    sample: Sample
    proportion: Proportion
    classes: Frequencies
    level: float
    seed: int
    words: Words
    ranks: tuple[Ints, Ints] | None = None  # of the groups and of the blocks, by their labels

    def _to_simulate(self, log_odds: Floats) -> tuple[Grouped, Floats]:
        if self.ranks is None:
            return self.grouped, log_odds
        grouped, places = self.grouped.renumbered(*self.ranks)
        # The last digits of a fit follow the order of its sums, and a random draw can turn on them.
        return grouped, log_odds[places].round(_PLACES_SIMULATED)

    @property
    def pooling(self) -> None:
        return None

    def to_dict(self) -> dict[str, Any]:
        estimates = {name: getattr(self, name) for name in ("rho", "rho_interval", "loglik")}
        groups = [{"name": name, "p": p} for name, p in zip(self.groups, self.group_p, strict=True)]
        return jsonable(estimates | {"converged": self.fit.converged, "groups": groups}) | self._checks()
