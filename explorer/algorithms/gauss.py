"""Gauss rules, from the eigenvalues and eigenvectors of a leading block of a tridiagonal H."""

import numpy as np
import scipy.linalg

from explorer.algorithms import checks
from explorer.algorithms.attempt import unit_of
from explorer.algorithms.evaluation import evaluate
from explorer.algorithms.recurrence import Bands, Recurrence
from explorer.arrays import Array, length, rounding_level
from explorer.exceptions import InputError
from explorer.notation import spell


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
    # LAPACK's small entries are right in the absolute sense only. So divide each vector's first
    # large entry by the polynomial of that degree, whose recurrence is stable while it grows.
    sizes, each = np.abs(vectors), np.arange(n)
    degrees = (sizes >= 0.1 * sizes.max(axis=0)).argmax(axis=0)
    with np.errstate(all="ignore"):
        values = evaluate(block, None, points, int(degrees.max()), 1.0)[each, degrees]
        first = np.nan_to_num(sizes[degrees, each] / np.abs(values))
    first = np.where(np.abs(first - sizes[0]) <= rounding_level(n), first, sizes[0])
    return points * unit, (total * first) ** 2
