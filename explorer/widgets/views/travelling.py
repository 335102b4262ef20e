"""Where a pencil's poles stand in the middle of a chase."""

import cmath
from typing import NamedTuple

from explorer.notation import INFINITY
from explorer.tape import Chase

MOST_NUMBERED = 24  # poles
AT_INFINITY = 1e12  # times the largest node: a larger ratio is ∞ with rounding error


class PoleOrder(NamedTuple):
    """Positions count from 0."""

    # Of each pole that the chase ends with; None for one that travels, or is not there yet.
    positions: list[int | None] | None = None
    travelling: tuple[complex, int] | None = None  # the pole or shift being swapped, and where


def pole_order(chase: Chase, step: int) -> PoleOrder:
    """The order after so many steps. It is empty while no pole travels."""
    if not step:
        return PoleOrder()
    last = chase[step - 1]
    here = last.position
    if here is None and last.joined and chase[step].position == last.index + 1:
        here = last.index  # the first half of a downward swap
    poles = None if here is None else chase.frame(-1).poles
    if here is None or poles is None or len(poles) > MOST_NUMBERED:
        return PoleOrder()
    # Half of a swap leaves ratios that are no poles, so read those from before it.
    frame = chase.frame(step - last.joined)
    scale = abs(frame.nodes).max() or 1

    def tidy(z: complex) -> complex:
        return complex(z) if abs(z) <= AT_INFINITY * scale else INFINITY

    resting = dict(enumerate(map(tidy, frame.subdiagonal_poles)))
    travelling = resting.pop(here)
    positions: list[int | None] = []
    for pole in map(tidy, poles):
        same = (k for k, z in resting.items() if cmath.isclose(z, pole, abs_tol=1e-9 * scale))
        positions.append(next(same, None))
        if positions[-1] is not None:
            del resting[positions[-1]]
    return PoleOrder(positions, (travelling, here))
