"""Reading and checking one complex QR sweep, at a usual size and at ten times that."""

import io
import time
import tracemalloc

import numpy as np

from explorer.files.snapshots import read_snapshots
from tests.debugging.chases import chase


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(m):
    (Hs,) = chase("QR", m=m).arguments()
    file = io.BytesIO()
    np.save(file, Hs)
    data = file.getvalue()

    def check():
        assert read_snapshots(data).first_fault() is None

    ours = seconds(check)
    # What one would do without it: watch the eigenvalues after each similarity.
    theirs = seconds(lambda: [np.linalg.eigvals(H) for H in Hs[::2]])
    tracemalloc.start()
    check()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(
        f"m = {m}, {len(Hs)} snapshots, {len(data) / 1e6:.1f} MB: {ours:.2f} s, "
        f"{ours / theirs:.2g} times the eigenvalues of each similarity; "
        f"peak memory {peak / len(data):.1f} times the file"
    )


def main():
    for m in (20, 200):
        measure(m)
