"""How does the response change with dose?"""

from cbcore.studies.dose_response.curves import MAX_CURVES, dose_response, trial_dose_response
from cbcore.studies.dose_response.ratios import Ratio
from cbcore.studies.dose_response.result import DoseResponse
from cbcore.studies.dose_response.shape import LINKS

__all__ = ["LINKS", "MAX_CURVES", "DoseResponse", "Ratio", "dose_response", "trial_dose_response"]
