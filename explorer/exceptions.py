"""The error for bad input, and the warning for an inaccurate result."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """The input cannot be used. The message names the cause, and nothing was changed.

    Attributes
    ----------
    plain : str
        The same complaint without indices, for someone who sees no arrays.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> Polynomials([1, 2]).downdate(3)
    Traceback (most recent call last):
    explorer.exceptions.InputError: 3 is not a node: the nearest is 2
    """

    def __init__(self, *args: object, plain: str | None = None) -> None:
        super().__init__(*args)
        self.plain = plain or str(self)


class AccuracyWarning(UserWarning):
    """A result is off by more than rounding error.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> p = Polynomials([0, 1, 2, 3], [1, 1e-5, 1e-10, 1e-15])
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = p.downdate(3, method="explicit")
    >>> caught[0].category.__name__
    'AccuracyWarning'
    """


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str, stacklevel: int) -> None:
    """Issue an `AccuracyWarning`, unless the caller is collecting them."""
    if (messages := _collected.get()) is not None:
        messages.append(message)
    else:
        warnings.warn(message, AccuracyWarning, stacklevel=stacklevel + 1)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Collect what `warn` would say. Unlike `warnings.catch_warnings`, this is safe in threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
