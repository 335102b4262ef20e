"""`rolling_fit` beside refitting with NumPy and beside `savgol_filter`, and how the fits scale."""

import io
import timeit
import tracemalloc

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.signal import savgol_filter

from explorer.files.tables import read_table
from explorer.fitting import SlidingFit, fit, rolling_fit

WINDOW = 201
TARGETS = {3: 10, 64: 100}


def seconds(work, repeat=5):
    work()
    return min(timeit.repeat(work, number=1, repeat=repeat))


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def series(count):
    rng = np.random.default_rng(0)
    x = np.cumsum(rng.uniform(0.2, 1.8, count))
    return x, np.sin(x / 40) + 0.1 * rng.normal(size=count)


def against_numpy(degree):
    x, y = series(20_000)

    def refit():
        for i in range(100):
            Chebyshev.fit(x[i : i + WINDOW], y[i : i + WINDOW], degree)(x[i + WINDOW // 2])

    ours, theirs = seconds(lambda: rolling_fit(x, y, WINDOW, degree)) / len(x), seconds(refit) / 100
    print(
        f"rolling_fit, uneven x, window {WINDOW}, degree {degree}: {ours * 1e6:.2f} µs a sample, "
        f"{theirs / ours:.0f} times faster than Chebyshev.fit (target {TARGETS[degree]})"
    )


def against_savgol():
    y = series(200_000)[1]
    x = np.arange(len(y))
    ours = seconds(lambda: rolling_fit(x, y, WINDOW, 3))
    theirs = seconds(lambda: savgol_filter(y, WINDOW, 3))
    print(f"rolling_fit, even x, degree 3: {ours / theirs:.1f} times as long as savgol_filter")


def with_poles(degree):
    """One slide three ways, with a pair of poles beside the data."""
    x, y = series(2000)
    poles = [100 + 300j, 100 - 300j]

    def slide():
        for _ in range(20):
            i = next(starts)
            window.remove(x[i])
            window.add(x[i + WINDOW], y[i + WINDOW])
            window.fit(x[i + WINDOW // 2])

    window, starts = SlidingFit(x[:WINDOW], y[:WINDOW], degree, poles=poles), iter(range(len(x)))
    rolling = seconds(lambda: rolling_fit(x, y, WINDOW, degree, poles=poles), 2) / len(x)
    refit = seconds(lambda: fit(x[:WINDOW], y[:WINDOW], degree, poles=poles)(x[WINDOW // 2]))
    print(
        f"two poles, window {WINDOW}, degree {degree}: a slide of SlidingFit takes "
        f"{seconds(slide) / 20 / refit:.2f} times a new fit ({refit * 1e3:.2f} ms), "
        f"and rolling_fit {rolling / refit:.3f} times"
    )


def tenfold(name, prepare, count):
    works = [prepare(*series(size)) for size in (count, 10 * count)]
    (short, long), (small, large) = [seconds(w, 2) for w in works], map(peak_megabytes, works)
    print(
        f"{name}, {count:,} to {10 * count:,} samples: {short:.3f} to {long:.3f} s "
        f"({long / short:.1f} times), {small:.0f} to {large:.0f} MB ({large / small:.1f} times)"
    )


def reading(x, y):
    text = io.StringIO()
    np.savetxt(text, np.c_[x, y], fmt="%.6f", delimiter=",", header="x,y", comments="")
    data = text.getvalue().encode()
    return lambda: read_table(data).series()


def main():
    for degree in TARGETS:
        against_numpy(degree)
    against_savgol()
    for degree in 3, 24, 64:
        with_poles(degree)
    tenfold("fit, degree 10", lambda x, y: lambda: fit(x, y, 10), 100_000)
    tenfold("rolling_fit, degree 3", lambda x, y: lambda: rolling_fit(x, y, WINDOW, 3), 100_000)
    tenfold("read_table", reading, 20_000)


if __name__ == "__main__":
    main()
