"""What a downdating method is given, and what it reports.

A method isolates the node in the top left corner of the workspace, where `downdating` drops it.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from explorer.algorithms.workspace import Workspace
from explorer.arrays import Array, length
from explorer.tape import Condition


class Options(NamedTuple):
    steps: int = 1
    refinements: int = 1
    batch: int = 1
    first: str = "left"
    rounds: int = 20  # of the eigenvector method's second step; each gains about 14 digits


@dataclass
class Attempt:
    """One method's try at removing z. `bulges` is what it has zeroed so far, relative to ‖H‖."""

    work: Workspace
    z: complex
    nodes: Array
    scale: float
    options: Options
    bulges: float = 0.0
    conditions: list[Condition] = field(default_factory=list)

    @property
    def unit(self) -> float:
        return unit_of(self.scale)

    def coupling(self) -> float:
        """How far the first column is from that of z alone in the corner, relative to ‖H‖."""
        return math.hypot(self.below(), self.corner())

    def below(self) -> float:
        """The size of what is left below the corner and the band."""
        H, K = self.work.H, self.work.K
        in_h = abs(H.b[0] if self.work.banded else H[1, 0]) / self.scale
        return math.hypot(in_h, 0 if K is None else abs(K[1, 0]), self.bulges)

    def corner(self) -> float:
        H, K = self.work.H, self.work.K
        h = H.a[0] if self.work.banded else H[0, 0]
        return abs(h - self.z * (1 if K is None else K[0, 0])) / self.scale

    def beside(self) -> float:
        """The size of the rest of the first row, which is zero if the matrix is normal."""
        H, K = self.work.H, self.work.K
        if self.work.banded:
            return 0.0  # it is the entry below the corner
        return math.hypot(length(H[0, 1:]) / self.scale, 0 if K is None else length(K[0, 1:]))

    def shifted(self) -> Array:
        """H − zK in that unit."""
        return shifted(self.work.H, self.work.K, self.z, self.unit)


def unit_of(scale: float) -> float:
    """A power of two near the scale, so that dividing by it is exact."""
    return 2.0 ** round(math.log2(scale))


def shifted(H: Array, K: Array | None, z: complex, unit: float) -> Array:
    """(H − zK) / unit."""
    A = H - z * K if K is not None else H.astype(np.result_type(H, z), order="C")
    if K is None:
        A.flat[:: len(A) + 1] -= z
    A *= 1 / unit
    return A
