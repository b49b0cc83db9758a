"""Stage 5: a table and its roles to validated counts."""
