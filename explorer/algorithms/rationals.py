"""Orthonormal rational functions of a discrete inner product, with prescribed poles."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms import checks, downdating, updating
from explorer.algorithms.attempt import Options
from explorer.algorithms.basis import Basis, inner_product
from explorer.exceptions import InputError
from explorer.notation import spell


class Rationals(Basis):
    """The rational functions that are orthonormal for ⟨f, g⟩ = Σ |wᵢ|² f(zᵢ) conj(g(zᵢ)).

    Their recurrence is a Hessenberg pencil with ZQK = QH and Qe₁ = w/‖w‖ (Van Barel,
    Van Buggenhout and Vandebril, problem 2.3). A basis is immutable, as for `Polynomials`.

    Parameters
    ----------
    nodes, weights, keep_q
        As for `Polynomials`.
    poles : array_like
        One fewer than the nodes; function k has the first k. They may repeat, or be `numpy.inf`.

    Examples
    --------
    >>> r = Rationals([0, 1, 2], poles=[-1, 5])
    >>> print((r.H.diagonal(-1) / r.K.diagonal(-1)).round(12))
    [-1.  5.]
    """

    METHODS = ("auto", *downdating.FOR_PENCILS)
    __slots__ = ()

    def __init__(
        self,
        nodes: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        poles: ArrayLike,
        keep_q: bool = True,
    ) -> None:
        nodes, weights = inner_product(nodes, weights, pencil=True, keep_q=keep_q)
        poles = checks.as_poles(checks.vector(poles, "poles"))
        if len(poles) != len(nodes) - 1:
            raise InputError(
                f"{len(nodes)} nodes need {len(nodes) - 1} poles, not {len(poles)}: "
                "a pole at numpy.inf adds a polynomial degree"
            )
        checks.apart(poles, nodes, checks.resolution(nodes))
        self._construct(nodes, weights, poles, keep_q)

    def update(self, z: complex, weight: complex = 1, pole: complex = np.inf) -> Self:
        """Add a node and a pole, by swapping poles down the pencil (sections 2.2 and 8.1).

        Parameters
        ----------
        z, weight, pole : complex

        Returns
        -------
        Rationals
            The basis with these as its last node, weight and pole.

        Examples
        --------
        >>> print(Rationals([0, 1], poles=[-1]).update(2, pole=5).poles)
        [-1.  5.]
        """
        return self._update(z, weight, pole)

    def downdate(
        self,
        z: complex,
        *,
        pole: complex | None = None,
        position: int | None = None,
        method: str = "auto",
        steps: int = 1,
        refinements: int = 1,
        batch: int = 1,
        first: str = "left",
    ) -> Self:
        """Remove a node and a pole, by an RQZ step with that node as its shift (section 8).

        Parameters
        ----------
        z : complex
            One of the nodes.
        pole : complex, optional
            The pole that goes; by default the last. Of a repeated pole, the last copy.
        position : int, optional
            The index of the pole that goes, to choose another copy.
        method : {"auto", "implicit", "eigenvector", "twisted"}
            "auto" is right to rounding error. The others warn with `AccuracyWarning` when they
            are not. The middle two are sections 8.1 and 8.2.
        steps : {1, 2}
            The number of sweeps before deflating, for "implicit".
        refinements, batch : int
            The paper's n_IR and b, for "eigenvector".
        first : {"left", "right"}
            The vector that "eigenvector" folds first. "left" is the paper's order, and "right"
            is more accurate.

        Returns
        -------
        Rationals

        Examples
        --------
        >>> r = Rationals([0, 1, 2], poles=[-1, 5]).downdate(1, pole=-1)
        >>> print(r.nodes, r.poles)
        [0. 2.] [5.]
        """
        node = self._node_to_remove(z)
        options = Options(steps, refinements, batch, first)
        position = self._positions(pole, position)[-1]
        return self._of(*downdating.downdate(self._recurrence, node, position, method, options))

    def replace_pole(self, old: complex, new: complex, *, position: int | None = None) -> Self:
        """Swap a pole to the end, change it there, and swap it back (section 8.1).

        Parameters
        ----------
        old, new : complex
            Of a repeated pole, the first copy is replaced.
        position : int, optional
            The index of `old`, to choose another copy.

        Returns
        -------
        Rationals

        Examples
        --------
        >>> print(Rationals([0, 1, 2], poles=[-1, 5]).replace_pole(-1, 7).poles)
        [7. 5.]
        """
        position = self._positions(checks.number(old, "pole"), position)[0]
        poles = self.poles.astype(complex)
        poles[position] = checks.number(new, "pole")
        poles = checks.as_poles(poles)
        checks.apart(poles[[position]], self.nodes, checks.resolution(self.nodes))
        return self._of(*updating.replace_pole(self._recurrence, position, poles))

    def _positions(self, pole: complex | None, position: int | None) -> Sequence[int]:
        positions: Sequence[int] = range(len(self.poles))
        if pole is not None:
            pole = checks.number(pole, "pole")
            positions = checks.find_pole(self.poles, pole, self.nodes).tolist()
        if position is None:
            return positions
        if checks.whole(position, "position", 0, len(self.poles) - 1) not in positions:
            raise InputError(f"position {position} holds the pole {spell(self.poles[position])}")
        return [position]
