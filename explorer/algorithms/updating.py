"""Adding a node, changing a pole, and building a recurrence node by node (sections 2.1, 2.2).

An update borders the matrix with the new node. The weight vector then has two entries: one rotation
clears the second, and a chase restores the Hessenberg form.
"""

from functools import partial
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import DTypeLike

from explorer.algorithms.accuracy import Accuracy, blurs_poles
from explorer.algorithms.poles import (
    as_pair,
    move_to_end,
    pin_poles,
    raise_pole,
    rotate_both_rows,
    sink_pole,
)
from explorer.algorithms.recurrence import Bands, Recurrence, rotate_bands
from explorer.algorithms.workspace import Workspace, make_positive
from explorer.arrays import Array, length
from explorer.kernels import (
    Rotation,
    Sweep,
    compiled,
    downward,
    finish,
    givens,
    givens_left,
    record_bulge,
    rotate_all_rows,
    rotate_columns,
    rotate_rows,
    store,
)
from explorer.notation import spell
from explorer.tape import Chase, State, narration


@compiled
def chase_down(H: Array, first: int, v0: complex, v1: complex) -> Sweep:
    """Clear v1 in the weight vector (v0, v1, 0, …) of H[first:, first:], and chase the bulge."""
    sweep = downward(H[0], first, first)
    for i in range(first, len(H) - 1):
        g = givens_left(v0, v1) if i == first else givens_left(H[i, i - 1], H[i + 1, i - 1])
        rotate_rows(H, sweep, i, g)
        if i > first:
            H[i + 1, i - 1] = 0
        rotate_columns(H, sweep, i, g)
        if i + 2 < len(H):
            record_bulge(sweep, i, H[i + 2, i], 0.0)
    finish(H, sweep)
    return sweep


@compiled
def chase_down_bands(a: Array, b: Array, v0: float, v1: float) -> Sweep:
    """The same in O(m), on the diagonal and subdiagonal of a real tridiagonal matrix."""
    sweep, entry, bulge = downward(a, 0, 0), v0, v1
    for i in range(len(b)):
        c, s, r = givens(entry, bulge)
        if i > 0:
            b[i - 1] = r
        rotate_bands(a, b, sweep, i, Rotation(c, s))
        if i + 1 < len(b):
            entry, bulge = b[i], s * b[i + 1]
            b[i + 1] *= c
            record_bulge(sweep, i, bulge, 0.0)
    return sweep


@compiled
def swap_down(H: Array, K: Array, first: int, v0: complex, v1: complex) -> Sweep:
    """For a pencil, clearing v1 leaves a stray pole at the top. Swap that to the bottom."""
    g = givens_left(v0, v1)
    rotate_both_rows(H, K, downward(H[0], first, first), first, g)
    sweep = sink_pole(H, K, first, first)
    store(sweep.left, first, g)
    return sweep


def absorb_weight(work: Workspace, poles: Array, scale: float, phase: str | None = None) -> None:
    """Clear the second entry of the weight vector. A pencil ends with these poles."""
    H, K, (v0, v1) = work.H, work.K, work.v[:2, 0].tolist()
    if K is None:
        sweep = chase_down_bands(H.a, H.b, v0, v1) if work.banded else chase_down(H, 0, v0, v1)
    else:
        sweep = swap_down(H, K, 0, v0, v1)
        change = raise_pole(H, K, *as_pair(poles[-1].item(), work.dtype), len(H) - 2)
    work.follow(sweep)
    d = work.normalise()
    if K is None:
        work.tell(narration.absorb, sweep, scale, d, phase)
    else:
        work.tell(narration.absorb_in_pencil, sweep, scale, d, poles, phase)
        work.tell(narration.rise, change, scale, poles[-1].item(), "pole", False)
    work.tell(narration.scale, d, K is not None)


def update(old: Recurrence, nodes: Array, weights: Array, poles: Array) -> tuple[Recurrence, Chase]:
    """The recurrence of these nodes, weights and poles, from that of all but the last of each."""
    z, weight = nodes[-1].item(), weights[-1].item()
    phase = weight / abs(weight)
    work = Workspace(old, np.result_type(nodes, poles), new=(z, phase))
    work.v[:2, 0] = abs(weight), length(old.weights)
    scale = max(old.scale if len(old.nodes) > 1 else abs(old.nodes.item()), abs(z))
    absorb_weight(work, poles, scale)
    if work.K is not None:
        pin_poles(work.H, work.K, poles, scale)
    Qh = None if old.Qh is None else work.moves.apply(_bordered(old.Qh, phase, work.dtype))
    new = Recurrence(nodes, weights, poles, work.H, work.K, Qh, old.accuracy.after(scale))
    start = partial(_bordered_state, old, new)
    return new, work.chase(start, new, title=f"Adding the node at {spell(z, 4)}", shift=z)


def _bordered(Qh: Array, phase: complex, dtype: DTypeLike) -> Array:
    """The new node is last among the nodes, and first in the matrix."""
    result = np.empty((len(Qh) + 1,) * 2, np.result_type(Qh, phase, dtype))
    result[0] = result[:, -1] = 0
    result[1:, :-1], result[0, -1] = Qh, np.conj(phase)
    return result


def _bordered_state(old: Recurrence, new: Recurrence) -> State:
    weight = new.weights[-1]
    vector = np.zeros(len(new.nodes))
    vector[:2] = abs(weight), length(old.weights)
    return State(
        scipy.linalg.block_diag(new.nodes[-1], old.H),
        None if old.K is None else scipy.linalg.block_diag(1.0, old.K),
        None if old.Qh is None else _bordered(old.Qh, weight / abs(weight), float).conj().T,
        new.nodes,
        new.weights,
        new.poles,
        vector,
    )


def replace_pole(old: Recurrence, position: int, poles: Array) -> tuple[Recurrence, Chase]:
    """The recurrence with these poles, which differ from the old ones at `position`."""
    before, after = old.poles[position].item(), poles[position].item()
    title = f"Changing pole {position + 1} from {spell(before, 4)} to {spell(after, 4)}"
    if blurs_poles(old.nodes, np.append(old.poles[position:], after), old.scale):
        reason = "Relative to the largest node, a pole is too close to a node to be swapped"
        return rebuild(old, old.nodes, old.weights, poles, reason, title=title)
    work = Workspace(old, poles.dtype)
    move_to_end(work, position, old)
    sweep = raise_pole(work.H, work.K, *as_pair(after, work.dtype), position)
    work.follow(sweep)
    work.tell(narration.rise, sweep, old.scale, after, "pole", False)
    pin_poles(work.H, work.K, poles, old.scale)
    Qh = None if old.Qh is None else work.moves.apply(old.Qh.copy())
    new = Recurrence(
        old.nodes, old.weights, poles, work.H, work.K, Qh, old.accuracy.after(old.scale)
    )
    return new, work.chase(old.state, new, title=title)


def rebuild(
    old: Recurrence, nodes: Array, weights: Array, poles: Array, reason: str, **about: Any
) -> tuple[Recurrence, Chase]:
    """Build afresh where a chase would be inaccurate. `about` holds arguments of `Chase`."""
    new = build(nodes, weights, poles, old.pencil, keep_q=old.Qh is not None)
    steps = partial(narration.rebuild, reason)
    return new, Chase(old.state, steps, pencil=old.pencil, result=new.state, carry=_lost, **about)


def _lost(vector: Array, new: complex) -> None:
    """A rebuild has no rotations for a vector to follow."""


def build(nodes: Array, weights: Array, poles: Array, rational: bool, keep_q: bool) -> Recurrence:
    """Add the nodes in order. The matrix grows in place from its bottom right, with no tape."""
    m, dtype = len(nodes), np.result_type(nodes, poles)
    H: Array | Bands
    if rational or dtype.kind == "c":
        H = np.diag(nodes[::-1].astype(dtype))
    else:
        H = Bands(nodes[::-1].copy(), np.zeros(m - 1))
    K = np.eye(m, dtype=dtype) if rational else None
    Qh = np.eye(m, dtype=dtype)[::-1].copy() if keep_q else None
    sizes = np.abs(weights)
    norms = np.hypot.accumulate(sizes).astype(dtype)
    for j in range(1, m):
        first = m - 1 - j
        v = sizes[j].astype(dtype).item(), norms[j - 1].item()
        if isinstance(H, Bands):
            sweep = chase_down_bands(H.a[first:], H.b[first:], *v)
        elif K is None:
            sweep = chase_down(H, first, *v)
        else:
            sweep = swap_down(H, K, first, *v)
            raise_pole(H, K, *as_pair(poles[j - 1].item(), dtype), m - 2)
            pin_poles(H[first:, first:], K[first:, first:], poles[:j], np.abs(nodes).max())
        if Qh is not None:
            rotate_all_rows(Qh[first:] if isinstance(H, Bands) else Qh, sweep)
    d = np.ones(m) if rational else make_positive(H, 0, 1.0)
    if Qh is not None:
        Qh = Qh * d.conj()[:, None] * (weights / sizes).conj()
    return Recurrence(nodes, weights, poles, H, K, Qh, Accuracy.of_build(nodes))
