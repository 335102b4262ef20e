"""Orthonormal polynomials of a discrete inner product."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms import checks, downdating, updating
from explorer.algorithms.attempt import Options
from explorer.algorithms.basis import Basis, inner_product, no_steps
from explorer.algorithms.gauss import gauss_rule
from explorer.algorithms.recurrence import Bands, Recurrence
from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.notation import spell
from explorer.tape import Chase

MATRIX_TOLERANCE = 1e-9  # between a given H and that of its nodes, relative to the largest node


class Polynomials(Basis):
    """The polynomials that are orthonormal for ⟨f, g⟩ = Σ |wᵢ|² f(zᵢ) conj(g(zᵢ)).

    Their recurrence is a Hessenberg matrix H with a positive subdiagonal, such that ZQ = QH and
    Qe₁ = w/‖w‖ (Van Barel, Van Buggenhout and Vandebril, problem 2.1). A basis is immutable:
    each operation returns a new one, with the `chase` that made it.

    Parameters
    ----------
    nodes : array_like
        Distinct real or complex numbers zᵢ.
    weights : array_like, optional
        Nonzero numbers wᵢ, so that a node's mass is |wᵢ|². By default all are 1.
    keep_q : bool
        False spares the work of Q, and makes every operation on real nodes O(m).

    Examples
    --------
    >>> p = Polynomials([3, 7], weights=[1, 3**0.5])
    >>> print(p.H.round(3))
    [[6.    1.732]
     [1.732 4.   ]]
    """

    METHODS = ("auto", *downdating.FOR_MATRICES)
    __slots__ = ()

    def __init__(
        self, nodes: ArrayLike, weights: ArrayLike | None = None, *, keep_q: bool = True
    ) -> None:
        self._construct(*inner_product(nodes, weights, False, keep_q), None, keep_q)

    @classmethod
    def from_matrix(
        cls,
        H: ArrayLike,
        nodes: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        keep_q: bool = True,
        Q: ArrayLike | None = None,
    ) -> Self:
        """Start from an H that you have, kept as it is (section 2.1).

        Parameters
        ----------
        H : array_like
            Hessenberg, with a positive subdiagonal. It is checked against a rebuild.
        nodes, weights, keep_q
            As for `Polynomials`.
        Q : array_like, optional
            Checked in the same way. By default it comes from the rebuild.

        Returns
        -------
        Polynomials

        Examples
        --------
        >>> Polynomials.from_matrix([[0, 1], [1, 0]], nodes=[-1, 1])
        <Polynomials on 2 nodes>
        """
        nodes, weights = inner_product(nodes, weights, pencil=False, keep_q=False)
        checks.size(len(nodes), dense=True)
        H = _square(H, "H", len(nodes))
        _check_form(H)
        built = updating.build(nodes, weights, np.full(len(nodes) - 1, np.inf), False, keep_q)
        _check_against(H, built.H, "H", built.scale)
        Qh = built.Qh
        if Q is not None and built.Q is not None:
            Q = _square(Q, "Q", len(nodes))
            _check_against(Q, built.Q, "Q", 1)
            Qh = np.ascontiguousarray(Q.conj().T)
        matrix: Array | Bands = np.ascontiguousarray(H, np.result_type(H, nodes))
        if np.isrealobj(matrix) and np.array_equal(H, H.T):
            matrix = Bands(H.diagonal().copy(), H.diagonal(-1).copy())
        recurrence = Recurrence(nodes, weights, built.poles, matrix, None, Qh, built.accuracy)
        return cls._of(recurrence, no_steps(recurrence, "A given matrix"))

    def update(self, z: complex, weight: complex = 1) -> Self:
        """Add a node, by a chase down the matrix (section 2.1).

        Parameters
        ----------
        z, weight : complex

        Returns
        -------
        Polynomials
            The basis with z as its last node.

        Examples
        --------
        >>> print(Polynomials([3]).update(7, weight=3**0.5).H.diagonal().round(12))
        [6. 4.]
        """
        return self._update(z, weight, np.inf)

    def downdate(
        self,
        z: complex,
        *,
        method: str = "auto",
        steps: int = 1,
        refinements: int = 1,
        batch: int = 1,
        first: str | None = None,
    ) -> Self:
        """Remove a node, by an RQ step with that node as its shift (section 4).

        Parameters
        ----------
        z : complex
            One of the nodes.
        method : {"auto", "explicit", "implicit", "eigenvector", "twisted"}
            "auto" is right to rounding error. The others warn with `AccuracyWarning` when they
            are not. The middle three are sections 4.1 to 4.3.
        steps : {1, 2}
            The number of sweeps before deflating, for "explicit" and "implicit".
        refinements, batch : int
            The paper's n_IR and b, for "eigenvector".
        first : None
            Only `Rationals` has a use for it.

        Returns
        -------
        Polynomials

        Examples
        --------
        >>> print(Polynomials([3, 7]).downdate(7).H.round(12))
        [[3.]]
        """
        if first is not None:
            raise InputError("first applies only to the eigenvector method of rational functions")
        node, options = self._node_to_remove(z), Options(steps, refinements, batch)
        pole = len(self) - 2
        return self._of(*downdating.downdate(self._recurrence, node, pole, method, options))

    def gauss(self, n: int) -> tuple[Array, Array]:
        """The n-point Gauss rule of this inner product, for real nodes.

        It agrees with Σ |wᵢ|² f(zᵢ) for every polynomial f of degree below 2n. Its nodes are the
        eigenvalues of the leading n × n block of H (section 2.1).

        Parameters
        ----------
        n : int
            From 1 to the number of nodes.

        Returns
        -------
        nodes, masses : ndarray
            The nodes ascend. The masses add up to Σ |wᵢ|².

        Examples
        --------
        >>> nodes, masses = Polynomials([-2, -1, 0, 1, 2]).gauss(2)
        >>> print(nodes.round(4), masses.round(4))
        [-1.4142  1.4142] [2.5 2.5]
        """
        return gauss_rule(self._recurrence, checks.whole(n, "n", 1, len(self)))

    def qr_step(self, z: complex) -> Chase:
        """The wrong way to remove a node: a QR step, which ruins the weights (section 3.2).

        Parameters
        ----------
        z : complex
            One of the nodes.

        Returns
        -------
        Chase
            It ends with z deflated in the bottom corner, and a weight vector that is full.

        Examples
        --------
        >>> end = Polynomials([0, 1, 3]).qr_step(1).frame(-1)
        >>> print(end.H[-1, -1].round(12), np.count_nonzero(end.weight_vector))
        1.0 3
        """
        return downdating.qr_step(self._recurrence, self._node_to_remove(z))


def downdate_in_rounds(basis: Polynomials, z: complex, options: Options) -> Polynomials:
    """The eigenvector method with `options.rounds`, which only an experiment has reason to set."""
    node, pole = basis._node_to_remove(z), len(basis) - 2
    return basis._of(*downdating.downdate(basis._recurrence, node, pole, "eigenvector", options))


def _square(A: ArrayLike, name: str, m: int) -> Array:
    A = checks.tidy(checks.numeric(A, f"entries of {name}"))
    if A.shape != (m, m):
        raise InputError(f"{name} must be {m} by {m} for {m} nodes, not of shape {A.shape}")
    for i, j in np.argwhere(~np.isfinite(A))[:1]:
        raise InputError(f"{name}[{i}, {j}] is not finite")
    return A


def _check_against(given: Array, built: Array, name: str, scale: float) -> None:
    errors = np.abs(given - built)
    if errors.max() > MATRIX_TOLERANCE * scale:
        i, j = map(int, np.unravel_index(errors.argmax(), errors.shape))
        raise InputError(
            f"{name} does not belong to these nodes and weights: {name}[{i}, {j}] is "
            f"{spell(given[i, j], 12)}, and they give {spell(built[i, j], 12)}"
        )


def _check_form(H: Array) -> None:
    for i, j in np.argwhere(np.tril(H, -2))[:1]:
        raise InputError(
            f"H is not Hessenberg: H[{i}, {j}] is {spell(H[i, j])}, below the subdiagonal. "
            "If that is rounding error, pass numpy.triu(H, -1)"
        )
    below = H.diagonal(-1)
    for i in np.flatnonzero(~(np.abs(below.imag) < MATRIX_TOLERANCE * below.real))[:1]:
        raise InputError(
            f"the subdiagonal of H must be positive, but H[{i + 1}, {i}] is "
            f"{spell(below[i])}: scale H by a diagonal of phases first"
        )
