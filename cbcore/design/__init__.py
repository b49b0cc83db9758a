"""Which units share a plot, group, block or date."""
