"""Where released programs import `ExtremeUnits` from."""

from cbcore.inference.extremes import ExtremeUnits

__all__ = ["ExtremeUnits"]
