"""Least squares: once, in a window that is updated and downdated, and along a whole series."""

from explorer.fitting.least_squares import Fit, fit
from explorer.fitting.rolling import rolling_fit
from explorer.fitting.sliding import SlidingFit

__all__ = ["Fit", "SlidingFit", "fit", "rolling_fit", "warm"]


def warm() -> None:
    """Compile the kernels, for polynomials on the real line and for all else."""
    x = [0.0, 1.0, 2.0, 3.0]
    for poles in (), (1j,):
        fit(x, x, 1, poles=poles)(x)
        fit(x, x, 1, [1, 0, 0, 1e-20], poles=poles)  # weights that need Lagrange's functions
        rolling_fit(x, x, 3, 1, poles=poles)
    rolling_fit([0, *x], [0, *x], None, 1, span=3)  # with a repeated x
