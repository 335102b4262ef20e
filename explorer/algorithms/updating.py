"""Adding a node, changing a pole, and building a recurrence by adding its nodes one by one."""

from functools import partial
from typing import Any

import numpy as np
import scipy.linalg

from explorer.algorithms import hessenberg, pencil, tridiagonal
from explorer.algorithms.recurrence import Bands, Recurrence
from explorer.algorithms.workspace import Workspace, make_positive, pin_poles
from explorer.arrays import Array, length
from explorer.kernels.applying import left, rotate_full_rows
from explorer.kernels.rotations import givens
from explorer.notation import spell
from explorer.tape import Chase, narration
from explorer.tape.steps import State


def as_pair(pole: complex, dtype: Any) -> tuple[Any, Any]:
    """(α, β) with α/β = pole, neither above 1 in size."""
    pair = (1, 0) if np.isinf(pole) else (pole / max(1, abs(pole)), 1 / max(1, abs(pole)))
    return tuple(complex(x) if dtype.kind == "c" else float(x.real) for x in pair)  # type: ignore[return-value]


def _absorb(H: Any, K: Any, first: int, v0: Any, v1: Any, pole: complex) -> tuple[Array, Any]:
    """Clear v1 in the weight vector (v0, v1, 0, …) of the block from `first`, and restore its form.

    Returns the rotations of rows and, for a pencil, those of columns in both its sweeps.
    """
    if isinstance(H, Bands):
        G = np.empty((len(H.b), 2))
        tridiagonal.chase_down(H.a[first:], H.b[first:], G[first:], v0, v1)
        return G, None
    if K is None:
        return hessenberg.chase_down(H, first, v0, v1), None
    G = np.empty((len(H) - 1, 2), H.dtype)
    G[first] = givens(v0, v1)[:2]
    left(H, G, first)
    left(K, G, first)
    L, sinking = pencil.sink_pole(H, K, first, first)
    L[first] = G[first]
    return L, (sinking, pencil.raise_pole(H, K, *as_pair(pole, H.dtype), len(L) - 1)[1])


def absorb_weight(work: Workspace, pole: complex, opening: str, phase: str | None = None) -> None:
    """Chase the second entry of the weight vector away. A pencil ends with `pole` as its last."""
    v0, v1 = work.v[:2, 0].tolist()
    L, columns = _absorb(work.H, work.K, 0, v0, v1, pole)
    work.rotated_down(L)
    if columns is None:
        work.tape.tell(narration.chase_down, L, opening, phase or "chasing downward")
    else:
        work.tape.tell(narration.clear_weight, L, opening, 0)
        work.tape.tell(narration.sink, L, columns[0], 0, phase or "swapping downward", None)
        work.tape.tell(narration.rise, L, columns[1], len(L) - 1, pole, "pole", False)


def update(old: Recurrence, nodes: Array, weights: Array, poles: Array) -> tuple[Recurrence, Chase]:
    """The recurrence of these nodes, weights and poles, from that of all but the last of each."""
    z, weight = nodes[-1].item(), weights[-1].item()
    phase = weight / abs(weight)
    work = Workspace(old, np.result_type(nodes, poles), new=(z, phase))
    work.v[:2, 0] = abs(weight), length(old.weights)
    absorb_weight(work, poles[-1].item(), "clearing the weight")
    work.normalise()
    if work.K is not None:
        pin_poles(work.H, work.K, poles, max(old.scale, abs(z)))
    Qh = None if old.Qh is None else work.tape.apply(_bordered(old.Qh, phase, work.dtype))
    new = Recurrence(nodes, weights, poles, work.H, work.K, Qh, old.damaged)
    start = partial(_bordered_state, old, new)
    return new, work.chase(start, new, title=f"Adding the node {spell(z, 4)}", shift=z)


def _bordered(Qh: Array, phase: complex, dtype: Any) -> Array:
    """The new node is last among the nodes, and first in the matrix."""
    result = np.zeros((len(Qh) + 1,) * 2, np.result_type(Qh, phase, dtype))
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


def sink_pole(work: Workspace, position: int, pole: complex) -> None:
    L, R = pencil.sink_pole(work.H, work.K, position, 0)
    work.rotated_down(L)
    work.tape.tell(narration.sink, L, R, position, "swapping downward", pole)


def replace_pole(old: Recurrence, position: int, poles: Array) -> tuple[Recurrence, Chase]:
    """The recurrence with these poles, which differ from the old ones at `position`."""
    before, after = old.poles[position].item(), poles[position].item()
    work = Workspace(old, poles.dtype)
    sink_pole(work, position, before)
    L, R = pencil.raise_pole(work.H, work.K, *as_pair(after, work.dtype), position)
    work.rotated_up(L)
    work.tape.tell(narration.rise, L, R, position, after, "pole", False)
    pin_poles(work.H, work.K, poles, old.scale)
    Qh = None if old.Qh is None else work.tape.apply(old.Qh.copy())
    new = Recurrence(old.nodes, old.weights, poles, work.H, work.K, Qh, old.damaged)
    title = f"Changing pole {position + 1} from {spell(before, 4)} to {spell(after, 4)}"
    return new, work.chase(old.state, new, title=title)


def build(nodes: Array, weights: Array, poles: Array, rational: bool, keep_q: bool) -> Recurrence:
    """Add the nodes in order. The matrix grows in place from its bottom right, with no tape."""
    m, dtype = len(nodes), np.result_type(nodes, poles)
    H: Any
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
        L, _ = _absorb(H, K, first, *v, poles[j - 1].item())
        if Qh is not None:
            rotate_full_rows(Qh, L, first, m - 1, 1)
        if K is not None:
            pin_poles(H[first:, first:], K[first:, first:], poles[:j], np.abs(nodes).max())
    d = np.ones(m) if rational else make_positive(H, 0, 1.0)
    if Qh is not None:
        Qh = Qh * d.conj()[:, None] * (weights / sizes).conj()
    return Recurrence(nodes, weights, poles, H, K, Qh)
