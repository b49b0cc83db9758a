"""The findings in two to four plain sentences."""

from dataclasses import dataclass
from enum import StrEnum
from math import inf, isnan
from typing import Protocol

from cbcore import text
from cbcore.inference.all_or_nothing import AllOrNothing
from cbcore.inference.clustering import DispersionTest, RatioTest
from cbcore.inference.goodness import GoodnessOfFit
from cbcore.inference.proportion import Proportion
from cbcore.inference.rivals import BOTH_CAUSES, NAMES, ModelFit
from cbcore.model.fitting import Fit
from cbcore.model.sample import Sample

ALPHA = 0.05
# Differences in AIC.
_SLIGHT, _CLEAR, _DECISIVE = 2, 4, 10
_STRONG_CORRELATION = 0.3
_MISLEADING = 0.02  # how far p may be from the proportion, as a share of the rarer outcome
_NEAR_ONE = 0.1  # a ratio this close would be rounded to 1.0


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
    @property
    def all_or_nothing(self) -> AllOrNothing: ...
    @property
    def some_act_as_one(self) -> bool: ...


def verdict(analysis: Evidence) -> Verdict:
    kind, sentences = _without_enough(analysis) or _with_enough(analysis)
    if analysis.pooling and kind not in (Kind.NO_VARIATION, Kind.ONE_UNIT):
        sentences.append(_pooling(analysis.pooling))
    return Verdict(kind, (_headline(analysis), *sentences))


def _pooling(pooling: Pooling) -> str:
    plots = "; the interval counts the subsamples of a replicate as one" if pooling.subsampled else ""
    pooled = f"pooled over {text.listed(map(text.quoted, pooling.columns))}{plots}: compare the groups next."
    return f"Since {pooling.reason}, these figures are {pooled}" if pooling.reason else f"These figures are {pooled}"


def _headline(analysis: Evidence) -> str:
    sample, words, proportion = analysis.sample, analysis.words, analysis.proportion
    interval = f" ({text.level(analysis.level)} interval {text.percent_span(proportion.interval)})"
    if isnan(proportion.interval[0]):
        return f"{words.tally(sample.successes, sample.trials)} ({_quote(analysis)})."
    if not words.outcome:
        return f"The overall proportion is {_quote(analysis)}{interval}."
    is_exact = proportion.estimate in (0, 1)
    amount = ("All" if proportion.estimate else "None") if is_exact else f"About {_quote(analysis)}"
    of_what = "" if words.trial == text.Words.trial else f" of {'the ' if is_exact else ''}{words.trials}"
    return f"{amount}{of_what} {words.outcome}{interval}."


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
            f"The interval takes the {analysis.words.trials} as independent, so it is too sure if whole {units} can "
            "go the other way.",
        ]
    return None


def _convincing(p_value: float, aic_lead: float) -> bool:
    """Several tests feed the verdict, so one that only just passes 5% needs a better model to back it."""
    return p_value <= ALPHA / 5 or (p_value < ALPHA and aic_lead > _SLIGHT)


def better_model(analysis: Evidence) -> str | None:
    """The rival that leads CB most in AIC, if one clearly does. The model with both causes needs its test's word."""
    aic = _rivals(analysis)
    if analysis.some_act_as_one and analysis.all_or_nothing.theta > 0:
        aic[BOTH_CAUSES] = analysis.all_or_nothing.aic
    best = min(aic, key=aic.__getitem__, default=None)
    return best if best and aic[best] < analysis.models["correlated_binomial"].aic - _SLIGHT else None


def _rivals(analysis: Evidence) -> dict[str, float]:
    fitted = {key: model.aic for key, model in analysis.models.items() if not model.left_out}
    return {key: fitted[key] for key in ("beta_binomial", "multiplicative") if key in fitted}


def _with_enough(analysis: Evidence) -> tuple[Kind, list[str]]:
    aic = {key: model.aic for key, model in analysis.models.items() if not model.left_out}
    lead = aic["correlated_binomial"] - min(_rivals(analysis).values(), default=inf)
    rejected = _convincing(analysis.goodness_of_fit.p_value, lead)
    fails = rejected or lead > _DECISIVE
    clustered = analysis.rho_test.p_value < ALPHA
    is_dispersed = _convincing(analysis.dispersion.p_value, aic["binomial"] - min(aic.values()))
    direction = analysis.dispersion.direction if is_dispersed else None

    if direction == "less" and not clustered:
        kind = Kind.TOO_EVEN
    elif direction == "more" and not clustered and (fails or analysis.fit.rho == 0):
        kind = Kind.SMOOTH_VARIATION
    elif fails:
        kind = Kind.CB_MISFITS
    elif clustered:
        kind = Kind.CB_FITS
    else:
        kind = Kind.EXTRA_VARIATION if direction else Kind.INCONCLUSIVE

    if analysis.pooling and kind not in (Kind.TOO_EVEN, Kind.INCONCLUSIVE):
        return kind, _of_mixed_groups(analysis, kind)
    spread = _cause(analysis) if clustered else _spread(analysis, direction)
    if kind is Kind.SMOOTH_VARIATION:
        spread = f"{spread[:-1]}, although ρ is estimated at {text.share(analysis.fit.rho, 2)}."
    return kind, [spread, _of_the_model(analysis, kind, lead, rejected)]


def _of_mixed_groups(analysis: Evidence, kind: Kind) -> list[str]:
    """Differences between treatments look like clustering to any fit that leaves them out."""
    follows = "does not follow" if kind in (Kind.CB_MISFITS, Kind.SMOOTH_VARIATION) else "can follow"
    return [
        f"Taken together, the {analysis.words.units} have {_variance(analysis)}, but that includes the differences "
        "between the groups.",
        f"One correlated binomial {follows} this mixture, and its ρ says nothing about a single {analysis.words.unit}.",
    ]


def _of_the_model(analysis: Evidence, kind: Kind, lead: float, rejected: bool) -> str:
    fit, words, instead = analysis.fit, analysis.words, _instead(analysis, lead)
    if kind is Kind.TOO_EVEN:
        return f"The correlated binomial cannot describe that, since its ρ cannot be negative; {instead}."
    if kind is Kind.SMOOTH_VARIATION:
        return f"The correlated binomial cannot describe variation that is not all-or-nothing; {instead}."
    if kind is Kind.CB_MISFITS:
        advice = f"so quote {_quote(analysis)}"
        if analysis.within:
            advice = "so quote the plain proportions, not its p"
        elif abs(fit.p - analysis.proportion.estimate) > _MISLEADING * min(fit.p, 1 - fit.p):
            advice += f", not its p of {text.share(fit.p, 2)}"
        problem = "does not fit" if rejected else "is not the best description"
        return f"The correlated binomial {problem}, {advice}; {instead}."
    such_units = f"all-or-nothing {words.units}"
    if kind is Kind.CB_FITS:
        fit_p = analysis.goodness_of_fit.p_value
        doubt = f", though the test of fit is borderline ({text.p_value(fit_p)})" if fit_p < ALPHA else ""
        doubt = f", though {instead}" if lead > _CLEAR else doubt
        if analysis.some_act_as_one:
            share = f"about {text.percent(fit.rho)} of {words.units} acting as one"
            return f"The correlated binomial fits, with {share}{doubt}."
        return f"The correlated binomial fits{doubt}, but its ρ need not be a share of {such_units}."
    evidence = f"These {text.counted(analysis.sample.units, words.unit)} give no clear evidence of {such_units}"
    return f"{evidence}; {instead}." if lead > _CLEAR else f"{evidence}."


def _instead(analysis: Evidence, lead: float) -> str:
    if better_model(analysis) == BOTH_CAUSES:
        model = analysis.all_or_nothing
        return (
            f"with smooth variation allowed too, about {text.percent(model.rho)} of {analysis.words.units} act as one"
        )
    if lead <= _SLIGHT:
        return "no model tried here does clearly better"
    rivals = _rivals(analysis)
    names = text.listed((NAMES[key] for key in rivals if rivals[key] < min(rivals.values()) + _SLIGHT), last="or")
    return f"the {names} fits {'much ' if lead > _DECISIVE else ''}better"


def _subject(analysis: Evidence) -> str:
    return f"{f'Within {analysis.within}, the' if analysis.within else 'The'} {analysis.words.units}"


def _cause(analysis: Evidence) -> str:
    """Of clustering: units that act as one, smooth variation, or no telling."""
    units, model = analysis.words.units, analysis.all_or_nothing
    clustered = (
        f"{_subject(analysis)} are {'strongly ' if analysis.correlation >= _STRONG_CORRELATION else ''}clustered"
    )
    if analysis.some_act_as_one:
        return f"{clustered}: more are all-or-nothing than chance or smooth variation explains."
    if model.smooth_test.p_value < ALPHA:
        return f"{clustered}, and vary smoothly: there is no clear sign that any are all-or-nothing."
    if model.left_out:
        return f"{clustered}, and too varied in size to test whether any are all-or-nothing."
    return f"{clustered}, but these data cannot tell all-or-nothing {units} from smooth variation."


def _variance(analysis: Evidence) -> str:
    ratio = analysis.dispersion.ratio
    places = 3 if abs(ratio - 1) < _NEAR_ONE else 1 if ratio > 1 else 2
    return f"{text.number(ratio, places)} times the binomial variance"


def _spread(analysis: Evidence, direction: str | None) -> str:
    """Whether units vary more than chance allows."""
    dispersion, units, variance = analysis.dispersion, _subject(analysis), _variance(analysis)
    if direction == "less":
        return f"{units} are more even than chance allows ({variance}), as under competition."
    if direction == "more":
        return f"{units} vary more than chance allows ({variance})."
    if dispersion.p_value < 2 * ALPHA:
        return f"{units} may vary {dispersion.direction} than chance allows ({variance}), but the evidence is weak."
    return f"{units} do not clearly vary more than chance allows."
