"""How the subdiagonal of a user's chase decays, and how it would with the usual shifts."""

import numpy as np

from explorer.arrays import Array
from explorer.debugging import UserChase
from explorer.debugging.shifts import corner_shifts
from explorer.debugging.sweeps import operator
from explorer.player.packing import Data
from explorer.tape import Chase

MOST_SWEEPS = 2000
MOST_CURVES = 40
LARGEST_COMPARED = 100  # rows; the comparison takes dense QR steps


def pack(chase: Chase) -> Data | None:
    """A curve for each entry that a sweep works on, relative to the norm. Point 0 is the start."""
    if not isinstance(chase, UserChase) or len(chase.examination.sweeps) < 2:
        return None
    steps, sweeps = chase.examination.findings.steps, chase.examination.sweeps[:MOST_SWEEPS]
    series = steps.series
    side = 1 if series.band[0] == 0 else -1
    start = steps.unshifted(sweeps[0].start)
    sizes = np.full((max(steps.matrix(0).shape), len(sweeps) + 1), np.nan)
    for number, step in enumerate([sweeps[0].start, *(sweep.stop for sweep in sweeps)]):
        values = np.abs(steps.matrix(step)[0].diagonal(side))[: len(sizes) - steps[step].first]
        sizes[steps[step].first :][: len(values), number] = values
    targets = [min(steps[sweep.stop].first + sweep.target, len(sizes) - 1) for sweep in sweeps]
    drawn = list(dict.fromkeys(targets))[:MOST_CURVES]
    compared = {}
    if (series.similarity or series.pencil) and len(start[0]) <= LARGEST_COMPARED:
        upward = sweeps[0].target == 0 and len(start[0]) > 2
        window = slice(0, min(start.shape[1:]) if upward else sweeps[0].target + 2)
        if (A := operator(steps, start, window, upward)) is not None and A[-1, -2]:
            scale = sizes[targets[0], 0] / abs(A[-1, -2])
            for rule, name in enumerate(("rayleigh", "wilkinson")):
                compared[name] = [scale * size for size in _decay(A, rule, len(sweeps))]
    return {
        "start": [sweep.start for sweep in sweeps],
        "stop": [sweep.stop for sweep in sweeps],
        "shifts": [list(sweep.shifts) for sweep in sweeps],
        "rayleigh": [sweep.rayleigh for sweep in sweeps],
        "wilkinson": [sweep.wilkinson for sweep in sweeps],
        "entries": [f"H({t + 1 + (side < 0)}, {t + 1 + (side > 0)})" for t in targets],
        "sizes": [float(sizes[target, number]) for number, target in enumerate(targets, 1)],
        "curve": [drawn.index(target) if target in drawn else -1 for target in targets],
        "curves": [sizes[target].tolist() for target in drawn],
        "compared": compared,
    }


def _decay(A: Array, rule: int, count: int) -> list[float]:
    """The last subdiagonal entry under QR steps with one of `corner_shifts`, until it is gone."""
    sizes = [float(abs(A[-1, -2]))]
    while len(sizes) <= min(count, 60) and sizes[-1] > 1e-16:
        shift = corner_shifts(A)[rule] * np.eye(len(A))
        Q, R = np.linalg.qr(A - shift)
        A = R @ Q + shift
        sizes.append(float(abs(A[-1, -2])))
    return sizes
