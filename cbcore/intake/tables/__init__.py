"""Stage 3: a grid, or a bare list, to a table with named columns."""
