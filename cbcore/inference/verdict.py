"""The findings in two to four plain sentences."""

from dataclasses import dataclass
from enum import StrEnum
from math import inf, isnan
from typing import Protocol

from cbcore import text
from cbcore.inference.clustering import DispersionTest, RatioTest
from cbcore.inference.goodness import GoodnessOfFit
from cbcore.inference.proportion import Proportion
from cbcore.inference.rivals import NAMES, ModelFit
from cbcore.model.fitting import Fit
from cbcore.model.sample import Sample

ALPHA = 0.05
# Differences in AIC.
_SLIGHT, _CLEAR, _DECISIVE = 2, 4, 10
_STRONG_CORRELATION = 0.3


class Kind(StrEnum):
    NO_VARIATION = "no_variation"
    ONE_UNIT = "one_unit"
    SINGLE_TRIALS = "single_trials"
    INCONCLUSIVE = "inconclusive"
    CB_FITS = "cb_fits"
    CB_MISFITS = "cb_misfits"
    SMOOTH_VARIATION = "smooth_variation"
    EXTRA_VARIATION = "extra_variation"
    TOO_EVEN = "too_even"


@dataclass(frozen=True)
class Verdict:
    kind: Kind
    sentences: tuple[str, ...]

    @property
    def warns(self) -> bool:
        """Whether CB's estimates should not be taken at face value."""
        return self.kind in (Kind.CB_MISFITS, Kind.SMOOTH_VARIATION, Kind.TOO_EVEN)

    def __str__(self) -> str:
        return " ".join(self.sentences)


@dataclass(frozen=True)
class Pooling:
    """Groups that a fit takes no account of."""

    columns: tuple[str, ...]
    reason: str | None  # why it has to
    subsampled: bool


class Evidence(Protocol):
    """What a verdict is drawn from."""

    @property
    def sample(self) -> Sample: ...
    @property
    def level(self) -> float: ...
    @property
    def words(self) -> text.Words: ...
    @property
    def within(self) -> str | None: ...
    @property
    def pooling(self) -> Pooling | None: ...
    @property
    def fit(self) -> Fit: ...
    @property
    def proportion(self) -> Proportion: ...
    @property
    def correlation(self) -> float: ...
    @property
    def rho_test(self) -> RatioTest: ...
    @property
    def dispersion(self) -> DispersionTest: ...
    @property
    def goodness_of_fit(self) -> GoodnessOfFit: ...
    @property
    def models(self) -> dict[str, ModelFit]: ...


def verdict(analysis: Evidence) -> Verdict:
    kind, sentences = _without_enough(analysis) or _with_enough(analysis)
    if analysis.pooling and kind not in (Kind.NO_VARIATION, Kind.ONE_UNIT):
        sentences.append(_pooling(analysis.pooling, kind))
    return Verdict(kind, (_headline(analysis), *sentences))


def _pooling(pooling: Pooling, kind: Kind) -> str:
    varies = kind in (Kind.CB_FITS, Kind.CB_MISFITS, Kind.SMOOTH_VARIATION, Kind.EXTRA_VARIATION)
    cause = ", which may cause some of the variation" if varies else ""
    if pooling.subsampled:
        cause += "; the interval counts the subsamples of a plot as one"
    pooled = f"pooled over {text.listed(map(text.quoted, pooling.columns))}{cause}: compare the groups next."
    return f"Since {pooling.reason}, these figures are {pooled}" if pooling.reason else f"These figures are {pooled}"


def _headline(analysis: Evidence) -> str:
    sample, words, proportion = analysis.sample, analysis.words, analysis.proportion
    interval = f" ({text.level(analysis.level)} interval {text.percent_span(proportion.interval)})"
    if isnan(proportion.interval[0]):
        trials = text.counted(sample.trials, words.trial)
        return f"{sample.successes:,} of {trials} ({_quote(analysis)}) {words.outcome}."
    amount = {0.0: "None of the", 1.0: "All of the"}.get(proportion.estimate, f"About {_quote(analysis)} of")
    return f"{amount} {words.trials} {words.outcome}{interval}."


def _quote(analysis: Evidence) -> str:
    return text.percent_within(analysis.proportion.estimate, analysis.proportion.interval)


def _without_enough(analysis: Evidence) -> tuple[Kind, list[str]] | None:
    sample, unit, trial = analysis.sample, analysis.words.unit, analysis.words.trial
    units = analysis.words.units
    if sample.units == 1:
        return Kind.ONE_UNIT, [
            f"One {unit} cannot show how {units} vary, so ρ cannot be estimated reliably and no model can be checked.",
            f"Count several {units} to get an interval that allows for clustering.",
        ]
    if sample.common_n == 1:
        return Kind.SINGLE_TRIALS, [
            f"With one {trial} in each {unit}, the proportion can be estimated but ρ cannot.",
            "All the models are then the same as the binomial.",
        ]
    if not sample.kernel.identifies_rho:
        return Kind.NO_VARIATION, [
            "With no variation, ρ cannot be estimated and no model can be checked.",
            f"To be safe, the interval counts each {unit} as a single {trial}.",
        ]
    return None


def _convincing(p_value: float, aic_lead: float) -> bool:
    """Several tests feed the verdict, so one that only just passes 5% needs a better model to back it."""
    return p_value <= ALPHA / 5 or (p_value < ALPHA and aic_lead > _SLIGHT)


def _with_enough(analysis: Evidence) -> tuple[Kind, list[str]]:
    fit, dispersion, unit = analysis.fit, analysis.dispersion, analysis.words.unit
    units = analysis.words.units
    aic = {key: model.aic for key, model in analysis.models.items() if not model.left_out}
    rivals = {key: aic[key] for key in ("beta_binomial", "multiplicative") if key in aic}
    best_rival = min(rivals.values(), default=inf)
    lead = aic["correlated_binomial"] - best_rival
    instead = "no model tried here does clearly better"
    if lead > _SLIGHT:
        names = text.listed((NAMES[key] for key in rivals if rivals[key] < best_rival + _SLIGHT), last="or")
        instead = f"the {names} fits {'much ' if lead > _DECISIVE else ''}better"

    fit_p = analysis.goodness_of_fit.p_value
    rejected = _convincing(fit_p, lead)
    fails = rejected or lead > _DECISIVE
    clustered = analysis.rho_test.p_value < ALPHA
    direction = dispersion.direction if _convincing(dispersion.p_value, aic["binomial"] - min(aic.values())) else None
    spread = _spread(analysis, clustered, direction)

    if direction == "less" and not clustered:
        reason = "since its ρ cannot be negative"
        return Kind.TOO_EVEN, [spread, f"The correlated binomial cannot describe that, {reason}; {instead}."]
    if direction == "more" and not clustered and (fails or fit.rho == 0):
        return Kind.SMOOTH_VARIATION, [
            f"{spread[:-1]}, although ρ is estimated at {text.share(fit.rho, 2)}.",
            f"The correlated binomial cannot describe variation that is not all-or-nothing; {instead}.",
        ]
    if fails:
        misleads = abs(fit.p - analysis.proportion.estimate) > 0.02 * min(fit.p, 1 - fit.p)
        advice = f", so quote {_quote(analysis)}" + (f", not its p of {text.share(fit.p, 2)}" if misleads else "")
        advice = f", so quote {_quote(analysis)}, not its p" if analysis.within else advice
        problem = "does not fit" if rejected else "is not the best description"
        return Kind.CB_MISFITS, [spread, f"The correlated binomial {problem}{advice}; {instead}."]
    if clustered:
        doubt = f", though the test of fit is borderline ({text.p_value(fit_p)})" if fit_p < ALPHA else ""
        doubt = f", though {instead}" if lead > _CLEAR else doubt
        share = f"about {text.percent(fit.rho)} of {units} acting as one"
        return Kind.CB_FITS, [spread, f"The correlated binomial fits, with {share}{doubt}."]
    evidence = f"These {text.counted(analysis.sample.units, unit)} give no clear evidence of all-or-nothing {units}"
    apart = f"; {instead}" if lead > _CLEAR else ", nor do they tell the models apart"
    return Kind.EXTRA_VARIATION if direction else Kind.INCONCLUSIVE, [spread, f"{evidence}{apart}."]


def _spread(analysis: Evidence, clustered: bool, direction: str | None) -> str:
    """Whether units vary more than chance allows."""
    dispersion = analysis.dispersion
    units = f"{f'Within {analysis.within}, the' if analysis.within else 'The'} {analysis.words.units}"
    if clustered:
        strongly = "strongly " if analysis.correlation >= _STRONG_CORRELATION else ""
        return f"{units} are {strongly}clustered: more are all-or-nothing than chance allows."
    places = 3 if abs(dispersion.ratio - 1) < 0.1 else 1 if dispersion.ratio > 1 else 2
    variance = f"{text.number(dispersion.ratio, places)} times the binomial variance"
    if direction == "less":
        return f"{units} are more even than chance allows ({variance}), as under competition."
    if direction == "more":
        return f"{units} vary more than chance allows ({variance})."
    if dispersion.p_value < 2 * ALPHA:
        return f"{units} may vary {dispersion.direction} than chance allows ({variance}), but the evidence is weak."
    return f"{units} do not clearly vary more than chance allows."
