"""Does some unitary transformation of these rows and columns take one snapshot to the next?

A snapshot is a stack [H] or [H, K]. The transformation is often not determined by the data, as
on a singular or graded matrix, so these tests ask only whether one exists.
"""

from collections.abc import Iterator

import numpy as np

from explorer.arrays import Array

SMALL = 6  # up to this many rows, a two-sided transformation is solved for


def adjoint(stack: Array) -> Array:
    """The conjugate transpose, which turns work on columns into work on rows."""
    return stack.conj().swapaxes(-1, -2)


def span(lines: range) -> slice:
    return slice(lines.start, lines.stop)


def strip(stack: Array, rows: range, without: range = range(0)) -> Array:
    """These rows of H and K side by side, with zeros in the columns `without`."""
    part = stack[:, span(rows)].copy()
    part[:, :, span(without)] = 0
    return np.concatenate(part, axis=1)


def column_strip(stack: Array, columns: range, without: range = range(0)) -> Array:
    """The `strip` of the adjoint."""
    return strip(stack.swapaxes(-1, -2), columns, without).conj()


def largest(array: Array) -> float:
    return float(np.abs(array).max(initial=0.0))


def align(X: Array, Y: Array) -> Array:
    """A unitary U with UX = Y, if there is one.

    The polar factor of YXᴴ would square the condition of X. Here the singular directions of X
    are matched one by one, from the largest down, so the misfit stays at rounding level.
    """
    if X.shape[1] < len(X):
        X, Y = (np.pad(part, [(0, 0), (0, len(part))]) for part in (X, Y))
    P, _, Wh = np.linalg.svd(X, full_matrices=False)
    Q, R = np.linalg.qr(Y @ adjoint(Wh))
    diagonal = R.diagonal()
    phases = np.exp(1j * np.angle(diagonal)) if np.iscomplexobj(R) else np.copysign(1, diagonal)
    return (Q * phases) @ adjoint(P)


def misfit(X: Array, Y: Array) -> float:
    """How far Y is from a unitary matrix times X."""
    return largest(align(X, Y) @ X - Y)


def equivalent(
    before: Array, after: Array, rows: range, columns: range, tolerance: float, *, similar: bool
) -> bool:
    """Whether U·before·Wᴴ = after, with U unitary on `rows` and W on `columns`.

    With `similar`, U must be W. Entries outside these rows and columns are not looked at.
    """
    left = strip(before, rows, columns), strip(after, rows, columns)
    right = column_strip(before, columns, rows), column_strip(after, columns, rows)
    if similar:
        left = right = np.hstack([left[0], right[0]]), np.hstack([left[1], right[1]])
    M, N = (stack[:, span(rows), span(columns)] for stack in (before, after))

    def outside(U: Array, W: Array) -> float:
        return max(largest(U @ left[0] - left[1]), largest(W @ right[0] - right[1]))

    def inside(U: Array, W: Array) -> float:
        return largest(U @ M @ adjoint(W) - N)

    U = align(*left)
    W = U if similar else align(*right)
    if max(len(rows), len(columns)) > SMALL:
        return outside(U, W) <= 8 * tolerance and (
            inside(U, W) <= tolerance or same_invariants(before, after, tolerance)
        )
    if outside(U, W) > tolerance:
        return False
    if inside(U, W) <= tolerance:
        return True
    # The strips leave U and W open, so the block where they cross has its say too.
    solutions = _solutions(left, right, M, N, tolerance, similar)
    return any(max(outside(*pair), inside(*pair)) <= tolerance for pair in solutions)


def same_invariants(before: Array, after: Array, tolerance: float) -> bool:
    """Whether H − zK has kept its singular values, for a few z. A matrix has K = I."""

    def singular_values(stack: Array) -> Array:
        H, K = stack if len(stack) == 2 else (stack[0], np.eye(stack.shape[1]))
        return np.linalg.svd([H, H - 0.7 * K, H + (0.3 - 0.6j) * K], compute_uv=False)

    # Whole sweeps may lie between the two snapshots.
    return largest(singular_values(before) - singular_values(after)) <= 8 * tolerance


def _solutions(
    left: tuple[Array, Array],
    right: tuple[Array, Array],
    M: Array,
    N: Array,
    tolerance: float,
    similar: bool,
) -> Iterator[tuple[Array, Array]]:
    """Unitary pairs (U, W) that solve UM = NW and the strips' equations, if any pair does.

    These equations and their adjoints are linear, and the polar factors of a nonsingular
    solution solve them too. So project a few arbitrary pairs onto the solutions.
    """
    r, c = M.shape[1:]
    on_u, on_w = np.eye(r * r + c * c)[: r * r], np.eye(r * r + c * c)[r * r :]
    if similar:
        on_u = on_w = np.eye(r * r)
    blocks, targets = [], []
    for (X, Y), unknown in [(left, on_u), (right, on_w)]:
        X, Y = np.split(np.linalg.qr(np.vstack([X, Y]).T).R.T, 2)  # the same, in few columns
        one = np.eye(len(X))
        blocks += [np.kron(one, X.T) @ unknown, np.kron(adjoint(Y), one) @ unknown]
        targets += [Y.ravel(), adjoint(X).ravel()]
    for old, new in zip(M, N, strict=True):
        blocks.append(np.kron(np.eye(r), old.T) @ on_u - np.kron(new, np.eye(c)) @ on_w)
        blocks.append(
            np.kron(np.eye(c), old.conj()) @ on_w - np.kron(adjoint(new), np.eye(r)) @ on_u
        )
        targets.append(np.zeros(2 * r * c))
    system, target = np.vstack(blocks), np.concatenate(targets)
    P, values, Vh = np.linalg.svd(system, full_matrices=False)
    guesses = np.random.default_rng(0).standard_normal((9, len(values)))
    for guess, noise in zip(guesses, tolerance * np.tile([0.25, 1, 8], 3), strict=True):
        # Directions that the equations hardly constrain keep their arbitrary values.
        inverses = np.divide(1, values, out=np.zeros_like(values), where=values > noise)
        x = guess + adjoint(Vh) @ (inverses * (adjoint(P) @ (target - system @ guess)))
        yield _polar((on_u @ x).reshape(r, r)), _polar((on_w @ x).reshape(c, c))


def _polar(matrix: Array) -> Array:
    P, _, Vh = np.linalg.svd(matrix)
    return P @ Vh
