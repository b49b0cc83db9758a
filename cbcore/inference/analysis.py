"""Everything that one sample shows. Each part is computed when first asked for, and then kept."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from cbcore import text
from cbcore.design.trial import Trial, trial_from
from cbcore.inference.fitted import Fitted
from cbcore.inference.frequencies import Frequencies, classes_of
from cbcore.inference.posterior import UNIFORM, Posterior, Prior, checked_prior, posterior
from cbcore.inference.proportion import Proportion, overall_proportion
from cbcore.inference.verdict import Pooling
from cbcore.inference.within_design import WithinDesign, ranks_by_label, tallied
from cbcore.jsonable import jsonable
from cbcore.lazy import lazy
from cbcore.model.arrays import MAX_TOTAL, probability, whole_number
from cbcore.model.fitting import Fit, fit_sample
from cbcore.model.grouped import Grouped
from cbcore.model.sample import Sample, tally
from cbcore.text import Words
from cbcore.version import __version__

DEFAULT_LEVEL = 0.95
DEFAULT_SEED = 1


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Fitted):
    sample: Sample
    level: float = DEFAULT_LEVEL
    seed: int = DEFAULT_SEED
    p_prior: Prior = UNIFORM
    rho_prior: Prior = UNIFORM
    words: Words = field(default_factory=Words)
    pooled_over: tuple[str, ...] = ()  # columns of groups that the verdict should point to
    subsampled: bool = False  # several units come from one plot
    trial: Trial | None = None  # the same units, on their design
    groups = ()
    within = None

    def __post_init__(self) -> None:
        probability(self.level, "The level", ends=False)
        whole_number(self.seed, "seed", 0, MAX_TOTAL)
        checked_prior(self.p_prior)
        checked_prior(self.rho_prior)

    @lazy
    def grouped(self) -> Grouped:
        return Grouped.pooled(self.sample)

    @lazy
    def fit(self) -> Fit:
        return fit_sample(self.sample)

    @lazy
    def proportion(self) -> Proportion:
        """From the plots, where units are subsamples of them."""
        shares_plots = self.trial is not None and self.trial.design.plot is not None
        return overall_proportion(self.trial.plots.rows() if self.trial and shares_plots else self.sample, self.level)

    @lazy
    def classes(self) -> Frequencies:
        return classes_of(self.sample, self.fit, in_percent=self.trial is not None and not self.sample.common_n)

    @lazy
    def posterior(self) -> Posterior:
        return posterior(self.sample, self.fit, self.p_prior, self.rho_prior, self.level)

    @lazy
    def _on_design(self) -> Grouped | str | None:
        has_design = self.trial is not None and (self.trial.design.treatments or self.trial.design.block.any())
        return tallied(self.trial) if self.trial and has_design else None

    @lazy
    def within_design(self) -> WithinDesign | None:
        """None if there is no design, or for the reason in `why_pooled`."""
        if self.trial is None or not isinstance(self._on_design, Grouped):
            return None
        design = self.trial.design
        parts = [text.plural(design.group_noun)] if design.treatments else []
        within = text.listed([*parts, text.plural(design.block_noun)] if design.block.any() else parts)
        names = design.group.levels if design.treatments else (f"All {self.words.units}",)
        return WithinDesign(
            self._on_design,
            names,
            within,
            self.sample,
            self.proportion,
            self.classes,
            self.level,
            self.seed,
            self.words,
            ranks_by_label(design),
        )

    @property
    def leading(self) -> Fitted:
        """The fit to read first."""
        return self.within_design or self

    @property
    def why_pooled(self) -> str | None:
        return self._on_design if isinstance(self._on_design, str) else None

    @property
    def pooling(self) -> Pooling | None:
        return Pooling(self.pooled_over, self.why_pooled, self.subsampled) if self.pooled_over else None

    def estimates(self) -> dict[str, Any]:
        """The sample's size, the fit and the intervals, ready for JSON."""
        sizes = {"units": self.sample.units, "successes": self.sample.successes, "trials": self.sample.trials}
        intervals = {"p_interval": self.p_interval, "rho_interval": self.rho_interval}
        return jsonable(sizes | asdict(self.fit) | intervals)

    def to_dict(self) -> dict[str, Any]:
        """The whole result, ready for JSON: what cannot be estimated is None."""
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
                **self._checks(),
                "extreme_units": self.extreme_units,
                "posterior": marginals,
                "within_design": self.within_design and self.within_design.to_dict(),
                "why_pooled": self.why_pooled,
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
    groups: Any = None,
    blocks: Any = None,
    plots: Any = None,
) -> Analysis:
    """Fit the correlated binomial (CB), and say how far to trust it.

    Parameters
    ----------
    y : array_like
        The count in each unit, such as a plot or a tray.
    n : int or array_like
        What each count is out of: one number, or one for each unit.
    weights : array_like, optional
        How many units had each count, if the data are a frequency table.
    level : float
        The level of the intervals, and one minus the risk of the tests.
    seed : int
        Fixes the simulated tests.
    p_prior, rho_prior : tuple of float
        The shapes of the Beta priors. Only the posterior uses them.
    groups, blocks : array_like, optional
        A label, or a row of labels, for each count. CB is then fitted within them as well.
    plots : array_like, optional
        Units that share one of these labels, and their group and block, are subsamples of one plot.

    Returns
    -------
    Analysis
        Each part is computed when it is first used.

        fit : as from `fit`.
        p_interval, rho_interval : profile-likelihood intervals, which assume that CB is true.
        proportion : the overall `estimate`, with an `interval` that needs no model, and the `design_effect`.
        models : CB and its rivals by name, each with its `loglik`, `aic`, `bic` and Akaike `weight`.
        all_or_nothing : the test of rho = 0 when units may also be merely uneven.
        posterior : `p` and `rho`, each with its `mean` and `interval`.
        verdict : how well CB fits, as a `kind` and in `sentences`.
        within_design : the fit, tests and verdict within the groups and blocks, or None.
        to_dict() : all of these, ready for JSON.

    References
    ----------
    docs/methods.md gives each interval and test, with its source.

    Examples
    --------
    >>> import cbcore
    >>> counts = [4, 4, 6, 2, 3, 3, 3, 5, 5, 6, 6, 3, 3, 4, 1, 1, 5, 4, 4, 2]
    >>> result = cbcore.analyse(counts, n=6)
    >>> [round(limit, 2) for limit in result.proportion.interval]
    [0.49, 0.73]
    >>> result.to_dict()["verdict_kind"]
    'inconclusive'
    """
    analysis = Analysis(tally(y, n, weights), level, seed, p_prior, rho_prior)
    if groups is None and blocks is None and plots is None:
        return analysis
    return on_design(analysis, trial_from(y, n, weights, groups, blocks, plots))


def on_design(analysis: Analysis, trial: Trial) -> Analysis:
    design = trial.design
    varied = tuple(factor.name for factor in design.treatments if len(factor) > 1)
    return replace(analysis, trial=trial, pooled_over=varied, subsampled=design.plot is not None)
