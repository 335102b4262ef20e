"""Reading one step off two snapshots: what changed, and which valid move comes nearest to it."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from explorer.arrays import Array
from explorer.debugging.series import Snapshots
from explorer.debugging.unitary import SMALL, Lines, distance, invariants, largest

NEAR_MISS = 1e-4  # an entry that shrinks by this factor was meant to vanish
# A small angle may change one row visibly and not its partner, so lines are padded by these.
_PADDINGS = ((0, 1), (1, 0), (1, 1), (0, 2), (2, 0), (2, 2))


class Move(NamedTuple):
    """A step's kind, and the rows and columns that it transforms.

    The kinds are left, right, both, shift, scaling, deflation, restart, factor, idle and unknown.
    """

    kind: str
    rows: Lines = ()
    columns: Lines = ()

    @classmethod
    def on(cls, rows: Lines, columns: Lines) -> "Move":
        return cls("both" if rows and columns else "left" if rows else "right", rows, columns)

    @property
    def one_sided(self) -> bool:
        return self.kind in ("left", "right")

    @property
    def width(self) -> int:
        return max(len(self.rows), len(self.columns))

    @property
    def lines(self) -> Lines:
        return union(self.rows, self.columns)


class Match(NamedTuple):
    """How well a move explains a change, and how the stored entries had to be read for that."""

    error: float
    move: Move = Move("unknown")
    stale: Array | None = None  # a mask of entries that hold something else than the matrix's zero
    active_only: bool = False  # whether blocks beside the active one were not kept up to date


def union(*parts: Iterable[int]) -> Lines:
    return tuple(sorted({line for part in parts for line in part}))


def span(lines: Lines) -> Lines:
    return tuple(range(lines[0], lines[-1] + 1))


def padded(lines: Lines, above: int, below: int, size: int) -> Lines:
    near = union(*(range(line - above, line + below + 1) for line in lines))
    return tuple(line for line in near if 0 <= line < size)


def splits(big: Array) -> list[int]:
    """Where the diagonal blocks start, and the size, given which entries are not negligible."""
    size = len(big)
    lowest = np.maximum.accumulate((big * np.arange(size)[:, None]).max(axis=0))[:size]
    return [0, *(np.flatnonzero(lowest <= np.arange(len(lowest))) + 1).tolist(), size]


class Change:
    """The difference between two snapshots of one size."""

    def __init__(self, before: Array, after: Array, series: Snapshots) -> None:
        self.before, self.after, self.series = before, after, series
        self.shape = before.shape[1:]
        self.old = np.abs(before)
        self.grown = max(1.0, float(self.old.max()))  # an explicit shift may have raised the norm
        self.rounding = series.rounding * self.grown
        self.negligible = series.negligible * self.grown
        self.changed = np.abs(after - before) > self.rounding / 2
        self.zeroed = self.changed & (after == 0)
        self.dropped = self.zeroed & (self.old <= series.discard * self.grown)
        self.changed &= ~self.dropped
        self.mask = self.changed.any(axis=0)
        self.rows: Lines = tuple(self.mask.any(axis=1).nonzero()[0].tolist())
        self.columns: Lines = tuple(self.mask.any(axis=0).nonzero()[0].tolist())

    def __bool__(self) -> bool:
        return bool(self.rows)

    @cached_property
    def allowed(self) -> float:
        """The largest error that is no fault: a code may ignore or discard what is negligible."""
        zeroed = self.zeroed[0]
        if self and not (self.changed & ~self.zeroed).any():
            return self.rounding  # nothing but discarding, and more than is allowed
        deflates = zeroed.diagonal(-1).any() or zeroed.diagonal(1).any()
        if deflates or (self.series.pencil and self.zeroed.any()):
            return self.negligible
        sizes = np.stack([self.old, np.abs(self.after)])
        ignored = largest(sizes[sizes <= self.negligible])
        return max(self.series.slack * self.grown, self.rounding + 4 * ignored)

    @cached_property
    def blocks(self) -> list[int]:
        return splits(np.maximum(self.old, np.abs(self.after)).max(axis=0) > self.negligible)

    def whole_blocks(self, lines: Lines) -> slice:
        """The shortest run of diagonal blocks that holds these lines."""
        start = max(at for at in self.blocks if at <= lines[0])
        return slice(start, min((at for at in self.blocks if at > lines[-1]), default=None))

    @cached_property
    def cross(self) -> Lines:
        """Few indices whose rows and columns together hold all the changes."""
        size = max(self.shape)
        left = np.zeros((size, size), bool)
        left[: self.shape[0], : self.shape[1]] = self.mask
        lines = left.diagonal().nonzero()[0].tolist()
        for _ in range(SMALL):
            left[lines] = left[:, lines] = False
            if not left.any():
                return union(lines)
            lines.append(int((left.sum(axis=0) + left.sum(axis=1)).argmax()))
        return span(union(self.rows, self.columns))

    def two_sided(self, rows: Lines, columns: Lines) -> Move:
        m, n = self.shape
        return Move.on(tuple(i for i in rows if i < m), tuple(j for j in columns if j < n))

    def outside(self, move: Move) -> Array:
        """A mask of the changes that this move cannot have made."""
        mask = self.changed.copy()
        mask[:, move.rows] = mask[:, :, move.columns] = False
        return mask

    def covers(self) -> list[Move]:
        """The narrowest moves of each kind that reach all the changes, likeliest first."""
        left, right = Move.on(self.rows, ()), Move.on((), self.columns)
        both = self.two_sided(self.cross, self.cross)
        square = self.rows == self.columns and self.series.similarity
        moves = [both, left, right] if square else [left, right, both]
        moves.sort(key=lambda move: max(move.width, 2))
        # On a unitary matrix a wide one-sided move could explain anything, so stay narrow.
        return [m for m in moves if not m.one_sided or m.width <= max(moves[0].width, 2) + 1]

    def explain(self, *, only: str = "", similar: bool | None = None) -> Match:
        """The valid move that comes nearest to this change. `only` limits it to one kind."""
        if not self:
            dropped = largest(self.old[self.dropped])
            return Match(dropped, Move("deflation" if dropped else "idle"))
        similar = self.series.similarity if similar is None else similar
        # Every move keeps the Frobenius norm. Stale entries can only add to it.
        growth = np.linalg.norm(self.after, axis=(1, 2)) - np.linalg.norm(self.before, axis=(1, 2))
        bound = 8 * self.negligible * max(self.shape)
        if not growth.min() >= -bound or not growth.max() < 1e50:
            return Match(np.inf)
        stored = growth.max() <= bound

        def read(move: Move) -> Match:
            return self._read(move, similar, stored=stored, stale=not only)

        if not only and min(len(self.rows), len(self.columns)) == 2 and self.rows != self.columns:
            usual = Move.on(self.rows, ()) if len(self.rows) == 2 else Move.on((), self.columns)
            if (match := read(usual)).error <= self.rounding:
                return match  # one side of a rotation, which spares the search for covers
        covers = [move for move in self.covers() if only in ("", move.kind)]
        best = Match(np.inf)
        for match in self._matches(covers, read):
            if match.error <= self.rounding:
                return match
            if match.error < best.error / 2:
                best = match
        if only in ("", "both") and largest(np.abs(self.after) - self.old) <= self.rounding:
            moved = largest(invariants(self.before, similar) - invariants(self.after, similar))
            if moved / 8 < best.error:
                return Match(moved / 8, Move("scaling"))
        return best

    def _matches(self, covers: list[Move], read: Callable[[Move], Match]) -> Iterator[Match]:
        for move in covers:
            match = read(move)
            if move.kind == "both" and not self.series.similarity and match.error <= self.allowed:
                yield from map(read, self._staggered(move))
            yield match
        for move in covers:
            widest = self._padded(move, 2, 2)
            if widest != move and read(widest).error <= self.allowed:
                yield from (read(self._padded(move, *padding)) for padding in _PADDINGS)

    def _staggered(self, move: Move) -> Iterator[Move]:
        """A pole swap's rows lie one below its columns."""
        lines = move.lines
        for rows, columns in [(lines[1:], lines[:-1]), (lines[:-1], lines[1:])]:
            narrower = self.two_sided(rows, columns)
            if len(lines) > 2 and narrower.kind == "both" and not self.outside(narrower).any():
                yield narrower

    def _padded(self, move: Move, above: int, below: int) -> Move:
        sides = zip((move.rows, move.columns), self.shape, strict=True)
        return Move.on(*(padded(lines, above, below, size) for lines, size in sides))

    def _read(self, move: Move, similar: bool, *, stored: bool, stale: bool) -> Match:
        """The least error of this move, over the ways in which a code may store its matrix."""
        best = Match(np.inf)
        for mask in self._stale_masks(move, stored, stale):
            after = self.after if mask is None else np.where(mask, 0, self.after)
            for active in self._active_masks():
                pair = (
                    (self.before, after)
                    if active is None
                    else (self.before * active, after * active)
                )
                error = _distance(*pair, move, similar, 8 * self.negligible)
                if error < best.error / 2:
                    best = Match(
                        error, move, mask, active is not None and best.error > self.allowed
                    )
                if error <= self.rounding:
                    return best
        return best

    def _active_masks(self) -> Iterator[Array | None]:
        """All entries, then the blocks that changed: eigenvalues alone do not need the rest."""
        yield None
        if self._active is not None:
            yield self._active

    @cached_property
    def _active(self) -> Array | None:
        if not (self.series.similarity or self.series.pencil):
            return None
        mask = np.zeros(self.shape, bool)
        mask[self.whole_blocks(self.rows), self.whole_blocks(self.columns)] = True
        return None if mask.all() else mask

    def _stale_masks(self, move: Move, stored: bool, stale: bool) -> Iterator[Array | None]:
        """An entry that has taken the whole length of its line leaves zeros, whatever is stored."""
        if stored:
            yield None
        if not stale:
            return
        mask = np.zeros(self.before.shape, bool)
        self._mark_stale(self.old, self.after, mask, move.rows, move.columns)
        old, new, view = (stack.swapaxes(1, 2) for stack in (self.old, self.after, mask))
        self._mark_stale(old, new, view, move.columns, move.rows)
        if mask.any():
            yield mask

    def _mark_stale(self, old: Array, new: Array, mask: Array, rows: Lines, crossed: Lines) -> None:
        if len(rows) < 2:
            return
        X, Y = old.take(rows, axis=1), np.abs(new.take(rows, axis=1))
        lengths = np.sqrt((X * X).sum(axis=1))
        for end, rest in [(0, slice(1, None)), (-1, slice(-1))]:
            taken = np.abs(Y[:, end] - lengths) <= 4 * self.rounding
            if not taken.any():
                continue
            kept = Y[:, rest].max(axis=1)
            taken &= kept > np.maximum(self.rounding / 2, NEAR_MISS * X[:, rest].max(axis=1))
            taken[:, crossed] = False
            taken[:, slice(rows[0] + 1, None) if end == 0 else slice(rows[-1])] = False
            if (columns := taken.any(axis=0).nonzero()[0]).size:
                column = columns[end]
                mask[:, rows[rest], column] = taken[:, column, None]
                return


def _distance(before: Array, after: Array, move: Move, similar: bool, bound: float) -> float:
    """`distance`, unless the lengths of the lines already show that it is large."""
    axis = {"left": 1, "right": 2}.get(move.kind, (1, 2))
    old, new = (np.sqrt((np.abs(stack) ** 2).sum(axis=axis)) for stack in (before, after))
    if largest(new - old) > bound * max(before.shape):
        return np.inf
    return distance(before, after, move.rows, move.columns, similar and move.rows == move.columns)
