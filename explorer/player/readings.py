"""The errors of a chase's frames, which Python measures for the player."""

import numpy as np

from explorer.tape import Chase

Reading = dict[str, float]  # by name; an error that is unknown for this chase is absent


def measure(chase: Chase, step: int) -> Reading:
    """The paper's errors and the bulge at one step. What cannot be computed is NaN."""
    frame = chase.frame(step)
    with np.errstate(all="ignore"):
        values = {**frame.errors()._asdict(), "bulge": frame.bulge}
    return {name: float(value) for name, value in values.items() if value is not None}


def sample_steps(chase: Chase, size: int) -> list[int]:
    """The steps worth measuring, coarse to fine: all of a short chase, and fewer as m grows."""
    length = len(chase)
    count = min(length, 256 if size <= 64 else 32 if size <= 200 else 8)
    inner = [k * length // count for k in sorted(range(1, count), key=lambda k: -(k & -k))]
    if count < length:  # take frames that hold a bulge, and the ends, where most happens
        inner = [step + (not chase[step].clears) for step in inner]
        inner += [1, 2, length - 1, length - 2, length - 3]
    return [0, length, *inner]
