"""Finding the first wrong step in anyone's chase. See docs/debugging.md."""

from explorer.debugging.chases import examine, first_fault, from_snapshots
from explorer.debugging.faults import Fault
from explorer.debugging.recorder import Recorder

__all__ = ["Fault", "Recorder", "examine", "first_fault", "from_snapshots"]
