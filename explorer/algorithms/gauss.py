"""Gauss rules, from the eigenvalues and eigenvectors of a leading block of a tridiagonal H."""

import numpy as np
import scipy.linalg

from explorer.algorithms import checks
from explorer.algorithms.attempt import unit_of
from explorer.algorithms.recurrence import Bands, Recurrence
from explorer.algorithms.twisted import twisted_eigenvector
from explorer.arrays import Array, length
from explorer.exceptions import InputError
from explorer.notation import spell

_SMALL = 1e-4  # LAPACK's eigenvectors are right to rounding in the absolute sense only


def gauss_rule(recurrence: Recurrence, n: int) -> tuple[Array, Array]:
    nodes, total = recurrence.nodes, length(recurrence.weights)
    if nodes.dtype.kind == "c":
        example = spell(nodes[np.abs(nodes.imag).argmax()])
        raise InputError(f"a Gauss rule needs real nodes, and {example} is not real")
    if not 1e-150 < total < 1e150:
        raise InputError(
            f"the weights have the norm {total:.1e}, whose square, the total mass, is out of "
            "range: rescale them"
        )
    if n == len(nodes):
        order = np.argsort(nodes)
        return nodes[order], np.abs(recurrence.weights[order]) ** 2
    checks.size(n, dense=True)
    unit = unit_of(recurrence.scale)
    block = Bands(recurrence.band(0)[:n].real / unit, recurrence.band(-1)[: n - 1].real / unit)
    points, vectors = scipy.linalg.eigh_tridiagonal(*block)
    first = np.abs(vectors[0])
    for j in np.flatnonzero(first < _SMALL):
        first[j] = abs(twisted_eigenvector(block, None, points[j], 1.0)[0][0])
    return points * unit, (total * first) ** 2
