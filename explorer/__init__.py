"""Orthogonal polynomials and rational functions, updated and downdated by plane rotations."""

from explorer.algorithms.debugging import Recorder
from explorer.algorithms.exceptions import AccuracyWarning, InputError
from explorer.algorithms.fitting import SlidingFit, fit, rolling_fit
from explorer.algorithms.polynomials import Polynomials
from explorer.algorithms.rationals import Rationals
from explorer.algorithms.tape import Chase

__all__ = [
    "AccuracyWarning",
    "Chase",
    "InputError",
    "Polynomials",
    "Rationals",
    "Recorder",
    "SlidingFit",
    "fit",
    "rolling_fit",
]
