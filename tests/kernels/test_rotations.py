from fractions import Fraction

import numpy as np
import pytest

from explorer.arrays import EPS
from explorer.kernels import (
    downward,
    finish,
    givens,
    givens_left,
    givens_right,
    rotate_columns,
    upward,
)

SIZES = (0.0, 1e-300, 1e-160, 1e-20, 1.0, 1e160, 1e300)


def matrix(c, s):
    return np.array([[c, s], [-np.conj(s), c]])


@pytest.mark.parametrize("turns", [(1.0, -1.0), (0.6 + 0.8j, -0.28 + 0.96j)])
@pytest.mark.parametrize("first", SIZES)
@pytest.mark.parametrize("second", SIZES)
def test_a_rotation_clears_at_any_scale(turns, first, second):
    a, b = first * turns[0], second * turns[1]
    size = max(first, second)
    c, s, r = givens(a, b)
    assert abs(sum(Fraction(x) ** 2 for x in (c, s.real, s.imag)) - 1) < 2 * EPS
    assert np.abs(matrix(c, s) @ [a, b] - [r, 0]).max() <= 4 * EPS * size
    assert abs(([a, b] @ matrix(*givens_right(a, b)).conj().T)[0]) <= 4 * EPS * size


@pytest.mark.parametrize("m", [2, 3, 16, 17, 18, 33, 50])
@pytest.mark.parametrize("imaginary", [0, 1j])
def test_postponed_column_rotations_add_up_to_the_product(m, imaginary):
    rng = np.random.default_rng(m)

    def draw(*shape):
        return rng.normal(size=shape) + imaginary * rng.normal(size=shape)

    G = [givens_left(a, b) for a, b in draw(m - 1, 2)]
    for last in {0, (m - 2) // 2, m - 2}:
        A = np.triu(draw(m, m), -1)
        expected, sweep = A.copy(), upward(A[0], last)
        for i in range(m - 2, last - 1, -1):
            rotate_columns(A, sweep, i, G[i])
            expected[: i + 3, i : i + 2] @= matrix(*G[i]).conj().T
        finish(A, sweep)
        np.testing.assert_allclose(A, expected, atol=1e-14)

        sweep = downward(A[0], last, 0)
        for i in range(last, m - 1):
            rotate_columns(A, sweep, i, G[i])
            expected[: i + 3, i : i + 2] @= matrix(*G[i]).conj().T
        finish(A, sweep)
        np.testing.assert_allclose(A, expected, atol=1e-14)
