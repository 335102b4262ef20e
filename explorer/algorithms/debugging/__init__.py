"""Finding the first wrong step in anyone's chase. See docs/debugging.md."""

from explorer.algorithms.debugging.chases import examine, first_fault, from_snapshots
from explorer.algorithms.debugging.faults import Fault
from explorer.algorithms.debugging.recorder import Recorder

__all__ = ["Fault", "Recorder", "examine", "first_fault", "from_snapshots"]
