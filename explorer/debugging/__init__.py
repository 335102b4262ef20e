"""Watching anyone's chase, and finding its first wrong step. See docs/debugging.md."""

from explorer.debugging.chases import UserChase, examine, from_snapshots
from explorer.debugging.findings import Fault, FaultKind, Remark, RemarkKind, SweepSummary
from explorer.debugging.recorder import Recorder
from explorer.debugging.watching import watch

__all__ = [
    "Fault",
    "FaultKind",
    "Recorder",
    "Remark",
    "RemarkKind",
    "SweepSummary",
    "UserChase",
    "examine",
    "from_snapshots",
    "watch",
]
