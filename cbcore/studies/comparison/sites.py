"""Do the treatments differ by more than their differences vary from site to site?"""

import numpy as np

from cbcore.design.design import Design
from cbcore.model.arrays import Floats
from cbcore.studies.comparison.anova import Anova
from cbcore.studies.comparison.plot_models import Plain

LEAST_SITES = 3


def across_sites(values: Floats, design: Design, are_shares: bool) -> Anova | None:
    """F of the groups over their interaction with sites, which takes the sites for a sample of a region.

    Shares are taken as angles, since a site near 0% or 100% would otherwise hide its part of that interaction.
    """
    site, group = design.site, design.group.codes
    if site is None or len(site) < LEAST_SITES:
        return None
    model = Plain(np.arcsin(np.sqrt(values)) if are_shares else values, design.w)
    groups = model.gain(design.blocking, group)
    with_sites = model.gain([*design.blocking, group], design.group_by_site)
    f, p_value = groups.over(with_sites)
    return None if np.isnan(f) else Anova(f, (int(groups.df), int(with_sites.df)), p_value)
