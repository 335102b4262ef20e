"""One rotation of a small real matrix, with an angle that the student chooses."""

import bqplot
import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from explorer.widgets.kit import Message, button, card, field, row, styled
from explorer.widgets.kit.plot import figure, linear_scale, set_points
from explorer.widgets.lessons.controls import choice, follow, reading, slider
from explorer.widgets.parts import MatrixView

NOTCH = 1.0  # degrees


def turntable(matrix: ArrayLike, first_row: int = 0) -> widgets.Box:
    """Let the student rotate two rows of a matrix, whose columns are also drawn as arrows.

    Parameters
    ----------
    matrix : array_like
        A small, real, square matrix.
    first_row : int, optional
        The upper of the two rows that are chosen at first, counted from 0.

    Returns
    -------
    ipywidgets.Box

    Examples
    --------
    >>> view = turntable([[3, 1], [4, 2]])
    """
    A = np.array(matrix, dtype=float)
    m, norm = len(A), float(np.linalg.norm(A, 2))
    rows = choice("Rows", [(f"{i + 1}, {i + 2}", i) for i in range(m - 1)], first_row)
    angle = slider("Angle", -180, 180, 0, NOTCH)
    both = field(
        widgets.Checkbox(description="Columns too", indent=False),
        "Complete the similarity: rotate the same two columns back",
    )
    view, message, caption = MatrixView(), Message(), reading()

    reach = 1.25 * np.hypot(A[:-1], A[1:]).max()
    scales = {"x": linear_scale(-reach, reach), "y": linear_scale(-reach, reach)}
    cross = [[-reach, reach], [0, 0]]
    guides = bqplot.Lines(x=cross, y=cross[::-1], scales=scales, colors=["#98a2b3"], stroke_width=1)
    arrows = bqplot.Lines(scales=scales, colors=["#244c98"], stroke_width=2.5)
    tips = bqplot.Scatter(scales=scales, colors=["#244c98"], default_size=40)
    names = bqplot.Label(scales=scales, colors=["#1d2939"], align="middle")
    axis_names = bqplot.Label(
        x=[-0.8 * reach, 0.17 * reach],
        y=[-0.07 * reach, 0.93 * reach],
        text=["", ""],
        scales=scales,
        colors=["#566175"],
        align="middle",
        font_weight="normal",
    )
    marks = [guides, arrows, tips, names, axis_names]
    plane = figure(marks, "chase-arrows", min_aspect_ratio=1, max_aspect_ratio=1)

    def flat(i: int) -> float:
        """The angle that lays the first arrow flat."""
        a, b = next((pair for pair in A[i : i + 2].T if pair.any()), (1, 0))
        return float(np.degrees(np.arctan2(b, a)))

    def draw(i: int, degrees: float, columns: bool) -> None:
        if abs(degrees - flat(i)) <= NOTCH / 2:  # the slider knows only whole notches
            degrees = flat(i)
        c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        G = np.eye(m)
        G[i : i + 2, i : i + 2] = [[c, s], [-s, c]]
        B = G @ A @ G.T if columns else G @ A
        B = np.where(np.abs(B) < 1e-14 * norm, 0, B)  # this lesson is not about rounding
        view.show(B, "A", rows=i, columns=i if columns else None, norm=norm)
        x, y = B[i : i + 2]
        length = np.hypot(x, y)
        beyond = 1 + 0.09 * reach / np.where(length > 0, length, 1)
        set_points(arrows, np.outer(x, [0, 1]), np.outer(y, [0, 1]))
        set_points(tips, x, y)
        labels = [str(j + 1) if length[j] else "" for j in range(m)]
        set_points(names, x * beyond, y * beyond, text=labels)
        axis_names.text = [f"row {i + 1}", f"row {i + 2}"]
        said = [f"At {degrees + 0:.4g}°, c = {round(c, 3) + 0:.3f}, s = {round(s, 3) + 0:.3f}."]
        for verb, entries in (("Cleared", (A != 0) & (B == 0)), ("Filled", (A == 0) & (B != 0))):
            if entries.any():
                places = ", ".join(f"({r + 1}, {k + 1})" for r, k in np.argwhere(entries))
                said.append(f"{verb}: {places}.")
        if degrees == flat(i) == 0:
            said.append("The first arrow lies flat already, so Aim turns nothing: drag Angle.")
        if columns:
            said.append(f"Arrows {i + 1} and {i + 2} are mixed with each other too.")
        caption.value = " ".join(said)

    def aim() -> None:
        angle.value = flat(rows.value)

    follow({"i": rows, "degrees": angle, "columns": both}, draw, message)
    exact = button("Aim", "Turn the first arrow onto the horizontal axis, exactly", aim)
    pictures = styled(row(plane, view), "chase-pair")
    controls = row(rows, angle, exact, both)
    return styled(card("", controls, pictures, caption, message), "chase-lesson")
