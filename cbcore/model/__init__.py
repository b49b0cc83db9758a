"""The tallied sample, the distribution, its likelihood and EM. NumPy and SciPy only."""
