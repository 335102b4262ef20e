"""Bulge chasing as people write it, with no help from the library, and with slips on request."""

from dataclasses import dataclass

import numpy as np

SLIPS = ("stretch", "overwrite", "mismatch", "conjugate", "skip line", "skip partner", "angle")
SLIPS += ("angle, zeroed", "zero", "stray", "nan", "forget side", "forget K")


@dataclass
class Slip:
    kind: str
    at: int  # which application of a transformation, from 0
    size: float = 1e-7


def onto_first(x):
    """A unitary U with Ux along e₀: a rotation for two entries, else a reflector."""
    if not x.any():
        return np.eye(len(x), dtype=x.dtype)
    x = x / np.abs(x).max()
    x = x / np.linalg.norm(x)
    if len(x) == 2:
        return np.array([[x[0].conj(), x[1].conj()], [-x[1], x[0]]])
    v = x.copy()
    v[0] += x[0] / abs(x[0]) if x[0] else 1
    return np.eye(len(x), dtype=x.dtype) - 2 * np.outer(v, v.conj()) / np.vdot(v, v)


def onto_last(row):
    """A unitary U with row·Uᴴ along the last unit vector."""
    return onto_first(row.conj()[::-1])[::-1, ::-1]


def turn(size, like):
    G = np.eye(len(like), dtype=like.dtype)
    G[:2, :2] = [[np.cos(size), np.sin(size)], [-np.sin(size), np.cos(size)]]
    return G


class Run:
    """Applies transformations and keeps snapshots. `wrong` is the first one that a slip spoils."""

    def __init__(self, H, K=None, *, halves=True, zeros=False, slip=None, seed=0):
        self.A = np.stack([H] if K is None else [H, K])
        self.halves, self.zeros, self.slip = halves, zeros, slip
        self.rng = np.random.default_rng(seed)
        self.snapshots, self.count = [self.A.copy()], 0
        self.wrong, self.effect = None, 0.0
        self.active = slice(0, len(H))  # the part that is kept up to date

    @property
    def H(self):
        return self.A[0]

    @property
    def K(self):
        return self.A[1]

    def arguments(self):
        return [[stack[i] for stack in self.snapshots] for i in range(len(self.A))]

    def snap(self):
        self.snapshots.append(self.A.copy())

    def slipping(self, *kinds):
        return self.slip and self.slip.at == self.count and self.slip.kind in kinds

    def spoil(self, difference):
        self.wrong = len(self.snapshots)
        norms = np.array([np.linalg.norm(a.astype(complex), 2) for a in self.snapshots[0]])
        self.effect = float(np.max(np.abs(difference).reshape(len(norms), -1).max(axis=1) / norms))

    def aimed(self, U, vectors):
        """U, or a unitary one that misses. `vectors` has a row for H and one for K."""
        if not self.slipping("angle", "angle, zeroed"):
            return U
        self.zeros = self.slip.kind == "angle, zeroed"
        G = turn(self.slip.size, U)
        G = G if abs(U @ vectors.T)[0].max() >= abs(U @ vectors.T)[-1].max() else G[::-1, ::-1]
        self.spoil(((G @ U - U) @ vectors.T).T)
        return G @ U

    def apply(self, side, start, U, clears=(), last=False):
        view = self.A if side == "left" else self.A.swapaxes(1, 2)
        U = U if side == "left" else U.conj()
        lines = view[:, start : start + len(U), self.active]
        old = lines.copy()
        lines[:] = U @ old
        if self.zeros:
            for place in clears:
                self.A[place] = 0
        if self.slipping(*SLIPS) and not self.slip.kind.startswith("angle"):
            right = self.A.copy()
            self.commit_slip(lines, old, U)
            self.spoil(np.nan_to_num(self.A - right, nan=np.abs(right).max()))
        self.count += 1
        if self.halves or last:
            self.snap()

    def commit_slip(self, lines, old, U):
        kind, size = self.slip.kind, self.slip.size
        if kind == "stretch":
            lines *= 1 + size
        elif kind == "overwrite":
            old[:, 0] = lines[:, 0]
            lines[:, 1] = (U @ old)[:, 1]
        elif kind == "mismatch":
            lines[:] = turn(size, U) @ lines
        elif kind == "conjugate":
            lines[:] = (U.conj() if np.iscomplexobj(U) else U.T) @ old
        elif kind == "skip line":
            at = self.rng.choice(np.flatnonzero(np.abs(old[0]).max(axis=0) > 0))
            lines[0, :, at] = old[0, :, at]
        elif kind == "skip partner":
            lines[:, -1] = old[:, -1]
        elif kind == "forget side":
            lines[:] = old
        elif kind == "forget K":
            lines[-1] = old[-1]
        elif kind == "zero":
            self.A[
                tuple(self.rng.choice(np.argwhere(np.abs(self.A) > 1e-3 * abs(self.A).max())))
            ] = 0
        else:
            place = (0, *self.rng.integers(len(self.H), size=2))
            self.A[place] += np.nan if kind == "nan" else size * np.abs(self.H).max()

    def similarity(self, start, U, first="left", clears=(), side="left"):
        for now in (first, "right" if first == "left" else "left"):
            due = now == side == first or now != first
            self.apply(now, start, U, clears if due else (), last=now != first)


def first_column(H, shifts):
    """The direction of p(H)e₀."""
    scale = np.abs(H).max()
    x = np.eye(len(H), dtype=H.dtype)[0]
    for shift in shifts:
        x = (H / scale) @ x - H.dtype.type(shift) * x
    return x[: len(shifts) + 1]


def pieces(x, reflector):
    """The (offset, length) of the transformations that take x onto its first entry."""
    return [(0, len(x))] if reflector else [(i, 2) for i in reversed(range(len(x) - 1))]


def qr(run, shifts=(0.3,), reflector=True, first="left", lo=0, hi=None):
    """A downward sweep. The shifts are in units of the largest entry."""
    hi = hi or len(run.H)
    for k in range(lo, hi - 1):
        if k == lo:
            x = first_column(run.H[lo:hi, lo:hi], shifts)
        else:
            x = run.H[k : min(k + len(shifts) + 1, hi), k - 1].copy()
        for i, n in pieces(x, reflector):
            U = onto_first(x[i : i + n])
            if k > lo:
                U = run.aimed(U, x[None, i : i + n])
            x[i : i + n] = U @ x[i : i + n]
            clears = [(0, k + i + j, k - 1) for j in range(1, n) if k > lo]
            run.similarity(k + i, U, first, clears)


def rq(run, shifts=(0.3,), reflector=True, first="right"):
    """An upward sweep."""
    m = len(run.H)
    for k in range(m - 1, 0, -1):
        start = max(k - len(shifts), 0)
        if k == m - 1:
            x = first_column(run.H[::-1, ::-1].T, shifts)[::-1].copy()
        else:
            x = run.H[k + 1, start : k + 1].copy()
        for i, n in pieces(x, reflector):
            i = len(x) - i - n
            U = onto_last(x[i : i + n])
            if k < m - 1:
                U = run.aimed(U, x[None, i : i + n].conj())
            x[i : i + n] = x[i : i + n] @ U.conj().T
            clears = [(0, k + 1, start + i + j) for j in range(n - 1) if k < m - 1]
            run.similarity(start + i, U, first, clears, side="right")


def eigenvalues(run, sweeps=12, threshold=None, cut=False, active_only=False, zero=True):
    """Shifted QR sweeps with deflation: Wilkinson's shift if complex, Francis's pair if real."""
    threshold = threshold or np.finfo(run.H.dtype).eps
    hi = len(run.H)
    while hi > 2 - np.iscomplexobj(run.H) and sweeps:
        H = run.H
        small = [
            k
            for k in range(1, hi)
            if abs(H[k, k - 1]) <= threshold * (abs(H[k, k]) + abs(H[k - 1, k - 1]))
        ]
        lo = max(small, default=0)
        if lo and zero and H[lo, lo - 1]:
            H[lo, lo - 1] = 0
            if run.halves:
                run.snap()
        if hi - lo <= 2 - np.iscomplexobj(H):
            hi = lo
            if cut and hi:
                run.A = run.A[:, :hi, :hi].copy()
                run.snap()
            continue
        if active_only:
            run.active = slice(lo, hi)
        block = H[lo:hi, lo:hi]
        shifts = np.linalg.eigvals(block[-2:, -2:] / np.abs(block).max())
        if np.iscomplexobj(H):
            corner = block[-1, -1] / np.abs(block).max()
            qr(run, [min(shifts, key=lambda z: abs(z - corner))], lo=lo, hi=hi)
        else:
            qr(run, shifts.real, lo=lo, hi=hi)
        sweeps -= 1


def explicit_qr(run):
    """Subtract the shift, do all the rows, then all the columns, and add it back."""
    run.halves, m = True, len(run.H)
    shift = run.H[-1, -1] * np.eye(m, dtype=run.H.dtype)
    run.A -= shift
    run.snap()
    rotations = []
    for k in range(m - 1):
        rotations.append(onto_first(run.H[k : k + 2, k]))
        run.apply("left", k, rotations[-1], [(0, k + 1, k)])
    for k, U in enumerate(rotations):
        run.apply("right", k, U)
    run.A += shift
    run.snap()


def quotient(run, m):
    H, K = (a[:m, :m] / np.abs(a).max() for a in run.A)
    return H @ np.linalg.inv(K)


def qz_eigenvalues(run, sweeps=10):
    """QZ sweeps with shifts from the corner, and deflation at the bottom."""
    hi, count = len(run.H), 2 - np.iscomplexobj(run.H)
    for _ in range(sweeps):
        for at in (hi - 1, hi - count):
            if at > 0 and abs(run.H[at, at - 1]) <= np.finfo(run.H.dtype).eps * abs(run.H).max():
                run.H[at, at - 1], hi = 0, at
        if hi > count:
            M = quotient(run, hi)
            shifts = np.linalg.eigvals(M[-count:, -count:] / np.abs(M).max())
            qz(run, shifts if count == 1 else shifts.real, hi)


def qz(run, shifts=(0.3,), m=None):
    """Moler and Stewart's sweep on a Hessenberg-triangular pencil."""
    m = m or len(run.H)
    for k in range(m - 1):
        n = min(len(shifts) + 1, m - k)
        if k:
            U = run.aimed(onto_first(run.H[k : k + n, k - 1]), run.A[:, k : k + n, k - 1])
        else:
            U = onto_first(first_column(quotient(run, m), shifts))
        run.apply("left", k, U, [(0, k + j, k - 1) for j in range(1, n) if k])
        for row in range(k + n - 1, k, -1):
            U = onto_last(run.K[row, k : row + 1])
            U = run.aimed(U, run.A[:, row, k : row + 1].conj() * [[0], [1]])
            run.apply("right", k, U, [(1, row, j) for j in range(k, row)], last=row == k + 1)


def swap_down(run, shift=0.3):
    """A rational QZ sweep: the shift enters as the first pole, and is swapped to the end."""
    m = len(run.H)
    scales = np.abs(run.A).max(axis=(1, 2))
    H, K = run.A / scales[:, None, None]
    run.apply("left", 0, onto_first((H - shift * K)[:2, 0]), last=True)
    for k in range(m - 2):
        A, B = run.A[:, k + 1 : k + 3, k : k + 2] / scales[:, None, None]
        row = (B[1, 1] * A - A[1, 1] * B)[0]
        run.apply("right", k, run.aimed(onto_last(row), np.outer(scales, row.conj())))
        columns = run.A[:, k + 1 : k + 3, k]
        larger = int(abs(A[0, 0] * B[1, 1]) >= abs(A[1, 1] * B[0, 0]))
        U = run.aimed(onto_first(columns[larger]), columns)
        run.apply("left", k + 1, U, [(0, k + 2, k), (1, k + 2, k)], last=True)
    H, K = run.A / scales[:, None, None]
    run.apply("right", m - 2, onto_last((H - 2 * K)[-1, -2:]), last=True)


def mirrored(run):
    """The same chase run upward: every snapshot is reflected in its antidiagonal."""
    run.snapshots = [stack[:, ::-1, ::-1].swapaxes(1, 2) for stack in run.snapshots]
    return run


def matrix(family, m, dtype, rng, lower=1):
    A = rng.standard_normal((m, m))
    if np.dtype(dtype).kind == "c":
        A = A + 1j * rng.standard_normal((m, m))
    A = np.triu(A, -lower)
    if family == "tridiagonal":
        A = np.tril(A, 1)
        A = A + A.conj().T if lower else A
    elif family == "graded":
        A = A * np.outer(*[np.logspace(0, -6, m)] * 2)
    elif family == "non-normal":
        A = A + 1e3 * np.triu(A, 1)
    elif family == "singular" and lower:
        A[:, -1] = A[:, -2]
        A[0] = 0
    elif family == "unitary" and lower:
        A = np.triu(np.linalg.qr(A)[0], -1)
    elif family == "cyclic":
        A = np.roll(np.eye(m), lower, axis=0)
    elif family == "companion" and lower:
        A = np.vstack([A[0], np.eye(m)[:-1]])
    elif family in ("huge", "tiny"):
        A = A * float(np.finfo(dtype).max) ** (0.487 if family == "huge" else -0.487)
    return A.astype(dtype)


FAMILIES = ("random", "tridiagonal", "graded", "non-normal", "singular", "unitary", "cyclic")
FAMILIES += ("companion", "huge", "tiny")
PAIR = (0.3, -0.6)

# name: (the sweep, the subdiagonals of K or None)
SWEEPS = {
    "QR": (qr, None),
    "QR, columns first": (lambda run: qr(run, first="right"), None),
    "QR, twice": (lambda run: (qr(run), qr(run, [-0.2])), None),
    "QR, double": (lambda run: qr(run, PAIR), None),
    "QR, double by rotations": (lambda run: qr(run, PAIR, reflector=False), None),
    "QR, triple": (lambda run: qr(run, (*PAIR, 0.1)), None),
    "QR, explicit": (explicit_qr, None),
    "RQ": (rq, None),
    "RQ, rows first": (lambda run: rq(run, first="left"), None),
    "RQ, double": (lambda run: rq(run, PAIR), None),
    "RQ, double by rotations": (lambda run: rq(run, PAIR, reflector=False), None),
    "down, then up": (lambda run: (qr(run), rq(run)), None),
    "eigenvalues": (eigenvalues, None),
    "eigenvalues, cut": (lambda run: eigenvalues(run, cut=True), None),
    "eigenvalues, active block": (lambda run: eigenvalues(run, active_only=True), None),
    "eigenvalues, lazy": (
        lambda run: eigenvalues(
            run, threshold=max(1e-12, 4 * np.finfo(run.H.dtype).eps), active_only=True, zero=False
        ),
        None,
    ),
    "QZ": (qz, 0),
    "QZ, double": (lambda run: qz(run, PAIR), 0),
    "QZ, eigenvalues": (qz_eigenvalues, 0),
    "QZ, upward": (lambda run: (qz(run), mirrored(run)), 0),
    "rational QZ": (swap_down, 1),
    "rational QZ, from triangular": (lambda run: (swap_down(run), swap_down(run)), 0),
    "rational QZ, upward": (lambda run: (swap_down(run), mirrored(run)), 1),
}


def chase(sweep, family="random", m=7, dtype=complex, seed=0, **options):
    rng = np.random.default_rng(seed)
    work, lower = SWEEPS[sweep]
    H = matrix(family, m, dtype, rng)
    K = (
        None
        if lower is None
        else matrix("random" if family in FAMILIES[1:8] else family, m, dtype, rng, lower)
    )
    run = Run(H, K, seed=seed, **options)
    with np.errstate(all="ignore"):
        try:
            work(run)
        except (np.linalg.LinAlgError, ValueError):  # a NaN stops some of them
            if run.wrong is None:
                raise
    return run
