"""Do the groups differ?"""

from cbcore.studies.comparison.classical import PAIRS
from cbcore.studies.comparison.groups import MAX_GROUPS, Comparison, Group, check_groups, compare, compare_trial

__all__ = ["MAX_GROUPS", "PAIRS", "Comparison", "Group", "check_groups", "compare", "compare_trial"]
