"""Orthonormal rational functions of a discrete inner product, with prescribed poles."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms import checks, updating
from explorer.algorithms.basis import Basis, inner_product
from explorer.algorithms.methods import FOR_PENCILS, Options
from explorer.exceptions import InputError


class Rationals(Basis):
    """The rational functions that are orthonormal for ⟨f, g⟩ = Σ |wᵢ|² f(zᵢ) conj(g(zᵢ)).

    There is one pole fewer than there are nodes, and function k has the first k of them. Poles may
    repeat, or be `numpy.inf`. The recurrence is a Hessenberg pencil with ZQK = QH and
    Qe₁ = w/‖w‖ (Van Barel, Van Buggenhout and Vandebril, problem 2.3).
    """

    METHODS = ("auto", *FOR_PENCILS)
    __slots__ = ()

    def __init__(
        self,
        nodes: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        poles: ArrayLike,
        keep_q: bool = True,
    ) -> None:
        nodes, weights = inner_product(nodes, weights, dense=True)
        poles = checks.as_poles(checks.vector(poles, "poles"))
        if len(poles) != len(nodes) - 1:
            raise InputError(
                f"{len(nodes)} nodes need {len(nodes) - 1} poles, not {len(poles)}: "
                "a pole at numpy.inf adds a polynomial degree"
            )
        checks.apart(poles, nodes, checks.resolution(nodes))
        self._construct(nodes, weights, poles, keep_q)

    def update(self, z: complex, weight: complex = 1, pole: complex = np.inf) -> Self:
        """The basis with the node z and a pole appended."""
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
        """The basis without the node z and without a pole, by default the last.

        Of a repeated pole the last copy goes, unless `position` gives the index of another.
        The methods are those of `Polynomials.downdate`, but for "explicit". "eigenvector" folds
        the left vector `first`, as the paper does, or the "right" one, which is more accurate.
        """
        node = self._node_to_remove(z)
        options = Options(steps, refinements, batch, first)
        return self._downdate(node, self._positions(pole, position)[-1], method, options)

    def replace_pole(self, old: complex, new: complex, *, position: int | None = None) -> Self:
        """The basis with the pole `new` in the position of `old`.

        Of a repeated pole the first copy is replaced, unless `position` gives the index of another.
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
            raise InputError(
                f"position {position} holds the pole {checks.spell(self.poles[position])}"
            )
        return [position]
