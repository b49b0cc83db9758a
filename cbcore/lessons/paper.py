"""The simulation study of Bennett and Wang: its design, its printed figures, and running one like it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cbcore import text
from cbcore.errors import DataError
from cbcore.model.arrays import Interval
from cbcore.studies.simulation import Scenario, Summary, check_size, simulate

UNITS = 30
REPLICATIONS = 1000
MAX_SCENARIOS = 12
# Its run on the soybean, and the Bayesian estimates that it quotes from Diniz et al. (2010).
START, TOLERANCE, MOST_STEPS, STEPS = (0.5, 0.1), 1e-15, 1000, 55
BAYESIAN = 0.5826, 0.1296
_BY_CHANCE = 3.5 * 2**0.5  # standard errors of one run, by which two runs may differ in some of eighteen figures


@dataclass(frozen=True)
class Printed:
    bias: float
    rmse: float
    middle: Interval


# Table 1 as printed, to four places: p, then rho.
TABLE = {
    Scenario(10, 0.5, 0.8): (Printed(0.0008, 0.0577, (0.3850, 0.6093)), Printed(-0.0017, 0.3047, (0.6326, 0.9332))),
    Scenario(20, 0.5, 0.8): (Printed(0.0006, 0.0447, (0.4138, 0.5890)), Printed(-0.0014, 0.3027, (0.6333, 0.9333))),
    Scenario(10, 0.2, 0.9): (Printed(0.0009, 0.0586, (0.0897, 0.3306)), Printed(-0.0044, 0.7015, (0.7516, 1.0))),
    Scenario(20, 0.2, 0.9): (Printed(0.0004, 0.0476, (0.1100, 0.3)), Printed(-0.0020, 0.7012, (0.7659, 1.0))),
    Scenario(10, 0.5, 0.5): (Printed(0.0008, 0.0408, (0.4218, 0.5804)), Printed(0.0017, 0.0408, (0.3315, 0.6660))),
    Scenario(20, 0.5, 0.5): (Printed(0.0007, 0.0291, (0.4476, 0.5587)), Printed(0.0021, 0.0291, (0.3333, 0.6667))),
}
SCENARIOS = tuple(TABLE)


@dataclass(frozen=True)
class Outcome:
    """One scenario's summaries, without the arrays behind them."""

    scenario: Scenario
    p: Summary
    rho: Summary


@dataclass(frozen=True)
class Study:
    outcomes: tuple[Outcome, ...]
    k: int
    replications: int
    seed: int

    @property
    def rho_not_estimable(self) -> int:
        return sum(self.replications - outcome.rho.used for outcome in self.outcomes)

    def describe(self) -> str:
        """The typical errors, in a sentence."""
        errors = []
        for symbol, summaries in (("p", [o.p for o in self.outcomes]), ("ρ", [o.rho for o in self.outcomes])):
            sizes = sorted(summary.rmse for summary in summaries if summary.used)
            if sizes:
                ends = dict.fromkeys(text.share(size, 2) for size in (sizes[0], sizes[-1]))
                errors.append(f"{' to '.join(ends)} for {symbol}")
        return f"An estimate is typically off by {', and by '.join(errors)}."

    @property
    def in_paper(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if self.k == UNITS and outcome.scenario in TABLE]

    @property
    def reproduces(self) -> bool:
        """Whether, at the paper's size, each bias and the RMSE of p are its own to within the error of simulation."""
        gaps = []
        for one in self.in_paper:
            (p, rho), ours = TABLE[one.scenario], one.p
            gaps += [(ours.bias - p.bias, ours.bias_error), (ours.rmse - p.rmse, ours.rmse_error)]
            gaps.append((one.rho.bias - rho.bias, one.rho.bias_error))
        scale = _BY_CHANCE * (self.replications / REPLICATIONS) ** 0.5  # the paper's own error does not shrink
        return self.replications >= REPLICATIONS and all(abs(gap) <= scale * error for gap, error in gaps)


def run_study(
    scenarios: Sequence[Scenario], k: int, replications: int, seed: int, progress: Callable[[float], object]
) -> Study:
    """Scenario i, counted from 0, uses seed + i."""
    if not 1 <= len(scenarios) <= MAX_SCENARIOS:
        raise DataError(f"Give from 1 to {MAX_SCENARIOS} scenarios, not {len(scenarios)}.")
    check_size(k, replications, len(scenarios))
    outcomes: list[Outcome] = []
    for i, scenario in enumerate(scenarios):
        run = simulate(
            *(scenario.n, scenario.p, scenario.rho, k, replications, seed + i),
            progress=lambda share: progress((len(outcomes) + 0.9 * share) / len(scenarios)),
        )
        outcomes.append(Outcome(scenario, run.p_summary, run.rho_summary))
    return Study(tuple(outcomes), k, replications, seed)
