import tracemalloc
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from explorer import AccuracyWarning, Polynomials, Rationals
from explorer.experiments import node_sets
from explorer.experiments.comparison import MATRIX_VARIANTS
from tests.oracles import long_hessenberg

M = 48
RNG = np.random.default_rng(7)
LINE = np.linspace(-1, 1, M)
GRADINGS = {
    "falling": 10 ** np.linspace(0, -60, M),
    "scattered": 10 ** RNG.uniform(-60, 0, M),
    "two levels": np.where(RNG.random(M) < 0.5, 1, 1e-60),
    "hill": 10 ** (-60 * LINE**2),
    "valley": 10 ** (-60 * (1 - LINE**2)),
    "spikes": np.where(np.arange(M) % 11, 1e-40, 1),
}
GRADED = {
    **{name: (LINE, weights) for name, weights in GRADINGS.items()},
    "scattered, complex": (node_sets.random_cloud(30).nodes, GRADINGS["scattered"][:30]),
    "hermite": node_sets.gauss_hermite(150)[:2],
    "laguerre": node_sets.gauss_laguerre(80)[:2],
}


def halve(basis, **options):
    """Remove half of the nodes at random. Returns the rest, and the methods that were kept."""
    used = set()
    for z in np.random.default_rng(1).permutation(basis.nodes)[: len(basis) // 2]:
        basis = basis.downdate(z, **options)
        used.add(basis.chase.method)
    return basis, used


def distance(p, exact=None):
    exact = long_hessenberg(p.nodes, p.weights) if exact is None else exact
    return np.abs(p.H - exact).max() / np.abs(p.nodes).max()


@pytest.mark.parametrize("name", MATRIX_VARIANTS)
@pytest.mark.parametrize("imaginary", [0, 1j])
def test_every_method_is_right_on_easy_nodes(name, imaginary):
    nodes = node_sets.chebyshev(20).nodes + imaginary * np.cos(np.arange(20))
    p, _ = halve(Polynomials(nodes, np.linspace(1, 2, 20)), **MATRIX_VARIANTS[name])
    assert distance(p) < 1e-13 and max(p.errors()) < 1e-12


@pytest.mark.parametrize("case", GRADED)
def test_graded_weights(case):
    start, exact = Polynomials(*GRADED[case], keep_q=False), None
    for name, options in MATRIX_VARIANTS.items():
        with warnings.catch_warnings(record=True, action="always") as caught:
            p, used = halve(start, **options)
        exact = long_hessenberg(p.nodes, p.weights, 600) if exact is None else exact
        assert all(warning.category is AccuracyWarning for warning in caught)
        if name in ("auto", "twisted"):
            assert distance(p, exact) < 1e-11 and not caught and "rebuild" not in used
        else:
            assert caught or distance(p, exact) < 1e-9
            assert np.isfinite(p.H).all()


@pytest.mark.parametrize("method", ["auto", "twisted"])
@pytest.mark.parametrize("case", GRADINGS)
def test_graded_weights_in_a_pencil(case, method):
    poles = np.where(np.arange(M - 1) % 5, LINE[1:] + 0.2j, np.inf)
    r, used = halve(Rationals(LINE, GRADINGS[case], poles=poles), method=method)
    assert max(r.errors()) < 1e-10 and "rebuild" not in used


def test_auto_says_why_it_tried_again():
    p = Polynomials(*GRADED["falling"])
    assert p.downdate(LINE[0]).chase.method == "implicit"
    chase = p.downdate(LINE[-1]).chase
    assert chase.method == "twisted" and "implicit step discards" in chase[0].text
    with pytest.warns(AccuracyWarning, match="implicit method discards") as caught:
        p.downdate(LINE[-1], method="implicit")
    assert caught[0].filename == __file__


def test_auto_rebuilds_what_a_named_method_ruined():
    with pytest.warns(AccuracyWarning):
        ruined = Polynomials(*GRADED["falling"]).downdate(LINE[-5], method="explicit")
    p = ruined.downdate(LINE[-2])
    assert [step.kind for step in p.chase] == ["rebuild"] and distance(p) < 1e-13
    assert_allclose(p.chase.frame(0).H, ruined.H)


@pytest.mark.parametrize("weight", [1, 1e-20])
@pytest.mark.parametrize("gap", [1e-7, 1e-9, 1e-13])
def test_nodes_that_nearly_coincide(gap, weight):
    nodes = np.append(LINE[::4], LINE[8] + gap)
    p = Polynomials(nodes, np.where(np.abs(nodes - LINE[8]) < 1e-3, weight, 1))
    assert distance(p.downdate(nodes[-1])) < 1e-11
    for method in p.METHODS[1:]:
        with warnings.catch_warnings(record=True, action="always") as caught:
            smaller = p.downdate(nodes[-1], method=method)
        assert caught or distance(smaller) < 1e-9


def test_nodes_far_from_zero_need_no_rebuild():
    p, used = halve(Polynomials(1.7e9 + np.arange(40)))
    assert distance(p) < 1e-14 and "rebuild" not in used


def test_a_far_node_leaves_no_trace():
    p = Polynomials([*LINE[::6], 1e12])
    assert distance(p.downdate(1e12)) < 1e-13
    with pytest.warns(AccuracyWarning):
        p.downdate(1e12, method="twisted")


def test_the_eigenvector_method_reports_its_conditions():
    nodes = node_sets.random_cloud(12).nodes
    p = Polynomials(nodes)
    residual, trailing = p.downdate(nodes[3], method="eigenvector").chase.conditions
    eps = np.finfo(float).eps
    assert residual.bound / eps == pytest.approx(3 * np.linalg.norm(p.H - nodes[3] * p.K, 2))
    assert trailing.bound / eps == pytest.approx(np.linalg.norm(p.H))
    assert 0 < residual.value < 3 * residual.bound and 0 < trailing.value < 3 * trailing.bound

    r = Rationals(nodes, poles=nodes[1:] + 2)
    for first in "left", "right":
        conditions = r.downdate(nodes[3], method="eigenvector", first=first).chase.conditions
        assert len({condition.name for condition in conditions}) == 4
        assert conditions[0].bound / eps == pytest.approx(
            3 * np.linalg.norm(r.H - nodes[3] * r.K, 2)
        )


def test_the_wrong_way_deflates_the_node_and_ruins_the_weights():
    p = Polynomials(node_sets.random_cloud(8).nodes)
    end = p.qr_step(p.nodes[2]).frame(-1)
    assert abs(end.H[-1, -1] - p.nodes[2]) < 1e-13 and abs(end.H[-1, -2]) < 1e-13
    assert (np.abs(end.weight_vector) > 1e-6).all()
    assert end.errors().weight > 0.1 and end.errors().recurrence < 1e-14


@pytest.mark.parametrize("pencil", [False, True])
@pytest.mark.parametrize("ratio", [3, 20, 1e3])
def test_outliers_that_leave_one_by_one(ratio, pencil):
    far = ratio ** np.arange(2, 12 / np.log10(ratio) + 0.1)
    given = np.append(np.arange(4), far), np.concatenate([np.ones(4), 1e-8 + 0 * far[1:], [1]])
    start = Rationals(*given, poles=[np.inf] * (3 + len(far))) if pencil else Polynomials(*given)
    basis = named = start
    with warnings.catch_warnings(record=True, action="always") as caught:
        for z in far[::-1]:
            named = named.downdate(z, method="twisted")
    assert caught
    for z in far[::-1]:
        basis = basis.downdate(z)
    assert_allclose(np.diag(basis.H @ basis.K.conj().T), 1.5, atol=1e-13)


def test_a_heavy_node_leaves_its_light_twin_the_right_weight():
    p = Polynomials([-0.7, -0.9, -0.7 + 1e-9, 0.1, 0.8], [1, 1, 1e-13, 1e-5, 1e-13])
    assert distance(p.downdate(-0.7)) < 1e-14
    with pytest.warns(AccuracyWarning):
        p.downdate(-0.7, method="twisted")


def test_a_named_method_warns_of_an_error_that_it_inherits():
    with pytest.warns(AccuracyWarning):
        ruined = Polynomials(*GRADED["falling"]).downdate(LINE[-5], method="explicit")
    with pytest.warns(AccuracyWarning):
        ruined.downdate(LINE[0], method="twisted")


@pytest.mark.parametrize("seed", [7, 8, 12, 18, 31, 33])
def test_twisted_does_not_warn_of_a_right_result(seed):
    nodes = np.random.default_rng(seed).uniform(seed % 2 - 1, 1, 100)
    p = Polynomials(nodes, keep_q=False)
    for z in nodes[:-10]:
        with warnings.catch_warnings(record=True, action="always") as caught:
            p = p.downdate(z, method="twisted")
        assert not caught or distance(p) > 1e-13
    assert distance(p) < 1e-11


@pytest.mark.parametrize("grading", [1e3, 1e30, 1e-30])
def test_graded_weights_on_real_nodes_need_no_matrix(grading):
    x = np.arange(6000) / 6000
    p = Polynomials(x, grading**x, keep_q=False)
    for j in 0, 3000, 5999:
        p.downdate(x[j])  # compiling takes memory too
        tracemalloc.start()
        smaller = p.downdate(x[j])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 100 * x.nbytes and smaller.chase.method != "rebuild"
    rebuilt = Polynomials(smaller.nodes, smaller.weights, keep_q=False)
    assert_allclose(smaller.diagonal, rebuilt.diagonal, atol=1e-11)
    assert_allclose(smaller.subdiagonal, rebuilt.subdiagonal, atol=1e-11)
