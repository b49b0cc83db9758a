"""Luceño's correlated binomial, for counts of y out of n whose trials are not independent."""

from typing import TYPE_CHECKING, Any

from cbcore.errors import DataError
from cbcore.inference.analysis import analyse
from cbcore.model.em import em
from cbcore.model.fitting import fit
from cbcore.studies.comparison import compare
from cbcore.studies.simulation import simulate
from cbcore.version import __version__

if TYPE_CHECKING:
    from cbcore.model.distribution import correlated_binomial

__all__ = ["DataError", "__version__", "analyse", "compare", "correlated_binomial", "em", "fit", "simulate"]


def __getattr__(name: str) -> Any:
    # Loaded on first use: it needs scipy.stats, which is slow to import.
    if name == "correlated_binomial":
        from cbcore.model.distribution import correlated_binomial

        return correlated_binomial
    raise AttributeError(f"module 'cbcore' has no attribute {name!r}")
