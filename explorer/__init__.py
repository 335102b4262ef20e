"""Orthogonal polynomials and rational functions, updated and downdated by plane rotations."""

from explorer.algorithms.polynomials import Polynomials
from explorer.algorithms.rationals import Rationals
from explorer.debugging import Recorder, watch
from explorer.exceptions import AccuracyWarning, InputError
from explorer.fitting import SlidingFit, fit, rolling_fit
from explorer.tape import Chase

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
    "watch",
]
