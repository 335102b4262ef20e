"""Weighted least squares by polynomials or rational functions: `fit`, and the `Fit` it returns."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from explorer.arrays import Array, read_only
from explorer.fitting.poles import choose_poles, is_auto
from explorer.fitting.positions import Positions, Values
from explorer.fitting.samples import (
    MAX_DEGREE,
    MAX_DERIVATIVE,
    check_apart,
    check_enough,
    read_count,
    read_like,
    read_samples,
)
from explorer.fitting.solution import Solution, solve


class Fit:
    """A fitted function f, as `fit` and `SlidingFit.fit` return it. Call it to get values.

    For k > 1 series, the coefficients, the residual and each result have a last axis of length k.

    Attributes
    ----------
    coefficients : ndarray
        Those of f in the orthonormal basis of the samples, Qᴴ(w·y).
    residual : float
        The weighted 2-norm, (Σ |w|² |f(x) − y|²)^½.
    degree : int
        The bound on the degree of the numerator.
    poles : ndarray
        The finite poles. With dates they count the seconds since 1970.

    Examples
    --------
    >>> f = fit([0, 1, 2, 3], [1, 2, 5, 10], degree=2)
    >>> f([4, 5]).round(12)
    array([17., 26.])
    """

    def __init__(self, solutions: Sequence[Solution]) -> None:
        self._solutions, first = solutions, solutions[0]
        self.degree = first.degree
        self.poles = read_only(first.poles.head / first.poles.unit)
        self._is_real = first.is_real and first.poles.is_real
        coefficients = self._gather(lambda solution: solution.coefficients)
        self.coefficients = read_only(coefficients.real if self._is_real else coefficients)
        residual = self._gather(lambda solution: solution.residual)
        self.residual: Any = read_only(residual) if residual.ndim else float(residual)

    def _gather(self, result: Callable[[Solution], Array]) -> Array:
        """The results of all series along a last axis, which a single series goes without."""
        joined = np.concatenate([result(solution) for solution in self._solutions], axis=-1)
        return joined[..., 0] if joined.shape[-1] == 1 else joined

    def _at(
        self, x: Values, derivative: int, result: Callable[[Solution, Positions, int], Array]
    ) -> Array:
        order = read_count(derivative, "derivative", 0, MAX_DERIVATIVE)
        place = read_like(x, self._solutions[0].samples.x)
        flat = Positions(place.head.reshape(-1), place.tail.reshape(-1), place.kind)
        values = self._gather(lambda solution: result(solution, flat, order))
        return values.reshape(place.head.shape + values.shape[1:])[()]

    def __repr__(self) -> str:
        poles = f", {len(self.poles)} finite poles" if len(self.poles) else ""
        if np.ndim(self.residual):
            return f"<Fit of degree {self.degree}{poles}, to {len(self.residual)} series>"
        return f"<Fit of degree {self.degree}{poles}, residual {self.residual:.6g}>"

    def __call__(self, x: Values, derivative: int = 0) -> Array:
        """Evaluate f or a derivative.

        Parameters
        ----------
        x : array_like
            Of any shape; dates if the samples had dates.
        derivative : int
            Its order. With dates and durations, derivatives are per second.

        Returns
        -------
        ndarray or scalar
            In the shape of x.

        Examples
        --------
        >>> print(fit([0, 1, 2], [0, 1, 4], 2)(3, derivative=1).round(12))
        6.0
        """
        return self._at(x, derivative, Solution.derivative)

    def standard_error(self, x: Values, derivative: int = 0) -> Array:
        """Estimate the standard deviation that noise in y gives to f or a derivative.

        The noise is taken to be independent from sample to sample, with a deviation of σ/|w|,
        where σ² is the residual's square over the number of samples less that of the unknowns.
        Poles found by `poles="auto"` count as unknowns, to first order.

        Parameters
        ----------
        x, derivative
            As for a call of f.

        Returns
        -------
        ndarray or scalar
            Real, and in the shape of f(x).

        Examples
        --------
        >>> f = fit([-1, 0, 1, 2], [0, 1, 1, 3], degree=1)
        >>> print(round(f.standard_error(0, derivative=1) ** 2, 12))
        0.07
        """
        return self._at(x, derivative, Solution.standard_error)

    def residues(self) -> Array:
        """Find the cₖ in f(x) = Σ cₖ/(x − ξₖ) + a polynomial. Repeated poles are refused.

        Returns
        -------
        ndarray
            In the order of `poles`. With dates and durations, x − ξₖ counts seconds.

        Examples
        --------
        >>> fit([0, 1, 2], [1, 2, 0], degree=2, poles=[-1, -2]).residues().round(9)
        array([-30.,  84.])
        """
        residues = self._gather(Solution.residues)
        return residues.real if self._is_real else residues

    def to_numpy(self) -> Polynomial | list[Polynomial]:
        """Convert f, which must have no poles, to a NumPy polynomial.

        Returns
        -------
        numpy.polynomial.Polynomial
            In x, or for dates in the seconds since 1970. Its `coef` are those of the plain powers
            of x, unless the samples lie so far from 0 that these would cancel. Then its `domain`
            is set around the samples, as by `Polynomial.fit`. Several series give a list.

        Examples
        --------
        >>> fit([0, 1, 2], [1, 3, 5], 1).to_numpy().coef.round(12)
        array([1., 2.])
        """
        polynomials = []
        for solution in self._solutions:
            polynomials += solution.to_numpy()
        return polynomials if polynomials[1:] else polynomials[0]


def fit(
    x: Values,
    y: ArrayLike,
    degree: int,
    weights: ArrayLike | None = None,
    *,
    poles: Values = (),
    nan_policy: str = "raise",
) -> Fit:
    """Find the f = p/q that minimises Σ |w|² |f(x) − y|², in time linear in the samples.

    Parameters
    ----------
    x : array_like
        Numbers, dates or durations, in any order. They may repeat.
    y : array_like
        Real or complex values, of shape (n,), or (n, k) for k series as in `numpy.polyfit`.
    degree : int
        The bound on the degree of p.
    weights : array_like, optional
        A weight w multiplies the residual, as in `numpy.polyfit`: use 1/σ, not 1/σ². A sample of
        weight 0 is ignored, whatever its y.
    poles : array_like or "auto"
        The roots of q, at most `degree` of them. "auto" searches for the `degree` poles that
        make the residual least, off the stretch of the real line that the samples cover and in
        conjugate pairs for real data. Several series share them.
    nan_policy : {"raise", "omit"}
        Whether a sample with a NaN is refused, or left out of its series.

    Returns
    -------
    Fit

    Notes
    -----
    The method is that of section 10 of Van Barel, Van Buggenhout and Vandebril.

    Examples
    --------
    >>> f = fit([0, 1, 2], [0, 0, 3], degree=1, weights=[1, 1, 2])
    >>> (7 * f.to_numpy().coef).round(12)
    array([-4., 12.])
    """
    groups = read_samples(x, y, weights, nan_policy)
    degree = read_count(degree, "degree", 0, MAX_DEGREE)
    finite = choose_poles(poles, groups, degree)
    solutions = []
    for group in groups:
        samples = group.counted()
        check_apart(samples.x, finite)
        check_enough(samples, degree)
        solutions.append(replace(solve(samples, degree, finite), has_fitted_poles=is_auto(poles)))
    return Fit(solutions)
