"""Seeded series with the features that defeat fitting codes, in random combination."""

from pathlib import Path

import numpy as np

NIST = Path(__file__).parents[3] / "shared/data/nist"


def hard_series(seed, m):
    """Return x, y, degree, weights and poles."""
    rng, k = np.random.default_rng(seed), np.arange(m)

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    x = one_of(
        k * 1.0,
        rng.normal(size=m),
        rng.permutation(k // 2) * 0.1,
        k + 10.0 ** rng.integers(2, 13) * (k > m // 2),
        k // 2 + k % 2 * 10.0 ** -rng.integers(3, 13),
        0.3**k,
        1.7e9 + np.cumsum(rng.exponential(size=m)),
        rng.normal(size=m) + 1j * rng.normal(size=m),
    )
    weights = one_of(
        np.ones(m),
        rng.random(m),
        10.0 ** -rng.integers(0, 40, m),
        0.3**k,
        0.3**-k,
        1.0 * (k % 7 != 3),
    )
    y = one_of(rng.normal(size=m), np.cos(k / 5), rng.normal(size=m) + 1j * rng.normal(size=m))
    degree = int(rng.integers(0, 6))
    centre, step = x[m // 3], abs(x[m // 3 + 2] - x[m // 3]) or 1
    poles = one_of([], [], [centre + step * 1j, centre - step * 1j], [centre + 0.37 * step] * 2)
    scale = one_of(1, 1, 2.0**500, 2.0**-500)
    return (
        x * scale,
        y,
        degree,
        weights * one_of(1, 1e200, 1e-200),
        scale * np.array(poles[:degree]),
    )


def assert_close(found, expected, tolerance=1e-12):
    """Relative to the largest expected value."""
    assert np.shape(found) == np.shape(expected)
    assert np.abs(found - np.asarray(expected)).max() <= tolerance * np.abs(expected).max()
