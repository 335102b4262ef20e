"""Compiling every kernel ahead of time, so that no click waits for the compiler."""

import numpy as np

from explorer import fitting
from explorer.algorithms.polynomials import Polynomials
from explorer.algorithms.rationals import Rationals


def warm_sweeps() -> None:
    """Run each sweep once on real numbers and once on complex ones."""
    for nodes in (np.arange(4.0), 1j * np.arange(4.0)):
        for basis in (Polynomials(nodes), Rationals(nodes, poles=[-1, -2, -3])):
            for method in basis.METHODS:
                basis.downdate(nodes[1], method=method).update(5)
            basis.update(5).update(6).downdate(5).downdate(6)  # a downdate leaves a view
            basis.update(5).chase.carry(np.full(4, 1j))
            if isinstance(basis, Rationals):
                basis.replace_pole(-1, -4)


def warm() -> None:
    warm_sweeps()
    fitting.warm()
