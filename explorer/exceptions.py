"""The two ways in which the library objects."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """The input cannot be used. The message names the cause, and nothing was changed."""


class AccuracyWarning(UserWarning):
    """A result is off by more than rounding error."""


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
