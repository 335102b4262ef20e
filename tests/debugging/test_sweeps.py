"""Sweeps, their shifts and the remarks on convergence; and Q and Z in snapshots."""

import io

import numpy as np
import pytest

from explorer import Chase, Recorder, watch
from explorer.files.snapshots import read_snapshots
from tests.debugging import programs
from tests.debugging.chases import PAIR, chase
from tests.debugging.programs import hessenberg, iterate, mutated, rotation, tridiagonal
from tests.debugging.test_watch import kinds, watched


@pytest.mark.parametrize("halves", [True, False])
@pytest.mark.parametrize(
    ("name", "shifts"),
    [
        ("QR", [0.3]),
        ("QR, columns first", [0.3]),
        ("RQ", [0.3]),
        ("QR, double", PAIR),
        ("QR, double by rotations", PAIR),
        ("RQ, double", PAIR),
    ],
)
def test_the_shifts_of_a_sweep(name, shifts, halves):
    (Hs,) = chase(name, halves=halves).arguments()
    (sweep,) = Chase.from_snapshots(Hs).sweeps()
    expected = np.sort(shifts) * np.abs(Hs[0]).max()
    assert np.allclose(sorted(sweep.shifts, key=np.real), expected, rtol=0, atol=1e-10)
    assert (sweep.start, sweep.stop) == (0, len(Hs) - 1)
    assert np.allclose(sweep.subdiagonal, np.abs(np.diag(Hs[-1], -1)))


@pytest.mark.parametrize(("name", "shift"), [("svd_sweep", 0.25), ("qz_sweep", 0.5)])
def test_the_shift_of_an_equivalence(name, shift):
    (sweep,) = watched(name).sweeps()
    assert sweep.shifts == pytest.approx((shift,), abs=1e-10)


@pytest.mark.parametrize("dtype", [float, complex])
def test_shifts_are_recovered_from_whole_explicit_steps(dtype):
    rng = np.random.default_rng(1)
    used = list(hessenberg(rng, 4, dtype)[0])
    coming = iter(used)
    made = watch(iterate, hessenberg(rng, 6, dtype), lambda T: next(coming), 4)
    assert np.allclose([sweep.shifts[0] for sweep in made.sweeps()], used, rtol=0, atol=1e-9)


def test_remarks_on_convergence():
    even = tridiagonal([2.0] * 6, [1.0] * 5)
    assert kinds(watch(iterate, even, lambda T: T[-1, -1], 30)) == {"stalled"}
    assert kinds(watch(iterate, even, programs.wilkinson, 30)) == set()
    unshifted = watch(iterate, even, lambda T: 0, 20)
    assert kinds(unshifted) == {"linear", "shift"}
    values = np.linalg.eigvalsh(even)
    assert f"about {values[0] / values[1]:.2g}" in unshifted.remarks()[0].message


@pytest.mark.parametrize(
    "T",
    [[[2.0, 1], [1, 2]], [[1.0, 2], [-3, 2]], [[0.0, -1], [1, 0]]],
    ids=["no entry changes", "a complex pair", "a rotation"],
)
def test_rayleighs_shift_stalls_on_two_rows(T):
    made = watch(iterate, np.array(T), lambda T: T[-1, -1], 30)
    assert made.first_fault() is None and "stalled" in kinds(made)
    assert "stalled" not in kinds(watch(iterate, np.array(T), lambda T: T[-1, -1], 1))


def test_a_shift_that_the_code_was_given_gets_no_remark():
    def step(T, shift):
        Q, R = np.linalg.qr(T - shift * np.eye(6))
        T[:] = R @ Q + shift * np.eye(6)

    H = hessenberg(np.random.default_rng(0))
    assert kinds(watch(step, H.copy(), 0.37)) == set()
    assert kinds(watch(lambda T, shift: step(T, shift**2), H.copy(), 0.37)) == {"shift"}


def test_a_sweep_that_leaves_its_bulge():
    names, _ = mutated("in range(len(H) - 1):", "in range(len(H) - 2):")
    made = watched("helpers", names=names)
    assert (made.first_fault(), "bulge" in kinds(made)) == (None, True)


def accumulated(update):
    H, Q = hessenberg(np.random.default_rng(0), dtype=complex), np.eye(6)
    Hs, Qs = [H], [Q]
    for k in range(5):
        G = np.eye(6, dtype=complex)
        G[k : k + 2, k : k + 2] = rotation(*Hs[-1][k : k + 2, max(k - 1, 0)])
        Hs.append(G @ Hs[-1] @ G.conj().T)
        Qs.append(update(Qs[-1], G, k))
    return Hs, Qs


@pytest.mark.parametrize(
    ("update", "step"),
    [
        (lambda Q, G, k: Q @ G.conj().T, None),
        (lambda Q, G, k: G @ Q, None),
        (lambda Q, G, k: G.conj().T @ Q, 2),
        (lambda Q, G, k: Q @ (G.T if k == 3 else G.conj().T), 4),
        (lambda Q, G, k: Q if k == 2 else Q @ G.conj().T, 3),
        (lambda Q, G, k: Q if k == 4 else Q @ G.conj().T, 5),
    ],
)
def test_q_in_snapshots_and_files(update, step):
    Hs, Qs = accumulated(update)
    file = io.BytesIO()
    np.savez(file, Hs=Hs, Qs=Qs)
    for made in (Chase.from_snapshots(Hs, Qs=Qs), read_snapshots(file.getvalue())):
        fault = made.first_fault()
        assert (fault and (fault.step, fault.kind)) == (step and (step, "factor"))


@pytest.mark.parametrize("axis", [0, 2])
def test_a_file_of_rectangular_bidiagonal_matrices(axis):
    made = watched("svd_sweep")
    file = io.BytesIO()
    np.savez(file, Bs=np.stack([made.frame(i).H for i in range(len(made) + 1)], axis=axis))
    read = read_snapshots(file.getvalue())
    assert (read.frame(0).H.shape, read.band, read.first_fault()) == ((7, 5), (0, 1), None)


def test_a_recorder_takes_a_complex_c():
    H = hessenberg(np.random.default_rng(0), dtype=complex)
    G, recorder = rotation(H[0, 0], H[1, 0]), Recorder(H)
    recorder.left(0, *G[0])
    recorder.right(0, *G[0])
    H[:2] = G @ H[:2]
    H[:, :2] = H[:, :2] @ G.conj().T
    assert np.allclose(recorder.chase.frame(2).H, H, rtol=0, atol=1e-14)
    assert recorder.chase.first_fault() is None
