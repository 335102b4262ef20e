"""A gallery of small chases, each with one typical slip planted in it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from explorer.arrays import Array

SIZE = 8


class Slip(NamedTuple):
    """`written` is the wrong line, `meant` the right one, and `snapshots()` gives Hs by name."""

    story: str
    written: str
    meant: str
    snapshots: Callable[[], dict[str, Any]]


def _hessenberg(seed: int, *, real: bool = False) -> Array:
    re, im = np.random.default_rng(seed).standard_normal((2, SIZE, SIZE))
    A = re if real else re + 1j * im
    return np.triu(A + A / np.abs(A) / 2, -1)  # no entry is small by chance


def _rotation(a: complex, b: complex) -> Array:
    """The textbook formula, with no guard against a = b = 0."""
    with np.errstate(invalid="ignore"):
        return np.array([[np.conj(a), np.conj(b)], [-b, a]]) / np.hypot(abs(a), abs(b))


def _qr(slip: str = "", at: int = -1, *, seed: int = 0, real: bool = False) -> dict[str, Array]:
    """One implicit QR sweep, with a snapshot after each side. The slip is in rotation `at`."""
    H = _hessenberg(seed, real=real)
    if slip == "split":
        H[at, at - 1] = 0
    Hs = [H.copy()]
    for k in range(SIZE - 1):
        now, pair = slip if k == at else "", slice(k, k + 2)
        G = _rotation(*H[pair, k - 1]) if k else _rotation(H[0, 0] - H[-1, -1], H[1, 0])
        if now == "entries":
            G = _rotation(*H[pair, k])
        elif now == "single":
            G = G.astype(np.float32)
        if now == "overwrite":
            H[k] = G[0] @ H[pair]
            H[k + 1] = G[1] @ H[pair]
        else:
            columns = slice(SIZE - (now == "column"))
            H[pair, columns] = G @ H[pair, columns]
        if k and now != "entries":
            H[k + 1, k - 1] = 0
        if now == "zero":
            H[k, k - 1] = 0
        Hs.append(H.copy())
        H[:, pair] = H[:, pair] @ (G.T if now == "conjugate" else G.conj().T)
        Hs.append(H.copy())
    return {"Hs": np.array(Hs)}


def _francis(at: int) -> dict[str, Array]:
    """A double-shift sweep by reflectors, with a snapshot after each similarity."""
    H = _hessenberg(5, real=True)
    Hs = [H.copy()]
    corner = H[-2:, -2:]
    first = H @ H[:, 0] - np.trace(corner) * H[:, 0] + np.linalg.det(corner) * np.eye(SIZE)[0]
    for k in range(SIZE - 1):
        three = slice(k, k + 3)
        v = (H[three, k - 1] if k else first[:3]).copy()
        v[0] += np.copysign(np.linalg.norm(v), v[0])
        P = np.eye(len(v)) - 2 * np.outer(v, v) / (v @ v)
        H[three] = P @ H[three]
        if k:
            H[k + 1 : k + 3, k - 1] = 0
        rows = slice(k + 4 - (k == at))
        H[rows, three] = H[rows, three] @ P
        Hs.append(H.copy())
    return {"Hs": np.array(Hs)}


def _qz(at: int) -> dict[str, Array]:
    """A single-shift QZ sweep, with a snapshot after each side."""
    pencil = np.array([_hessenberg(6), np.triu(_hessenberg(7))])
    H, K = pencil
    snapshots = [pencil.copy()]
    for k in range(SIZE - 1):
        pair = slice(k, k + 2)
        G = _rotation(*(H[pair, k - 1] if k else H[pair, 0] - K[pair, 0]))
        pencil[:, pair] = G @ pencil[:, pair]
        if k:
            H[k + 1, k - 1] = 0
        snapshots.append(pencil.copy())
        Z = _rotation(K[k + 1, k + 1], K[k + 1, k]).T[::-1, ::-1]
        K[:, pair] = K[:, pair] @ Z
        H[:, pair] = H[:, pair] @ (Z.T if k == at else Z)
        K[k + 1, k] = 0
        snapshots.append(pencil.copy())
    Hs, Ks = np.array(snapshots).swapaxes(0, 1)
    return {"Hs": Hs, "Ks": Ks}


def _svd(at: int) -> dict[str, Array]:
    """Golub and Kahan's sweep on a bidiagonal matrix, with a snapshot after each side."""
    B = np.triu(np.tril(_hessenberg(9, real=True), 1))
    Hs = [B.copy()]
    y, z = B[0, 0] ** 2 - B[-1, -1] ** 2 - B[-2, -1] ** 2, B[0, 0] * B[0, 1]
    for k in range(SIZE - 1):
        pair = slice(k, k + 2)
        B[:, pair] = B[:, pair] @ _rotation(y, z).T
        Hs.append(B.copy())
        columns = slice(k + 3 - (k == at))
        B[pair, columns] = _rotation(*B[pair, k]) @ B[pair, columns]
        Hs.append(B.copy())
        y, z = B[k, k + 1], B[k, min(k + 2, SIZE - 1)]
    return {"Hs": np.array(Hs)}


def _stalling() -> dict[str, Array]:
    """Explicit steps with Rayleigh's shift, on a spectrum that is symmetric about that shift."""
    Hs = [2 * np.eye(SIZE) + np.eye(SIZE, k=1) + np.eye(SIZE, k=-1)]
    for _ in range(16):
        shift = Hs[-1][-1, -1] * np.eye(SIZE)
        Q, R = np.linalg.qr(Hs[-1] - shift)
        Hs.append(R @ Q + shift)
    return {"Hs": np.array(Hs)}


GALLERY = {
    "A forgotten conjugate": Slip(
        "A complex QR sweep looks perfect, and the eigenvalues come out wrong.",
        "H[:, k:k+2] @= G.T",
        "H[:, k:k+2] @= G.conj().T",
        lambda: _qr("conjugate", 3),
    ),
    "A column left out": Slip(
        "One slice in this QR sweep ends too soon. Watch which entries change.",
        "H[k:k+2, :-1] = G @ H[k:k+2, :-1]",
        "H[k:k+2, :] = G @ H[k:k+2, :]",
        lambda: _qr("column", 2, seed=1),
    ),
    "A row overwritten too soon": Slip(
        "This QR sweep rotates its two rows one after the other, and once it forgets the copy.",
        "H[k] = G[0] @ H[k:k+2]\nH[k+1] = G[1] @ H[k:k+2]",
        "H[k:k+2] = G @ H[k:k+2]",
        lambda: _qr("overwrite", 4, seed=2),
    ),
    "A rotation from the wrong entries": Slip(
        "Every step here is a unitary similarity, and yet the result is not Hessenberg.",
        "G = rotation(H[k, k], H[k+1, k])",
        "G = rotation(H[k, k-1], H[k+1, k-1])",
        lambda: _qr("entries", 3, seed=3),
    ),
    "The wrong entry set to zero": Slip(
        "This QR sweep seems to deflate at once. That is too good to be true.",
        "H[k:k+2, k-1] = 0",
        "H[k+1, k-1] = 0",
        lambda: _qr("zero", 5, seed=4),
    ),
    "One rotation in single precision": Slip(
        "The eigenvalues are right to seven digits only. No picture of H will show you why.",
        "G = G.astype(np.float32)",
        "G = G.astype(np.float64)",
        lambda: _qr("single", 2, real=True),
    ),
    "Zero divided by zero": Slip(
        "This matrix has already split in two, and the QR sweep does not know.",
        "G = M / r",
        "G = M / r if r else np.eye(2)",
        lambda: _qr("split", 4, seed=8),
    ),
    "Double shift: a row left out": Slip(
        "Francis's sweep, with a snapshot after each whole reflector. Its bulge has three entries.",
        "H[:k+3, k:k+3] @= P",
        "H[:k+4, k:k+3] @= P",
        lambda: _francis(2),
    ),
    "QZ: H and K part ways": Slip(
        "A QZ sweep must treat both matrices of the pencil alike.",
        "K[:, k:k+2] @= Z\nH[:, k:k+2] @= Z.T",
        "K[:, k:k+2] @= Z\nH[:, k:k+2] @= Z",
        lambda: _qz(4),
    ),
    "SVD: a bulge goes missing": Slip(
        "On a bidiagonal matrix the bulge appears below and above the band in turn.",
        "B[k:k+2, :k+2] = G @ B[k:k+2, :k+2]",
        "B[k:k+2, :k+3] = G @ B[k:k+2, :k+3]",
        lambda: _svd(3),
    ),
    "It does not converge": Slip(
        "Each step here is a whole QR sweep, and no eigenvalue splits off. Is any step wrong?",
        "shift = H[-1, -1]",
        "shift = wilkinson(H[-2:, -2:])",
        _stalling,
    ),
    "No slip at all": Slip("A correct QR sweep, to compare with the others.", "", "", _qr),
}
