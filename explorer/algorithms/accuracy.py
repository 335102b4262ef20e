"""What a recurrence has lost to rounding since it was built, and what a downdate may discard."""

import math
from typing import NamedTuple, Self

import numpy as np

from explorer.arrays import EPS, Array, rounding_level
from explorer.kernels import compiled

# How many times the error of a rebuild a result may carry.
MOST_FOR_AUTO = 32
MOST_WITHOUT_WARNING = 1e4
HARMLESS = 2e-10  # an error in a weight that is not worth a warning


class Accuracy(NamedTuple):
    """H keeps the rounding errors of every norm that it has had, also when large nodes leave."""

    error: float
    """An estimate of the absolute error in H. Each sweep adds ε‖H‖, and they add as squares."""
    lost: float = 0.0
    """The most that a named method has got wrong beyond rounding, relative to the norm."""

    @classmethod
    def of_build(cls, nodes: Array) -> Self:
        return cls(EPS * float(np.abs(nodes).max()) * math.sqrt(len(nodes)))

    def after(self, scale: float) -> Self:
        """After one more operation on a matrix of this norm."""
        return self._replace(error=math.hypot(self.error, EPS * scale))

    def against_rebuild(self, scale: float, m: int) -> float:
        """How many times smaller the error of a rebuild on m nodes of this size would be."""
        return self.error / scale / (EPS * math.sqrt(max(m, 16)))

    def level(self, scale: float, m: int) -> float:
        """What rounding in this sweep and earlier ones explains, relative to the norm."""
        return max(rounding_level(m), 4 * self.error / scale)


def has_far_outlier(nodes: Array, scale: float) -> bool:
    """Whether H, whose errors are ε‖H‖, holds most of the nodes to only half of their digits."""
    return 2 * int(np.count_nonzero(np.abs(nodes) < 1e-7 * scale)) > len(nodes)


def blurs_poles(nodes: Array, poles: Array, scale: float) -> bool:
    """Whether swapping these poles, which moves each by ε‖H‖, matters beside the nearest node."""
    finite = poles[np.isfinite(poles)].astype(complex)
    return _comes_within(nodes.astype(complex), finite, scale / (100 * max(len(nodes), 16)))


@compiled
def _comes_within(nodes: Array, poles: Array, distance: float) -> bool:
    for pole in poles:
        for z in nodes:
            if abs(z.real - pole.real) + abs(z.imag - pole.imag) < distance:
                return True
    return False


@compiled
def amplification(distances: Array, weights: Array, gone: float) -> float:
    """How much more of H's error the removal of a node exposes than that of a typical one.

    An error δ in H mixes the weight that goes into those at a distance d, by δ/d of their size or
    of its own. That moves H by as much times the distance to the next nodes. So what counts is a
    jump in the distances, which for m random nodes is up to about m.
    """
    nearest, masses = np.zeros(128), np.zeros(128)  # for each power of two in the distance
    furthest = distances.max()
    for j in range(len(distances)):
        k = min(1 - math.frexp(distances[j] / furthest)[1], 127)
        nearest[k] = min(nearest[k] or distances[j], distances[j])
        masses[k] += (min(weights[j], 1e7 * gone) / gone) ** 2
    jump, mass, previous = 0.0, 0.0, math.inf
    for k in range(127, -1, -1):
        if nearest[k]:
            jump = max(jump, nearest[k] / previous / max(mass, 1.0))
            mass, previous = mass + masses[k], nearest[k]
    return max(1.0, 8 * jump / max(len(distances), 16))
