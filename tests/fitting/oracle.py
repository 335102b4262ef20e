"""Least squares by the normal equations, with so many digits that their condition is no matter."""

import mpmath
import numpy as np


class _System:
    def __init__(self, x, degree, weights, poles, digits):
        self.mp = mp = mpmath.mp.clone()
        mp.dps = digits
        self.w = [abs(v) for v in self.lift(np.ones(len(x)) if weights is None else weights)]
        kept = [(t, w) for t, w in zip(self.lift(x), self.w, strict=True) if w]
        self.degree, self.poles, self.centre = degree, self.lift(poles), kept[0][0]
        self.width = max(abs(t - self.centre) for t, _ in kept) or 1
        self.A = mp.matrix([[w * value for value in self.basis(t)] for t, w in kept])
        self.inverse = mp.inverse(self.A.H * self.A)

    def lift(self, values):
        return [self.mp.mpmathify(value) for value in np.asarray(values).tolist()]

    def basis(self, t):
        q = self.mp.fprod((t - pole) / (self.centre - pole) for pole in self.poles)
        return self.mp.matrix(
            [((t - self.centre) / self.width) ** k / q for k in range(self.degree + 1)]
        )

    def row(self, t, derivative):
        """The basis or a derivative at t, by central differences."""
        if not derivative:
            return self.basis(t).T
        h = self.width * self.mp.mpf(10) ** -50
        return (self.row(t + h, derivative - 1) - self.row(t - h, derivative - 1)) / (2 * h)


def exact_fit(x, y, degree, weights=None, poles=(), digits=400):
    """Return the fitted function (of a list of x, and a derivative's order) and the residual."""
    system = _System(x, degree, weights, poles, digits)
    b = system.mp.matrix([w * v for w, v in zip(system.w, system.lift(y), strict=True) if w])
    c = system.inverse * (system.A.H * b)

    def f(points, derivative=0):
        return np.array([complex((system.row(t, derivative) * c)[0]) for t in system.lift(points)])

    return f, float(system.mp.norm(system.A * c - b))


def exact_deviations(x, degree, weights, poles, derivative, noise):
    """The standard deviation of the fit at each x, if that of each w·y is `noise`."""
    system = _System(x, degree, weights, poles, 400)
    rows = (system.row(t, derivative) for t in system.lift(x))
    return np.array([float(noise * abs((r * system.inverse * r.H)[0]) ** 0.5) for r in rows])
