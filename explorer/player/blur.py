"""How a perfect shift blurs: the distance of each rotation of a downdate from the accurate one."""

from typing import NamedTuple

import numpy as np

from explorer.algorithms.twisted import twisted_rotations
from explorer.arrays import EPS, Array
from explorer.tape import Chase

METHODS = ("explicit", "implicit", "eigenvector")


class Blur(NamedTuple):
    """One entry for each rotation of columns in a downdate's first sweep, from the bottom up.

    Attributes
    ----------
    steps : ndarray of int
        The step that applies the rotation, counted from 1.
    gaps : ndarray
        How far its angle is from that of the twisted method's rotation, in radians.
    expected : ndarray
        The gap that rounding leads one to expect of a shift that enters at the bottom:
        ε / ‖x[:i + 1]‖ for the rotation of columns i and i + 1, where x is the node's unit
        eigenvector. It is at most π/2.
    """

    steps: Array
    gaps: Array
    expected: Array


def blur(chase: Chase) -> Blur | None:
    """Compare the rotations of a downdate with those of the twisted method, in O(m²).

    Every step is a true similarity or equivalence, so the errors stay flat until the deflation.
    What goes wrong before that is the choice of rotations, and this measures it.

    Parameters
    ----------
    chase : Chase
        A downdate by the explicit, implicit or eigenvector method.

    Returns
    -------
    Blur or None
        None for any other chase.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> p = Polynomials(range(12), [0.03**k for k in range(12)])
    >>> bool(blur(p.downdate(0, method="implicit").chase).gaps.max() < 1e-14)
    True
    """
    if chase.method not in METHODS or chase.shift is None:
        return None
    chase = chase.fork()
    last = len(chase.frame(0).H) - 2
    rotations = [(n, step) for n, step in enumerate(chase, 1) if step.kind == "right"]
    # A pole that leaves with the node is first swapped to the bottom, without the last columns.
    first = next((k for k, (_, step) in enumerate(rotations) if step.index == last), len(rotations))
    sweep = rotations[first : first + last + 1]
    if not sweep or [step.index for _, step in sweep] != list(range(last, -1, -1)):
        return None
    searches = [n for n, step in enumerate(chase, 1) if step.kind == "eigenvector"]
    before = chase.frame(min([sweep[0][0], *searches]) - 1)
    shifted = np.triu(before.H - chase.shift * before.K, -1)
    size = np.abs(shifted).max()
    if not 0 < size < np.inf:
        return None
    accurate = twisted_rotations(shifted.astype(np.result_type(shifted, float)) / size)[0]
    c, s = np.abs(accurate.c), np.abs(accurate.s)
    angles = np.array([np.arctan2(abs(step.s), abs(step.c)) for _, step in sweep])
    # The rotations fold x into e₀, so their sines and cosines give its entries back.
    heads = np.hypot.accumulate(c * np.append(1, np.cumprod(s[:-1])))
    return Blur(
        np.array([n for n, _ in sweep]),
        np.abs(angles - np.arctan2(s, c)[::-1]),
        EPS / np.maximum(heads[::-1], EPS / (np.pi / 2)),
    )


def pack(chase: Chase) -> dict[str, object] | None:
    """The blur as data for the player."""
    if (found := blur(chase)) is None:
        return None
    # The eigenvector method brings no shift in, so nothing is expected of it.
    expected = None if chase.method == "eigenvector" else found.expected.tolist()
    return {"steps": found.steps.tolist(), "gaps": found.gaps.tolist(), "expected": expected}
