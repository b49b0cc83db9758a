"""Checks of a reading against its own data. They change nothing: they tell the owner where to look."""
