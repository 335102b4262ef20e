"""What a recurrence has lost to rounding since it was built, and what a downdate may discard."""

import math
from typing import NamedTuple, Self

import numpy as np

from explorer.arrays import EPS, Array, rounding_level

# How many times the error of a rebuild a result may carry.
MOST_FOR_AUTO = 32
MOST_WITHOUT_WARNING = 1e4


class Accuracy(NamedTuple):
    """H keeps the rounding errors of every norm that it has had, also when large nodes leave."""

    error: float
    """An estimate of the absolute error in H. Each sweep adds ε‖H‖, and they add as squares."""
    damaged: bool = False
    """Whether a named method has discarded more than rounding error."""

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
