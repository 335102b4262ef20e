"""Fitting 1/(cos²x + 1) in a sliding window, by polynomials and with poles (section 10)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from explorer.algorithms.basis import Basis
from explorer.algorithms.downdating import THOROUGH
from explorer.algorithms.polynomials import Polynomials
from explorer.algorithms.rationals import Rationals
from explorer.arrays import Array
from explorer.experiments.trials import Stage, Trial, Values, measured
from explorer.fitting import Fit, SlidingFit

RATIONAL_DEGREE = 24
_MARGIN = 3  # pairs of poles on either side of the window


def f(x: Array) -> Array:
    return 1 / (np.cos(x) ** 2 + 1)


def singularities(k: int) -> list[complex]:
    """The k-th conjugate pair of poles of f."""
    return [complex(np.pi / 2 + k * np.pi, sign * np.arcsinh(1)) for sign in (1, -1)]


def _error_curve(fit: Fit, window: Array) -> tuple[Array, Array]:
    x = np.linspace(window[0], window[-1], 10 * len(window))
    return x, np.abs(fit(x) - f(x))


def _measure(fit: Fit, window: Array, twin: Basis) -> Values:
    return {"fit error": float(_error_curve(fit, window)[1].max())} | measured(twin)()


def _stage(removal: Basis, twin: Basis, fit: Fit, window: Array) -> Stage:
    return Stage(removal, partial(_measure, fit, window, twin), partial(_error_curve, fit, window))


def _walk(m: int, alpha: int, degree: int, rational: bool, method: str) -> Iterator[Stage]:
    """Slide from [0, απ] to [απ, 2απ], two samples at a time."""
    x = np.arange(2 * m - 1) * (alpha * np.pi / (m - 1))
    poles = [pole for k in range(-_MARGIN, alpha + _MARGIN) for pole in singularities(k)] * rational
    window = SlidingFit(x[:m], f(x[:m]), degree, poles=poles, method=method)
    # A fit never forms Q, so a twin that does takes the same steps, for the errors that need it.
    twin: Any = Rationals(x[:m], poles=window.basis.poles) if rational else Polynomials(x[:m])
    yield _stage(twin, twin, window.fit, x[:m])
    passed = 0
    for first in range(2, m, 2):
        for j in (first - 2, first - 1):
            window.remove(x[j])
            removal = twin = twin.downdate(x[j], method=method, **THOROUGH.get(method, {}))
        for j in (first + m - 2, first + m - 1):
            window.add(x[j], f(x[j]))
            twin = twin.update(x[j])
        while rational and x[first] > singularities(passed)[0].real:
            behind, ahead = singularities(passed - _MARGIN), singularities(passed + alpha + _MARGIN)
            for old, new in zip(behind, ahead, strict=True):
                window.replace_pole(old, new)
                twin = twin.replace_pole(old, new)
            passed += 1
        yield _stage(removal, twin, window.fit, x[first : first + m])


def trials(m: int, polynomial_degree: int) -> list[Trial]:
    """The paper's two fits with its choice of methods, and both again by `twisted` and `auto`."""
    fits = [(False, polynomial_degree, method) for method in ("eigenvector", "twisted", "auto")]
    fits += [(True, RATIONAL_DEGREE, method) for method in ("implicit", "twisted", "auto")]
    return [
        Trial(
            f"α = {alpha}",
            f"{'rational' if rational else 'polynomial'}, {method}",
            m // 2,
            partial(_walk, m, alpha, degree, rational, method),
        )
        for alpha in (1, 6)
        for rational, degree, method in fits
    ]
