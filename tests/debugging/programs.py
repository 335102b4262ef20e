"""Correct QR, QZ and SVD codes in many styles. None of them knows that it is watched."""

import math

import numpy as np


def givens(a, b):
    r = math.hypot(abs(a), abs(b))
    return (a / r, b / r) if r else (1.0, 0.0)


def rotation(a, b):
    c, s = givens(a, b)
    return np.array([[np.conj(c), np.conj(s)], [-s, c]])


def wilkinson(T):
    values = np.linalg.eigvals(np.array(T)[-2:, -2:])
    return values[np.abs(values - T[-1][-1]).argmin()]


def slices(H):
    n = len(H)
    Q = np.eye(n, dtype=H.dtype)
    x, y = H[0, 0] - H[-1, -1], H[1, 0]
    for k in range(n - 1):
        G = rotation(x, y)
        H[k : k + 2, max(k - 1, 0) :] = G @ H[k : k + 2, max(k - 1, 0) :]
        H[: k + 3, k : k + 2] = H[: k + 3, k : k + 2] @ G.conj().T
        Q[:, k : k + 2] = Q[:, k : k + 2] @ G.conj().T
        if k < n - 2:
            x, y = H[k + 1, k], H[k + 2, k]
    return Q


def scalar_loops(H):
    """A whole complex QR algorithm, on an array, nested lists or anything else with rows."""
    n = len(H)
    hi = n - 1
    while hi:
        if abs(H[hi][hi - 1]) < 1e-15 * (abs(H[hi][hi]) + abs(H[hi - 1][hi - 1])):
            H[hi][hi - 1] = 0
            hi -= 1
            continue
        shift = complex(wilkinson([row[hi - 1 : hi + 1] for row in H[hi - 1 : hi + 1]]))
        for k in range(hi):
            c, s = givens(H[k][k - 1], H[k + 1][k - 1]) if k else givens(H[0][0] - shift, H[1][0])
            for j in range(max(k - 1, 0), n):
                top, bottom = H[k][j], H[k + 1][j]
                H[k][j] = c.conjugate() * top + s.conjugate() * bottom
                H[k + 1][j] = c * bottom - s * top
            for i in range(min(k + 3, hi + 1)):
                left, right = H[i][k], H[i][k + 1]
                H[i][k] = c * left + s * right
                H[i][k + 1] = c.conjugate() * right - s.conjugate() * left


def full_rotations(A):
    n = len(A)
    H = A.copy()
    Q = np.eye(n)
    for k in range(n - 1):
        G = np.eye(n)
        G[k : k + 2, k : k + 2] = rotation(*H[k : k + 2, max(k - 1, 0)])
        H = G @ H
        H = H @ G.T
        Q = G @ Q
    return H, Q


def rotate_rows(A, k, c, s):
    for j in range(A.shape[1]):
        A[k, j], A[k + 1, j] = c * A[k, j] + s * A[k + 1, j], c * A[k + 1, j] - s * A[k, j]


def helpers(H):
    for k in range(len(H) - 1):
        c, s = givens(H[k, k - 1], H[k + 1, k - 1]) if k else givens(H[0, 0] - 0.5, H[1, 0])
        rotate_rows(H, k, c, s)
        rotate_rows(H.T, k, c, s)


def explicit_step(block, shift):
    n = len(block)
    R = block - shift * np.eye(n)
    rotations = []
    for k in range(n - 1):
        rotations.append(rotation(R[k, k], R[k + 1, k]))
        R[k : k + 2, k:] = rotations[k] @ R[k : k + 2, k:]
    for k, G in enumerate(rotations):
        R[: k + 2, k : k + 2] = R[: k + 2, k : k + 2] @ G.conj().T
    return R + shift * np.eye(n)


def active_block(T):
    for m in range(len(T), 1, -1):
        while abs(T[m - 1, m - 2]) > 1e-7:
            T[:m, :m] = explicit_step(T[:m, :m], wilkinson(T[:m, :m]).real)
    return np.diag(T)


def recursive(T):
    if len(T) == 1:
        return [T[0, 0]]
    while np.abs(np.diag(T, -1)).min() > 1e-12:
        shift = wilkinson(T).real * np.eye(len(T))
        Q, R = np.linalg.qr(T - shift)
        T = R @ Q + shift
    at = np.abs(np.diag(T, -1)).argmin() + 1
    return recursive(T[:at, :at]) + recursive(T[at:, at:])


def iterate(T, shift_of, sweeps):
    for _ in range(sweeps):
        shift = shift_of(T) * np.eye(len(T))
        Q, R = np.linalg.qr(T - shift)
        T = R @ Q + shift
        if abs(T[-1, -2]) < 1e-13:
            break


def delayed(H):
    """Rotations stay in a window, and reach the rest as one product."""
    n = len(H)
    for lo in range(0, n - 1, 3):
        hi = min(lo + 4, n)
        U = np.eye(hi - lo)
        for k in range(lo, hi - 1):
            G = rotation(*H[k : k + 2, max(k - 1, 0)])
            H[k : k + 2, :hi] = G @ H[k : k + 2, :hi]
            H[lo:, k : k + 2] = H[lo:, k : k + 2] @ G.T
            U[k - lo : k - lo + 2] = G @ U[k - lo : k - lo + 2]
        H[lo:hi, hi:] = U @ H[lo:hi, hi:]
        H[:lo, lo:hi] = H[:lo, lo:hi] @ U.T


def reflector(x):
    v = np.array(x)
    v[0] += math.copysign(np.linalg.norm(v), v[0])
    return v / (np.linalg.norm(v) or 1)


def stale_bulges(H, snapshots=None):
    """Double-shift sweeps that never write to a bulge which they have used."""
    n = len(H)
    for _ in range(2):
        H[:] = np.triu(H, -1)
        corner = H[-2:, -2:]
        x = (H @ H - np.trace(corner) * H + np.linalg.det(corner) * np.eye(n))[:3, 0]
        for k in range(n - 1):
            v = reflector(x)
            if k:
                H[k, k - 1] = x[0] - 2 * v[0] * (v @ x)
            H[k : k + 3, k:] -= 2 * np.outer(v, v @ H[k : k + 3, k:])
            H[: k + 4, k : k + 3] -= 2 * np.outer(H[: k + 4, k : k + 3] @ v, v)
            x = H[k + 1 : k + 4, k].copy()
            if snapshots:
                snapshots.append(H.copy())


def stored_reflectors(A):
    n = len(A)
    for k in range(n - 2):
        x = A[k + 1 :, k].copy()
        v = reflector(x)
        A[k + 2 :, k] = v[1:] / v[0]
        A[:, k + 1 :] -= 2 * np.outer(A[:, k + 1 :] @ v, v)
        A[k + 1 :, k + 1 :] -= 2 * np.outer(v, v @ A[k + 1 :, k + 1 :])
        A[k + 1, k] = x[0] - 2 * v[0] * (v @ x)


def two_vectors(d, e):
    x, bulge = d[0] - d[-1], e[0]
    for k in range(len(e)):
        c, s = givens(x, bulge)
        if k:
            e[k - 1] = c * x + s * bulge
        a, b, f = d[k], e[k], d[k + 1]
        d[k] = c * c * a + 2 * c * s * b + s * s * f
        d[k + 1] = s * s * a - 2 * c * s * b + c * c * f
        e[k] = c * s * (f - a) + (c * c - s * s) * b
        if k + 1 < len(e):
            x, bulge = e[k], s * e[k + 1]
            e[k + 1] *= c


def svd_sweep(B):
    m, n = B.shape
    U, Vh = np.eye(m), np.eye(n)
    y, z = B[0, 0] ** 2 - 0.25, B[0, 0] * B[0, 1]
    for k in range(n - 1):
        G = rotation(y, z)
        B[:, k : k + 2] = B[:, k : k + 2] @ G.T
        Vh[k : k + 2] = G @ Vh[k : k + 2]
        G = rotation(B[k, k], B[k + 1, k])
        B[k : k + 2] = G @ B[k : k + 2]
        U[:, k : k + 2] = U[:, k : k + 2] @ G.T
        if k < n - 2:
            y, z = B[k, k + 1], B[k, k + 2]


def qz_sweep(A, B):
    n = len(A)
    Q, Z = np.eye(n), np.eye(n)
    for k in range(n - 1):
        G = rotation(*A[k : k + 2, k - 1]) if k else rotation(A[0, 0] - 0.5 * B[0, 0], A[1, 0])
        A[k : k + 2] = G @ A[k : k + 2]
        B[k : k + 2] = G @ B[k : k + 2]
        Q[:, k : k + 2] = Q[:, k : k + 2] @ G.T
        W = rotation(B[k + 1, k + 1], B[k + 1, k])
        A[:, k : k + 2] = A[:, k : k + 2] @ W
        B[:, k : k + 2] = B[:, k : k + 2] @ W
        Z[:, k : k + 2] = Z[:, k : k + 2] @ W


def jacobi(A):
    n = len(A)
    for _ in range(2):
        for p in range(n):
            for q in range(p + 1, n):
                angle = math.atan2(2 * A[p, q], A[p, p] - A[q, q]) / 2
                G = rotation(math.cos(angle), math.sin(angle))
                A[[p, q]] = G @ A[[p, q]]
                A[:, [p, q]] = A[:, [p, q]] @ G.T


def full(rng, n=6, m=None):
    return rng.normal(size=(m or n, n))


def hessenberg(rng, n=6, dtype=float):
    return np.triu(full(rng, n) + (1j * full(rng, n) if dtype is complex else 0), -1)


def tridiagonal(d, e):
    return np.diag(d) + np.diag(e, 1) + np.diag(e, -1)


def diagonals(rng, n=6):
    return [rng.normal(size=n), rng.normal(size=n - 1)]


def of_vectors(variables):
    return tridiagonal(variables["d"], variables["e"])


# name: (arguments from a generator, keywords for watch)
PROGRAMS = {
    "slices": (lambda r: [hessenberg(r, dtype=complex)], {"Q": "Q"}),
    "scalar_loops": (lambda r: [hessenberg(r, 5, complex).tolist()], {}),
    "full_rotations": (lambda r: [hessenberg(r)], {"Q": "Q"}),
    "helpers": (lambda r: [hessenberg(r)], {}),
    "active_block": (lambda r: [tridiagonal(*diagonals(r, 5))], {}),
    "recursive": (lambda r: [tridiagonal(*diagonals(r))], {}),
    "delayed": (lambda r: [hessenberg(r, 9)], {}),
    "stale_bulges": (lambda r: [hessenberg(r, 7)], {}),
    "stored_reflectors": (lambda r: [full(r)], {}),
    "two_vectors": (diagonals, {"H": of_vectors}),
    "svd_sweep": (lambda r: [np.triu(np.tril(full(r, 5, 7), 1))], {"Q": "U", "Z": "Vh"}),
    "qz_sweep": (lambda r: [hessenberg(r), np.triu(full(r))], {"Q": "Q", "Z": "Z"}),
    "jacobi": (lambda r: [(A := full(r, 4)) + A.T], {}),
}


def mutated(old, new):
    """These programs with one line changed, and the number of that line."""
    with open(__file__, encoding="utf-8") as file:
        text = file.read()
    names = {"__name__": "mutant"}
    exec(compile(text.replace(old, new, 1), __file__, "exec"), names)
    return names, text[: text.index(old)].count("\n") + 1
