"""Boxes, buttons and the style sheet."""

from collections.abc import Callable
from functools import cache
from html import escape
from importlib.resources import files
from typing import TypeVar

import anywidget
import ipywidgets as widgets

Styled = TypeVar("Styled", bound=widgets.DOMWidget)


def static(name: str, package: str = "explorer.widgets") -> str:
    """The text of a script or style sheet in a package's `static` folder."""
    return (files(package) / "static" / name).read_text(encoding="utf-8")


@cache
def load_styles(package: str) -> anywidget.AnyWidget:
    """Send the browser all the style sheets of a package, once."""
    names = [path.name for path in (files(package) / "static").iterdir()]
    # kit.css comes first, so that the others can overrule it.
    names.sort(key=lambda name: (name != "kit.css", name))

    class StyleSheet(anywidget.AnyWidget):
        """Never displayed: the browser loads a widget's CSS as soon as the widget exists."""

        _esm = "export default {};"
        _css = "".join(static(name, package) for name in names if name.endswith(".css"))

    StyleSheet.__module__ = package  # anywidget keeps one sheet for each module and class name
    return StyleSheet()


def styled(widget: Styled, *classes: str) -> Styled:
    """Give `widget` these CSS classes, and see that the browser has their rules."""
    load_styles("explorer.widgets")
    for name in classes:
        widget.add_class(name)
    return widget


def button(
    label: str, tooltip: str, action: Callable[[], object], *, primary: bool = False
) -> widgets.Button:
    """A button as wide as its label."""
    result = widgets.Button(description=label, tooltip=tooltip)
    result.on_click(lambda _: action())
    return styled(result, "chase-button", *(["chase-primary"] if primary else []))


def switch(label: str, tooltip: str, changed: Callable[[], object] | None) -> widgets.ToggleButton:
    """A button that stays down."""
    result = widgets.ToggleButton(description=label, tooltip=tooltip)
    if changed:
        result.observe(lambda _: changed(), "value")
    return styled(result, "chase-button")


def field(control: Styled, tooltip: str, *classes: str) -> Styled:
    """A labelled control that says what it does, and is no wider than it needs."""
    control.tooltip = tooltip
    if isinstance(control, widgets.Dropdown) and control.description:  # it would show no tooltip
        control.description_allow_html = True
        control.description = (
            f'<abbr title="{escape(tooltip)}">{escape(control.description)}</abbr>'
        )
    return styled(control, "chase-field", *classes)


def row(*children: widgets.Widget) -> widgets.Box:
    """Side by side, wrapping on a narrow window."""
    return styled(widgets.Box(children), "chase-row")


def column(*children: widgets.Widget) -> widgets.Box:
    """One above the other."""
    return styled(widgets.Box(children), "chase-column")


def card(title: str, *children: widgets.Widget) -> widgets.Box:
    """A framed column under a heading."""
    return styled(column(*([heading(title)] if title else []), *children), "chase-card")


def heading(title: str) -> widgets.HTML:
    return styled(widgets.HTML(f"<h2>{escape(title)}</h2>"), "chase-heading")


def note(text: str) -> widgets.HTML:
    """A line of small print."""
    return styled(widgets.HTML(escape(text)), "chase-note")


def set_class(widget: widgets.DOMWidget, name: str, present: bool) -> None:
    """Add or remove a CSS class."""
    (widget.add_class if present else widget.remove_class)(name)


def set_visible(widget: widgets.DOMWidget, visible: bool) -> None:
    """Show a widget, or take it out of the layout."""
    widget.layout.display = None if visible else "none"
