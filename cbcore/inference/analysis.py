"""Everything that one sample shows. Each part is computed when first asked for, and then kept."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from cbcore.design.trial import Trial
from cbcore.inference import clustering, goodness, intervals
from cbcore.inference.extremes import ExtremeUnits, extreme_units
from cbcore.inference.frequencies import Frequencies, frequencies
from cbcore.inference.posterior import UNIFORM, Posterior, Prior, checked_prior, posterior
from cbcore.inference.proportion import Proportion, intraclass_correlation, overall_proportion
from cbcore.inference.rivals import ModelFit, fit_models
from cbcore.inference.verdict import Verdict, verdict
from cbcore.jsonable import jsonable
from cbcore.model.arrays import MAX_TOTAL, Interval, probability, whole_number
from cbcore.model.fitting import Fit, fit_sample
from cbcore.model.sample import Sample, tally
from cbcore.text import Words
from cbcore.version import __version__

DEFAULT_LEVEL = 0.95
DEFAULT_SEED = 1


@dataclass(frozen=True, eq=False)
class Analysis:
    sample: Sample = field(repr=False)
    level: float = DEFAULT_LEVEL
    seed: int = DEFAULT_SEED
    p_prior: Prior = UNIFORM
    rho_prior: Prior = UNIFORM
    words: Words = field(default_factory=Words, repr=False)
    pooled_over: tuple[str, ...] = ()  # columns of groups that the verdict should point to
    subsampled: bool = False  # several units come from one plot
    trial: Trial | None = field(default=None, repr=False)  # the same units, on their design

    def __post_init__(self) -> None:
        probability(self.level, "The level", ends=False)
        whole_number(self.seed, "seed", 0, MAX_TOTAL)
        checked_prior(self.p_prior)
        checked_prior(self.rho_prior)

    @cached_property
    def fit(self) -> Fit:
        return fit_sample(self.sample)

    @cached_property
    def p_interval(self) -> Interval:
        return intervals.p_interval(self.sample.kernel, self.fit, intervals.allowed_drop(self.level))

    @cached_property
    def rho_interval(self) -> Interval:
        return intervals.rho_interval(self.sample.kernel, self.fit, intervals.allowed_drop(self.level))

    @cached_property
    def standard_errors(self) -> intervals.StandardErrors:
        return intervals.standard_errors(self.sample.kernel, self.fit)

    @cached_property
    def proportion(self) -> Proportion:
        """From the plots, where units are subsamples of them."""
        shares_plots = self.trial is not None and self.trial.design.plot is not None
        return overall_proportion(self.trial.plots.rows() if self.trial and shares_plots else self.sample, self.level)

    @cached_property
    def correlation(self) -> float:
        """Between two trials of one unit, whether or not CB fits."""
        return intraclass_correlation([self.sample])

    @cached_property
    def rho_test(self) -> clustering.RatioTest:
        return clustering.likelihood_ratio_test(self.sample, self.fit)

    @cached_property
    def dispersion(self) -> clustering.DispersionTest:
        return clustering.dispersion_test(self.sample, self.seed)

    @cached_property
    def goodness_of_fit(self) -> goodness.GoodnessOfFit:
        return goodness.goodness_of_fit(self.sample, self.seed)

    @cached_property
    def models(self) -> dict[str, ModelFit]:
        return fit_models(self.sample, self.fit)

    @cached_property
    def frequencies(self) -> Frequencies:
        return frequencies(self.sample, self.fit)

    @cached_property
    def rival_frequencies(self) -> Frequencies:
        rivals = {key: model.distribution for key, model in self.models.items() if model.distribution}
        return frequencies(self.sample, self.fit, rivals)

    @cached_property
    def extreme_units(self) -> list[ExtremeUnits]:
        return extreme_units(self.sample, self.fit.p, self.fit.rho)

    @cached_property
    def posterior(self) -> Posterior:
        return posterior(self.sample, self.fit, self.p_prior, self.rho_prior, self.level)

    @cached_property
    def verdict(self) -> Verdict:
        return verdict(self)

    def estimates(self) -> dict[str, Any]:
        """The sample's size, the fit and the intervals, ready for JSON."""
        sizes = {"units": self.sample.units, "successes": self.sample.successes, "trials": self.sample.trials}
        intervals = {"p_interval": self.p_interval, "rho_interval": self.rho_interval}
        return jsonable(sizes | asdict(self.fit) | intervals)

    def to_dict(self) -> dict[str, Any]:
        """The whole result, ready for JSON: what cannot be estimated is None."""
        models = {
            key: model.parameters
            | {name: getattr(model, name) for name in ("loglik", "aic", "bic", "weight", "left_out")}
            for key, model in self.models.items()
        }
        marginals = {
            name: {"mean": marginal.mean, "interval": marginal.interval, "prior": marginal.prior}
            for name, marginal in (("p", self.posterior.p), ("rho", self.posterior.rho))
        }
        return self.estimates() | jsonable(
            {
                "note": self.fit.note,
                "level": self.level,
                "standard_errors": self.standard_errors,
                "proportion": self.proportion,
                "correlation": self.correlation,
                "rho_test": self.rho_test,
                "dispersion": self.dispersion,
                "goodness_of_fit": self.goodness_of_fit,
                "models": models,
                "extreme_units": self.extreme_units,
                "posterior": marginals,
                "verdict": str(self.verdict),
                "verdict_kind": self.verdict.kind.value,
                "seed": self.seed,
                "version": __version__,
            }
        )


def analyse(
    y: ArrayLike,
    n: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    level: float = DEFAULT_LEVEL,
    seed: int = DEFAULT_SEED,
    p_prior: Prior = UNIFORM,
    rho_prior: Prior = UNIFORM,
) -> Analysis:
    """Fit CB, and say how far to trust it. `seed` fixes the bootstrap tests; priors are Beta(a, b)."""
    return Analysis(tally(y, n, weights), level, seed, p_prior, rho_prior)
