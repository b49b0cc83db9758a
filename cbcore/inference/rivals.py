"""CB beside three other models for the same counts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf, log, nan
from typing import Any

import numpy as np
from scipy.special import expit, softmax

from cbcore.inference import beta_binomial, grouped_rivals, multiplicative
from cbcore.model.arrays import Floats
from cbcore.model.fitting import Fit
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import GroupedFit
from cbcore.model.sample import Sample

BOTH_CAUSES = "all_or_nothing"  # drawn and named as the rivals are, but not one of them
NAMES = {
    "binomial": "binomial",
    "correlated_binomial": "correlated binomial",
    "beta_binomial": "beta-binomial",
    "multiplicative": "multiplicative binomial",
    BOTH_CAUSES: "CB with smooth variation",
}
_LARGEST_LOG = 700  # whose exponential is still a float


@dataclass(frozen=True)
class ModelFit:
    """One model's fit. A model that is `left_out` has the reason there, and nan for its numbers."""

    parameters: dict[str, float]
    loglik: float
    aic: float = nan
    bic: float = nan
    weight: float = nan
    left_out: str | None = None
    # The probabilities of 0..n, for a rival that differs from both the binomial and CB.
    # Within a design it also takes a `p`, and `row_p` has each row's.
    distribution: Callable[..., Floats] | None = field(default=None, repr=False, compare=False)
    row_p: Floats | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return self.parameters | {name: getattr(self, name) for name in ("loglik", "aic", "bic", "weight", "left_out")}


def fit_models(sample: Sample, fit: Fit) -> dict[str, ModelFit]:
    models = {
        "binomial": ModelFit({"p": sample.proportion}, float(sample.loglik(sample.proportion, 0.0))),
        "correlated_binomial": ModelFit({"p": fit.p, "rho": fit.rho}, fit.loglik),
        "beta_binomial": _beta_binomial(sample, fit),
        "multiplicative": _multiplicative(sample, fit),
    }
    return scored(models, sample.units)


def design_models(grouped: Grouped, plain: grouped_rivals.Rival, fit: GroupedFit) -> dict[str, ModelFit]:
    beta = grouped_rivals.beta_binomial(grouped, plain, fit)
    distribution = partial(beta_binomial.distribution, rho=beta.rho)
    models = {
        "binomial": ModelFit({}, plain.loglik),
        "correlated_binomial": ModelFit({"rho": fit.rho}, fit.loglik),
        "beta_binomial": ModelFit(
            {"rho": beta.rho}, beta.loglik, distribution=distribution, row_p=grouped.p(beta.log_odds)
        ),
    }
    return scored(models, grouped.rows.units, grouped.parameters)


def scored(models: dict[str, ModelFit], units: int, more_parameters: int = 0) -> dict[str, ModelFit]:
    fitted = {key: model for key, model in models.items() if not model.left_out}
    aic = np.array([2 * (len(model.parameters) + more_parameters) - 2 * model.loglik for model in fitted.values()])
    for (key, model), score, weight in zip(fitted.items(), aic.tolist(), softmax(-aic / 2).tolist(), strict=True):
        bic = (len(model.parameters) + more_parameters) * log(units) - 2 * model.loglik
        models[key] = replace(model, aic=score, bic=bic, weight=weight)
    return models


def _beta_binomial(sample: Sample, fit: Fit) -> ModelFit:
    if sample.kernel.mixed == 0:
        # With every unit empty or full, its best fit is CB's.
        return ModelFit({"p": fit.p, "rho": fit.rho}, fit.loglik)
    if (found := beta_binomial.maximise(sample)) is None:
        reason = f"Too costly: there are more than {beta_binomial.MAX_DISTINCT_COUNTS:,} different counts."
        return ModelFit({"p": nan, "rho": nan}, nan, left_out=reason)
    p, rho, loglik = found
    return ModelFit({"p": p, "rho": rho}, loglik, distribution=partial(beta_binomial.distribution, p=p, rho=rho))


def _multiplicative(sample: Sample, fit: Fit) -> ModelFit:
    if not sample.kernel.identifies_rho:
        return ModelFit({"psi": fit.p, "theta": nan}, fit.loglik)
    if (found := multiplicative.maximise(sample)) is None:
        reason = f"Too costly: it would sum more than {multiplicative.MAX_TERMS:,} terms at every step."
        return ModelFit({"psi": nan, "theta": nan}, nan, left_out=reason)
    logit_psi, log_theta, loglik = found
    parameters = {
        "psi": float(expit(logit_psi)),
        "theta": float(np.exp(log_theta)) if log_theta < _LARGEST_LOG else inf,
    }
    distribution = partial(multiplicative.distribution, logit_psi=logit_psi, log_theta=log_theta)
    return ModelFit(parameters, loglik, distribution=distribution)
