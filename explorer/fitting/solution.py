"""The least-squares solution for given poles, and what follows from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from explorer.arrays import EPS, Array
from explorer.exceptions import InputError, warn
from explorer.fitting import truncated
from explorer.fitting.expansion import Expansion
from explorer.fitting.lagrange import Lagrange, lagrange_fit
from explorer.fitting.positions import Positions
from explorer.fitting.samples import Samples, column_norms, power_of_two

_PLAIN_POWERS_MAY_LOSE = 1e4


@dataclass(frozen=True)
class Solution:
    """The fits to series that share their samples. The last axis of each result is the series."""

    samples: Samples  # those with a weight
    poles: Positions
    form: Expansion | Lagrange
    coefficients: Array
    residual: Array
    has_fitted_poles: bool = False

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @cached_property
    def is_real(self) -> bool:
        return self.samples.is_real(self.poles)

    def derivative(self, x: Positions, order: int) -> Array:
        return self._from_taylor(self._expand(x, order)[:, order], x, order)

    def _expand(self, x: Positions, order: int) -> Array:
        taylor = self.form.expand(x, order)
        return taylor.real if self.is_real and x.is_real else taylor

    def _from_taylor(self, coefficient: Array, x: Positions, order: int) -> Array:
        values = coefficient.copy()
        with np.errstate(all="ignore"):
            for d in range(1, order + 1):
                values *= d * x.unit / self.form.radius
        values[np.isnan(x.head)] = np.nan
        return values

    def standard_error(self, x: Positions, order: int) -> Array:
        unknowns = self.degree + 1 + len(self.poles) * self.has_fitted_poles
        if len(self.samples) <= unknowns:
            raise InputError(
                f"{len(self.samples)} samples for {unknowns} unknowns leave no residual to "
                "estimate the noise from"
            )
        noise = self.residual / np.sqrt(len(self.samples) - unknowns)
        space = self._with_double_poles if self.has_fitted_poles else self
        with np.errstate(all="ignore"):
            sizes = space.form.sensitivity(x, order)
            # A smooth fit can be accurate where its steep basis functions are not.
            if (space.form.sensitivity(x, order + 1) > truncated.MAX_SLOPE * sizes).any():
                sizes = space._lagrange.sensitivity(x, order)
            return self._from_taylor(sizes[:, None] * noise, x, order)

    @cached_property
    def _with_double_poles(self) -> "Solution":
        """To first order, moving a pole adds a function that has it twice."""
        return solve(self.samples, self.degree + len(self.poles), self.poles.joined(self.poles))

    @cached_property
    def _lagrange(self) -> Lagrange:
        if isinstance(self.form, Lagrange):
            return self.form
        return lagrange_fit(self.samples, self.degree, self.poles, self.form.radius)

    def residues(self) -> Array:
        for k in range(len(self.poles)):
            if (self.poles[:k] - self.poles[k] == 0).any():
                raise InputError(
                    f"the pole {self.poles.describe(k)} is repeated: residues need simple poles"
                )
        if not len(self.poles):
            return np.empty((0, len(self.residual)))
        with np.errstate(all="ignore"):
            return self._lagrange.residues() / self.poles.unit

    def to_numpy(self) -> list[Polynomial]:
        if len(self.poles):
            raise InputError("a fit with poles is not a polynomial")
        offsets = (self.samples.x - self.samples.x[0]).real
        ends = self.samples.x[[offsets.argmin(), offsets.argmax()]]
        radius, unit, powers = self.form.radius, ends.unit, np.arange(self.degree + 1)
        centre, width = ends.head.real.mean(), ends[1] - ends[0]
        half_width = max(width.real / 2 / radius, 0.5)
        half_domain = max(power_of_two(radius), 2 * float(np.spacing(abs(centre))))
        domain = np.array([centre - half_domain, centre + half_domain]) / unit
        along = (1 + np.cos(np.linspace(0, np.pi, 2 * self.degree + 2))) / 2
        chebyshev = Positions(ends.head[0] + along * width, np.zeros(len(along)), ends.kind)
        sizes = np.abs(self.form.expand(chebyshev, 0)[:, 0]).max(axis=0)
        about = Positions(np.array([0.0, centre]), np.zeros(2), ends.kind)
        taylor = self._expand(about, self.degree).transpose(2, 0, 1)

        polynomials = []
        for (plain, centred), size in zip(taylor, sizes, strict=True):
            with np.errstate(all="ignore"):
                # The largest sum of the terms' sizes at a sample is what rounding errors grow with.
                plain_terms = np.abs(plain) @ (abs(centre) / radius + half_width) ** powers
                centred_terms = np.abs(centred) @ half_width**powers
                to_plain = (unit / radius) ** powers
            if min(plain_terms, centred_terms) * EPS > 1e-6 * size:
                loss = f"in powers of x, this polynomial of degree {self.degree} loses most digits"
                warn(loss, stacklevel=3)
            in_range = 1e-290 < to_plain[-1] < 1e290
            if in_range and plain_terms / _PLAIN_POWERS_MAY_LOSE <= centred_terms:
                polynomials.append(Polynomial(plain * to_plain))
            else:
                polynomials.append(Polynomial(centred * (half_domain / radius) ** powers, domain))
        return polynomials


def solve(samples: Samples, degree: int, poles: Positions) -> Solution:
    """The fit to checked samples that all have a weight."""
    w_scale, y_scale = power_of_two(samples.w.max()), samples.y_scale()
    w = samples.w / w_scale
    # Nodes are measured from a sample near the centre of mass, which costs no digits.
    offsets = samples.x - samples.x[0]
    origin = samples.x[np.argmin(np.abs(offsets - (w**2 / (w @ w)) @ offsets))]
    z = samples.x - origin
    values = w[:, None] * (samples.y / y_scale)
    state, data, rest = truncated.project(z, w, values, degree, poles - origin)
    expansion = Expansion(state, data, origin, float(np.abs(z).max()) or 1.0, w_scale, y_scale)

    form: Expansion | Lagrange = expansion
    with np.errstate(over="ignore", invalid="ignore"):
        coefficients = expansion.coefficients()
        residual = column_norms(rest) * w_scale * y_scale
        if not (w.min() > 1e-100 and expansion.is_accurate(z)):
            form = lagrange_fit(samples, degree, poles, expansion.radius)
            errors = form.expand(samples.x, 0)[:, 0] - samples.y
            residual = column_norms(samples.w[:, None] * errors)
    return Solution(samples, poles, form, coefficients, residual)
