"""How far is one snapshot from a unitary transformation of another?

A snapshot is a stack [H] or [H, K]. The data often leave the transformation open, as on a singular
or graded matrix. So each test measures something that every unitary transformation keeps, and that
rounding moves by no more than its own size. A correct step therefore cannot fail one.
"""

import math

import numpy as np

from explorer.arrays import Array

Lines = tuple[int, ...]  # rows or columns, in order

SMALL = 6  # a transformation of more lines is wide: whole sweeps may lie in it, with their rounding
WIDE_ROUNDING = 8


def adjoint(stack: Array) -> Array:
    """The conjugate transpose, which turns work on columns into work on rows."""
    return stack.conj().swapaxes(-1, -2)


def largest(array: Array) -> float:
    return float(np.abs(array).max(initial=0.0))


def side_by_side(stack: Array) -> Array:
    return stack[0] if len(stack) == 1 else np.concatenate(stack, axis=1)


def strip(stack: Array, rows: Lines, without: Lines = ()) -> Array:
    """These rows of H and K side by side, with zeros in the columns `without`."""
    part = stack.take(rows, axis=1)
    if without:
        part[:, :, without] = 0
    return side_by_side(part)


def column_strip(stack: Array, columns: Lines, without: Lines = ()) -> Array:
    """The `strip` of the adjoint."""
    return strip(stack.swapaxes(-1, -2), columns, without).conj()


def align(X: Array, Y: Array) -> Array:
    """A unitary U with UX = Y, if there is one.

    The polar factor of YXᴴ would square the condition of X. Here the singular directions of X
    are matched one by one, from the largest down, so the misfit stays at rounding level.
    """
    P, _, Wh = np.linalg.svd(X, full_matrices=X.shape[1] < len(X))
    columns = Y @ adjoint(Wh)
    if columns.shape == (2, 2):
        return _align_pair(*columns.ravel().tolist()) @ adjoint(P)
    Q, R = np.linalg.qr(columns, mode="complete")
    phases = np.ones(len(Q), Q.dtype)
    diagonal = R.diagonal()
    phases[: len(diagonal)] = (
        np.exp(1j * np.angle(diagonal)) if R.dtype.kind == "c" else np.copysign(1, diagonal)
    )
    return (Q * phases) @ adjoint(P)


def _align_pair(a: complex, b: complex, c: complex, d: complex) -> Array:
    """Q of [[a, b], [c, d]] = QR with R's diagonal positive. Most steps are of this size."""
    length = math.hypot(abs(a), abs(c))
    a, c = (a / length, c / length) if length > 1e-300 else (1.0, 0.0)
    corner = a * d - c * b
    phase = corner / abs(corner) if abs(corner) > 1e-300 else 1.0
    return np.array([[a, -c.conjugate() * phase], [c, a.conjugate() * phase]])


def misfit(X: Array, Y: Array) -> float:
    """How far Y is from a unitary matrix times X."""
    return largest(align(X, Y) @ X - Y)


def probes(stack: Array, rows: Lines, columns: Lines, similar: bool) -> tuple[Array, Array, Array]:
    """What U alone multiplies, what W alone multiplies, and the block M that becomes U M Wᴴ."""
    M = stack.take(rows, axis=1).take(columns, axis=2)
    left, right = strip(stack, rows, columns), column_strip(stack, columns, rows)
    if not (rows and columns):
        return left, right, M
    if similar:
        left = np.hstack([left, right])
        left = np.hstack([left, M[0] @ left / 2, adjoint(M[0]) @ left / 2])
        return left, left, M
    return np.hstack([left, *(M @ right / 2)]), np.hstack([right, *(adjoint(M) @ left / 2)]), M


def distance(before: Array, after: Array, rows: Lines, columns: Lines, similar: bool) -> float:
    """How far `after` is from U·before·Wᴴ, with U unitary on `rows` and W on `columns`.

    With `similar`, U must be W. Entries outside these rows and columns are not looked at.
    """
    slack = WIDE_ROUNDING if max(len(rows), len(columns)) > SMALL else 1
    if not columns:
        return misfit(strip(before, rows), strip(after, rows)) / slack
    if not rows:
        return misfit(column_strip(before, columns), column_strip(after, columns)) / slack
    (X, V, M), (Y, Z, N) = (probes(stack, rows, columns, similar) for stack in (before, after))
    outside, inside = 0.0, np.inf
    if X.any() or Y.any() or V.any() or Z.any():
        U = align(X, Y)
        W = U if similar else align(V, Z)
        outside = max(largest(U @ X - Y), largest(W @ V - Z))
        inside = largest(U @ M @ adjoint(W) - N)
    if inside > max(4 * outside, 4e-15):  # the strips may have left U and W open
        inside = min(inside, largest(invariants(M, similar) - invariants(N, similar)) / 2)
    return max(outside, inside) / slack


def invariants(stack: Array, similar: bool) -> Array:
    """The singular values of H − zK for a few z. A similarity has K = I."""
    H = stack[0]
    if not similar and len(stack) == 1:
        return np.linalg.svd(H, compute_uv=False)
    K = np.eye(len(H)) if similar else stack[1]
    matrices = [H, H - 0.7 * K, H + (0.3 - 0.6j) * K]
    if similar:  # on a normal matrix the others can miss an error to first order
        matrices.append(
            (H @ adjoint(H) - adjoint(H) @ H) / (2 * max(1.0, float(np.linalg.norm(H, 2))))
        )
    return np.linalg.svd(matrices, compute_uv=False)
