"""Recording rotations as someone's code applies them."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms import checks
from explorer.arrays import Array
from explorer.debugging.snapshots import kept, square
from explorer.exceptions import InputError
from explorer.tape import Chase, State, Step


class Recorder:
    """Starts from a copy of H, or of the pencil (H, K), and notes each rotation.

    With G = [[c, s], [−s̄, c]], `left` multiplies rows i and i + 1 by G, and `right` multiplies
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
        parts = [square(H, "H")] + ([] if K is None else [square(K, "K")])
        if parts[0].shape != parts[-1].shape:
            raise InputError(
                f"H has {len(parts[0])} rows and K has {len(parts[1])}. They must agree."
            )
        self._start = State(*(kept(_inexact(part)) for part in parts))
        self._steps: list[Step] = []

    def __repr__(self) -> str:
        return f"<Recorder of {len(self._steps)} rotations>"

    def left(self, i: int, c: float, s: complex) -> None:
        """Rows i and i + 1 are multiplied by G."""
        self._record("left", "rows", i, c, s)

    def right(self, i: int, c: float, s: complex) -> None:
        """Columns i and i + 1 are multiplied by Gᴴ."""
        self._record("right", "columns", i, c, s)

    @property
    def chase(self) -> Chase:
        """The rotations so far."""
        m, pencil = len(self._start.H), self._start.K is not None
        title = f"The {m} × {m} {'pencil' if pencil else 'matrix'} before the recorded rotations"
        return Chase(self._start, self._steps, pencil=pencil, title=title)

    def _record(self, kind: str, lines: str, i: int, c: float, s: complex) -> None:
        if len(self._start.H) < 2:
            raise InputError("A matrix of one row has nothing to rotate.")
        i = checks.whole(i, "the index of a rotation", 0, len(self._start.H) - 2)
        cosine, sine = checks.number(c, "cosine c"), checks.number(s, "sine s")
        if isinstance(cosine, complex):
            if not np.isnan(cosine):
                raise InputError(
                    f"c must be real in G = [[c, s], [−s̄, c]], but it is {checks.spell(cosine)}. "
                    "For other rotations, use Chase.from_snapshots."
                )
            cosine = np.nan
        steps = self._steps
        paired = len(steps) > 1 and steps[-2].joined
        if steps and steps[-1].kind != kind and not paired:
            steps[-1] = replace(steps[-1], joined=self._start.K is not None or steps[-1].index == i)
        text = f"Your code rotates {lines} {i + 1}, {i + 2}."
        steps.append(Step(kind, i, cosine.real, sine, phase=lines, text=text))


def _inexact(matrix: Array) -> Array:
    """Small integer types would be replayed in single precision."""
    return matrix if matrix.dtype.kind in "fc" else matrix.astype(float)
