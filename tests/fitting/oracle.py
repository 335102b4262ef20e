"""Least squares by the normal equations, with so many digits that their condition is no matter."""

import mpmath
import numpy as np


def exact_fit(x, y, degree, weights=None, poles=(), digits=400):
    """Return the fitted function (of a list of x, and a derivative's order) and the residual."""
    mp = mpmath.mp.clone()
    mp.dps = digits

    def lift(values):
        return [mp.mpmathify(value) for value in np.asarray(values).tolist()]

    w = [abs(v) for v in lift(np.ones(len(x)) if weights is None else weights)]
    kept = [row for row in zip(lift(x), lift(y), w, strict=True) if row[2]]
    poles, centre = lift(poles), kept[0][0]
    width = max(abs(row[0] - centre) for row in kept) or 1

    def basis(t):
        q = mp.fprod((t - pole) / (centre - pole) for pole in poles)
        return [((t - centre) / width) ** k / q for k in range(degree + 1)]

    A = mp.matrix([[w * value for value in basis(t)] for t, _, w in kept])
    b = mp.matrix([w * value for _, value, w in kept])
    c = mp.inverse(A.H * A) * (A.H * b)

    def f(points, derivative=0):
        def value(t):
            return mp.fdot(basis(t), c)

        step = width * mp.mpf(10) ** -50
        values = np.array([complex(mp.diff(value, t, derivative, h=step)) for t in lift(points)])
        return values

    return f, float(mp.norm(A * c - b))
