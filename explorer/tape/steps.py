"""What a chase is made of: the state of the matrices, and the steps that change it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.arrays import Array

Entry = tuple[str, int, int]


@dataclass(frozen=True, eq=False)
class State:
    """The matrices at one moment. K is None where it is the identity."""

    H: Array
    K: Array | None = None
    Q: Array | None = None
    nodes: Array | None = None
    weights: Array | None = None
    poles: Array | None = None
    weight_vector: Array | None = None
    eigenvector: Array | None = None


@dataclass(frozen=True)
class Step:
    """One step of a chase.

    With G = [[c, s], [−s̄, c]], kind "left" multiplies rows `index` and `index + 1` by G, and kind
    "right" multiplies those columns by Gᴴ. The other kinds are "scale", "deflate", "eigenvector",
    "note", "rebuild" and "snapshot"; they have c = 1 and s = 0.
    """

    kind: str
    index: int = 0
    c: float = 1.0
    s: complex = 0.0
    phase: str = ""
    text: str = ""
    # (name, row, column), with name one of "H", "K", "H-zK", "weight_vector" and "eigenvector".
    clears: tuple[Entry, ...] = ()
    # Whether what it clears is then set to zero, or stays as dust until the deflation.
    exact: bool = True
    # Whether the next step completes this similarity or swap.
    joined: bool = False
    # The position of the travelling pole or shift after this step.
    seat: int | None = None
    discarded: float = 0.0
    # A step that is no rotation either replaces the state or derives the next from it.
    state: State | None = field(default=None, repr=False, compare=False)
    change: Callable[[State], State] | None = field(default=None, repr=False, compare=False)


def scaled(state: State, d: Array, pencil: bool) -> State:
    """Q ← QD, with H and K following."""
    factors = d.conj()[:, None] * (1 if pencil else d)
    return replace(
        state,
        H=state.H * factors,
        K=None if state.K is None else state.K * factors,
        Q=None if state.Q is None else state.Q * d,
        weight_vector=None if state.weight_vector is None else state.weight_vector * d.conj(),
    )


def deflated(state: State, node: int, poles: Array, pencil: bool) -> State:
    """Without the first row and column, the node at that index, and all below the subdiagonal."""
    assert state.nodes is not None and state.weights is not None and state.K is not None
    return State(
        np.triu(state.H[1:, 1:], -1),
        np.triu(state.K[1:, 1:], -1) if pencil else None,
        None if state.Q is None else np.delete(state.Q[:, 1:], node, axis=0),
        np.delete(state.nodes, node),
        np.delete(state.weights, node),
        poles,
        None if state.weight_vector is None else state.weight_vector[1:],
    )


def with_eigenvector(state: State, vector: Array) -> State:
    return replace(state, eigenvector=vector)
