"""Recurrences by other routes than the library's."""

import mpmath
import numpy as np


def jacobi(a, b):
    return np.diag(a) + np.diag(b, 1) + np.diag(b, -1)


def bordered(nodes, weights):
    """The matrix whose Hessenberg form has H behind its first row and column."""
    A = np.diag(np.append(0, nodes)).astype(np.result_type(nodes, weights))
    A[1:, 0] = weights
    return A


def long_hessenberg(nodes, weights, digits=300):
    """H by the Stieltjes procedure, or Arnoldi's for complex nodes, in long arithmetic."""
    m, real = len(nodes), np.isrealobj(nodes)
    H = np.zeros((m, m), float if real else complex)
    with mpmath.workdps(digits):
        z = [mpmath.mpmathify(x) for x in np.asarray(nodes).tolist()]
        u = [mpmath.mpf(x) for x in np.abs(weights).tolist()]
        columns = []
        for k in range(m):
            size = mpmath.norm(u)
            if k:
                H[k, k - 1] = size
            columns.append([x / size for x in u])
            u = [x * y for x, y in zip(z, columns[k], strict=True)]
            for i in range(max(k - 1, 0) if real else 0, k + 1):
                H[i, k] = h = mpmath.fdot(u, columns[i], conjugate=True)
                u = [x - h * y for x, y in zip(u, columns[i], strict=True)]
    return H


def rational_arnoldi(nodes, weights, poles):
    """Q, H and K by rational Arnoldi, with Gram-Schmidt done twice."""
    m = len(nodes)
    Qt, H, K = np.zeros((3, m, m), complex)
    Qt[0] = weights / np.linalg.norm(weights)
    for k, pole in enumerate([*poles, np.inf]):
        u = nodes * Qt[k] if np.isinf(pole) else Qt[k] / (nodes - pole)
        h = np.zeros(m, complex)
        for _ in range(2):
            part = (Qt[: k + 1] @ u.conj()).conj()
            u = u - part @ Qt[: k + 1]
            h[: k + 1] += part
        if k + 1 < m:
            h[k + 1] = np.linalg.norm(u)
            Qt[k + 1] = u / h[k + 1]
        e = np.arange(m) == k
        H[:, k], K[:, k] = (h, e) if np.isinf(pole) else (pole * h + e, h)
    return Qt.T, H, K
