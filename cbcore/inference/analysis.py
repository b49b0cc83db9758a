"""Everything that one sample shows. Each part is computed when first asked for, and then kept."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from cbcore import text
from cbcore.design.trial import Trial, trial_from
from cbcore.inference import clustering, goodness, intervals
from cbcore.inference.extremes import ExtremeUnits, extreme_units
from cbcore.inference.frequencies import Frequencies, classes_of, frequencies
from cbcore.inference.posterior import UNIFORM, Posterior, Prior, checked_prior, posterior
from cbcore.inference.proportion import Proportion, intraclass_correlation, overall_proportion
from cbcore.inference.rivals import ModelFit, fit_models
from cbcore.inference.verdict import Pooling, Verdict, verdict
from cbcore.inference.within_design import WithinDesign, tallied
from cbcore.jsonable import jsonable
from cbcore.lazy import lazy
from cbcore.model.arrays import MAX_TOTAL, Interval, probability, whole_number
from cbcore.model.fitting import Fit, fit_sample
from cbcore.model.grouped import Grouped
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

    @lazy
    def fit(self) -> Fit:
        return fit_sample(self.sample)

    @lazy
    def p_interval(self) -> Interval:
        return intervals.p_interval(self.sample.kernel, self.fit, intervals.allowed_drop(self.level))

    @lazy
    def rho_interval(self) -> Interval:
        return intervals.rho_interval(self.sample.kernel, self.fit, intervals.allowed_drop(self.level))

    @lazy
    def standard_errors(self) -> intervals.StandardErrors:
        return intervals.standard_errors(self.sample.kernel, self.fit)

    @lazy
    def proportion(self) -> Proportion:
        """From the plots, where units are subsamples of them."""
        shares_plots = self.trial is not None and self.trial.design.plot is not None
        return overall_proportion(self.trial.plots.rows() if self.trial and shares_plots else self.sample, self.level)

    @lazy
    def correlation(self) -> float:
        """Between two trials of one unit, whether or not CB fits."""
        return intraclass_correlation([self.sample])

    @lazy
    def rho_test(self) -> clustering.RatioTest:
        return clustering.ratio_test(self.fit, float(self.sample.loglik(self.sample.proportion, 0.0)))

    @lazy
    def dispersion(self) -> clustering.DispersionTest:
        return clustering.dispersion_test(self.sample, self.seed)

    @lazy
    def goodness_of_fit(self) -> goodness.GoodnessOfFit:
        return goodness.goodness_of_fit(self.sample, self.seed)

    @lazy
    def models(self) -> dict[str, ModelFit]:
        return fit_models(self.sample, self.fit)

    @lazy
    def _classes(self) -> Frequencies:
        return classes_of(self.sample, self.fit, in_percent=self.trial is not None and not self.sample.common_n)

    @lazy
    def frequencies(self) -> Frequencies:
        return frequencies(self.sample, self.fit, self._classes)

    @lazy
    def rival_frequencies(self) -> Frequencies:
        rivals = {key: model.distribution for key, model in self.models.items() if model.distribution}
        return frequencies(self.sample, self.fit, self._classes, rivals)

    @lazy
    def extreme_units(self) -> list[ExtremeUnits]:
        return extreme_units(self.sample, self.fit.p, self.fit.rho)

    @lazy
    def posterior(self) -> Posterior:
        return posterior(self.sample, self.fit, self.p_prior, self.rho_prior, self.level)

    @lazy
    def _grouped(self) -> Grouped | str | None:
        has_design = self.trial is not None and (self.trial.design.treatments or self.trial.design.block.any())
        return tallied(self.trial) if self.trial and has_design else None

    @lazy
    def within_design(self) -> WithinDesign | None:
        """None if there is no design, or for the reason in `why_pooled`."""
        if self.trial is None or not isinstance(self._grouped, Grouped):
            return None
        design = self.trial.design
        within = text.listed(
            [text.plural(design.group_noun)] * bool(design.treatments) + ["blocks"] * bool(design.block.any())
        )
        names = design.group.levels if design.treatments else (f"All {self.words.units}",)
        return WithinDesign(
            self._grouped, names, within, self.sample, self.proportion, self._classes, self.level, self.seed, self.words
        )

    @property
    def leading(self) -> "Analysis | WithinDesign":
        """The fit to read first."""
        return self.within_design or self

    @property
    def why_pooled(self) -> str | None:
        return self._grouped if isinstance(self._grouped, str) else None

    @property
    def within(self) -> None:
        return None

    @property
    def pooling(self) -> Pooling | None:
        return Pooling(self.pooled_over, self.why_pooled, self.subsampled) if self.pooled_over else None

    @lazy
    def verdict(self) -> Verdict:
        return verdict(self)

    def estimates(self) -> dict[str, Any]:
        """The sample's size, the fit and the intervals, ready for JSON."""
        sizes = {"units": self.sample.units, "successes": self.sample.successes, "trials": self.sample.trials}
        intervals = {"p_interval": self.p_interval, "rho_interval": self.rho_interval}
        return jsonable(sizes | asdict(self.fit) | intervals)

    def to_dict(self) -> dict[str, Any]:
        """The whole result, ready for JSON: what cannot be estimated is None."""
        models = {key: model.to_dict() for key, model in self.models.items()}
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
                "within_design": self.within_design and self.within_design.to_dict(),
                "why_pooled": self.why_pooled,
                "seed": self.seed,
                "version": __version__,
            }
        )


AnyAnalysis = Analysis | WithinDesign


def analyse(
    y: ArrayLike,
    n: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    level: float = DEFAULT_LEVEL,
    seed: int = DEFAULT_SEED,
    p_prior: Prior = UNIFORM,
    rho_prior: Prior = UNIFORM,
    groups: Any = None,
    blocks: Any = None,
    plots: Any = None,
) -> Analysis:
    """Fit CB, and say how far to trust it. `seed` fixes the bootstrap tests; priors are Beta(a, b).

    With `groups` or `blocks`, which have a label or a row of labels for each count, CB is also fitted within them.
    """
    analysis = Analysis(tally(y, n, weights), level, seed, p_prior, rho_prior)
    if groups is None and blocks is None and plots is None:
        return analysis
    return on_design(analysis, trial_from(y, n, weights, groups, blocks, plots))


def on_design(analysis: Analysis, trial: Trial) -> Analysis:
    design = trial.design
    varied = tuple(factor.name for factor in design.treatments if len(factor) > 1)
    return replace(analysis, trial=trial, pooled_over=varied, subsampled=design.plot is not None)
