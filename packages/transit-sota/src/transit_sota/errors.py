"""This package's errors and its warning."""


class TransitError(Exception):
    """Base of this package's errors."""


class FeedError(TransitError, ValueError):
    """A GTFS feed cannot be read. The message names the table and the line."""


class NoServiceError(TransitError, ValueError):
    """Nothing runs on the date or in the window. The message says when something does."""


class InputError(TransitError, ValueError):
    """An argument or a setting cannot be used. The message names it."""


class LimitError(TransitError, ValueError):
    """The input is past a stated limit. Raised before the memory is taken."""


class BoundsWarning(UserWarning):
    """The on-time probability is enclosed by two bounds instead of being exact."""
