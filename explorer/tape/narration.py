"""The steps of each sweep, with their sentences. Rows count from 1 here, as in the paper.

Every function turns the rotations that a sweep returned into steps; none chooses a rotation.
"""

from collections.abc import Iterator
from typing import Any

from explorer.arrays import Array
from explorer.kernels import Rotations, Sweep
from explorer.notation import spell
from explorer.tape.steps import (
    SHIFTED,
    Entry,
    Step,
    identity_block,
    triangular_columns,
    zeros,
)

Steps = Iterator[Step]
WEIGHT: Entry = ("weight_vector", 1, 0)


def _rotation(kind: str, G: Rotations, i: int, phase: str, effect: str, **more: Any) -> Step:
    """`more` holds further fields of the step. By default it sets what it clears to zero."""
    text = f"Rotating {'rows' if kind == 'left' else 'columns'} {i + 1}, {i + 2} {effect}."
    more.setdefault("sets", zeros(*more.get("clears", ())))
    return Step(kind, i, G.c[i].item(), G.s[i].item(), phase, text, **more)


def _rows(sweep: Sweep, i: int, phase: str, effect: str, *clears: Entry, **more: Any) -> Step:
    return _rotation("left", sweep.left, i, phase, effect, clears=clears, **more)


def _columns(sweep: Sweep, i: int, phase: str, effect: str, *clears: Entry, **more: Any) -> Step:
    return _rotation("right", sweep.right, i, phase, effect, clears=clears, **more)


def _at(row: int, column: int) -> str:
    return f"({row + 1}, {column + 1})"


def _both(row: int, column: int) -> tuple[Entry, Entry]:
    return ("H", row, column), ("K", row, column)


def _last(sweep: Sweep) -> int:
    return len(sweep.left.c) - 1


def _upward(sweep: Sweep) -> range:
    return range(_last(sweep), -1, -1)


def note(phase: str, text: str) -> Steps:
    yield Step("note", phase=phase, text=text)


def clear_weight(sweep: Sweep, phase: str, pencil: bool) -> Steps:
    effect = "clears the second entry of the weight vector, which may have only one"
    if pencil:
        effect += ", and leaves a stray pole on position 1"
    yield _rows(sweep, 0, phase, effect, WEIGHT, joined=not pencil, position=0 if pencil else None)


def chase_down(sweep: Sweep, opening: str, phase: str, z: complex | None = None) -> Steps:
    """It opens by clearing a weight or, given z, with the first column of H − zI."""
    for i in range(_last(sweep) + 1):
        now = phase if i else opening
        if i:
            effect = f"clears the bulge at {_at(i + 1, i - 1)}"
            yield _rows(sweep, i, now, effect, ("H", i + 1, i - 1), joined=True)
        elif z is None:
            yield from clear_weight(sweep, now, pencil=False)
        else:
            effect = f"brings in the shift {spell(z, 4)} from the top, as a QR step does"
            yield _rows(sweep, 0, now, effect, joined=True)
        if i < _last(sweep):
            effect = f"completes the similarity, and puts a bulge at {_at(i + 2, i)}"
        else:
            effect = "completes the similarity, with no row left for a bulge"
        yield _columns(sweep, i, now, effect, sets=identity_block(i))


def _close_upward(sweep: Sweep, i: int, phase: str) -> Step:
    if i:
        effect = f"completes the similarity, and puts a bulge at {_at(i + 1, i - 1)}"
    else:
        effect = "completes the similarity, which should leave the node alone at (1, 1)"
    return _rows(sweep, i, phase, effect, sets=identity_block(i))


def chase_up(sweep: Sweep, z: complex, again: bool) -> Steps:
    suffix = " again" * again
    for i in _upward(sweep):
        if i == _last(sweep):
            phase = "introducing the shift" + suffix
            effect = (
                f"clears {_at(i + 1, i)} in H − zK, which brings in the shift z = {spell(z, 4)}"
            )
            yield _columns(sweep, i, phase, effect, joined=True)
        else:
            phase = "chasing upward" + suffix
            effect = f"clears the bulge at {_at(i + 2, i)}"
            yield _columns(sweep, i, phase, effect, ("H", i + 2, i), joined=True)
        yield _close_upward(sweep, i, phase)


def explicit(sweep: Sweep, z: complex, again: bool) -> Steps:
    for i in _upward(sweep):
        effect = f"clears {_at(i + 1, i)} in H − zK, "
        effect += (
            "on its way to a triangular R" if i else "which is now R, with r₁₁ = 0 but for rounding"
        )
        phase, sets = "factoring" + " again" * again, triangular_columns(i)
        yield _columns(sweep, i, phase, effect, (SHIFTED, i + 1, i), sets=sets, shift=z)
    for i in _upward(sweep):
        effect = f"multiplies that rotation back onto R, and refills {_at(i + 1, i)} in H − zK"
        yield _rows(sweep, i, "multiplying back" + " again" * again, effect)


def found(x: Array, phase: str, text: str) -> Steps:
    yield Step("eigenvector", phase=phase, text=text, arrays={"eigenvector": x})


def _fold(kind: str, G: Rotations, i: int, phase: str, name: str, joined: bool = False) -> Step:
    effect = f"folds entry {i + 2} of the {name} into entry {i + 1}"
    return _rotation(kind, G, i, phase, effect, clears=(("eigenvector", i + 1, 0),), joined=joined)


def fold_similarity(sweep: Sweep) -> Steps:
    for i in _upward(sweep):
        yield _fold("right", sweep.right, i, "folding the eigenvector", "eigenvector", joined=True)
        yield _close_upward(sweep, i, "folding the eigenvector")


def fold_side(G: Rotations, side: str) -> Steps:
    for i in reversed(range(len(G.c))):
        yield _fold(side, G, i, f"folding the {side} eigenvector", f"{side} eigenvector")


def twisted(sweep: Sweep, twist: int, x: Array, pencil: bool) -> Steps:
    for i in _upward(sweep):
        joined = not pencil or i < _last(sweep)
        if i == twist - 1:
            text = (
                f"The twist is at row {twist + 1}, where the eigenvector's residual does no harm. "
                "From here up, the eigenvector chooses the rotations."
            )
            yield from found(x, "twisting", text)
        if i < twist:
            phase = "folding above the twist"
            yield _fold("right", sweep.right, i, phase, "eigenvector", joined)
        else:
            phase = "factoring below the twist"
            yield _columns(sweep, i, phase, "follows the RQ factorization of H − zK", joined=joined)
        if not pencil:
            yield _close_upward(sweep, i, phase)
        elif joined:
            effect = f"clears the bulge at {_at(i + 2, i)} in the larger of H and K, and so in both"
            yield _rows(sweep, i + 1, phase, effect, *_both(i + 2, i), sets=())
    if pencil:
        yield from release(sweep, False)


def _swap(sweep: Sweep, i: int, phase: str, who: str, start: int, end: int) -> Steps:
    if sweep.left.s[i + 1] == 0 and sweep.right.s[i] == 0:
        return  # equal poles: nothing was rotated
    effect = f"starts to swap the poles on positions {i + 1} and {i + 2}, "
    effect += f"and puts a bulge at {_at(i + 2, i)}"
    yield _columns(sweep, i, phase, effect, joined=True, position=start)
    effect = f"clears the bulge in H and K at once, and {who} is now on position {end + 1}"
    yield _rows(sweep, i + 1, phase, effect, *_both(i + 2, i), position=end)


def sink(sweep: Sweep, phase: str, pole: complex | None) -> Steps:
    who = "the stray pole" if pole is None else f"the pole {spell(pole, 4)}"
    for i in range(sweep.first, _last(sweep)):
        yield from _swap(sweep, i, phase, who, i, i + 1)


def rise(sweep: Sweep, value: complex, what: str, again: bool) -> Steps:
    """`what` is "pole" or "shift"."""
    last, who, suffix = _last(sweep), f"the {what} {spell(value, 4)}", " again" * again
    effect = f"changes the last pole, on position {last + 1}, into {who}"
    yield _columns(sweep, last, f"introducing the {what}{suffix}", effect, position=last)
    for i in range(last - 1, sweep.first - 1, -1):
        yield from _swap(sweep, i, f"swapping upward{suffix}", who, i + 1, i)


def release(sweep: Sweep, again: bool) -> Steps:
    effect = "clears (2, 1) in H and K at once, which works because the shift is a node"
    yield _rows(sweep, 0, "releasing the node" + " again" * again, effect, *_both(1, 0), sets=())


def scale(d: Array, pencil: bool) -> Steps:
    goal = "the weight entry" if pencil else "the weight entry and the subdiagonal"
    text = f"Scaling by factors of modulus 1 makes {goal} positive, and changes no size."
    yield Step("scale", phase="scaling", text=text, factors=d)


def deflate(z: complex, node: int, poles: Array, discarded: float) -> Steps:
    text = (
        f"Dropping row and column 1 removes the node {spell(z, 4)}, and discards entries of "
        f"size {discarded:.1e} relative to the norm."
    )
    arrays = {"poles": poles}
    yield Step(
        "deflate", phase="deflating", text=text, discarded=discarded, drops=node, arrays=arrays
    )


def rebuild(reason: str) -> Steps:
    text = f"{reason}, so the recurrence is rebuilt from the nodes that remain."
    yield Step("rebuild", phase="rebuilding", text=text)
