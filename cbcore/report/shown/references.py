"""The works that the paragraphs of methods cite."""

from cbcore.studies.comparison.classical import DEFAULT
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.dose_response import DoseResponse

_ABBOTT = (
    "Abbott, W. S. (1925). A method of computing the effectiveness of an insecticide. Journal of Economic Entomology "
    "18, 265–267."
)
_DUNNETT = (
    "Dunnett, C. W. (1955). A multiple comparison procedure for comparing several treatments with a control. Journal "
    "of the American Statistical Association 50, 1096–1121."
)
_FINNEY = "Finney, D. J. (1971). Probit Analysis, 3rd edition. Cambridge University Press."
_MCCULLAGH = "McCullagh, P. and Nelder, J. A. (1989). Generalized Linear Models, 2nd edition. Chapman and Hall."
_SCOTT = (
    "Scott, A. J. and Knott, M. (1974). A cluster analysis method for grouping means in the analysis of variance. "
    "Biometrics 30, 507–512."
)
_STEEL = (
    "Steel, R. G. D., Torrie, J. H. and Dickey, D. A. (1997). Principles and Procedures of Statistics: A Biometrical "
    "Approach, 3rd edition. McGraw-Hill."
)
_WILLIAMS = (
    "Williams, D. A. (1982). Extra-binomial variation in logistic linear models. Applied Statistics 31, 144–148."
)
OF_MODEL = (
    "Bennett, A. and Wang, M. An expectation-maximization algorithm for estimating the parameters of the correlated "
    "binomial distribution.",
    "Luceño, A. (1995). Computational Statistics and Data Analysis 20, 511–520.",
)


def of_comparison(compared: Compared) -> list[str]:
    outcome = compared.outcome
    if outcome.reason or outcome.method == "exact":
        return []
    cited = [_MCCULLAGH, _WILLIAMS] if outcome.method == DEFAULT else [_STEEL]
    cited += [_SCOTT] if outcome.method == "scott-knott" else []
    return cited + ([_DUNNETT] if outcome.versus_control else []) + ([_ABBOTT] if outcome.good else [])


def of_doses(result: DoseResponse) -> list[str]:
    return [_FINNEY] if any(curve.variance for curve in result.curves) else []
