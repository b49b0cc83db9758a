"""Luceño's correlated binomial, for counts of y out of n whose trials are not independent."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cbcore._released import hook as _hook
from cbcore.errors import DataError
from cbcore.version import __version__

if TYPE_CHECKING:
    from cbcore.inference.analysis import analyse
    from cbcore.intake.reader import read
    from cbcore.model.distribution import correlated_binomial
    from cbcore.model.em import em
    from cbcore.model.fitting import fit
    from cbcore.report.public import study
    from cbcore.studies.comparison import compare
    from cbcore.studies.dose_response import dose_response
    from cbcore.studies.simulation import simulate

__all__ = [
    "DataError",
    "__version__",
    "analyse",
    "compare",
    "correlated_binomial",
    "dose_response",
    "em",
    "fit",
    "read",
    "simulate",
    "study",
]

_hook.install()

# Each is loaded on first use, because SciPy is slow to import.
_HOMES = {
    "analyse": "inference.analysis",
    "compare": "studies.comparison",
    "correlated_binomial": "model.distribution",
    "dose_response": "studies.dose_response",
    "em": "model.em",
    "fit": "model.fitting",
    "read": "intake.reader",
    "simulate": "studies.simulation",
    "study": "report.public",
}


# Hidden from type checkers, which would otherwise take any misspelt name for a real one.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'cbcore' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"cbcore.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
