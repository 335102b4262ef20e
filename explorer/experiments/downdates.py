"""The trials that compare downdating methods (sections 5 and 9 of the paper, and one of ours)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from explorer.algorithms.attempt import Options
from explorer.algorithms.polynomials import Polynomials, downdate_in_rounds
from explorer.algorithms.rationals import Rationals
from explorer.arrays import Array
from explorer.experiments import node_sets
from explorer.experiments.comparison import MATRIX_VARIANTS, PENCIL_VARIANTS, Variants, distance
from explorer.experiments.node_sets import NodeSet
from explorer.experiments.trials import Stage, Trial, measured
from explorer.tape.metrics import spectral_norm

UNITARITY, BANDEDNESS, DISTANCE = "‖HᴴH − I‖", "‖triu(H, 2)‖", "distance from a rebuild"


def _for_matrices(*eigenvector: str) -> Variants:
    """The paper's four methods and our two. Others may stand in for the plain eigenvector one."""
    names = "explicit", "implicit", "implicit, 2 steps", *(eigenvector or ["eigenvector"])
    return {name: MATRIX_VARIANTS[name] for name in (*names, "twisted", "auto")}


def _removals(
    start: Callable[[], Any], nodes: Array, methods: Variants, case: str = "", **metrics: Any
) -> list[Trial]:
    """For each method, a trial that removes these nodes in turn."""
    start = cache(start)

    def walk(options: Mapping[str, Any]) -> Iterator[Stage]:
        basis = start()
        yield Stage(basis, measured(basis, **metrics))
        for z in nodes:
            if "rounds" in options:
                basis = downdate_in_rounds(basis, z, Options(**options))
            else:
                basis = basis.downdate(z, **options)
            yield Stage(basis, measured(basis, **metrics))

    return [Trial(case, name, len(nodes), partial(walk, how)) for name, how in methods.items()]


def _by_arnoldi(given: NodeSet) -> Polynomials:
    """The paper's start. Gram-Schmidt is done twice, since once loses orthogonality."""
    m = len(given.nodes)
    Qt, H = np.zeros((2, m + 1, m), given.nodes.dtype)
    Qt[0] = given.weights / np.linalg.norm(given.weights)
    for k in range(m):
        u = given.nodes * Qt[k]
        for _ in range(2):
            part = (Qt[: k + 1] @ u.conj()).conj()
            u = u - part @ Qt[: k + 1]
            H[: k + 1, k] += part
        if k + 1 < m:
            H[k + 1, k] = np.linalg.norm(u)
            Qt[k + 1] = u / H[k + 1, k]
    return Polynomials.from_matrix(H[:m], given.nodes, given.weights, Q=Qt[:m].T)


def _chebyshev_closed_form(m: int) -> Polynomials:
    below = np.append(0.5**0.5, np.full(m - 2, 0.5))
    angles = np.outer(2 * np.arange(m) + 1, np.arange(m)) % (4 * m) * (np.pi / (2 * m))
    Q = np.cos(angles) * np.sqrt(np.append(1, np.full(m - 1, 2)) / m)
    H = np.diag(below, 1) + np.diag(below, -1)
    return Polynomials.from_matrix(H, node_sets.chebyshev(m).nodes, Q=Q)


def _rational(given: NodeSet, m: int) -> Rationals:
    assert given.poles is not None
    return Rationals(given.nodes[:m], given.weights[:m], poles=given.poles[: m - 1])


def _last_half(values: Array) -> Array:
    return values[::-1][: len(values) // 2]


def _unitarity(basis: Polynomials) -> float:
    return spectral_norm(basis.H.conj().T @ basis.H - np.eye(len(basis)))


def _bandedness(basis: Polynomials) -> float:
    return spectral_norm(np.triu(basis.H, 2))


def _distance(basis: Polynomials) -> float:
    return distance(basis, Polynomials(basis.nodes, basis.weights, keep_q=False))


def circle(m: int) -> list[Trial]:
    given = node_sets.roots_of_unity(m)
    start = partial(_by_arnoldi, given)
    return _removals(start, _last_half(given.nodes), _for_matrices(), "", **{UNITARITY: _unitarity})


def _chebyshev(m: int, order: Sequence[int] | Array, methods: Variants) -> list[Trial]:
    nodes = node_sets.chebyshev(m).nodes[order]
    start = partial(_chebyshev_closed_form, m)
    return _removals(start, nodes, methods, "", **{BANDEDNESS: _bandedness})


def chebyshev(m: int) -> list[Trial]:
    return _chebyshev(m, _last_half(node_sets.balanced_order(m)), _for_matrices())


def unbalanced(m: int, removals: int) -> list[Trial]:
    return _chebyshev(
        m, range(0, 2 * removals, 2), _for_matrices("eigenvector", "eigenvector, n_IR = 2")
    )


def equidistant(m: int) -> list[Trial]:
    given = node_sets.equidistant(m)
    even = given.nodes[1::2]
    inward = np.column_stack([even, even[::-1]]).ravel()[: len(even)]
    methods = _for_matrices("eigenvector, n_IR = 10, b = 5", "eigenvector, n_IR = 10, b = 1")
    # The paper does not say how often its second step runs. With two rounds we see its breakdown.
    two_rounds = {
        f"eigenvector, n_IR = 10, b = {b}, 2 rounds": {"refinements": 10, "batch": b, "rounds": 2}
        for b in (5, 1)
    }
    return _removals(partial(_by_arnoldi, given), inward, {**methods, **two_rounds})


def rational_circle(m: int) -> list[Trial]:
    given = node_sets.rational_circle(m)
    return _removals(partial(_rational, given, m), _last_half(given.nodes), PENCIL_VARIANTS)


def rational_window(m: int, slides: int, length: float = 2 * np.pi) -> list[Trial]:
    """Each slide drops the first two nodes and poles of [0, length], and adds the next two."""
    given = node_sets.rational_line(m, length, beyond=2 * slides)
    start = cache(partial(_rational, given, m))

    def walk(options: Mapping[str, Any]) -> Iterator[Stage]:
        assert given.poles is not None
        basis = start()
        yield Stage(basis, measured(basis))
        for first in range(0, 2 * slides, 2):
            for j in (first, first + 1):
                removal = basis = basis.downdate(given.nodes[j], pole=given.poles[j], **options)
            for j in (first + m, first + m + 1):
                basis = basis.update(given.nodes[j], given.weights[j], given.poles[j - 1])
            yield Stage(removal, measured(basis))

    return [Trial("", name, slides, partial(walk, how)) for name, how in PENCIL_VARIANTS.items()]


def small_weights(hermite: int, laguerre: int, forgetting: int) -> list[Trial]:
    """Half of the nodes go, in a seeded random order."""
    cases = {
        "Gauss–Hermite": node_sets.gauss_hermite(hermite),
        "Gauss–Laguerre": node_sets.gauss_laguerre(laguerre),
        "forgetting factor 0.6": node_sets.forgetting(forgetting, 0.6),
    }
    trials = []
    for case, given in cases.items():
        start = partial(Polynomials, given.nodes, given.weights)
        nodes = _last_half(np.random.default_rng(0).permutation(given.nodes))
        trials += _removals(start, nodes, _for_matrices(), case, **{DISTANCE: _distance})
    return trials
