"""Cheap invariants along a chase. They show a slip at a glance; `first_fault` does not use them."""

import numpy as np

from explorer.arrays import Array
from explorer.debugging.chases import Progress
from explorer.debugging.moves import Move
from explorer.tape import Chase


def drift(
    chase: Chase, moves: list[Move], progress: Progress | None = None
) -> dict[str, tuple[list[int], list[float]]]:
    """By name, the steps and how much each moved the Frobenius norm or the trace, relatively.

    A matrix's trace is compared after whole similarities only. A pencil's is that of KᴴH.
    """
    own = chase.fork()
    series: dict[str, tuple[list[int], list[float]]] = {"norm": ([], []), "trace": ([], [])}
    last: dict[str, Array] = {}
    owed = 0
    scales = [np.abs(A).max() or 1.0 for A in (own.frame(0).H, own.frame(0).K)]
    for step, move in enumerate(moves):
        if progress:
            progress(step / len(moves))
        frame = own.frame(step)
        owed += (move.kind == "left") - (move.kind == "right")
        if move.kind in ("shift", "deflation"):  # these may move both
            last, owed = {}, 0
        with np.errstate(all="ignore"):
            H = frame.H.astype(complex) / scales[0]
            K = frame.K.astype(complex) / scales[1] if own.pencil else np.eye(*H.shape)
            norms = np.array([np.linalg.norm(H), np.linalg.norm(K)])
            if step == 0:
                units = {"norm": norms, "trace": norms.prod()}
            now = {"norm": norms} | ({} if owed and not own.pencil else {"trace": np.vdot(K, H)})
            for name in now.keys() & last.keys():
                series[name][0].append(step)
                series[name][1].append(float(np.max(np.abs(now[name] - last[name]) / units[name])))
        last |= now
    return series
