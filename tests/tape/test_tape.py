import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from explorer import Chase, InputError, Polynomials, Rationals
from explorer.experiments import node_sets
from explorer.experiments.comparison import variants_of
from explorer.tape.steps import State

M = 19  # more than one block of postponed rotations
CLOUD = node_sets.random_cloud(M).nodes
WEIGHTS = np.linspace(1, 2, M)
POLES = np.where(np.arange(M - 1) % 4, 2 + np.arange(M - 1), np.inf)
STARTS = {
    "real": lambda: Polynomials(node_sets.chebyshev(M).nodes, WEIGHTS),
    "complex": lambda: Polynomials(CLOUD, WEIGHTS * np.exp(1j * np.arange(M))),
    "real pencil": lambda: Rationals(node_sets.chebyshev(M).nodes, WEIGHTS, poles=POLES),
    "complex pencil": lambda: Rationals(CLOUD, WEIGHTS * 1j, poles=POLES),
}


def operations(start):
    yield start.update(0.05, -2)
    yield start.update(0.1j, 1j)
    which = {"pole": POLES[2]} if start.chase.pencil else {}
    for options in variants_of(start).values():
        yield start.downdate(start.nodes[8], **options, **which)
    if start.chase.pencil:
        yield start.replace_pole(POLES[1], 3j)


@pytest.fixture(params=STARTS)
def start(request):
    return STARTS[request.param]()


def test_each_frame_is_the_one_before_with_the_step_applied(start):
    for result in operations(start):
        chase = result.chase
        for i, step in enumerate(chase):
            before, after = chase.frame(i), chase.frame(i + 1)
            assert step.phase and step.text.endswith(".")
            G = np.eye(len(before.H), dtype=complex)
            pair = slice(step.index, step.index + 2)
            G[pair, pair] = [[step.c, step.s], [-np.conj(step.s), step.c]]
            if step.kind == "left":
                expected = G @ before.H, G @ before.K, before.Q @ G.conj().T
            elif step.kind == "right":
                expected = before.H @ G.conj().T, before.K @ G.conj().T, before.Q
            else:
                continue
            for found, wanted in zip((after.H, after.K, after.Q), expected, strict=True):
                assert_allclose(found, wanted, atol=1e-13)
        for name in "H", "K", "Q", "nodes", "weights", "poles":
            assert_array_equal(getattr(chase.frame(len(chase)), name), getattr(result, name))


def test_the_invariants_hold_in_every_frame(start):
    for result in operations(start):
        for frame in map(result.chase.frame, range(len(result.chase) + 1)):
            assert_allclose(frame.nodes[:, None] * frame.Q @ frame.K, frame.Q @ frame.H, atol=1e-12)
            assert_allclose(frame.Q.conj().T @ frame.weights, frame.weight_vector, atol=1e-11)


def test_replaying_the_steps_arrives_at_the_result(start):
    for result in operations(start):
        first = result.chase.frame(0)
        state = State(first.H, first.K, first.Q, first.nodes, first.weights, first.poles)
        state = replace(state, weight_vector=first.weight_vector)
        end = Chase(state, result.chase, pencil=start.chase.pencil, shift=result.chase.shift).frame(
            -1
        )
        for name in "H", "K", "Q":
            assert_allclose(getattr(end, name), getattr(result, name), atol=1e-13)


def test_a_frame_has_the_same_bits_however_it_is_reached(start):
    for result in operations(start):
        chase = result.chase
        frames = [chase.frame(i) for i in range(len(chase) + 1)]
        seen = [(frame.H, frame.K, frame.Q) for frame in frames]
        for i in [*range(len(chase), -1, -1), *np.random.default_rng(0).permutation(len(chase))]:
            frame = chase.frame(i)
            assert all(map(np.array_equal, (frame.H, frame.K, frame.Q), seen[i]))


def test_a_vector_is_carried_like_q(start):
    data = dict(zip([*start.nodes, 0.05, 0.1j], np.cos(np.arange(M + 2)) + 1j, strict=True))
    vector = start.Q.conj().T @ [data[z] for z in start.nodes]
    for result in operations(start):
        carried = result.chase.carry(vector, data[result.nodes[-1]])
        assert_allclose(carried, result.Q.conj().T @ [data[z] for z in result.nodes], atol=1e-11)


def test_an_update_starts_from_the_bordered_matrix_and_moves_one_bulge():
    p = STARTS["complex"]()
    chase = p.update(0.5, 3).chase
    first = chase.frame(0)
    assert first.H[0, 0] == 0.5 and not first.H[0, 1:].any() and not first.H[1:, 0].any()
    assert_array_equal(first.H[1:, 1:], p.H)
    assert first.errors().weight > 1
    for i in range(M - 1):
        assert np.argwhere(np.tril(chase.frame(2 * i + 2).H, -2)).tolist() == [[i + 2, i]]
        assert chase.frame(2 * i + 3).bulge == 0
        assert f"bulge at ({i + 3}, {i + 1})" in chase[2 * i + 2].text


def test_the_explicit_method_shows_r():
    p = STARTS["complex"]()
    frame = p.downdate(CLOUD[3], method="explicit").chase.frame(M - 1)
    R = frame.H - CLOUD[3] * frame.K
    assert np.abs(np.tril(R, -1)).max() < 1e-16 and abs(R[0, 0]) < 1e-13


def test_the_eigenvector_is_folded_into_e1():
    p = STARTS["complex"]()
    chase = p.downdate(CLOUD[3], method="eigenvector").chase
    x = chase.frame(1).eigenvector
    assert_allclose(p.H @ x, CLOUD[3] * x, atol=1e-14)
    assert_allclose(np.abs(chase.frame(2 * M - 1).eigenvector), np.eye(M)[0], atol=1e-14)


def test_the_shift_travels_through_the_poles():
    chase = STARTS["complex pencil"]().downdate(CLOUD[3], method="implicit").chase
    positions = [(i, step.position) for i, step in enumerate(chase, 1) if not step.joined][: M - 1]
    assert [position for _, position in positions] == list(range(M - 2, -1, -1))
    for i, position in positions:
        assert chase.frame(i).subdiagonal_poles[position] == pytest.approx(CLOUD[3])


def test_walking_a_tape_keeps_no_matrix_for_each_step():
    p = Polynomials(node_sets.roots_of_unity(120).nodes).update(0.5)
    tracemalloc.start()
    sizes = [len(p.chase.frame(i).H) for i in range(len(p.chase))]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(sizes) >= 240 and peak < 12 * p.H.nbytes


def test_a_frame_outside_the_chase():
    chase = Polynomials([1, 2]).chase
    for error in IndexError, InputError:
        with pytest.raises(error, match="there is no frame 9"):
            chase.frame(9)
