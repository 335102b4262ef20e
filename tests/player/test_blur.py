import mpmath
import numpy as np
import pytest

from explorer import Polynomials, Rationals
from explorer.exceptions import collected_warnings
from explorer.player.blur import blur

NODES, WEIGHTS = np.arange(12.0), 0.03 ** np.arange(12)


def downdate(basis, node, **options):
    with collected_warnings():
        return basis.downdate(node, **options).chase


def exact_angles(node):
    """Of the rotations that fold the node's eigenvector, from the bottom, in long arithmetic."""
    with mpmath.workdps(200):
        u, columns = [mpmath.mpf(w) for w in WEIGHTS], []
        for _ in NODES:
            for column in columns:
                overlap = mpmath.fdot(u, column)
                u = [a - overlap * b for a, b in zip(u, column, strict=True)]
            size = mpmath.norm(u)
            columns.append([a / size for a in u])
            u = [z * a for z, a in zip(NODES.tolist(), columns[-1], strict=True)]
        x = [column[node] for column in columns]
        angles = [float(mpmath.atan2(mpmath.norm(x[i + 1 :]), abs(x[i]))) for i in range(11)]
        heads = [float(mpmath.norm(x[: i + 1])) for i in range(11)]
    return np.array(angles[::-1]), np.array(heads[::-1])


@pytest.mark.parametrize("method", ["explicit", "implicit"])
def test_the_gaps_are_the_true_errors_of_the_angles_and_build_up_as_expected(method):
    chase = downdate(Polynomials(NODES, WEIGHTS), 11, method=method)
    found = blur(chase)
    taken = np.array([np.arctan2(abs(chase[n - 1].s), chase[n - 1].c) for n in found.steps])
    angles, heads = exact_angles(11)
    assert np.allclose(found.gaps, np.abs(taken - angles), atol=1e-14, rtol=1e-6)
    assert np.allclose(found.expected, np.minimum(2.0**-52 / heads, np.pi / 2), rtol=1e-2, atol=0)
    assert found.gaps[0] < 1e-13 and found.gaps[-1] > 1e-3
    assert (found.gaps < 1000 * found.expected).all()


def test_a_heavy_node_does_not_blur():
    assert blur(downdate(Polynomials(NODES, WEIGHTS), 0, method="implicit")).gaps.max() < 1e-14


@pytest.mark.parametrize(
    "options",
    [
        {"method": "implicit"},
        {"method": "implicit", "position": 0, "steps": 2},
        {"method": "eigenvector", "position": 1},
        {"method": "eigenvector", "first": "right"},
    ],
)
def test_every_method_for_a_pencil_takes_the_accurate_rotations_on_an_easy_problem(options):
    nodes = np.exp(2j * np.pi * np.arange(6) / 6)
    found = blur(downdate(Rationals(nodes, poles=[2, np.inf, 0.3, -3j, 4]), nodes[1], **options))
    assert len(found.steps) == 5 and found.gaps.max() < 1e-13


def test_a_pencil_blurs_too():
    basis = Rationals(NODES, WEIGHTS, poles=-1 - NODES[:-1])
    assert blur(downdate(basis, 11, method="implicit")).gaps.max() > 1e-3


def test_other_chases_have_none():
    basis = Polynomials(NODES)
    for chase in (basis.chase, basis.qr_step(3), downdate(basis, 3, method="twisted")):
        assert blur(chase) is None
