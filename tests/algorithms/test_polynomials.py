import copy
import gc
import pickle
import weakref
from math import comb

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose, assert_array_equal

from explorer import AccuracyWarning, Polynomials
from explorer.experiments import node_sets
from tests.oracles import bordered, jacobi, long_hessenberg


def gram(m):
    k = np.arange(1, m)
    return jacobi(np.full(m, (m - 1) / 2), np.sqrt(k**2 * (m**2 - k**2) / (4 * (4 * k**2 - 1))))


def classical(name, m):
    j, k = np.arange(m), np.arange(1, m)
    if name == "gram":
        return j, np.ones(m), gram(m)
    if name == "krawtchouk":
        n, p = m - 1, 0.3
        masses = [comb(n, i) * p**i * (1 - p) ** (n - i) for i in range(m)]
        b = np.sqrt(k * (n - k + 1) * p * (1 - p))
        return j, np.sqrt(masses), jacobi(p * (n - j) + j * (1 - p), b)
    if name == "circle":
        return *node_sets.roots_of_unity(m)[:2], np.roll(np.eye(m), 1, axis=0)
    a, b = {
        "legendre": (0 * j, k / np.sqrt(4 * k**2 - 1)),
        "hermite": (0 * j, np.sqrt(k / 2)),
        "laguerre": (2 * j + 1, k),
    }[name]
    return *getattr(node_sets, f"gauss_{name}")(m)[:2], jacobi(a, b)


@pytest.mark.parametrize("keep_q", [True, False])
@pytest.mark.parametrize(
    "name", ["gram", "krawtchouk", "circle", "legendre", "hermite", "laguerre"]
)
def test_classical_recurrences(name, keep_q):
    nodes, weights, H = classical(name, 60)
    p = Polynomials(nodes, weights, keep_q=keep_q)
    assert_allclose(p.H, H, atol=1e-12 * np.abs(nodes).max())
    stranger = 0.123 * np.abs(nodes).max()
    assert_allclose(p.update(stranger).downdate(stranger).H, H, atol=1e-12 * np.abs(nodes).max())


def test_complex_nodes_and_weights_agree_with_householder():
    nodes, weights = np.random.default_rng(0).normal(size=(2, 40, 2)) @ [1, 1j]
    p = Polynomials(nodes, weights)
    expected = scipy.linalg.hessenberg(bordered(nodes, weights))[1:, 1:]
    assert_allclose(np.abs(p.H), np.abs(expected), atol=1e-12)
    assert_allclose(p.Q[:, 0], weights / np.linalg.norm(weights), atol=1e-14)
    assert_allclose(nodes[:, None] * p.Q, p.Q @ p.H, atol=1e-13)
    assert not np.tril(p.H, -2).any()
    assert (np.diag(p.H, -1).real > 0).all() and not np.diag(p.H, -1).imag.any()
    assert_array_equal(p.K, np.eye(40))
    assert_array_equal(p.poles, np.full(39, np.inf))


def test_norms_that_would_underflow():
    H = Polynomials(np.arange(1024) / 1024, keep_q=False).H
    assert_allclose(np.diag(H), 1023 / 2048, rtol=1e-12)
    assert H[300, 299] == pytest.approx(0.23903083625466741, rel=1e-13)


@pytest.mark.parametrize("method", Polynomials.METHODS)
def test_two_nodes_and_one(method):
    p = Polynomials([3, 7], [1, 3**0.5])
    assert_allclose(p.H, [[6, 3**0.5], [3**0.5, 4]], rtol=1e-15)
    one = p.downdate(7, method=method)
    assert_allclose(one.H, [[3]], rtol=1e-15)
    assert_allclose(one.update(7, 3**0.5).H, p.H, rtol=1e-14)
    assert Polynomials([0]).errors() == (0, 0, 0, 0, 0)


@pytest.mark.parametrize("weight", [1e200, 1e-200])
def test_extreme_weights(weight):
    p = Polynomials([-1, 0, 1, 5], [weight] * 4).downdate(5)
    assert_allclose(p.H, gram(3) - np.eye(3), atol=1e-14)
    assert p.errors().weight < 1e-14 * weight
    assert_allclose(p(0.0, 0), [1 / (weight * 3**0.5)])


@pytest.mark.parametrize("method", Polynomials.METHODS)
@pytest.mark.parametrize("scale", [1e150, 1e-150, 1e290j, 1e-150j])
def test_extreme_nodes(scale, method):
    p = Polynomials(scale * np.arange(13)).downdate(12 * scale, method=method)
    assert_allclose(np.abs(p.H / scale), gram(12), atol=1e-12)
    assert p.errors().recurrence < 1e-14


def test_real_data_give_real_results_also_after_a_complex_visit():
    p = Polynomials([1, 2, 4 + 0j])
    for basis in p, p.update(1j, 1j).downdate(1j):
        assert basis.H.dtype == basis.Q.dtype == basis.nodes.dtype == float
        assert_allclose(basis.H, long_hessenberg([1, 2, 4], [1, 1, 1]), atol=1e-14)


def test_without_q():
    p = Polynomials([1, 2, 3j], keep_q=False).update(4).downdate(1)
    assert p.Q is None and p.chase.frame(1).Q is None
    assert p.errors()[:3] == (None, None, None) and p.errors().node < 1e-14


def test_a_basis_is_immutable_and_apart_from_its_input():
    nodes = np.array([1.0, 2.0, 3j])
    p = Polynomials(nodes).downdate(1)
    nodes[:] = 0
    for basis in p, copy.deepcopy(p), pickle.loads(pickle.dumps(p)):
        assert_array_equal(basis.nodes, [2, 3j])
        for name in "nodes", "weights", "poles", "H", "K", "Q":
            assert not getattr(basis, name).flags.writeable
            with pytest.raises(AttributeError):
                setattr(basis, name, None)
    assert repr(p) == "<Polynomials on 2 nodes>"


def test_a_basis_holds_on_to_no_older_one():
    first = Polynomials([1, 2, 3j])
    references = weakref.ref(first), weakref.ref(first.H)
    last = first.update(4).update(5)
    del first
    gc.collect()
    assert len(last.chase) and [reference() for reference in references] == [None, None]


@pytest.mark.parametrize("name", ["circle", "legendre"])
def test_from_matrix_keeps_the_matrix(name):
    nodes, weights, H = classical(name, 20)
    p = Polynomials.from_matrix(H, nodes, weights)
    assert_array_equal(p.H, H)
    assert max(p.errors()) < 1e-13 and len(p.chase) == 0
    assert_allclose(p.downdate(nodes[0]).H, long_hessenberg(nodes[1:], weights[1:]), atol=1e-13)


def test_evaluation_gives_the_legendre_polynomials():
    p, x = Polynomials(*node_sets.gauss_legendre(12)[:2]), np.array([-1, 0.3, 2 + 1j])
    expected = np.polynomial.legendre.legvander(x, 7) * np.sqrt(np.arange(8) + 0.5)
    assert_allclose(p(x, 7), expected, rtol=1e-12)
    assert p(0.5).shape == (12,) and p(np.zeros((2, 3)), 1).shape == (2, 3, 2)


def test_evaluation_at_the_nodes_is_orthonormal_or_warns():
    nodes = np.linspace(0, 1, 100)
    V = Polynomials(nodes)(nodes)
    assert_allclose(V.T @ V, np.eye(100), atol=1e-12)
    V = Polynomials(nodes, keep_q=False)(nodes)
    assert_allclose(V.T @ V, np.eye(100), atol=1e-12)
    with pytest.warns(AccuracyWarning, match="unstable"):
        Polynomials([0, 0.3, 0.3 + 1e-14, 1], keep_q=False)(0.3)
    with pytest.warns(AccuracyWarning, match="overflow"):
        Polynomials(nodes)(1e10)
