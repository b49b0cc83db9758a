"""Stage 6: counts and their labels to a design."""
