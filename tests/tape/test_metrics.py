import numpy as np
import pytest

from explorer.tape.metrics import errors
from explorer.tape.steps import State


def test_each_error_sees_its_own_fault():
    Q = np.array([[3, -4], [4, 3]]) / 5
    nodes, weights = np.array([1.0, 2.0]), np.array([3.0, 4.0])
    H = Q.T @ np.diag(nodes) @ Q
    assert max(errors(State(H, None, Q, nodes, weights, np.array([np.inf])))) < 1e-15
    wrong = errors(State(H + 0.01 * np.eye(2), None, 1.1 * Q, nodes, weights))
    assert wrong[:4] == pytest.approx((0.21, 0.01 / 2.01, 0.5, 0.01))


@pytest.mark.parametrize(("pole", "error"), [(4.0, 0.5), (0.0, 2.0), (np.inf, 0.5)])
def test_the_pole_error_is_relative_but_at_zero_and_infinity(pole, error):
    H, K = np.array([[1.0, 0], [2, 1]]), np.array([[1.0, 0], [1, 1]])
    assert errors(State(H, K, poles=np.array([pole]))).pole == pytest.approx(error)


def test_two_nodes_cannot_share_an_eigenvalue():
    assert errors(State(np.diag([0.0, 5.0]), nodes=np.array([0.0, 0.1]))).node == pytest.approx(4.9)
