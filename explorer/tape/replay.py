"""Walking along a tape, in O(m) a step, with the same bits whichever way a frame is reached.

These are all the rules of a replay, in any language. A missing K starts as the identity, and other
missing arrays are passed over. With G = [[c, s], [−s̄, c]], a step does the following, in order:

1. It rotates the arrays in `rotates`, on lines `index` and `index + 1`. "left" multiplies the rows
   of H and K by G, and "right" their columns by Gᴴ. The columns of Q take Gᴴ, and vectors take G.
2. It writes the entries in `sets`. A vector ignores the column. An entry named "H-zK" stands for
   its column from that row down, which may be empty, and there H becomes `shift` times K.
3. With `factors` d it multiplies the columns of Q by d, and the weight vector and the rows of H and
   K by d̄. Unless the chase is a pencil's, it also multiplies the columns of H and K by d.
4. With `drops` j it removes row and column 0 of H and K and zeroes them below the subdiagonal; K
   becomes the identity unless the chase is a pencil's. It removes column 0 and row j of Q, entry 0
   of the weight vector, entry j of the nodes and weights, and the eigenvector.
5. It replaces the `arrays` that it names, or with `state` all of them.

The last frame of the library's own chases is the result, which is the replay's but for rounding.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from explorer.arrays import Array
from explorer.tape.steps import SHIFTED, State, Step

_MOVING = ("H", "K", "Q", "weight_vector", "eigenvector")
_Index = tuple[int | slice, ...]
_Saved = list[tuple[Array, _Index, Array]]  # an array, a part of it, and that part's old values


class Cursor:
    """The state after `position` steps, in arrays of its own.

    Undoing a rotation by its inverse would leave dust where there were zeros. So the lines that
    the latest steps overwrote are kept, and a longer way back is replayed from the start.
    """

    def __init__(self, start: State, steps: Sequence[Step], pencil: bool) -> None:
        self._start, self._steps, self._pencil = start, steps, pencil
        self._complex = any(
            step.s.imag or (step.shift or 0).imag or any(entry[3].imag for entry in step.sets)
            for step in steps
        )
        # An eighth of the tape: a replay then costs eight steps for each step back.
        self._undo: deque[tuple[State, _Saved]] = deque(maxlen=max(32, len(steps) // 8))
        self._jump(0, start)

    def seek(self, target: int) -> State:
        """Move to the state after `target` steps. It is valid until the next move."""
        if not 0 <= self.position - target <= len(self._undo):
            self._restart_near(target)
        while self.position < target:
            self._forward(self._steps[self.position])
            self.position += 1
        while self.position > target:
            self.state, saved = self._undo.pop()
            for array, index, values in reversed(saved):
                array[index] = values
            self.position -= 1
        return self.state

    def _restart_near(self, target: int) -> None:
        floor = self.position if self.position < target else 0
        for position in range(target, floor, -1):
            if (state := self._steps[position - 1].state) is not None:
                return self._jump(position, state)
        if target < self.position:
            self._jump(0, self._start)

    def _jump(self, position: int, state: State) -> None:
        self.position, self.state = position, self._own(state)
        self._undo.clear()

    def _own(self, state: State) -> State:
        """A copy that can be rotated in place."""
        if state.K is None:
            state = replace(state, K=np.eye(*state.H.shape, dtype=state.H.dtype))
        least = np.complex64 if self._complex else np.float32
        arrays = {name: A for name in _MOVING if (A := getattr(state, name)) is not None}
        return replace(
            state, **{name: A.astype(np.result_type(A, least)) for name, A in arrays.items()}
        )

    def _forward(self, step: Step) -> None:
        saved: _Saved = []
        self._undo.append((self.state, saved))
        if step.rotates:
            self._rotate(step, saved)
        self._set(step, saved)
        if step.replaces:
            self.state = self._own(step.state or _replaced(self.state, step, self._pencil))

    def _rotate(self, step: Step, saved: _Saved) -> None:
        pair = slice(step.index, step.index + 2)
        s = step.s if self._complex else step.s.real
        sines = np.array([[s], [-s.conjugate()]])
        for name in step.rotates:
            if (A := getattr(self.state, name)) is not None:
                by_columns = name == "Q" or (step.kind == "right" and A.ndim == 2)
                # Columns are rotated as the rows of the transpose, by the conjugate.
                lines, across = (A.T, sines.conj()) if by_columns else (A, sines)
                saved.append((lines, (pair,), old := lines[pair].copy()))
                if old.ndim == 1:
                    across = across[:, 0]
                lines[pair] = step.c * old + _times(across, old[::-1])

    def _set(self, step: Step, saved: _Saved) -> None:
        for name, row, column, value in step.sets:
            A = getattr(self.state, "H" if name == SHIFTED else name)
            if A is None:
                continue
            index: _Index = (slice(row, None), column) if name == SHIFTED else (row, column)
            index = index[: A.ndim]
            saved.append((A, index, A[index].copy()))
            if name == SHIFTED:
                assert self.state.K is not None and step.shift is not None
                A[index] = _times(
                    step.shift if self._complex else step.shift.real, self.state.K[index]
                )
            else:
                A[index] = value if self._complex else value.real


def _times(z: Array | complex, A: Array) -> Array:
    """z·A with every product rounded by itself, as in JavaScript.

    BLAS and NumPy's complex product fuse operations, and would cancel to other exact zeros.
    """
    return z.real * A + (1j * z.imag) * A if np.iscomplexobj(z) else z * A


def _replaced(state: State, step: Step, pencil: bool) -> State:
    if step.factors is not None:
        state = _scaled(state, step.factors, pencil)
    if step.drops is not None:
        state = _deflated(state, step.drops, pencil)
    return replace(state, **(step.arrays or {}))  # type: ignore[arg-type]


def _scaled(state: State, d: Array, pencil: bool) -> State:
    factors = d.conj()[:, None] * (1 if pencil else d)
    return replace(
        state,
        H=state.H * factors,
        K=None if state.K is None else state.K * factors,
        Q=None if state.Q is None else state.Q * d,
        weight_vector=None if state.weight_vector is None else state.weight_vector * d.conj(),
    )


def _deflated(state: State, node: int, pencil: bool) -> State:
    return State(
        np.triu(state.H[1:, 1:], -1),
        np.triu(state.K[1:, 1:], -1) if pencil and state.K is not None else None,
        None if state.Q is None else np.delete(state.Q[:, 1:], node, axis=0),
        None if state.nodes is None else np.delete(state.nodes, node),
        None if state.weights is None else np.delete(state.weights, node),
        state.poles,
        None if state.weight_vector is None else state.weight_vector[1:],
    )
