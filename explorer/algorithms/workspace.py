"""An operation in progress: matrices that sweeps may overwrite, and what was done to them."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, ParamSpec

import numpy as np
from numpy.typing import DTypeLike

from explorer.algorithms.recurrence import Bands, Recurrence
from explorer.arrays import Array
from explorer.kernels import Sweep, compiled, hessenberg_copy, phase_of, rescale
from explorer.tape import Chase, State, Step
from explorer.tape.carrying import RowMoves

Arguments = ParamSpec("Arguments")


class Workspace:
    """A copy of a recurrence to sweep over. `v` is its weight vector, as a column."""

    H: Any  # a dense matrix, or Bands
    K: Any  # a dense matrix, or None for polynomials

    def __init__(
        self,
        old: Recurrence,
        dtype: DTypeLike = float,
        new: tuple[complex, complex] | None = None,
        dense: bool = False,
    ) -> None:
        """`new` is a node to border with, and the phase of its weight."""
        border = int(new is not None)
        self.K = None
        if isinstance(old.matrix, Bands) and not dense and np.dtype(dtype).kind == "f":
            self.dtype = np.dtype(float)
            self.H = Bands(*(np.concatenate((np.zeros(border), band)) for band in old.matrix))
        else:
            self.dtype = np.result_type(old.H, dtype)
            self.H = hessenberg_copy(old.H, self.dtype, border)
            if old.K is not None:
                self.K = hessenberg_copy(old.K, self.dtype, border)
        if new is not None:
            (self.H.a if self.banded else self.H[0])[0] = new[0]
            if self.K is not None:
                self.K[0, 0] = 1
        self.v = np.zeros((len(old.nodes) + border, 1), self.dtype)
        self.moves = RowMoves(len(old.nodes), self.dtype, None if new is None else new[1])
        self._narrations: list[Callable[[], Iterable[Step]]] = []

    @property
    def banded(self) -> bool:
        return isinstance(self.H, Bands)

    def number(self, z: complex) -> complex:
        """z in the type of the matrices, so that each sweep is compiled for two types only."""
        return complex(z) if self.dtype.kind == "c" else float(z.real)

    def follow(self, move: Sweep | Array | slice) -> None:
        """Record a move of the rows, and take the weight vector through it."""
        self.v = self.moves.add(move, self.v)

    def tell(
        self,
        narrate: Callable[Arguments, Iterable[Step]],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> None:
        """Add the steps of `narrate` to the chase. They are made when someone looks at it."""
        self._narrations.append(partial(narrate, *arguments, **options))

    def normalise(self, first: int = 0) -> Array:
        """Make v[first] positive and, for polynomials, the subdiagonal below it.

        Returns the diagonal of the scaling.
        """
        d = np.ones(len(self.v), self.dtype)
        lead = self.v[first, 0].item()
        if self.K is not None:
            d[first] = lead / abs(lead) if lead else 1
            self.H[first] *= d[first].conj()
            self.K[first] *= d[first].conj()
        else:
            d[first:] = make_positive(self.H, first, lead)
        self.follow(d.conj()[: first + 1 if self.K is not None else None])
        return d

    def drop_first(self) -> None:
        self.follow(slice(1, None))
        self.H = Bands(self.H.a[1:], self.H.b[1:]) if self.banded else self.H[1:, 1:]
        self.K = None if self.K is None else self.K[1:, 1:]

    def chase(self, start: Callable[[], State], result: Recurrence | None, **about: Any) -> Chase:
        """The record of the work. `about` holds further arguments of `Chase`."""
        if result is not None:
            about |= {"result": result.state, "carry": self.moves.carry}
        return Chase(start, partial(_steps, self._narrations), pencil=self.K is not None, **about)


def _steps(narrations: list[Callable[[], Iterable[Step]]]) -> list[Step]:
    return [step for narrate in narrations for step in narrate()]


def make_positive(H: Array | Bands, first: int, lead: complex) -> Array:
    """Make the subdiagonal of H[first:, first:] positive by a diagonal similarity Dᴴ H D.

    Returns D's diagonal, which starts with the phase of `lead`.
    """
    if isinstance(H, Bands):
        d = np.cumprod(np.copysign(1.0, np.append(lead, H.b[first:])))
        np.abs(H.b, out=H.b)
        return d
    return _make_positive(H, first, H.dtype.type(lead))


@compiled
def _make_positive(H: Array, first: int, lead: complex) -> Array:
    d, sizes = np.ones(len(H), H.dtype), np.zeros(len(H))
    d[first] = phase_of(lead)
    for i in range(first + 1, len(H)):
        phase = phase_of(H[i, i - 1])
        d[i] = phase_of(d[i - 1] * phase)  # renormalised, since a running product would drift
        sizes[i] = abs(H[i, i - 1])
    rescale(H, np.conj(d), d)
    for i in range(first + 1, len(H)):
        H[i, i - 1] = sizes[i]
    return d[first:]
