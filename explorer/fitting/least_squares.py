"""Weighted least squares by polynomials, or by rational functions with given poles."""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from explorer.arrays import EPS, Array, length
from explorer.exceptions import InputError, warn
from explorer.fitting import truncated
from explorer.fitting.expansion import Expansion, to_parts
from explorer.fitting.lagrange import Lagrange, lagrange_fit
from explorer.fitting.positions import Positions, Values
from explorer.fitting.samples import (
    MAX_DEGREE,
    MAX_DERIVATIVE,
    Samples,
    check_apart,
    check_enough,
    power_of_two,
    read_count,
    read_like,
    read_poles,
    read_samples,
)

_PLAIN_POWERS_MAY_LOSE = 1e4


class Fit:
    """A fitted function f, as `fit` and `SlidingFit.fit` return it. Call it to get values.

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

    def __init__(
        self,
        form: Expansion | Lagrange,
        coefficients: Array,
        residual: float,
        x: Positions,
        poles: Positions,
        is_real: bool,
    ) -> None:
        self._form, self._is_real = form, is_real
        offsets = x - x[0]
        self._extremes = x[[np.argmin(offsets.real), np.argmax(offsets.real)]]
        self.coefficients = coefficients.real if is_real and poles.is_real else coefficients
        self.residual = float(residual)
        self.degree = len(coefficients) - 1
        self.poles = poles.head / poles.unit
        self.coefficients.flags.writeable = self.poles.flags.writeable = False

    def __repr__(self) -> str:
        poles = f", {len(self.poles)} finite poles" if len(self.poles) else ""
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
        order = read_count(derivative, "derivative", 0, MAX_DERIVATIVE)
        place = read_like(x, self._extremes)
        flat = Positions(place.head.reshape(-1), place.tail.reshape(-1), place.kind)
        return self._derivative(flat, order).reshape(place.head.shape)[()]

    def _derivative(self, x: Positions, order: int) -> Array:
        values = self._expand(x, order)[:, order].copy()
        with np.errstate(all="ignore"):
            for d in range(1, order + 1):
                values *= d * x.unit / self._form.radius
        values[np.isnan(x.head)] = np.nan
        return values

    def _expand(self, x: Positions, order: int) -> Array:
        taylor = self._form.expand(x, order)
        return taylor.real if self._is_real and x.is_real else taylor

    def to_numpy(self) -> Polynomial:
        """Convert f, which must have no poles, to a NumPy polynomial.

        Returns
        -------
        numpy.polynomial.Polynomial
            In x, or for dates in the seconds since 1970. Its `coef` are those of the plain powers
            of x, unless the samples lie so far from 0 that these would cancel. Then its `domain`
            is set around the samples, as by `Polynomial.fit`.

        Examples
        --------
        >>> fit([0, 1, 2], [1, 3, 5], 1).to_numpy().coef.round(12)
        array([1., 2.])
        """
        if len(self.poles):
            raise InputError("a fit with poles is not a polynomial")
        x, powers = self._extremes, np.arange(self.degree + 1)
        centre, half_domain = x.head.real.mean(), power_of_two(self._form.radius)
        about = Positions(np.array([0.0, centre]), np.zeros(2), x.kind)
        plain, centred = self._expand(about, self.degree)
        with np.errstate(all="ignore"):
            # The largest sum of the terms' sizes at a sample is what rounding errors grow with.
            half_width = max((x[1] - x[0]).real / 2 / self._form.radius, 0.5)
            plain_terms = np.abs(plain) @ (abs(centre) / self._form.radius + half_width) ** powers
            centred_terms = np.abs(centred) @ half_width**powers
            to_plain = (x.unit / self._form.radius) ** powers
            size = np.abs(self._form.expand(self._chebyshev_points(), 0)).max()
        if min(plain_terms, centred_terms) * EPS > 1e-6 * size:
            message = f"in powers of x, this polynomial of degree {self.degree} loses most digits"
            warn(message, stacklevel=2)
        in_range = 1e-290 < to_plain[-1] < 1e290
        if in_range and plain_terms <= _PLAIN_POWERS_MAY_LOSE * centred_terms:
            return Polynomial(plain * to_plain)
        half_domain = max(half_domain, 2 * float(np.spacing(abs(centre))))
        domain = np.array([centre - half_domain, centre + half_domain]) / x.unit
        return Polynomial(centred * (half_domain / self._form.radius) ** powers, domain=domain)

    def _chebyshev_points(self) -> Positions:
        x = self._extremes
        along = (1 + np.cos(np.linspace(0, np.pi, 2 * self.degree + 2))) / 2
        return Positions(x.head[0] + along * (x[1] - x[0]), np.zeros(len(along)), x.kind)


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
        Real or complex values.
    degree : int
        The bound on the degree of p.
    weights : array_like, optional
        A weight w multiplies the residual, as in `numpy.polyfit`: use 1/σ, not 1/σ². A sample of
        weight 0 is ignored, whatever its y.
    poles : array_like
        The roots of q, at most `degree` of them.
    nan_policy : {"raise", "omit"}
        Whether a sample with a NaN is refused or left out.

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
    samples = read_samples(x, y, weights, nan_policy).counted()
    degree = read_count(degree, "degree", 0, MAX_DEGREE)
    finite = read_poles(poles, samples.x, degree)
    check_apart(samples.x, finite)
    check_enough(samples, degree)
    return solve(samples, degree, finite)


def solve(samples: Samples, degree: int, poles: Positions) -> Fit:
    """`fit` for checked samples that all have a weight."""
    w_scale, y_scale = power_of_two(samples.w.max()), power_of_two(np.abs(samples.y).max())
    w = samples.w / w_scale
    # Nodes are measured from a sample near the centre of mass, which costs no digits.
    offsets = samples.x - samples.x[0]
    origin = samples.x[np.argmin(np.abs(offsets - (w**2 / (w @ w)) @ offsets))]
    z, data = samples.x - origin, w * (samples.y / y_scale)

    tridiagonal = samples.x.is_real and not len(poles)
    parts = to_parts(data) if tridiagonal else [data.astype(complex)]
    states = tuple(truncated.empty_state(degree, tridiagonal) for _ in parts)
    for state, part in zip(states, parts, strict=True):
        truncated.add_nodes(state, (poles - origin).astype(complex), z.astype(state.dtype), w, part)
    expansion = Expansion(states, origin, float(np.abs(z).max()) or 1.0, y_scale)

    form: Expansion | Lagrange = expansion
    with np.errstate(over="ignore", invalid="ignore"):
        coefficients = expansion.coefficients() * w_scale * y_scale
        residual = length(np.concatenate(parts)) * w_scale * y_scale
        if not (w.min() > 1e-100 and expansion.is_accurate(z)):
            form = lagrange_fit(samples, degree, poles, expansion.radius)
            residual = length(samples.w * (form.expand(samples.x, 0)[:, 0] - samples.y))
    return Fit(form, coefficients, residual, samples.x, poles, samples.is_real(poles))
