"""A chase or a matrix that follows a function of a few controls."""

from collections.abc import Callable, Iterable
from html import escape

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from explorer.debugging import Fault
from explorer.tape import Chase
from explorer.widgets.kit import Message, card, row, styled
from explorer.widgets.lessons.controls import follow, reading
from explorer.widgets.parts import MatrixView
from explorer.widgets.plane_editor import PlaneEditor
from explorer.widgets.viewer import Illustrated, Viewer


def stepper(
    make: Callable[..., Chase | tuple[Chase, str] | tuple[Chase, str, Fault | None]],
    hidden_views: Iterable[str] = (),
    **controls: widgets.Widget,
) -> widgets.Box:
    """Play the chase that a function makes of some controls. A change keeps the step.

    Parameters
    ----------
    make : callable
        Called with the controls' values by name. It returns a chase, or a chase and a caption,
        or those and a fault, at whose step the chase then opens.
    hidden_views : iterable of str, optional
        Views of the `Player` to leave out.
    **controls : ipywidgets.Widget
        From `slider` or `choice`, or a `PlaneEditor`, whose value is a basis.

    Returns
    -------
    ipywidgets.Box

    Examples
    --------
    >>> from explorer import Polynomials
    >>> from explorer.widgets.lessons import slider
    >>> basis = Polynomials([-1, 0, 1])
    >>> view = stepper(lambda z: basis.update(z).chase, z=slider("Node", 2, 5, 3))
    """
    message, caption = Message(), reading()
    editor = next((one for one in controls.values() if isinstance(one, PlaneEditor)), None)
    viewer = Viewer(beside=editor, hide=tuple(hidden_views))

    def draw(**values: object) -> None:
        made = make(**values)
        chase, text, *fault = (made, "") if isinstance(made, Chase) else made
        if fault and fault[0]:
            step = fault[0].step
        elif editor and chase is editor.chase:
            step = len(chase) if viewer.chase is None else editor.step
        else:
            at_end = viewer.chase is not None and 0 < viewer.step == len(viewer.chase)
            step = len(chase) if at_end else min(viewer.step, len(chase))
        viewer.load(chase, step, *fault)
        caption.value = escape(text)

    if editor:
        editor.link(viewer.player)
    follow(controls, draw, message)
    above = row(*(one for one in controls.values() if one is not editor), caption)
    box = Illustrated(viewer.player, [above, message, viewer])
    return styled(box, "chase-column", "chase-lesson")


def matrix(
    make: Callable[..., tuple[ArrayLike, str]], name: str = "H", /, **controls: widgets.Widget
) -> widgets.Box:
    """Draw the matrix that a function makes of some controls.

    Parameters
    ----------
    make : callable
        Called with the controls' values by name. It returns a matrix and a caption.
    name : str, optional
        The matrix's title.
    **controls : ipywidgets.Widget
        From `slider` or `choice`.

    Returns
    -------
    ipywidgets.Box

    Examples
    --------
    >>> from explorer.widgets.lessons import slider
    >>> view = matrix(lambda t: ([[1, t], [t, 1]], f"det = {1 - t * t}"), t=slider("t", 0, 3, 2))
    """
    view, message, caption = MatrixView(), Message(), reading()

    def draw(**values: object) -> None:
        entries, text = make(**values)
        view.show(np.asarray(entries), name)
        caption.value = escape(text)

    follow(controls, draw, message)
    return styled(card("", row(*controls.values()), view, caption, message), "chase-lesson")
