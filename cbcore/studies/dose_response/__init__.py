"""How does the response change with dose?"""

from cbcore.studies.dose_response.curves import MAX_CURVES, DoseResponse, Ratio, dose_response, trial_dose_response

__all__ = ["MAX_CURVES", "DoseResponse", "Ratio", "dose_response", "trial_dose_response"]
