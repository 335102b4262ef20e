"""`rolling_fit` beside refitting with NumPy and beside `savgol_filter`, and how the fits scale."""

import io
import time
import timeit
import tracemalloc

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebfit, chebval
from scipy.signal import savgol_filter

from explorer.files.tables import read_table
from explorer.fitting import SlidingFit, fit, rolling_fit

WINDOW = 201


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


def against_numpy(name, degree, target, columns=1, window=WINDOW, **options):
    """NumPy refits windows of 201, and all the series of one in a single call."""
    x, y = series(20_000)
    y = y if columns == 1 else y[:, None] * np.arange(1, columns + 1)

    def refit():
        for i in range(100):
            t, values = x[i : i + WINDOW], y[i : i + WINDOW]
            if columns == 1:
                Chebyshev.fit(t, values, degree)(t[WINDOW // 2])
            else:
                t = (2 * t - t[0] - t[-1]) / (t[-1] - t[0])
                chebval(t[WINDOW // 2], chebfit(t, values, degree))

    ours = seconds(lambda: rolling_fit(x, y, window, degree, **options)) / len(x)
    print(
        f"rolling_fit, uneven x, {name}, degree {degree}: {ours * 1e6:.2f} µs a sample, "
        f"{seconds(refit) / 100 / ours:.0f} times faster than NumPy's refit (target {target})"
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


def slide_time(ratio, size=2000, slides=600):
    """The mean, rebuilds included, with weights that change by `ratio` along a window."""
    x, y = series(size + slides)
    w = ratio ** (np.arange(len(x)) / size)
    window = SlidingFit(x[:size], y[:size], 3, w[:size])
    start = time.process_time()
    for i in range(size, len(x)):
        window.add(x[i], y[i], w[i])
        window.remove(x[i - size])
        window.fit(x[i])
    return (time.process_time() - start) / slides


def graded_slides():
    slide_time(1e30, 100, 20)  # compiles
    equal = slide_time(1.0)
    print(f"a slide of SlidingFit with its value, window 2000, equal weights: {equal * 1e3:.2f} ms")
    for name, sign in ("heavier", 1), ("lighter", -1):
        ratios = [slide_time(10.0 ** (sign * power)) / equal for power in (3, 10, 30)]
        print(
            f"the newest sample {name} by 1e3, 1e10 and 1e30: "
            f"{', '.join(f'{ratio:.1f}' for ratio in ratios)} times that (target 5)"
        )


def finding_poles(count, degree):
    x = np.linspace(0, 10, count)
    y = (0.3 / (x - 3 - 0.3j) + 0.6j / (x - 7 - 0.5j)).real
    y += 0.01 * np.random.default_rng(0).normal(size=count)
    took = seconds(lambda: fit(x, y, degree, poles="auto"), 1)
    print(f"finding {degree} poles, two noisy resonances on {count:,} samples: {took:.2f} s")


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
    against_numpy(f"window {WINDOW}", 3, 50)
    against_numpy(f"window {WINDOW}", 64, 100)
    against_numpy(f"span of {WINDOW} mean steps", 3, 50, window=None, span=WINDOW)
    against_numpy(f"window that grows to {WINDOW}", 3, 50, at="end", min_samples=4)
    against_numpy(f"window {WINDOW}, 4 series", 3, 50, columns=4)
    against_savgol()
    for degree in 3, 24, 64:
        with_poles(degree)
    graded_slides()
    for count, degree in (400, 4), (400, 16), (100_000, 4):
        finding_poles(count, degree)
    tenfold("fit, degree 10", lambda x, y: lambda: fit(x, y, 10), 100_000)
    tenfold("rolling_fit, degree 3", lambda x, y: lambda: rolling_fit(x, y, WINDOW, 3), 100_000)
    tenfold(
        "rolling_fit, a span, 4 series",
        lambda x, y: lambda: rolling_fit(x, np.c_[y, y, y, y], None, 3, span=WINDOW),
        100_000,
    )
    tenfold("read_table", reading, 20_000)


if __name__ == "__main__":
    main()
