"""Recording rotations as someone's code applies them."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms import checks
from explorer.arrays import Array
from explorer.debugging.series import band_of
from explorer.debugging.snapshots import as_matrix, kept
from explorer.exceptions import InputError
from explorer.tape import Chase, State, Step


class Recorder:
    """Starts from a copy of H, or of the pencil (H, K), and notes each rotation.

    With G = [[c, s], [−s̄, c̄]], `left` multiplies rows i and i + 1 by G, and `right` multiplies
    columns i and i + 1 by Gᴴ. Indices count from 0. A rotation that is not unitary is recorded as
    it is, for `chase.first_fault()` to find.

    Parameters
    ----------
    H, K : array_like
        The matrix, or the pencil, before the first rotation.

    Examples
    --------
    >>> recorder = Recorder([[1, 2, 3], [4, 5, 6], [0, 7, 8]])
    >>> recorder.left(0, 0.6, 0.8)
    >>> recorder.right(0, 0.6, -0.8)
    >>> recorder.chase.first_fault().step
    2
    """

    def __init__(self, H: ArrayLike, K: ArrayLike | None = None) -> None:
        parts = [as_matrix(H, "H")] + ([] if K is None else [as_matrix(K, "K")])
        if parts[0].shape != parts[-1].shape:
            raise InputError(
                f"H has shape {parts[0].shape} and K has {parts[1].shape}. They must agree."
            )
        self._start = State(*(kept(_inexact(part)) for part in parts))
        self._now = np.array([kept(_inexact(part)) for part in parts])
        self._steps: list[Step] = []

    def __repr__(self) -> str:
        return f"<Recorder of {len(self._steps)} rotations>"

    def left(self, i: int, c: complex, s: complex) -> None:
        """Multiply rows i and i + 1 by G."""
        self._record("left", "rows", i, c, s)

    def right(self, i: int, c: complex, s: complex) -> None:
        """Multiply columns i and i + 1 by Gᴴ."""
        self._record("right", "columns", i, c, s)

    @property
    def chase(self) -> Chase:
        """The rotations so far."""
        (m, n), pencil = self._start.H.shape, self._start.K is not None
        title = f"Recorded rotations of a {'pencil' if pencil else 'matrix'} of size {m} × {n}"
        band = (1, None) if pencil else band_of(self._start.H)
        return Chase(self._start, self._steps, pencil=pencil, title=title, band=band)

    def _record(self, kind: str, lines: str, i: int, c: complex, s: complex) -> None:
        size = self._start.H.shape[kind == "right"]
        if size < 2:
            raise InputError(f"A matrix of one {lines[:-1]} has nothing to rotate.")
        i = checks.whole(i, "the index of a rotation", 0, size - 2)
        cosine, sine = checks.number(c, "cosine c"), checks.number(s, "sine s")
        steps = self._steps
        paired = len(steps) > 1 and steps[-2].joined
        if steps and steps[-1].phase != lines and not paired:
            steps[-1] = replace(steps[-1], joined=self._start.K is not None or steps[-1].index == i)
        text = f"Your code rotates {lines} {i + 1}, {i + 2}."
        step = Step(kind, i, cosine.real, sine, phase=lines, text=text)
        G = np.array([[cosine, sine], [-sine.conjugate(), cosine.conjugate()]])
        stack = self._now.astype(np.result_type(self._now, G), copy=False)
        view, factor = (stack, G) if kind == "left" else (stack.swapaxes(1, 2), G.conj())
        with np.errstate(all="ignore"):
            view[:, i : i + 2] = factor @ view[:, i : i + 2]
        if cosine.imag:  # a tape's rotations have a real c, so this step holds its result
            step = Step("snapshot", i, phase=lines, text=text, state=State(*kept(stack)))
        self._now = stack
        steps.append(step)


def _inexact(matrix: Array) -> Array:
    """Small integer types would be replayed in single precision."""
    return matrix if matrix.dtype.kind in "fc" else matrix.astype(float)
