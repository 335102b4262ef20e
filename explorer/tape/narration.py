"""The steps of each sweep, with their sentences. Rows count from 1 here, as in the paper.

Every function turns the rotations that a sweep returned into steps; none chooses a rotation.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from explorer.arrays import Array
from explorer.notation import spell
from explorer.tape.steps import Entry, Step, deflated, scaled, with_eigenvector

Steps = Iterator[Step]
WEIGHT: Entry = ("weight_vector", 1, 0)


def _rows(G: Array, i: int, phase: str, effect: str, *clears: Entry, **more: Any) -> Step:
    text = f"Rotating rows {i + 1}, {i + 2} {effect}."
    return Step("left", i, float(G[i, 0].real), G[i, 1].item(), phase, text, clears, **more)


def _columns(G: Array, i: int, phase: str, effect: str, *clears: Entry, **more: Any) -> Step:
    text = f"Rotating columns {i + 1}, {i + 2} {effect}."
    return replace(_rows(G, i, phase, effect, *clears, **more), kind="right", text=text)


def _at(row: int, column: int) -> str:
    return f"({row + 1}, {column + 1})"


def _both(row: int, column: int) -> tuple[Entry, Entry]:
    return ("H", row, column), ("K", row, column)


def _upward(G: Array) -> range:
    return range(len(G) - 1, -1, -1)


def note(phase: str, text: str) -> Steps:
    yield Step("note", phase=phase, text=text)


def clear_weight(G: Array, phase: str, seat: int | None = None) -> Steps:
    effect = "clears the second entry of the weight vector, which may have only one"
    if seat is not None:
        effect += ", and leaves a stray pole on position 1"
    yield _rows(G, 0, phase, effect, WEIGHT, joined=seat is None, seat=seat)


def chase_down(G: Array, opening: str, phase: str, z: complex | None = None) -> Steps:
    """It opens by clearing a weight or, given z, with the first column of H − zI."""
    for i in range(len(G)):
        now = phase if i else opening
        if i:
            effect = f"clears the bulge at {_at(i + 1, i - 1)}"
            yield _rows(G, i, now, effect, ("H", i + 1, i - 1), joined=True)
        elif z is None:
            yield from clear_weight(G, now)
        else:
            effect = f"brings in the shift {spell(z, 4)} from the top, as a QR step does"
            yield _rows(G, 0, now, effect, joined=True)
        if i + 1 < len(G):
            yield _columns(
                G, i, now, f"completes the similarity, and puts a bulge at {_at(i + 2, i)}"
            )
        else:
            yield _columns(G, i, now, "completes the similarity, with no row left for a bulge")


def _close_upward(G: Array, i: int, phase: str) -> Step:
    if i:
        return _rows(
            G, i, phase, f"completes the similarity, and puts a bulge at {_at(i + 1, i - 1)}"
        )
    return _rows(
        G, i, phase, "completes the similarity, which should leave the node alone at (1, 1)"
    )


def chase_up(G: Array, z: complex, again: bool) -> Steps:
    suffix = " again" * again
    for i in _upward(G):
        if i == len(G) - 1:
            phase = "introducing the shift" + suffix
            effect = (
                f"clears {_at(i + 1, i)} in H − zK, which brings in the shift z = {spell(z, 4)}"
            )
            yield _columns(G, i, phase, effect, joined=True)
        else:
            phase = "chasing upward" + suffix
            effect = f"clears the bulge at {_at(i + 2, i)}"
            yield _columns(G, i, phase, effect, ("H", i + 2, i), joined=True)
        yield _close_upward(G, i, phase)


def _factor(G: Array, i: int, phase: str) -> Step:
    effect = f"clears {_at(i + 1, i)} in H − zK, "
    effect += (
        "on its way to a triangular R" if i else "which is now R, with r₁₁ = 0 but for rounding"
    )
    return _columns(G, i, phase, effect, ("H-zK", i + 1, i))


def explicit(G: Array, again: bool) -> Steps:
    for i in _upward(G):
        yield _factor(G, i, "factoring" + " again" * again)
    for i in _upward(G):
        effect = f"multiplies that rotation back onto R, and refills {_at(i + 1, i)} in H − zK"
        yield _rows(G, i, "multiplying back" + " again" * again, effect)


def found(x: Array, phase: str, text: str) -> Steps:
    yield Step("eigenvector", phase=phase, text=text, change=partial(with_eigenvector, vector=x))


def _fold(side: Any, G: Array, i: int, phase: str, name: str, **more: Any) -> Step:
    effect = f"folds entry {i + 2} of the {name} into entry {i + 1}"
    return side(G, i, phase, effect, ("eigenvector", i + 1, 0), **more)


def fold_similarity(G: Array) -> Steps:
    for i in _upward(G):
        yield _fold(_columns, G, i, "folding the eigenvector", "eigenvector", joined=True)
        yield _close_upward(G, i, "folding the eigenvector")


def fold_side(G: Array, left: bool) -> Steps:
    name = "left eigenvector" if left else "right eigenvector"
    for i in _upward(G):
        yield _fold(_rows if left else _columns, G, i, f"folding the {name}", name)


def twisted(L: Array | None, R: Array, twist: int, x: Array) -> Steps:
    """L is None for a matrix, whose rows take the rotations R too."""
    for i in _upward(R):
        if i == twist - 1:
            text = (
                f"The twist is at row {twist + 1}, where the eigenvector's residual does no harm. "
                "From here up, the eigenvector chooses the rotations."
            )
            yield from found(x, "twisting", text)
        if i < twist:
            phase = "folding above the twist"
            yield _fold(_columns, R, i, phase, "eigenvector", joined=L is None or i < len(R) - 1)
        else:
            phase = "factoring below the twist"
            effect = "follows the RQ factorization of H − zK"
            yield _columns(R, i, phase, effect, joined=L is None or i < len(R) - 1)
        if L is None:
            yield _close_upward(R, i, phase)
        elif i < len(R) - 1:
            effect = f"clears the bulge at {_at(i + 2, i)} in the larger of H and K, and so in both"
            yield _rows(L, i + 1, phase, effect, *_both(i + 2, i), exact=False)
    if L is not None:
        yield from release(L, False)


def _swap(L: Array, R: Array, i: int, phase: str, who: str, start: int, end: int) -> Steps:
    if L[i + 1, 1] == 0 and R[i, 1] == 0:
        return  # equal poles: nothing was rotated
    effect = f"starts to swap the poles on positions {i + 1} and {i + 2}, "
    yield _columns(
        R, i, phase, effect + f"and puts a bulge at {_at(i + 2, i)}", joined=True, seat=start
    )
    effect = f"clears the bulge in H and K at once, and {who} is now on position {end + 1}"
    yield _rows(L, i + 1, phase, effect, *_both(i + 2, i), seat=end)


def sink(L: Array, R: Array, position: int, phase: str, pole: complex | None) -> Steps:
    who = "the stray pole" if pole is None else f"the pole {spell(pole, 4)}"
    for i in range(position, len(R) - 1):
        yield from _swap(L, R, i, phase, who, i, i + 1)


def rise(L: Array, R: Array, position: int, value: complex, what: str, again: bool) -> Steps:
    """`what` is "pole" or "shift"."""
    last, who, suffix = len(R) - 1, f"the {what} {spell(value, 4)}", " again" * again
    effect = f"changes the last pole, on position {last + 1}, into {who}"
    yield _columns(R, last, f"introducing the {what}{suffix}", effect, seat=last)
    for i in range(last - 1, position - 1, -1):
        yield from _swap(L, R, i, f"swapping upward{suffix}", who, i + 1, i)


def release(L: Array, again: bool) -> Steps:
    effect = "clears (2, 1) in H and K at once, which works because the shift is a node"
    yield _rows(L, 0, "releasing the node" + " again" * again, effect, *_both(1, 0), exact=False)


def scale(d: Array, pencil: bool) -> Steps:
    goal = "the weight entry" if pencil else "the weight entry and the subdiagonal"
    text = f"Scaling by factors of modulus 1 makes {goal} positive, and changes no size."
    yield Step("scale", phase="scaling", text=text, change=partial(scaled, d=d, pencil=pencil))


def deflate(z: complex, node: int, poles: Array, pencil: bool, discarded: float) -> Steps:
    text = (
        f"Dropping row and column 1 removes the node {spell(z, 4)}, and discards entries of "
        f"size {discarded:.1e} relative to the norm."
    )
    change = partial(deflated, node=node, poles=poles, pencil=pencil)
    yield Step("deflate", phase="deflating", text=text, discarded=discarded, change=change)
