"""Mixed operations against long arithmetic: the default stays near a rebuild."""

from itertools import islice

import mpmath
import numpy as np
import pytest

from explorer import InputError, Polynomials, Rationals
from explorer.algorithms.updating import build
from explorer.arrays import EPS

KINDS = ("outliers", "clusters", "graded", "near poles", "all")


def exact_recurrence(nodes, weights, poles):
    """|Qᴴ Z Q|, which fixes a recurrence up to phases, by rational Arnoldi in 250 digits."""
    with mpmath.workdps(250):
        z = [mpmath.mpmathify(x) for x in nodes.tolist()]
        u, columns = [mpmath.mpf(x) for x in np.abs(weights).tolist()], []
        for pole in [*poles.tolist(), np.inf]:
            for q in columns:
                h = mpmath.fdot(u, q, conjugate=True)
                u = [x - h * y for x, y in zip(u, q, strict=True)]
            size = mpmath.norm(u)
            columns.append([x / size for x in u])
            factors = z if np.isinf(pole) else [1 / (x - mpmath.mpmathify(pole)) for x in z]
            u = [x * y for x, y in zip(factors, columns[-1], strict=True)]
        moved = [[x * y for x, y in zip(z, q, strict=True)] for q in columns]
        return np.array(
            [[float(abs(mpmath.fdot(v, q, conjugate=True))) for v in moved] for q in columns]
        )


def error_of(basis, exact):
    H = basis.H if basis.K is None else basis.H @ basis.K.conj().T
    return np.abs(np.abs(H) - exact).max() / np.abs(basis.nodes).max()


class Draws:
    def __init__(self, seed, kind, imaginary):
        self.rng, self.kind, self.imaginary = np.random.default_rng(seed), kind, imaginary

    def often(self, kind, chance):
        return self.kind in (kind, "all") and self.rng.random() < chance

    def point(self):
        return self.rng.uniform(-1, 1) + self.imaginary * self.rng.uniform(-1, 1)

    def beside(self, nodes, closest):
        return self.rng.choice(nodes) + self.point() * 10 ** self.rng.uniform(closest, -2)

    def node(self, nodes):
        if self.often("outliers", 0.4):
            return self.point() * 10 ** self.rng.uniform(1, 12)
        return self.beside(nodes, -10) if self.often("clusters", 0.4) else self.point()

    def weight(self):
        light = self.often("graded", 0.7) or self.often("outliers", 0.3)
        return 10 ** self.rng.uniform(-20, 0) if light else self.rng.uniform(0.5, 2)

    def pole(self, nodes):
        if self.often("near poles", 0.5):
            return self.beside(nodes, -8)
        return np.inf if self.rng.random() < 0.3 else 3 * self.point()


def walk(draws, pencil, length):
    """The bases along random updates, downdates and changes of pole, on 2 to 12 nodes."""
    rng, nodes = draws.rng, [draws.point() for _ in range(4)]
    poles = [draws.pole(nodes) for _ in range(3)]
    basis = Rationals(nodes, poles=poles) if pencil else Polynomials(nodes)
    for _ in range(length):
        try:
            if pencil and rng.random() < 0.15:
                basis = basis.replace_pole(rng.choice(basis.poles), draws.pole(basis.nodes))
            elif rng.integers(2, 12) >= len(basis):
                more = [draws.pole(basis.nodes)] * pencil
                basis = basis.update(draws.node(basis.nodes), draws.weight(), *more)
            else:
                largest = basis.nodes[np.abs(basis.nodes).argmax()]
                z = largest if draws.often("outliers", 0.6) else rng.choice(basis.nodes)
                which = {"pole": rng.choice(basis.poles)} if pencil else {}
                basis = basis.downdate(z, **which)
        except InputError as error:  # beside a far node, close points count as one
            assert "repeated" in str(error) or "lies on the node" in str(error)
        yield basis


def error_of_a_rebuild(basis, exact):
    """Rounding is a matter of luck, so this is the worst of four orders of the nodes."""
    rng, errors = np.random.default_rng(0), [4 * EPS]
    for order in [np.arange(len(basis)), *(rng.permutation(len(basis)) for _ in range(3))]:
        built = build(
            basis.nodes[order], basis.weights[order], basis.poles, basis.chase.pencil, False
        )
        errors.append(error_of(built, exact))
    return max(errors)


@pytest.mark.parametrize("pencil", [False, True])
@pytest.mark.parametrize("imaginary", [0, 1j])
@pytest.mark.parametrize("kind", KINDS)
def test_the_default_stays_near_a_rebuild(kind, imaginary, pencil):
    for seed in 1, 11:
        for basis in islice(walk(Draws(seed, kind, imaginary), pencil, 60), 5, None, 6):
            exact = exact_recurrence(basis.nodes, basis.weights, basis.poles)
            assert error_of(basis, exact) < 300 * error_of_a_rebuild(basis, exact)
