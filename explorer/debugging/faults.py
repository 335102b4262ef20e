"""What the search for a fault returns."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class FaultKind(StrEnum):
    """The rule that a step breaks."""

    NOT_FINITE = "not finite"
    NOT_UNITARY = "not unitary"
    MISMATCH = "mismatch"
    LEFT_OUT = "left out"
    DISCARDED = "discarded"
    STRAY = "stray"
    BULGE = "bulge"


class Complaint(NamedTuple):
    """What is wrong with a step."""

    message: str
    kind: FaultKind


@dataclass(frozen=True)
class Fault:
    """The first wrong step of a chase.

    Attributes
    ----------
    step : int
        The step that leads to the first wrong frame.
    message : str
        What is wrong. Rows and columns count from 1 in it.
    kind : FaultKind
        The rule that the step breaks, as a string enum.

    Examples
    --------
    >>> from explorer import Chase
    >>> fault = Chase.from_snapshots([[[1, 2], [3, 4]], [[1, 2], [0, 4]]]).first_fault()
    >>> fault.step, str(fault.kind)
    (1, 'discarded')
    """

    step: int
    message: str
    kind: FaultKind

    def __str__(self) -> str:
        return f"Step {self.step}: {self.message}"
