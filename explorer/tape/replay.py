"""Walking along a tape, in O(m) a step, with the same bits whichever way a frame is reached."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.arrays import EPS, Array
from explorer.tape.steps import State, Step

_MOVING = ("H", "K", "Q", "weight_vector", "eigenvector")
_Saved = list[tuple[Array, Array]]


class Cursor:
    """The state after `position` steps, in arrays of its own.

    Undoing a rotation by its inverse would leave dust where there were zeros. So the lines that
    the latest steps overwrote are kept, and a longer way back is replayed from the start.
    """

    def __init__(self, start: State, steps: Sequence[Step], pencil: bool, shift: Any) -> None:
        self._start, self._steps, self._pencil, self._shift = start, steps, pencil, shift
        self._complex = any(step.s.imag for step in steps) or bool(np.imag(shift or 0))
        # An eighth of the tape: a replay then costs eight steps for each step back.
        self._undo: deque[State | _Saved] = deque(maxlen=max(32, len(steps) // 8))
        self._jump(0, start)

    def seek(self, target: int) -> State:
        """Move to the state after `target` steps. It is valid until the next move."""
        if not 0 <= self.position - target <= len(self._undo):
            self._restart_near(target)
        while self.position < target:
            self._forward(self._steps[self.position])
            self.position += 1
        while self.position > target:
            self._back()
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
            state = replace(state, K=np.eye(len(state.H), dtype=state.H.dtype))
        least = np.complex64 if self._complex else np.float32
        arrays = {name: A for name in _MOVING if (A := getattr(state, name)) is not None}
        return replace(
            state, **{name: A.astype(np.result_type(A, least)) for name, A in arrays.items()}
        )

    def _forward(self, step: Step) -> None:
        if step.kind in ("left", "right") and step.state is None:
            self._undo.append(self._rotate(step))
        else:
            self._undo.append(self.state)
            following = step.change(self.state) if step.change else step.state
            self.state = self._own(following) if following else self.state

    def _back(self) -> None:
        saved = self._undo.pop()
        if isinstance(saved, State):
            self.state = saved
        else:
            for lines, values in saved:
                lines[...] = values

    def _rotate(self, step: Step) -> _Saved:
        H, K, Q, weights, eigenvector = (getattr(self.state, name) for name in _MOVING)
        pair = slice(step.index, step.index + 2)
        s = step.s if self._complex else step.s.real
        G = np.array([[step.c, s], [-s.conjugate(), step.c]])
        # Columns are rotated as the rows of the transpose, by the conjugate.
        if step.kind == "left":
            work = [(H, G), (K, G), (weights, G), (None if Q is None else Q.T, G.conj())]
        else:
            work = [(H.T, G.conj()), (K.T, G.conj())]
        if any(name == "eigenvector" for name, _, _ in step.clears):
            work.append((eigenvector, G))
        saved = []
        for A, rotation in work:
            if A is not None:
                saved.append((A[pair], A[pair].copy()))
                A[pair] = rotation @ saved[-1][1]
        self._clear(step)
        if not self._pencil and np.abs(K[pair, pair] - np.eye(2)).max() < 4 * EPS:
            K[pair, pair] = np.eye(2)  # G Gᴴ, which the sweep itself never forms
        return saved

    def _clear(self, step: Step) -> None:
        for name, row, column in step.clears:
            if name == "H-zK":
                # The sweep works on H − zK itself, and has true zeros below the diagonal.
                H, K = self.state.H, self.state.K
                assert K is not None
                for j in (column, column + 1):
                    H[j + 1 :, j] = self._shift * K[j + 1 :, j]
            elif (A := getattr(self.state, name)).ndim == 1:
                A[row] = 0
            elif step.exact:
                A[row, column] = 0
