"""What `Polynomials` and `Rationals` share."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms import checks, updating
from explorer.algorithms.evaluation import evaluate
from explorer.algorithms.node_values import correct_at_nodes
from explorer.algorithms.recurrence import Bands, Recurrence
from explorer.arrays import Array, length, read_only
from explorer.exceptions import InputError, warn
from explorer.notation import spell
from explorer.tape import Chase, metrics


class Basis:
    """Orthonormal functions for ⟨f, g⟩ = Σ |wᵢ|² f(zᵢ) conj(g(zᵢ)). Immutable."""

    METHODS: ClassVar[tuple[str, ...]]
    __slots__ = ("__weakref__", "_chase", "_recurrence")
    _recurrence: Recurrence
    _chase: Chase

    def _construct(self, nodes: Array, weights: Array, poles: Array | None, keep_q: bool) -> None:
        """Build all but the last node with no tape, and add that one with one."""
        rational = poles is not None
        poles = np.full(len(nodes) - 1, np.inf) if poles is None else poles
        if len(nodes) == 1:
            self._recurrence = updating.build(nodes, weights, poles, rational, keep_q)
            self._chase = no_steps(self._recurrence, "One node")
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
    def diagonal(self) -> Array:
        """The diagonal of H, in O(m), also where H is too large to be made."""
        return self._recurrence.band(0)

    @property
    def subdiagonal(self) -> Array:
        """The subdiagonal of H, in the same way. For polynomials it is real and positive."""
        band = self._recurrence.band(-1)
        return band if self._recurrence.pencil else band.real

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
        """The five errors of Van Barel, Van Buggenhout and Vandebril (sections 5, 9), in O(m³).

        Returns
        -------
        Errors
            A named tuple of `orthogonality`, `recurrence`, `weight`, `node` and `pole`.

        Examples
        --------
        >>> from explorer import Polynomials
        >>> max(Polynomials([0, 1, 2j]).errors()) < 1e-14
        True
        """
        return metrics.errors(self._recurrence.state())

    def __call__(self, x: ArrayLike, degree: int | None = None) -> Array:
        """Evaluate the functions by their recurrence (section 2).

        Parameters
        ----------
        x : array_like
        degree : int, optional
            The highest degree wanted; by default all.

        Returns
        -------
        ndarray
            The functions of degree 0 to `degree` at x, along a new last axis.

        Examples
        --------
        >>> from explorer import Polynomials
        >>> print(Polynomials([-1, 1], [0.6, 0.8])([0, 1]).round(3))
        [[ 1.    -0.292]
         [ 1.     0.75 ]]
        """
        last = len(self) - 1
        degree = last if degree is None else checks.whole(degree, "degree", 0, last)
        points = checks.numeric(x, "points")
        flat = points.ravel()
        checks.finite(flat, "point")
        for pole in np.intersect1d(self.poles[:degree], flat):
            raise InputError(f"the functions are infinite at the pole {spell(pole)}")
        recurrence, first = self._recurrence, 1 / length(self.weights)
        with np.errstate(all="ignore"):
            values = evaluate(recurrence.matrix, recurrence.K, flat, degree, first)
            trouble = correct_at_nodes(recurrence, flat, values)
        if trouble or not np.isfinite(values).all():
            warn(trouble or "some functions overflow at these points", stacklevel=2)
        return values.reshape(*points.shape, degree + 1)

    def _update(self, z: complex, weight: complex, pole: complex) -> Self:
        old = self._recurrence
        nodes = np.append(old.nodes, checks.number(z, "node"))
        weights = np.append(old.weights, checks.number(weight, "weight"))
        banded = isinstance(old.matrix, Bands) and nodes.dtype.kind == "f"
        checks.size_of_basis(nodes, old.pencil, keep_q=old.Qh is not None)
        checks.size(len(nodes), dense=not banded)
        checks.inner_product(nodes, weights)
        checks.distinct(nodes, start=len(old.nodes))
        poles = np.append(old.poles, checks.number(pole, "pole"))
        if old.pencil:
            poles, near = checks.as_poles(poles), checks.resolution(nodes)
            checks.apart(poles[-1:], nodes, near)
            checks.apart(poles, nodes[-1:], near)
        return self._of(*updating.update(old, nodes, weights, poles))

    def _node_to_remove(self, z: complex) -> int:
        node = checks.find_node(self.nodes, checks.number(z, "node"))
        if len(self) == 1:
            raise InputError(f"{spell(z)} is the last node, and a basis needs at least one")
        return node


def leading_block(basis: Basis, n: int) -> tuple[Array, Array | None]:
    """Rows 0 to n and columns 0 to n − 1 of H and K, without making a tridiagonal H dense."""
    H, K = basis._recurrence.matrix, basis._recurrence.K
    if isinstance(H, Bands):
        H = Bands(H.a[: n + 1], H.b[:n]).dense()
    return H[: n + 1, :n], None if K is None else K[: n + 1, :n]


def inner_product(
    nodes: ArrayLike, weights: ArrayLike | None, pencil: bool, keep_q: bool
) -> tuple[Array, Array]:
    """Checked copies of a caller's nodes and weights."""
    nodes = checks.vector(nodes, "nodes")
    checks.size_of_basis(nodes, pencil, keep_q)
    weights = np.ones(len(nodes)) if weights is None else checks.vector(weights, "weights")
    checks.inner_product(nodes, weights)
    checks.distinct(nodes)
    return nodes, weights


def no_steps(recurrence: Recurrence, title: str) -> Chase:
    """The chase of no steps, for a basis that no operation led to."""
    state = recurrence.state
    return Chase(state, (), pencil=recurrence.pencil, title=title, result=state)
