"""Where released programs import EM within a design from."""

from cbcore.model.em import EMFit as GroupedRun
from cbcore.model.em import grouped_runs

__all__ = ["GroupedRun", "grouped_runs"]
