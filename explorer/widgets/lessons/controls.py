"""The controls that a lesson's views follow."""

import warnings
from collections.abc import Callable, Iterable, Mapping

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from explorer.exceptions import AccuracyWarning, InputError
from explorer.widgets.kit import Message, Redraw, field, styled


def slider(label: str, low: float, high: float, value: float, step: float = 1) -> widgets.Widget:
    """Make a slider.

    Parameters
    ----------
    label : str
    low, high, value : float
        Its ends, and where it starts.
    step : float, optional
        If this is an int, the values are whole numbers.

    Returns
    -------
    ipywidgets.Widget
        A control for `stepper`, `curves` or `matrix`.

    Examples
    --------
    >>> slider("Degree", 0, 6, 2).value
    2
    """
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    return _labelled(kind(description=label, min=low, max=high, value=value, step=step))


def choice(label: str, options: Iterable[object], value: object = None) -> widgets.Widget:
    """Make a list to choose from.

    Parameters
    ----------
    label : str
    options : iterable
        Values, or pairs of a name and a value.
    value : optional
        The first choice. By default it is the first option.

    Returns
    -------
    ipywidgets.Widget
        A control for `stepper`, `curves` or `matrix`.

    Examples
    --------
    >>> choice("Remove", [("the first", 0), ("the last", -1)]).value
    0
    """
    control = widgets.Dropdown(description=label, options=list(options))
    if value is not None:
        control.value = value
    return field(control, f"Choose: {label}")


class WindowSlider(widgets.IntSlider):
    """Its value is the number of a window's first sample, counted from 1."""

    def __init__(self, label: str, x: ArrayLike, size: int, first: int) -> None:
        x = np.asarray(x, float)
        if not 1 <= size <= len(x):
            raise InputError(f"the window must hold from 1 to {len(x)} samples, not {size}")
        self.ends = np.c_[x[: len(x) - size + 1], x[size - 1 :]]  # of each window
        super().__init__(description=label, min=1, max=len(self.ends), value=first)

    def centre_on(self, x: float) -> None:
        self.value = int(np.abs(self.ends.mean(axis=1) - x).argmin()) + 1


def window(label: str, x: ArrayLike, size: int, first: int = 1) -> widgets.Widget:
    """Make a slider for a window of samples, which `curves` also draws as a band to drag.

    Parameters
    ----------
    label : str
    x : array_like
        The samples' positions, in ascending order.
    size : int
        How many of them the window holds.
    first : int, optional
        The number of its first sample, counted from 1. That is the control's value.

    Returns
    -------
    ipywidgets.Widget

    Examples
    --------
    >>> window("First sample", range(100), 15).max
    86
    """
    return _labelled(WindowSlider(label, x, size, first))


def _labelled(control: widgets.Widget) -> widgets.Widget:
    tooltip = f"{control.description}: drag it, or click the number and type"
    return field(control, tooltip, "chase-lesson-slider")


def reading() -> widgets.HTML:
    """A line for what the view has just measured."""
    return styled(widgets.HTML(), "chase-lesson-text", "chase-reading")


def follow(
    controls: Mapping[str, widgets.Widget], draw: Callable[..., object], message: Message
) -> None:
    """Call `draw(**values)` now and after each change. Its errors and warnings go to `message`."""

    def redraw() -> None:
        message.clear()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AccuracyWarning)
            draw(**{name: control.value for name, control in controls.items()})
        for warning in caught:
            if warning.category is AccuracyWarning:
                message.warn(f"AccuracyWarning: {warning.message}")

    later = Redraw(message.guard(redraw))
    for control in controls.values():
        control.observe(lambda _: later(), "value")
    redraw()  # unguarded: a lesson that is broken from the start should say so in its cell
