"""What a downdating method is given, and what it reports.

A method isolates the node in the top left corner of the workspace, where `downdating` drops it.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from explorer.algorithms.workspace import Workspace
from explorer.arrays import Array
from explorer.tape import Condition


class Options(NamedTuple):
    steps: int = 1
    refinements: int = 1
    batch: int = 1
    first: str = "left"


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
        """A power of two near ‖H‖, so that dividing by it is exact."""
        return float(np.exp2(np.round(np.log2(self.scale))))

    def shifted(self) -> Array:
        """H − zK in that unit."""
        H, K = self.work.H, self.work.K
        A = H - self.z * K if K is not None else H.copy()
        if K is None:
            A.flat[:: len(A) + 1] -= self.z
        A *= 1 / self.unit
        return A
