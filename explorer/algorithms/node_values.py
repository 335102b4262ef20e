"""The functions at a node, where they can decay with the degree and the recurrence cannot follow.

There they are, times the weight, a row of Q: the conjugate of a left eigenvector.
"""

import numpy as np

from explorer.algorithms.attempt import unit_of
from explorer.algorithms.evaluation import evaluate
from explorer.algorithms.recurrence import Recurrence
from explorer.algorithms.twisted import twisted_eigenvector
from explorer.arrays import Array
from explorer.notation import spell

_KEEP = 1e-12  # a value of the recurrence that is this certain needs no eigenvector
_WARN = 1e-8


def correct_at_nodes(recurrence: Recurrence, x: Array, values: Array) -> str | None:
    """Correct the rows of `values` whose x is a node. Returns a warning, if one is due."""
    nodes = recurrence.nodes
    order = np.argsort(nodes)
    nearest = order[np.searchsorted(nodes[order], x).clip(max=len(nodes) - 1)]
    rows = np.flatnonzero(nodes[nearest] == x)
    if not len(rows) or values.shape[1] == 1:
        return None
    if recurrence.Q is None:
        indices, first, inverse = np.unique(nearest[rows], return_index=True, return_inverse=True)
        corrected = values[rows[first]]
        trouble = _by_eigenvectors(recurrence, indices, corrected)
        values[rows] = corrected[inverse]
        return trouble
    weights = recurrence.weights[nearest[rows], None]
    known = recurrence.Q[nearest[rows], : values.shape[1]] / weights
    # Q is right to rounding in the absolute sense only, so tiny entries stay as evaluated.
    agree = np.abs(weights * (values[rows] - known)) <= 1e-14
    values[rows] = np.where(agree, values[rows], known if values.dtype.kind == "c" else known.real)
    return None


def _by_eigenvectors(recurrence: Recurrence, indices: Array, values: Array) -> str | None:
    """Keep the recurrence up to the twist, where the values grow, and the eigenvector after it."""
    H, K, nodes, error = (
        recurrence.matrix,
        recurrence.K,
        recurrence.nodes,
        recurrence.accuracy.error,
    )
    # H has each node only to within its error, so see what moving the node that far does.
    moved = evaluate(H, K, nodes[indices] + error, values.shape[1] - 1, values[0, 0].real)
    doubts = np.abs(moved - values) / np.hypot.accumulate(np.abs(values), axis=1)
    doubts = np.maximum.accumulate(np.nan_to_num(doubts, nan=np.inf), axis=1)
    trouble = None
    for row in np.flatnonzero(doubts[:, -1] > _KEEP):
        z, doubt = nodes[indices[row]].item(), doubts[row, -1]
        x, twist = twisted_eigenvector(H, K, z, unit_of(recurrence.scale))
        y = (x if K is None else K @ x).conj()[: values.shape[1]]
        mixing = error / np.partition(np.abs(nodes - z), 1)[1]  # with the nearest node's vector
        if twist < len(y) and mixing < doubt:
            tail = values[row, twist] * (y[twist:] / y[twist])
            values[row, twist:] = tail if values.dtype.kind == "c" else tail.real
            doubt = max(doubts[row, twist], mixing)
        if doubt > _WARN:
            trouble = (
                f"the recurrence is unstable at the node {spell(z)}, where the values may be off "
                f"by {min(doubt, 1):.0e} of the largest: a lower degree is more accurate"
            )
    return trouble
