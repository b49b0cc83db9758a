"""Stage 2: text to a grid of cells."""
