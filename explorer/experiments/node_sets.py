"""Nodes, weights and poles: the paper's, and a few classical ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from explorer.arrays import Array


class NodeSet(NamedTuple):
    """`poles` is None for polynomials."""

    nodes: Array
    weights: Array
    poles: Array | None = None


def balanced_order(m: int) -> Array:
    """0 … m − 1 with the even indices before the odd ones, and each half ordered likewise."""
    if m < 2:
        return np.arange(m)
    return np.concatenate([2 * balanced_order((m + 1) // 2), 2 * balanced_order(m // 2) + 1])


def _circle(m: int) -> Array:
    return np.exp(2j * np.pi * balanced_order(m) / max(m, 1))


def roots_of_unity(m: int) -> NodeSet:
    return NodeSet(_circle(m), np.full(m, m**-0.5))


def chebyshev(m: int) -> NodeSet:
    # The sine is odd to the last bit, so that the nodes are symmetric about 0.
    return NodeSet(np.sin(np.pi * np.arange(m - 1, -m, -2) / (2 * m)), np.ones(m))


def equidistant(m: int) -> NodeSet:
    return NodeSet(np.arange(1, m + 1) / m, np.full(m, m**-0.5))


def _gauss(rule: str, m: int) -> NodeSet:
    import scipy.special  # slow to import, and the page seldom needs it

    nodes, masses = getattr(scipy.special, f"roots_{rule}")(m)
    return NodeSet(nodes, np.sqrt(masses))


def gauss_legendre(m: int) -> NodeSet:
    return _gauss("legendre", m)


def gauss_hermite(m: int) -> NodeSet:
    return _gauss("hermite", m)


def gauss_laguerre(m: int) -> NodeSet:
    return _gauss("laguerre", m)


def forgetting(m: int, factor: float = 0.8) -> NodeSet:
    return NodeSet(equidistant(m).nodes, factor ** np.arange(m))


def random_cloud(m: int) -> NodeSet:
    """Always the same points, spread evenly over the unit disc."""
    area, turn = np.random.default_rng(1).random((m, 2)).T
    return NodeSet(np.sqrt(area) * np.exp(2j * np.pi * turn), np.ones(m))


def rational_circle(m: int, delta: float = 0.1) -> NodeSet:
    """Roots of unity, with poles in pairs just inside and outside the circle (section 9.1)."""
    poles = np.outer(_circle(m // 2), [1 - delta, 1 + delta]).ravel()
    return roots_of_unity(m)._replace(poles=poles[: m - 1])


def rational_line(
    m: int, length: float = 2 * np.pi, delta: float = 0.1, beyond: int = 0
) -> NodeSet:
    """Even steps over [0, length], with poles in conjugate pairs beside them (section 9.2).

    `beyond` continues both by that many more, for a window to slide into.
    """
    step, j = length / max(m - 1, 1), np.arange(m + beyond)
    poles = (j - j % 2 + 0.5) * step + 1j * delta * (-1) ** j
    return NodeSet(j * step, np.full(len(j), m**-0.5), poles[:-1])


PRESETS: dict[str, Callable[[int], NodeSet]] = {
    "Roots of unity": roots_of_unity,
    "Chebyshev": chebyshev,
    "Equidistant": equidistant,
    "Gauss–Legendre": gauss_legendre,
    "Random cloud": random_cloud,
    "Fading weights": lambda m: forgetting(m, 1e-20 ** (1 / max(m - 1, 1))),
    "Poles by the circle": rational_circle,
    "Poles by the line": rational_line,
}
