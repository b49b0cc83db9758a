"""Stage 1: a file's bytes to the text of its sheets."""
