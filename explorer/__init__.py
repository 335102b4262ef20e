"""Orthogonal polynomials and rational functions, updated and downdated by plane rotations."""

from explorer.algorithms.exceptions import AccuracyWarning, InputError

__all__ = ["AccuracyWarning", "InputError"]
