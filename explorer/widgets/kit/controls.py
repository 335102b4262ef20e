"""A control that mirrors some state, and a menu."""

from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from explorer.widgets.kit.layout import card, static, styled


class Bound:
    """A control whose `changed(value)` is called for the user's input, and never by `show`."""

    def __init__(self, control: widgets.ValueWidget, changed: Callable[[Any], object]) -> None:
        self.widget = control
        self._observer = lambda change: changed(change.new)
        control.observe(self._observer, "value")

    @property
    def value(self) -> Any:
        return self.widget.value

    def show(self, value: object, options: Sequence[object] | None = None) -> None:
        """Set the value, and a list's options, in one message."""
        self.widget.unobserve(self._observer, "value")
        try:
            with self.widget.hold_sync():
                if options is not None and self.widget.options != tuple(options):
                    self.widget.options = tuple(options)
                self.widget.value = value
        finally:
            self.widget.observe(self._observer, "value")


class _MenuButton(anywidget.AnyWidget):
    _esm = static("menu.js")
    label = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    stays_open = traitlets.Bool().tag(sync=True)


def menu(
    label: str, tooltip: str, *children: widgets.Widget, stays_open: bool = False
) -> widgets.Box:
    """A button that opens a card of widgets, with no round trip to the kernel.

    Escape closes it. So does a click elsewhere or on one of its buttons, unless it `stays_open`.
    """
    opener = _MenuButton(label=f"{label} ▾", hint=tooltip, stays_open=stays_open)
    return styled(
        widgets.Box([opener, styled(card("", *children), "chase-popup")]), "chase-dropdown"
    )
