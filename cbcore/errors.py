"""The error that bad data raise."""


class DataError(ValueError):
    """The input cannot be analysed.

    Parameters
    ----------
    message : str
        The cause and, where there is one, the remedy. Positions in an array count from 0.

    Examples
    --------
    >>> import cbcore
    >>> cbcore.fit([3, 7], n=6)
    Traceback (most recent call last):
    cbcore.errors.DataError: The count 7 at position 1 is above n = 6.
    """
