"""The implicit methods: an RQ step for a matrix (section 4.2), RQZ for a pencil (section 8.1)."""

from explorer.algorithms import poles
from explorer.algorithms.attempt import Attempt
from explorer.algorithms.recurrence import rotate_bands
from explorer.arrays import Array
from explorer.kernels import (
    Sweep,
    compiled,
    givens_right,
    record_bulge,
    rotate_columns,
    rotate_rows,
    upward,
)
from explorer.tape import narration


def implicit_rq(attempt: Attempt) -> None:
    """Bring z in at the bottom, and chase the bulge up."""
    work, z = attempt.work, attempt.z
    for repeat in range(attempt.options.steps):
        sweep = chase_up_bands(work.H.a, work.H.b, z.real) if work.banded else chase_up(work.H, z)
        work.follow(sweep)
        work.tell(narration.chase_up, sweep, attempt.scale, z, attempt.coupling(), repeat > 0)


def implicit_rqz(attempt: Attempt) -> None:
    """Make z the last pole, swap it to the top, and clear that position."""
    work = attempt.work
    for repeat in range(attempt.options.steps):
        sweep = poles.raise_pole(work.H, work.K, *poles.as_pair(attempt.z, work.dtype), 0)
        poles.clear_column(work.H, work.K, sweep, 0, 0, attempt.scale)
        work.follow(sweep)
        work.tell(narration.rise, sweep, attempt.scale, attempt.z, "shift", repeat > 0)
        work.tell(narration.release, sweep, attempt.coupling(), repeat > 0)


@compiled
def chase_up(H: Array, z: complex) -> Sweep:
    """For a node z this leaves z in H[0, 0], and rounding error in H[1, 0]."""
    sweep, last = upward(H[0], 0), len(H) - 2
    for i in range(last, -1, -1):
        if i == last:
            g = givens_right(H[i + 1, i], H[i + 1, i + 1] - z)
        else:
            record_bulge(sweep, i, H[i + 2, i], 0.0)
            g = givens_right(H[i + 2, i], H[i + 2, i + 1])
        rotate_columns(H, sweep, i, g)
        if i < last:
            H[i + 2, i] = 0
        rotate_rows(H, sweep, i, g)
    return sweep


@compiled
def chase_up_bands(a: Array, b: Array, z: float) -> Sweep:
    """The same in O(m), on the diagonal and subdiagonal of a real tridiagonal matrix."""
    sweep, last = upward(a, 0), len(b) - 1
    bulge, entry = b[last], a[last + 1] - z
    for i in range(last, -1, -1):
        g = givens_right(bulge, entry)
        if i < last:
            record_bulge(sweep, i, bulge, 0.0)
            b[i + 1] = g.c * entry - g.s * bulge
        rotate_bands(a, b, sweep, i, g)
        if i > 0:
            bulge, entry = -g.s * b[i - 1], b[i]
            b[i - 1] *= g.c
    return sweep
