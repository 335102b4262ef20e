"""The functions behind a chase: what each column of Q is, at each step.

Column k of Q, divided by the weights, holds the values of a function at the nodes. A rotation of
rows mixes two such columns. Each is compared with the orthonormal functions before and after the
chase, so nothing here depends on the method, and a method that fails is seen to fail.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.arrays import EPS, Array
from explorer.exceptions import InputError
from explorer.player.bases import Function, Namer, Status, leading
from explorer.tape import Chase, Frame

MOST_COLUMNS, FEW_COLUMNS = 20, 8  # a Q with more columns than the first shows the second
MOST_DOTS = 64


class Column(NamedTuple):
    """One column of Q from `step` on, until the next `Column` with the same `place`."""

    step: int
    place: int  # its index in frame 0, which it keeps when a deflation drops column 0
    status: Status
    name: str
    note: str
    values: Array  # at `Functions.nodes`; NaN where the node has left, or rounding hides the value
    factors: Array  # its curve is Σ factors[k] × Functions.functions[k]; all 0 if it has none
    height: float  # the size of value that its picture makes room for


@dataclass(frozen=True)
class Functions:
    """What `functions_of` finds."""

    nodes: Array  # those that get a dot
    moving: int | None  # the index among them of the node that comes or goes
    functions: list[Function]
    columns: list[Column]  # in the order of their steps
    goals: list[int | None]  # for each place, the function that its column should become
    shown: int  # the places to draw; one more may be followed, because it turns with the last
    focus: list[int]  # for each frame, the place that the chase has last worked on
    letter: str  # p for polynomials, r for rational functions

    @property
    def real(self) -> bool:
        return not np.imag(self.nodes).any()

    def at(self, step: int) -> list[Column]:
        """The columns to draw after `step` steps."""
        latest = {column.place: column for column in self.columns if column.step <= step}
        return [latest[place] for place in range(self.shown)]

    def goal(self, column: Column) -> Array | None:
        """The curve that a column is yet to take, with its sign then, and for a height of 1."""
        if column.status == "new" or (goal := self.goals[column.place]) is None:
            return None
        later = (c for c in self.columns if c.place == column.place and c.step > column.step)
        arrivals = (c.factors / c.height for c in later if c.status == "new")
        missed = np.eye(1, len(self.functions), goal)[0]
        return next(arrivals, missed / max(column.height, abs(self.functions[goal].value)))

    def poles(self, factors: Array) -> Array:
        """The finite poles of a curve, which are those of its last function."""
        used = np.flatnonzero(factors)
        return self.functions[used[-1]].poles if len(used) else np.zeros(0)

    def curve(self, factors: Array, z: Array) -> Array:
        """The values at z of this combination of the functions."""
        with np.errstate(all="ignore"):
            parts = (factors[k] * self.functions[k](z) for k in np.flatnonzero(factors))
            return sum(parts, np.zeros(z.shape, complex))


def functions_of(chase: Chase) -> Functions | None:
    """The columns of Q as functions, or None if the chase lacks Q, nodes or weights."""
    chase = chase.fork()
    start, end = chase.frame(0), chase.frame(-1)
    if not (_usable(start) and _usable(end)) or any(step.kind == "snapshot" for step in chase):
        return None
    m = len(start.nodes)
    stays = np.isin(start.nodes, end.nodes)
    if not np.array_equal(start.nodes[stays], end.nodes) or len(end.nodes) < m - 1:
        return None
    # An update starts with its node, the last, alone in column 0.
    adds = m > 1 and not start.Q[:-1, 0].any() and bool(stays.all()) and len(chase) > 0
    moving = m - 1 if adds else None if stays.all() else int(stays.argmin())
    try:
        with np.errstate(all="ignore"):
            return _follow(chase, start, end, adds, moving)
    except (InputError, np.linalg.LinAlgError):  # a file may hold nodes that are no inner product
        return None


def pack(chase: Chase) -> dict[str, object] | None:
    """The functions as data for the player."""
    if (found := functions_of(chase)) is None:
        return None
    return {
        **vars(found),
        "real": found.real,
        "functions": [
            {**f._asdict(), "point": complex(f.point), "value": complex(f.value)}
            for f in found.functions
        ],
        "columns": [{**column._asdict(), "goal": found.goal(column)} for column in found.columns],
    }


def _usable(frame: Frame) -> bool:
    parts = (frame.Q, frame.nodes, frame.weights, frame.H)
    if any(part is None or not np.isfinite(part[:MOST_COLUMNS]).all() for part in parts):
        return False
    return frame.poles is not None and bool(frame.weights.all())


def _follow(chase: Chase, start: Frame, end: Frame, adds: bool, moving: int | None) -> Functions:
    nodes, weights, m = start.nodes, start.weights, len(start.nodes)
    shown = m if m <= MOST_COLUMNS else FEW_COLUMNS
    everywhere, followed = np.arange(m), min(shown + 1, m)
    fewer = everywhere if moving is None else np.delete(everywhere, moving)
    old = leading(start, chase.pencil, fewer if adds else everywhere, int(adds), followed + 1)
    new = None
    if moving is not None or not np.array_equal(start.poles, end.poles):
        new = leading(end, chase.pencil, everywhere if adds else fewer, 0, followed + 1)
        new = new._replace(shift=m - len(end.nodes), first=len(old.functions))
    namer = Namer(old, new, "r" if chase.pencil else "p", moving, adds)

    dots = np.argsort(nodes)[np.linspace(0, m - 1, min(m, MOST_DOTS)).round().astype(int)]
    dots = np.union1d(dots, [] if moving is None else [moving]).astype(int)
    functions = old.functions + (new.functions if new else [])
    columns = []
    for step, place, q, dropped in _changes(chase, start.Q, fewer, followed):
        values, factors = q / weights, np.zeros(len(functions), complex)
        # Q is right in the absolute sense only, and a tiny weight magnifies its rounding errors.
        sure = np.abs(q) > 1e-12
        sizes = np.abs(values) * sure
        height = sizes[fewer].max() or sizes.max() or 1.0
        values[~sure & (q != 0) & (height * np.abs(weights) < 1e3 * EPS)] = np.nan
        if dropped:
            values[moving] = np.nan
        status, name, note, terms = namer.describe(q, place, dropped, step == len(chase))
        factors[list(terms)] = list(terms.values())
        columns.append(Column(step, place, status, name, note, values[dots], factors, height))
    goals = [
        None if new is None or place < new.shift else new.first + place - new.shift
        for place in range(followed)
    ]
    real = not np.imag(nodes).any()
    # At both ends of the chase: the first function with a new pole, or one with zeros to look at.
    usual = 0 if real else 3
    if moving is None and new is not None:
        usual = int(np.not_equal(start.poles, end.poles).argmax()) + 1
    return Functions(
        nodes[dots],
        None if moving is None else int(np.searchsorted(dots, moving)),
        functions,
        _with_heights(columns, functions, nodes) if real else columns,
        goals,
        shown,
        _focus(chase, columns, shown, min(usual, shown - 1)),
        namer.letter,
    )


def _focus(chase: Chase, columns: list[Column], shown: int, usual: int) -> list[int]:
    """Of two rotated columns the finished one, and `usual` at both ends."""
    finished = {(column.step, column.place) for column in columns if column.status == "new"}
    places, dropped = [usual], 0
    for number, step in enumerate(chase, 1):
        dropped += step.kind == "deflate"
        upper = step.index + dropped
        lower = (number, upper + 1) in finished and (number, upper) not in finished
        place = upper + lower if step.kind == "left" else max(places[-1], dropped)
        places.append(min(place, shown - 1))
    return [*places[:-1], usual]


def _changes(
    chase: Chase, start: Array, fewer: Array, places: int
) -> Iterator[tuple[int, int, Array, int]]:
    """(step, place, column, columns dropped so far) whenever one of the first columns changes.

    This follows Q alone, which costs a fraction of a replay of every frame.
    """
    kind = complex if any(step.s.imag for step in chase) else float
    columns = np.array(start.T, np.result_type(start, kind), order="C")
    dropped = 0
    yield from ((0, place, columns[place], 0) for place in range(places))
    for number, step in enumerate(chase, 1):
        if step.kind == "left":
            s = step.s if step.s.imag else step.s.real
            changed = range(step.index + dropped, step.index + dropped + 2)
            pair = slice(changed.start, changed.stop)
            columns[pair] = np.array([[step.c, s.conjugate()], [-s, step.c]]) @ columns[pair]
        elif step.kind in ("right", "note", "eigenvector"):
            continue
        elif step.factors is not None:
            columns = columns.astype(np.result_type(columns, step.factors), copy=False)
            columns[dropped:] *= step.factors[:, None]
            changed = range(dropped, places)
        else:
            Q = chase.frame(number).Q
            if Q is None or len(Q) not in (len(columns), len(fewer)):
                raise InputError("a step of this chase loses Q")
            dropped, changed = len(columns) - len(Q), range(places)
            columns = np.zeros(columns.shape, np.result_type(columns, Q))
            columns[dropped:, fewer if dropped else slice(None)] = Q.T
        yield from ((number, p, columns[p], dropped) for p in changed if p < places)


def _with_heights(columns: list[Column], functions: list[Function], nodes: Array) -> list[Column]:
    """Makes room in a strip for its curve, and gives like columns of one place one height."""
    x = np.linspace(nodes.real.min(), nodes.real.max(), 40)
    curves = np.nan_to_num([function(x) for function in functions], posinf=0, neginf=0)
    needs: dict[int, list[float]] = {}
    for k, column in enumerate(columns):
        reach = np.nanmax(np.abs(np.append(column.values, column.factors @ curves)), initial=0)
        columns[k] = column._replace(height=min(max(reach, column.height), 2 * column.height))
        needs.setdefault(column.place, []).append(columns[k].height)
    return [
        c._replace(height=float(max((h for h in needs[c.place] if h <= 3 * c.height), default=1)))
        for c in columns
    ]
