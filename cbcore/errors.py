"""The error that bad data raise."""


class DataError(ValueError):
    """The input cannot be analysed. The message names the cause and, where there is one, the remedy."""
