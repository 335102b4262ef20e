import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from explorer import Polynomials, Rationals
from tests.oracles import rational_arnoldi

NODES = np.exp(2j * np.pi * np.arange(8) / 8) * np.linspace(1, 1.4, 8)
WEIGHTS = np.arange(1, 9) * np.exp(1j * np.arange(8))
POLES = np.array([2, np.inf, 0, 2, 0.5j, np.inf, -3])


def assert_belongs(r, nodes, weights, poles):
    """Q is that of rational Arnoldi, up to the phases of its columns."""
    for found, wanted in (r.nodes, nodes), (r.weights, weights), (r.poles, poles):
        assert_array_equal(found, wanted)
    Q = rational_arnoldi(r.nodes, r.weights, r.poles)[0]
    assert_allclose(np.abs(Q.conj().T @ r.Q), np.eye(len(Q)), atol=1e-12)
    assert max(r.errors()) < 1e-12
    assert not np.tril(r.H, -2).any() and not np.tril(r.K, -2).any()


@pytest.fixture
def r():
    return Rationals(NODES, WEIGHTS, poles=POLES)


def test_construction_and_update(r):
    assert_belongs(r, NODES, WEIGHTS, POLES)
    assert_belongs(r.update(0.1, 2, pole=5j), [*NODES, 0.1], [*WEIGHTS, 2], [*POLES, 5j])
    assert_belongs(r.update(0.1), [*NODES, 0.1], [*WEIGHTS, 1], [*POLES, np.inf])


@pytest.mark.parametrize("position", range(7))
@pytest.mark.parametrize(
    "options",
    [{"method": method} for method in Rationals.METHODS]
    + [{"method": "implicit", "steps": 2}, {"method": "eigenvector", "first": "right"}],
    ids=str,
)
def test_any_pole_can_go(r, position, options):
    smaller = r.downdate(NODES[2], position=position, **options)
    assert_belongs(smaller, np.delete(NODES, 2), np.delete(WEIGHTS, 2), np.delete(POLES, position))


@pytest.mark.parametrize("new", [np.inf, 0, 2, 1e12, 1e-12j])
@pytest.mark.parametrize("position", [0, 1, 2, 6])
def test_any_pole_can_change(r, position, new):
    changed = r.replace_pole(POLES[position], new)
    assert changed.poles[position] == new
    assert_array_equal(np.delete(changed.poles, position), np.delete(POLES, position))
    assert max(changed.errors()) < 1e-12
    back = changed.replace_pole(new, POLES[position], position=position)
    assert_belongs(back, NODES, WEIGHTS, POLES)


def test_which_copy_of_a_repeated_pole_is_meant(r):
    assert_array_equal(r.downdate(NODES[0]).poles, POLES[:-1])
    assert_array_equal(r.downdate(NODES[0], pole=2).poles, np.delete(POLES, 3))
    assert r.replace_pole(-np.inf, 7).poles[1] == 7


def test_infinite_poles_give_the_polynomials():
    r = Rationals(NODES, WEIGHTS, poles=[np.inf] * 7)
    assert not np.diag(r.K, -1).any()
    assert_allclose(np.abs(r.Q), np.abs(Polynomials(NODES, WEIGHTS).Q), atol=1e-13)


def test_the_functions_are_rational_with_these_poles(r):
    x = np.array([0.3 + 0.1j, -2.0, 4j])

    def span(z):
        return np.column_stack([z**0, 1 / (z - 2), z, 1 / z, 1 / (z - 2) ** 2])

    coefficients = np.linalg.lstsq(span(NODES), r.Q[:, :5] / WEIGHTS[:, None])[0]
    assert_allclose(r(x, 4), span(x) @ coefficients, atol=1e-12)


@pytest.mark.parametrize("method", Rationals.METHODS)
@pytest.mark.parametrize("weight", [1e200, 1e-200])
@pytest.mark.parametrize("scale", [1e150, 1, 1e-150])
def test_extreme_scales(scale, weight, method):
    poles = np.array([pole if np.isinf(pole) else pole * scale for pole in POLES])
    r = Rationals(NODES * scale, WEIGHTS * weight, poles=poles)
    r = r.downdate(r.nodes[0], pole=poles[0], method=method)
    assert max(np.divide(r.errors(), (1, 1, weight, scale, 1))[:4]) < 1e-12
    Q = rational_arnoldi(NODES[1:], WEIGHTS[1:], np.delete(POLES, 3))[0]
    assert_allclose(np.abs(r.Q), np.abs(Q), atol=1e-12)


def test_one_node_and_two():
    r = Rationals([3], poles=[]).update(7, pole=0)
    assert r.H.dtype == float
    assert_belongs(r, [3, 7], [1, 1], [0])
    assert_belongs(r.downdate(3), [7], [1], [])


@settings(max_examples=40, derandomize=True, deadline=None)
@given(seed=st.integers(0, 2**32), m=st.integers(1, 90), rational=st.booleans(), real=st.booleans())
def test_mixed_operations_stay_at_rounding_level(seed, m, rational, real):
    rng = np.random.default_rng(seed)
    grid = np.linspace(-1, 1, 121) if real else np.add.outer(*np.outer([1, 1j], range(-5, 6))) / 5
    free = list(rng.permutation(grid.ravel()))

    def weight():
        return rng.uniform(0.3, 1) * (1 if real else np.exp(2j * np.pi * rng.random()))

    def pole():
        return rng.choice([np.inf, 1.5, rng.choice(grid.ravel()) + 0.1 + 0.1j])

    nodes, weights = [free.pop() for _ in range(m)], [weight() for _ in range(m)]
    if rational:
        basis = Rationals(nodes, weights, poles=[pole() for _ in range(m - 1)])
    else:
        basis = Polynomials(nodes, weights)
    for action in rng.integers(2 + rational, size=30):
        if (action == 0 and len(basis) < 100) or len(basis) == 1:
            basis = basis.update(free.pop(), weight(), *[pole()] * rational)
        elif action == 2:
            basis = basis.replace_pole(rng.choice(basis.poles), pole())
        else:
            free.insert(0, rng.choice(basis.nodes))
            basis = basis.downdate(free[0], **{"pole": rng.choice(basis.poles)} if rational else {})
        assert basis.chase.method != "rebuild"
    assert max(basis.errors()) < 1e-11
