"""The shifts with which a sweep really acted, recovered from the matrices.

A sweep with the shifts σ takes A to QᴴAQ, where Q's first column lies along ∏(A − σ)e₁. Here A is
H, or HK⁻¹ for a pencil, or BᴴB for a bidiagonal B. An upward sweep is mirrored first.
"""

from collections.abc import Iterator

import numpy as np

from explorer.arrays import Array
from explorer.debugging.unitary import largest

Shifts = tuple[complex, ...]

VAGUE = 1e-4  # shifts that are no better known, relative to the norm, are not reported


def corner_shifts(A: Array) -> tuple[complex, complex, complex]:
    """Rayleigh's shift, Wilkinson's, and the other eigenvalue of the last two rows."""
    (a, b), (c, d) = A[-2:, -2:].tolist()
    root = complex(((a - d) / 2) ** 2 + b * c) ** 0.5
    near, far = sorted([(a + d) / 2 + root, (a + d) / 2 - root], key=lambda z: abs(z - d))
    return d, near, far


def from_first_column(A: Array, K: Array | None, q: Array, error: float) -> tuple[Shifts, float]:
    """The shifts that make q the first column of Q, and how well they are known.

    `error` is that of q's entries. With K, A is H of a pencil and q has two entries.
    """

    def solve(q: Array) -> Array:
        first = np.eye(len(A))[0] if K is None else K[:, 0]
        krylov = [first, A[:, 0]]
        while len(krylov) < len(q):
            krylov.append(A @ krylov[-1])
        coefficients = np.linalg.solve(np.array(krylov).T[: len(q)], q)
        if len(q) == 2:
            return -coefficients[:1] / coefficients[1]
        return np.sort_complex(np.roots(coefficients[::-1]))

    try:
        shifts = solve(q)
        others = [solve(q + error * unit) for unit in np.eye(len(q))]
        doubt = max(np.abs(shifts[:, None] - other).min(axis=1).max() for other in others)
    except (np.linalg.LinAlgError, ValueError):
        return (), 0.0
    known = len(shifts) == len(q) - 1 and doubt <= VAGUE
    return (tuple(shifts.tolist()), float(doubt)) if known else ((), 0.0)


def _residual(A: Array, B: Array, shifts: Shifts) -> Array:
    """How far B is from a QR step on A, but for the phases of Q's columns."""
    product = A - shifts[0] * np.eye(len(A))
    for shift in shifts[1:]:
        product = product @ (A - shift * np.eye(len(A)))
    Q = np.linalg.qr(product)[0]
    ours = Q.conj().T @ A @ Q
    moved = (ours - B).diagonal()
    return np.concatenate([moved.real, moved.imag, (np.abs(ours) - np.abs(B)).ravel()])


def is_fixed(A: Array, tolerance: float) -> bool:
    """Whether a QR step with Rayleigh's shift changes nothing but phases."""
    return largest(_residual(A, A, (A[-1, -1],))) <= tolerance


def _guesses(A: Array, B: Array) -> Iterator[Shifts]:
    rayleigh, near, far = corner_shifts(A)
    yield from [(near,), (rayleigh,), (0,), (far,)]
    if len(A) > 2:
        yield near, far
    # With P = qqᴴ, the first entry of any product of B and Bᴴ is linear in P.
    words = [(np.eye(len(M)), M, M.conj().T, M.conj().T @ M, M @ M.conj().T, M @ M) for M in (A, B)]
    system = np.array([word[:2, :2].T.ravel() for word in words[0][:-1]])
    P = np.linalg.lstsq(system, np.array([word[0, 0] for word in words[1][:-1]]), rcond=1e-12)[0]
    if P[3]:
        yield (A[0, 0] - A[1, 0] * P[1] / P[3],)


def from_whole_sweep(A: Array, B: Array, tolerance: float, *, search: bool) -> tuple[Shifts, float]:
    """The shifts of the QR step from A to B. Without `search`, only the usual ones are tried."""
    tried = []
    for shifts in _guesses(A, B):
        tried.append((largest(_residual(A, B, shifts)), shifts))
        if tried[-1][0] <= tolerance:
            return shifts, tolerance
    if not search:
        return (), 0.0
    real = not (np.iscomplexobj(A) or np.iscomplexobj(B))
    for _, shifts in sorted(tried, key=lambda pair: pair[0])[:4]:
        fitted, error, doubt = _fit(A, B, shifts, real)
        if error <= 100 * tolerance and (doubt := doubt * max(error, tolerance)) <= VAGUE:
            return fitted, doubt
    return (), 0.0


def _fit(A: Array, B: Array, start: Shifts, real: bool) -> tuple[Shifts, float, float]:
    """Gauss–Newton on the shifts' polynomial: the shifts, the residual, and their condition."""
    coefficients = np.poly(start)[1:].astype(complex)
    x = coefficients.real.copy() if real else coefficients.view(float)

    def shifts(x: Array) -> Shifts:
        own = x if real else x.view(complex)
        return (-own[0],) if len(own) == 1 else tuple(np.roots([1, *own]).tolist())

    try:
        for _ in range(12):
            residual = _residual(A, B, shifts(x))
            slopes = [
                _residual(A, B, shifts(x + 1e-8 * unit)) - residual for unit in np.eye(len(x))
            ]
            step, _, _, values = np.linalg.lstsq(np.array(slopes).T * 1e8, residual, rcond=None)
            x = x - step
            if not largest(step) > 1e-14:
                break
        return shifts(x), largest(_residual(A, B, shifts(x))), 1 / values[-1]
    except np.linalg.LinAlgError:
        return (), np.inf, np.inf
