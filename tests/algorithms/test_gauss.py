import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from explorer import InputError, Polynomials, Rationals
from explorer.experiments import node_sets


def test_two_points_for_five():
    nodes, masses = Polynomials(np.arange(-2, 3)).gauss(2)
    assert_allclose(nodes, [-(2**0.5), 2**0.5])
    assert_allclose(masses, [2.5, 2.5])


@pytest.mark.parametrize("n", [1, 2, 7, 11, 12])
def test_the_rule_has_the_first_moments(n):
    rng = np.random.default_rng(n)
    z, w = rng.uniform(-1, 1, 12), rng.normal(size=12) + 1j * rng.normal(size=12)
    nodes, masses = Polynomials(z, w).gauss(n)
    assert (np.diff(nodes) > 0).all()
    powers = np.arange(2 * n)[:, None]
    assert_allclose(nodes**powers @ masses, z**powers @ np.abs(w) ** 2, atol=1e-12)


def test_tiny_masses_are_right_relative_to_themselves():
    nodes, masses = Polynomials(*node_sets.gauss_hermite(150)[:2]).gauss(100)
    expected, weights = np.polynomial.hermite.hermgauss(100)
    assert_allclose(nodes, expected, atol=1e-12)
    assert weights.min() < 1e-78
    assert_allclose(masses / masses.sum(), weights / weights.sum(), rtol=1e-10)


@pytest.mark.parametrize(
    ("basis", "n", "cause"),
    [
        (lambda: Polynomials([0, 1j]), 1, "1i is not real"),
        (lambda: Polynomials([0, 1]), 3, "from 1 to 2"),
        (lambda: Polynomials([0, 1]), 1.5, "whole number"),
        (lambda: Polynomials([0, 1], [1e200] * 2), 1, "rescale"),
    ],
)
def test_refusals(basis, n, cause):
    with pytest.raises(InputError, match=cause):
        basis().gauss(n)


def test_the_bands_are_those_of_h():
    real = Polynomials([0, 1, 3])
    for basis in real, real.update(1j), Polynomials([2]), Rationals([0, 1, 3], poles=[5j, 7]):
        assert_array_equal(basis.diagonal, np.diag(basis.H))
        assert_array_equal(basis.subdiagonal, np.diag(basis.H, -1))


def test_a_long_rule_has_bands_but_no_matrix():
    p = Polynomials(np.arange(8000), keep_q=False)
    assert p.subdiagonal[0] == pytest.approx(((8000**2 - 1) / 12) ** 0.5, rel=1e-13)
    assert_allclose(p.diagonal, 3999.5, rtol=1e-11)
    for refused in (lambda: p.H), p.errors, (lambda: p.downdate(0, method="explicit")):
        with pytest.raises(InputError, match="subdiagonal") as caught:
            refused()
        assert "without Q" not in str(caught.value)
    for refused in (lambda: p.update(1j)), (lambda: Polynomials(1j * p.nodes, keep_q=False)):
        with pytest.raises(InputError, match=r"dense matrices$"):
            refused()
    with pytest.raises(InputError, match="keep_q=False"):
        Polynomials(p.nodes)


def gram_values(m, j):
    """The orthonormal polynomials of m even nodes at node j, by their closed recurrence."""
    with mpmath.workdps(200):
        k = [mpmath.mpf(k) for k in range(m)]
        b = [mpmath.sqrt(k**2 * (m**2 - k**2) / (4 * abs(4 * k**2 - 1))) for k in k]
        values = [0, 1 / mpmath.sqrt(m)]
        for k in range(m - 1):
            values.append(((j - (m - 1) / 2) * values[-1] - b[k] * values[-2]) / b[k + 1])
        return np.array(values[1:], float)


@pytest.mark.parametrize("j", [0, 3, 30, 59])
@pytest.mark.parametrize("kind", ["real", "complex", "pencil"])
def test_values_at_a_node_are_right_without_q(kind, j):
    nodes = np.linspace(-1, 1, 60) + (0.5j if kind == "complex" else 0)
    if kind == "pencil":
        basis = Rationals(nodes, poles=[np.inf] * 59, keep_q=False)
    else:
        basis = Polynomials(nodes, keep_q=False)
    for degree in 50, 59:
        values, expected = basis(nodes[j], degree), gram_values(60, j)[: degree + 1]
        if kind == "pencil":  # whose functions have no fixed sign
            values, expected = np.abs(values), np.abs(expected)
        assert_allclose(values[:45], expected[:45], atol=1e-12)
        assert_allclose(values[45:], expected[45:], rtol=1e-8)
