"""Several methods on one downdate, side by side."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from explorer.exceptions import InputError, collected_warnings

Variants = Mapping[str, Mapping[str, Any]]

# A variant is a method with its options, under the name that plots and menus give it.
MATRIX_VARIANTS: Variants = {
    "explicit": {"method": "explicit"},
    "explicit, 2 steps": {"method": "explicit", "steps": 2},
    "implicit": {"method": "implicit"},
    "implicit, 2 steps": {"method": "implicit", "steps": 2},
    "eigenvector": {"method": "eigenvector"},
    "eigenvector, n_IR = 2": {"method": "eigenvector", "refinements": 2},
    "eigenvector, n_IR = 10, b = 1": {"method": "eigenvector", "refinements": 10},
    "eigenvector, n_IR = 10, b = 5": {"method": "eigenvector", "refinements": 10, "batch": 5},
    "twisted": {"method": "twisted"},
    "auto": {},
}
PENCIL_VARIANTS: Variants = {
    "implicit": {"method": "implicit"},
    "implicit, 2 steps": {"method": "implicit", "steps": 2},
    "eigenvector, left first": {"method": "eigenvector"},
    "eigenvector, right first": {"method": "eigenvector", "first": "right"},
    "twisted": {"method": "twisted"},
    "auto": {},
}


class Entrant(NamedTuple):
    """`result` is None where the method broke down. `remark` is that error, or a warning."""

    name: str
    result: Any
    remark: str


def variants_of(basis: Any) -> Variants:
    return PENCIL_VARIANTS if basis.chase.pencil else MATRIX_VARIANTS


def enter(basis: Any, z: complex, name: str) -> Entrant:
    with collected_warnings() as warnings:
        try:
            return Entrant(name, basis.downdate(z, **variants_of(basis)[name]), " ".join(warnings))
        except InputError as error:
            return Entrant(name, None, str(error))


def distance(one: Any, other: Any) -> float:
    """The largest difference between the recurrences of two bases, relative to the largest node.

    A pencil is fixed only up to phases and a factor on the right, so |H K⁻¹| stands for it.
    """
    A, B = (np.abs(b.H @ b.K.conj().T) if b.chase.pencil else b.H for b in (one, other))
    return float(np.abs(A - B).max() / (np.abs(one.nodes).max() or 1))
