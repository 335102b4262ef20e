"""The two ways in which the library objects."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause, and nothing was changed."""


class AccuracyWarning(UserWarning):
    """A result is off by more than rounding error."""
