"""The line that shows hints, warnings and errors."""

import logging
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from explorer.exceptions import InputError
from explorer.widgets.kit.layout import styled


def sentence(text: str) -> str:
    """With a capital, unless the first word is a symbol or a file's name."""
    first = text.split(" ")[0]
    return text[0].upper() + text[1:] if first == "a" or first[1:].isalpha() else text


class Message(widgets.HTML):
    """One message at a time. Its text is never read as markup."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "chase-message")

    def hint(self, text: str) -> None:
        self._say("hint", "note", text)

    def info(self, text: str) -> None:
        self._say("info", "status", text)

    def warn(self, text: str) -> None:
        self._say("warning", "alert", text)

    def error(self, text: str) -> None:
        self._say("error", "alert", text)

    def clear(self) -> None:
        self.value = ""

    def report(self, error: Exception) -> None:
        """Show an InputError as a sentence. Log any other exception, and show it as unexpected."""
        if isinstance(error, InputError):
            self.error(sentence(error.plain))
        else:
            logging.getLogger("explorer").error("A callback failed", exc_info=error)
            self.error(f"Unexpected error, {type(error).__name__}: {error}")

    def guard(self, callback: Callable[..., Any]) -> Callable[..., Any]:
        """Wrap a callback so that its exceptions show here. Voila would show them nowhere."""

        def guarded(*args: Any, **kwargs: Any) -> Any:
            try:
                return callback(*args, **kwargs)
            except Exception as error:
                self.report(error)
                return None

        return guarded

    def _say(self, kind: str, role: str, text: str) -> None:
        self.value = f'<div class="chase-{kind}" role="{role}">{escape(text)}</div>'
