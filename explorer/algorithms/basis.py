"""What `Polynomials` and `Rationals` share."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms import checks, downdating, updating
from explorer.algorithms.evaluation import evaluate
from explorer.algorithms.methods import Options
from explorer.algorithms.recurrence import Bands, Recurrence
from explorer.arrays import Array, length, read_only
from explorer.exceptions import InputError, warn
from explorer.tape import Chase, metrics


class Basis:
    """Orthonormal functions for ⟨f, g⟩ = Σ |wᵢ|² f(zᵢ) conj(g(zᵢ)). Immutable."""

    METHODS: ClassVar[tuple[str, ...]]
    __slots__ = ("__weakref__", "_chase", "_recurrence")
    _recurrence: Recurrence
    _chase: Chase

    def _construct(self, nodes: Array, weights: Array, poles: Array | None, keep_q: bool) -> None:
        """Build all but the last node quietly, and add that one with a tape."""
        rational = poles is not None
        poles = np.full(len(nodes) - 1, np.inf) if poles is None else poles
        if len(nodes) == 1:
            self._recurrence = updating.build(nodes, weights, poles, rational, keep_q)
            self._chase = still(self._recurrence, "One node")
        else:
            before = updating.build(nodes[:-1], weights[:-1], poles[:-1], rational, keep_q)
            self._recurrence, self._chase = updating.update(before, nodes, weights, poles)

    @classmethod
    def _of(cls, recurrence: Recurrence, chase: Chase) -> Self:
        basis = object.__new__(cls)
        basis._recurrence, basis._chase = recurrence, chase
        return basis

    @property
    def nodes(self) -> Array:
        return self._recurrence.nodes

    @property
    def weights(self) -> Array:
        return self._recurrence.weights

    @property
    def poles(self) -> Array:
        """One fewer than the nodes. Pole i is H[i + 1, i] / K[i + 1, i]."""
        return self._recurrence.poles

    @property
    def H(self) -> Array:
        """The Hessenberg matrix with ZQK = QH, for Z = diag(nodes)."""
        return self._recurrence.H

    @property
    def K(self) -> Array:
        """The other half of the pencil; the identity for polynomials."""
        K = self._recurrence.K
        return read_only(np.eye(len(self.H), dtype=self.H.dtype)) if K is None else K

    @property
    def Q(self) -> Array | None:
        """The unitary matrix of wᵢ rₖ(zᵢ), with rows in the order of `nodes`, if it is kept."""
        return self._recurrence.Q

    @property
    def chase(self) -> Chase:
        """The steps of the last update, downdate or change of pole."""
        return self._chase

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        finite = int(np.isfinite(self.poles).sum())
        poles = f", {finite} finite pole{'s' * (finite != 1)}" * self._recurrence.pencil
        kept = ", without Q" * (self._recurrence.Qh is None)
        return f"<{type(self).__name__} on {len(self)} node{'s' * (len(self) > 1)}{poles}{kept}>"

    def errors(self) -> metrics.Errors:
        """The five errors of Van Barel, Van Buggenhout and Vandebril, in O(m³)."""
        return metrics.errors(self._recurrence.state())

    def __call__(self, x: ArrayLike, degree: int | None = None) -> Array:
        """The functions of degree 0 to `degree` (by default all) at x, along a new last axis."""
        last = len(self) - 1
        degree = last if degree is None else checks.whole(degree, "degree", 0, last)
        points = checks.numeric(x, "points")
        flat = points.ravel()
        checks.finite(flat, "point")
        for pole in np.intersect1d(self.poles[:degree], flat):
            raise InputError(f"the functions are infinite at the pole {checks.spell(pole)}")
        recurrence, first = self._recurrence, 1 / length(self.weights)
        with np.errstate(all="ignore"):
            values = evaluate(recurrence.matrix, recurrence.K, flat, degree, first)
            trouble = self._mend_at_nodes(flat, values)
        if trouble or not np.isfinite(values).all():
            warn(trouble or "some functions overflow at these points", stacklevel=2)
        return values.reshape(*points.shape, degree + 1)

    def _mend_at_nodes(self, x: Array, values: Array) -> str | None:
        """At a node the functions can decay with the degree, and the recurrence cannot follow."""
        order = np.argsort(self.nodes)
        nearest = order[np.searchsorted(self.nodes[order], x).clip(max=len(self) - 1)]
        rows = np.flatnonzero(self.nodes[nearest] == x)
        weights = self.weights[nearest[rows], None]
        if self.Q is None:
            if not (np.linalg.norm(weights * values[rows], axis=1) <= 1 + 1e-9).all():
                return "the recurrence is unstable at a node: lower the degree, or keep Q"
            return None
        known = self.Q[nearest[rows], : values.shape[1]] / weights
        # Q is right to rounding in the absolute sense only, so tiny entries stay as evaluated.
        agree = np.abs(weights * (values[rows] - known)) <= 1e-14
        values[rows] = np.where(
            agree, values[rows], known if values.dtype.kind == "c" else known.real
        )
        return None

    def _update(self, z: Any, weight: Any, pole: Any) -> Self:
        old = self._recurrence
        nodes = np.append(old.nodes, checks.number(z, "node"))
        weights = np.append(old.weights, checks.number(weight, "weight"))
        banded = isinstance(old.matrix, Bands) and nodes.dtype.kind == "f"
        checks.size(len(nodes), dense=old.Qh is not None or not banded)
        checks.inner_product(nodes, weights)
        checks.distinct(nodes, start=len(old.nodes))
        poles = np.append(old.poles, checks.number(pole, "pole"))
        if old.pencil:
            poles, near = checks.as_poles(poles), checks.resolution(nodes)
            checks.apart(poles[-1:], nodes, near)
            checks.apart(poles, nodes[-1:], near)
        return self._of(*updating.update(old, nodes, weights, poles))

    def _node_to_remove(self, z: Any) -> int:
        node = checks.find_node(self.nodes, checks.number(z, "node"))
        if len(self) == 1:
            raise InputError(f"{checks.spell(z)} is the last node, and a basis needs at least one")
        return node

    def _downdate(self, node: int, pole: int, method: str, options: Options) -> Self:
        downdating.check_options(method, options, self._recurrence.pencil)
        removal = downdating.Removal(self._recurrence, node, pole)
        return self._of(*downdating.downdate(removal, method, options))


def inner_product(nodes: Any, weights: Any, dense: bool) -> tuple[Array, Array]:
    """Checked copies of a caller's nodes and weights."""
    nodes = checks.vector(nodes, "nodes")
    checks.size(len(nodes), dense or nodes.dtype.kind == "c")
    weights = np.ones(len(nodes)) if weights is None else checks.vector(weights, "weights")
    checks.inner_product(nodes, weights)
    checks.distinct(nodes)
    return nodes, weights


def still(recurrence: Recurrence, title: str) -> Chase:
    """The chase of no steps, for a basis that no operation led to."""
    state = recurrence.state
    return Chase(state, (), pencil=recurrence.pencil, title=title, result=state)
