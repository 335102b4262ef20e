"""An operation in progress: matrices that sweeps may overwrite, and the tape so far."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from explorer.algorithms import hessenberg, pencil
from explorer.algorithms.recurrence import Bands, Recurrence
from explorer.arrays import EPS, Array
from explorer.exceptions import InputError
from explorer.kernels.applying import hessenberg_copy, rescale, rotate_full_rows
from explorer.tape import Chase, narration
from explorer.tape.steps import State, Step


class Tape:
    """What was done, twice over: as steps to be told, and as moves of the rows.

    Only the moves of rows reach Qᴴ, the weight vector or a fit's data, so one list serves all.
    """

    def __init__(self, size: int, dtype: Any, phase_of_new: complex | None = None) -> None:
        self._size, self._dtype, self._phase_of_new = size, dtype, phase_of_new
        self._parts: list[Callable[[], Iterable[Step]]] = []
        self._moves: list[Callable[[Array], Array]] = []

    def tell(self, narrate: Callable[..., Iterable[Step]], *arguments: Any) -> None:
        self._parts.append(partial(narrate, *arguments))

    def move(self, move: Callable[[Array], Array]) -> None:
        self._moves.append(move)

    def steps(self) -> list[Step]:
        return [step for part in self._parts for step in part()]

    def apply(self, V: Array) -> Array:
        """Take the rows of V, which may be overwritten, through every move."""
        V = np.ascontiguousarray(V, np.result_type(V, self._dtype))
        for move in self._moves:
            V = move(V)
        return V

    def carry(self, vector: Array, new: complex) -> Array:
        if vector.shape != (self._size,):
            raise InputError(f"the vector must have {self._size} entries, not shape {vector.shape}")
        head = [] if self._phase_of_new is None else [np.conj(self._phase_of_new) * new]
        return self.apply(np.append(head, vector)[:, None])[:, 0]


def _rotated(V: Array, G: Array, order: range) -> Array:
    rotate_full_rows(V, G.astype(V.dtype, copy=False), order.start, order.stop, order.step)
    return V


def _scaled(V: Array, factors: Array) -> Array:
    V[: len(factors)] *= factors[:, None]
    return V


def _without_first(V: Array) -> Array:
    return V[1:]


class Workspace:
    """`H` is dense or `Bands`, `K` is None for polynomials, and `v` is the weight vector."""

    def __init__(
        self,
        old: Recurrence,
        dtype: Any = float,
        new: tuple[complex, complex] | None = None,
        dense: bool = False,
    ) -> None:
        """`new` is a node to border with, and the phase of its weight."""
        border = int(new is not None)
        self.H: Any
        self.K: Any = None
        if isinstance(old.matrix, Bands) and not dense and np.dtype(dtype).kind == "f":
            self.H = Bands(*(np.append(np.zeros(border), band) for band in old.matrix))
            self.dtype: Any = np.dtype(float)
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
        self.tape = Tape(len(old.nodes), self.dtype, None if new is None else new[1])

    @property
    def banded(self) -> bool:
        return isinstance(self.H, Bands)

    def number(self, z: complex) -> Any:
        """z in the type of the matrices, so that each sweep is compiled for two types only."""
        return complex(z) if self.dtype.kind == "c" else float(z.real)

    def rotated_down(self, G: Array) -> None:
        """Record that a sweep rotated the rows by G, from the top."""
        self._move(partial(_rotated, G=G, order=range(len(G))))

    def rotated_up(self, G: Array) -> None:
        """Record that a sweep rotated the rows by G, from the bottom."""
        self._move(partial(_rotated, G=G, order=range(len(G) - 1, -1, -1)))

    def _move(self, move: Callable[[Array], Array]) -> None:
        self.tape.move(move)
        self.v = move(self.v)

    def normalise(self, first: int = 0) -> None:
        """Make v[first] positive and, for polynomials, the subdiagonal below it."""
        d = np.ones(len(self.v), self.dtype)
        lead = self.v[first, 0].item()
        if self.K is not None:
            d[first] = lead / abs(lead) if lead else 1
            self.H[first] *= d[first].conj()
            self.K[first] *= d[first].conj()
        else:
            d[first:] = make_positive(self.H, first, lead)
        if (d != 1).any():
            self._move(
                partial(_scaled, factors=d.conj()[: first + 1 if self.K is not None else None])
            )
            self.tape.tell(narration.scale, d, self.K is not None)

    def drop_first(self) -> None:
        self._move(_without_first)
        self.H = Bands(self.H.a[1:], self.H.b[1:]) if self.banded else self.H[1:, 1:]
        self.K = None if self.K is None else self.K[1:, 1:]

    def chase(self, start: Callable[[], State], result: Recurrence, **about: Any) -> Chase:
        return Chase(
            start,
            self.tape.steps,
            pencil=result.pencil,
            result=result.state,
            carry=self.tape.carry,
            **about,
        )


def make_positive(H: Array | Bands, first: int, lead: complex) -> Array:
    """Make the subdiagonal of H[first:, first:] positive by a diagonal similarity Dᴴ H D.

    Returns D's diagonal, which starts with the phase of `lead`.
    """
    if isinstance(H, Bands):
        d = np.cumprod(np.copysign(1.0, np.append(lead, H.b[first:])))
        np.abs(H.b, out=H.b)
        return d
    subdiagonal = H.reshape(-1)[len(H) :: len(H) + 1][first:]
    d = hessenberg.phases(np.append(lead, subdiagonal))
    sizes, padded = np.abs(subdiagonal), np.append(np.ones(first), d)
    rescale(H, padded.conj(), padded)
    subdiagonal[:] = sizes
    return d


def pin_poles(H: Array, K: Array, poles: Array, scale: float) -> None:
    """Put the subdiagonals back on the exact poles, where only rounding has moved them.

    An error of ε‖H‖ is nothing to the pencil, but all there is to the ratio of two tiny entries.
    """
    h, k = (np.einsum("ii->i", A[1:, :-1]) for A in (H, K))  # views, which can be written to
    if len(h):
        pencil.pin(h, k, poles.astype(H.dtype), scale, rounding_level(len(H)))


def rounding_level(m: int) -> float:
    """What a sweep over m rows may get wrong by rounding alone, relative to the norm."""
    return max(m, 16) * EPS
