"""A small renderer for each format."""
