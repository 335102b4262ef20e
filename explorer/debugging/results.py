"""Evidence that a step which cannot be verified is no slip, but a way of storing the matrix.

A slip does lasting damage. If the code still ends with the right eigenvalues or singular values,
then what could not be followed was not the matrix, and nobody is blamed.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
import scipy.linalg

from explorer.arrays import Array
from explorer.debugging.moves import splits
from explorer.debugging.series import band_of
from explorer.debugging.steps import Steps
from explorer.debugging.unitary import adjoint, largest

MOST_RESULTS = 8
BETTER = 1e-4  # the results must be so much nearer to right than the step is


def ends_right(steps: Steps, damage: float, *, as_stored: bool) -> bool:
    """Whether the results are right, although a step was off by `damage` times the norm.

    Without `as_stored`, a matrix counts only once all outside a band is dropped from it.
    """
    series = steps.series
    first, last = series[0], series[len(series) - 1]
    size = min(first.shape[1:])
    tolerance = min(max(size * series.usual, BETTER * damage), damage / 100)
    if series.pencil:
        return series.square and _pencil_ends_right(first, last, tolerance)
    vectors, matrices = _results(steps)
    # The fill of a bidiagonal matrix lies above its band, where a Hessenberg matrix has none.
    bands = (
        _bands(matrices, as_stored)
        if series.similarity or as_stored
        else (np.triu(np.tril(A, 1)) for A in matrices)
    )
    candidates = [*bands, *_from_vectors(vectors, size)]
    if not series.similarity:
        values = np.linalg.svd(first[0], compute_uv=False)
        return any(
            largest(np.linalg.svd(A, compute_uv=False) - values) <= tolerance for A in candidates
        )
    values = np.linalg.eigvals(first[0])
    return any(
        _apart(np.linalg.eigvals(A), values) <= tolerance
        for A in candidates
        if A.shape == first[0].shape
    )


def _results(steps: Steps) -> tuple[list[Array], list[Array]]:
    """The vectors and matrices that the code ends with, in the scale of the first matrix."""
    series = steps.series
    size, results = min(series.parts["H"][0].shape), [series[len(series) - 1][0]]
    if series.run:
        results += [A / series.unscaled(1, 0) for A in series.run.results[:MOST_RESULTS]]
    results = [A for A in results if np.isfinite(A).all()]
    vectors = [A.ravel() for A in results if A.size == max(A.shape) and abs(A.size - size) <= 1]
    return vectors, [A for A in results if A.ndim == 2 and min(A.shape) == size]


def ends_factored(steps: Steps) -> bool:
    """Whether a square matrix ends as the R of a QR factorization, or on the way to an SVD."""
    series, first = steps.series, steps.series[0][0]
    vectors, matrices = _results(steps)
    full = largest(np.tril(first, -2)) > series.negligible
    candidates = []
    if (full or series.run) and not any(step.move.columns for step in steps[: steps.verified]):
        candidates += [np.triu(A) for A in matrices]
    if full:
        candidates += [np.triu(np.tril(A, 1)) for A in matrices]
        candidates += [np.tril(np.triu(A, -1)) for A in matrices]
        on_the_way = range(min(len(series), 20 * len(first)))
        candidates += [A for i in on_the_way if band_of(A := series[i][0])[1] is not None][:1]
        candidates += [A for A in _from_vectors(vectors, len(first)) if not np.tril(A, -1).any()]
    if largest(first - adjoint(first)) <= series.negligible:  # its eigenvalues would pass too
        candidates = [A for A in candidates if largest(A - np.diag(A.diagonal())) > 1e-3]
    values = np.linalg.svd(first, compute_uv=False)
    return len(first) > 2 and any(
        largest(np.linalg.svd(A, compute_uv=False) - values) <= max(1e-8, series.negligible)
        for A in candidates
        if A.shape == first.shape
    )


def _bands(matrices: list[Array], as_stored: bool) -> Iterator[Array]:
    for A in matrices:
        if as_stored:
            yield A
        yield from (np.triu(A, -1), np.triu(A), np.triu(np.tril(A, 1)), np.triu(np.tril(A, 1), -1))
        if A.shape[0] == A.shape[1]:
            for half in (np.triu(np.tril(A), -1), adjoint(np.tril(np.triu(A), 1))):
                yield half + adjoint(np.tril(half, -1))


def _from_vectors(vectors: list[Array], size: int) -> Iterator[Array]:
    """Values, their real and imaginary parts, or two diagonals. An end may be spare."""

    def pieces(vector: Array, length: int) -> list[Array]:
        return [vector[start : start + length] for start in range(len(vector) - length + 1)]

    for vector in vectors:
        yield from map(np.diag, pieces(vector, size))
    for first, second in permutations(vectors, 2):
        for d in pieces(first, size):
            yield from (np.diag(d + 1j * imaginary) for imaginary in pieces(second, size))
            for e in pieces(second, size - 1):
                yield np.diag(d) + np.diag(e, 1)
                yield np.diag(d) + np.diag(e, 1) + np.diag(e.conj(), -1)


def _apart(found: Array, values: Array) -> float:
    gaps = np.abs(found[:, None] - values)
    return max(
        gaps.min(axis=0).max(), gaps.min(axis=1).max(), abs(found.sum() - values.sum()) / len(found)
    )


def _pencil_ends_right(first: Array, last: Array, tolerance: float) -> bool:
    if last.shape != first.shape or not np.isfinite(last).all():
        return False

    def on_sphere(H: Array, K: Array) -> Array:  # a Möbius map, so that ∞ is like any other
        alpha, beta = scipy.linalg.eigvals(H, K, homogeneous_eigvals=True)
        return beta / (alpha - (0.4 + 1.3j) * beta)

    # Any nonsingular transformation keeps a pencil's eigenvalues, so the norms must be right too.
    kept = np.array([np.triu(last[0], -1), np.triu(last[1])])
    stretch = largest(np.linalg.norm(kept, axis=(1, 2)) - np.linalg.norm(first, axis=(1, 2)))
    return max(stretch, _apart(on_sphere(*kept), on_sphere(*first))) <= tolerance


def keeps_eigenvalues(steps: Steps, step: int) -> bool:
    """Whether this step begins a similarity that is not unitary, as balancing and LR steps are."""
    series, before = steps.series, steps.unshifted(step - 1)[0]
    if not series.similarity or len(set(splits(np.abs(before) > series.negligible))) > 2:
        return False  # beside a split, any slip would keep the eigenvalues
    values = np.linalg.eigvals(before)
    for later in range(step, min(step + 4, len(steps))):
        after = steps.unshifted(later)[0]
        if after.shape != before.shape or not np.isfinite(after).all():
            return False
        stretch = abs(np.linalg.norm(after) - np.linalg.norm(before))
        if stretch > 1e-3 and _apart(np.linalg.eigvals(after), values) <= series.usual:
            return True
    return False
