"""Chases from snapshots and from a Recorder, and the library's own."""

import numpy as np
import pytest

from explorer import Chase, InputError, Polynomials, Rationals
from explorer.debugging import Recorder, snapshots
from tests.debugging.chases import chase, matrix

NODES = {
    "line": np.linspace(-1, 1, 7),
    "circle": np.exp(2j * np.pi * np.arange(7) / 7),
    "huge": 1e150 * np.array([1, 2j, -1, 0.5, 1 + 1j, -0.3j, 0.2]),
}


@pytest.mark.parametrize("name", NODES)
def test_our_own_sweeps_raise_no_alarm(name):
    nodes = NODES[name]
    unit = abs(nodes[0])
    p = Polynomials(nodes)
    r = Rationals(nodes, poles=[3 * unit, np.inf, 2.5j * unit, np.inf, np.inf, -4 * unit])
    results = [basis.downdate(nodes[2], method=way) for basis in (p, r) for way in basis.METHODS]
    results += [p.update(0.1 * unit), r.update(0.1 * unit), r.replace_pole(3 * unit, 5 * unit)]
    for own in [result.chase for result in results] + [p.qr_step(nodes[2])]:
        frames = [own.frame(i) for i in range(len(own) + 1)]
        assert own.first_fault() is None
        assert (
            Chase.from_snapshots([f.H for f in frames], [f.K for f in frames]).first_fault() is None
        )


def test_frames_are_copies_of_the_snapshots():
    Hs, Ks = map(np.array, chase("QZ").arguments())
    made, kept = Chase.from_snapshots(Hs, iter(Ks)), Hs.copy()
    Hs[:] = 0
    assert (len(made), made.pencil) == (len(Hs) - 1, True)
    for i in (5, 0, len(made), 3):
        assert np.array_equal(made.frame(i).H, kept[i])
        assert np.array_equal(made.frame(i).K, Ks[i])
    assert made.fork().first_fault() is None


def test_steps_say_what_changed():
    made = Chase.from_snapshots(*chase("QR").arguments())
    assert (made[2].text, made[2].index, made[2].joined) == ("Rows 2, 3 change.", 1, True)
    assert made[3].text == "Columns 2, 3 change, which completes the similarity of step 3."


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([[]], "no snapshots"),
        ([None], "not NoneType"),
        (["chase.npz"], "not str"),
        ([np.eye(3)], r"\(n, m, m\)"),
        ([[[[1, 2], [3]]]], "rows differ"),
        ([[[["a"]]]], "numbers"),
        ([[np.eye(2), np.eye(3)]], "cannot grow"),
        ([[np.eye(2)] * 2, [np.eye(2)]], "2 snapshots of H and 1 of K"),
        ([[np.eye(2)], [np.eye(3)]], "same shape"),
        ([np.broadcast_to(1.0, (2, 10**5, 10**5))], "limit"),
        ([iter(lambda: [[1.0]], None)], "limit"),
    ],
)
def test_bad_snapshots(arguments, words):
    with pytest.raises(InputError, match=words):
        Chase.from_snapshots(*arguments)


def test_too_many_entries_are_refused_before_they_are_copied():
    with pytest.raises(InputError, match="entries, the limit"):
        snapshots.checked([np.broadcast_to(1.0, (1000, 1000))] * 101, "H")


def recorded(spoil=lambda k, c, s: (c, s)):
    H = matrix("random", 6, complex, np.random.default_rng(0))
    recorder = Recorder(H)
    for k in range(5):
        a, b = H[k : k + 2, max(k - 1, 0)]
        r = np.hypot(abs(a), abs(b))
        c, s = abs(a) / r, a / abs(a) * b.conjugate() / r
        G = np.array([[c, s], [-s.conjugate(), c]])
        H[k : k + 2] = G @ H[k : k + 2]
        H[:, k : k + 2] = H[:, k : k + 2] @ G.conj().T
        recorder.left(k, c, s)
        recorder.right(k, *spoil(k, c, s))
    return recorder.chase, H


def test_a_recorder_replays_what_the_code_did():
    made, H = recorded()
    assert np.allclose(made.frame(10).H, H, rtol=0, atol=1e-14)
    assert [(step.kind, step.joined) for step in made[2:4]] == [("left", True), ("right", False)]
    assert made.first_fault() is None


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda c, s: (c, s.conjugate()), "conjugate"),
        (lambda c, s: (c + 1e-7, s), "not unitary"),
        (lambda c, s: (np.nan, s), "NaN"),
    ],
)
def test_a_recorded_slip(slip, words):
    found = recorded(lambda k, c, s: slip(c, s) if k == 2 else (c, s))[0].first_fault()
    assert (found.step, words in found.message) == (6, True)


def test_a_recorder_of_a_pencil_rotates_both_and_refuses_bad_calls():
    recorder = Recorder([[1, 2], [3, 4]], np.eye(2))
    recorder.left(0, 0, 1)
    before = recorder.chase
    for call in [(1, 1, 0), (-1, 1, 0), (0.5, 1, 0), (0, "c", 0), (0, 1, [1, 2])]:
        with pytest.raises(InputError):
            recorder.right(*call)
    recorder.right(0, 1, 0)
    assert (len(before), len(recorder.chase)) == (1, 2)
    assert before.frame(1).K.tolist() == [[0, 1], [-1, 0]]
    with pytest.raises(InputError, match="agree"):
        Recorder(np.eye(2), np.eye(3))
