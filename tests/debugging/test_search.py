"""The fault finder against chases that share no code with the library."""

import itertools
import re

import numpy as np
import pytest
import scipy.linalg

from explorer import Chase
from explorer.debugging import examine
from tests.debugging.chases import FAMILIES, SWEEPS, Run, Slip, chase, matrix, onto_first


def fault(*arguments):
    return Chase.from_snapshots(*arguments).first_fault()


@pytest.mark.parametrize("sweep", SWEEPS)
def test_no_false_alarm(sweep):
    rng = np.random.default_rng(list(SWEEPS).index(sweep))
    for family, halves in itertools.product(FAMILIES, [True, False]):
        options = {
            "m": int(rng.choice([2, 3, 4, 5, 7, 10])),
            "dtype": rng.choice(["f8", "c16", "f4", "c8"]),
            "zeros": rng.random() < 0.5,
        }
        run = chase(sweep, family, halves=halves, **options)
        assert fault(*run.arguments()) is None, (family, halves, options)


@pytest.mark.parametrize("sweep", [name for name in SWEEPS if "eigenvalues" not in name])
def test_a_chase_that_stops_early_has_no_fault(sweep):
    arguments = chase(sweep, m=6).arguments()
    for count in range(1, len(arguments[0])):
        assert fault(*(part[:count] for part in arguments)) is None, count


WORDS = {
    "stretch": "not unitary",
    "overwrite": "not unitary",
    "skip line": "left out",
    "skip partner": "not unitary|left out",
    "angle": "bulge",
    "angle, zeroed": "set to zero",
    "zero": "set to zero",
    "stray": "changed by|not unitary|not those of a unitary",
    "nan": "NaN",
}
MATRIX_WORDS = {"mismatch": "do not match", "conjugate": "conjugate", "forget side": "left out"}


@pytest.mark.parametrize("halves", [True, False], ids=["sides", "whole"])
@pytest.mark.parametrize(
    "sweep", ["QR", "QR, columns first", "QR, double", "RQ", "QZ", "rational QZ"]
)
def test_every_slip_at_every_step(sweep, halves):
    options = {"m": 7, "halves": halves, "dtype": float if "double" in sweep else complex}
    count, pencil = chase(sweep, **options).count, "QZ" in sweep
    words = WORDS | ({"forget K": "left out"} if pencil else MATRIX_WORDS)
    checked = 0
    for kind, at in itertools.product(words, range(count)):
        run = chase(sweep, slip=Slip(kind, at, 1e-7), **options)
        if run.wrong is None or run.effect < 1e-9:
            continue  # nothing to aim at in that rotation, or a symmetric one transposed
        found = fault(*run.arguments())
        hidden = (
            kind == "zero" and not halves and at % 2 == ("rational" in sweep)
        )  # by the next side
        # A sweep's first rotation may be any at all, so only its second side can be found wrong.
        free = halves and at == 0 and kind in MATRIX_WORDS
        assert found, (kind, at)
        assert found.step in ({run.wrong, run.wrong + 1, run.wrong + 2} if free else {run.wrong})
        assert re.search(words[kind] + "|not unitary" * hidden, found.message), (kind, at, found)
        checked += 1
    assert checked > 6 * count


@pytest.mark.parametrize("family", ["huge", "tiny", "tridiagonal", "unitary"])
def test_a_slip_is_measured_against_the_norm(family):
    for kind in ("stretch", "mismatch", "angle"):
        run = chase("QR", family, slip=Slip(kind, 4 + (kind == "mismatch")))
        assert fault(*run.arguments()).step == run.wrong


def test_single_precision_has_its_own_tolerance_even_when_saved_as_double():
    (Hs,) = chase("QR, double", dtype=np.float32, m=30).arguments()
    assert fault(Hs) is None
    assert fault(np.array(Hs, dtype=float)) is None
    run = chase("QR", dtype=np.float32, slip=Slip("stretch", 5, 1e-3))
    assert fault(*run.arguments()).step == run.wrong


def test_whole_numbers_are_not_taken_for_single_precision():
    H = np.array([[2.0**24 - 2**10, 1], [0.5, 3]])
    spoilt = H.copy()
    spoilt[1, 1] += 2
    assert fault([H, spoilt]).step == 1


def test_the_message_names_the_place():
    Hs = np.array(chase("QR").arguments()[0])
    skipped, cleared = Hs.copy(), Hs.copy()
    skipped[5, 2:4, 5] = Hs[4, 2:4, 5]
    assert "Column 6 was left out of the update of rows 3, 4" in fault(skipped).message
    cleared[5, 6, 5] = 0
    assert fault(cleared).message.startswith("H(7, 6) was set to zero")


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e200])
@pytest.mark.parametrize("step", [1, 6])
def test_entries_that_are_no_numbers(bad, step):
    Hs, Ks = map(np.array, chase("QZ").arguments())
    Ks[step, 1, 2] = bad
    found = fault(Hs, Ks)
    assert (found.step, found.message[:7]) == (step, "K(2, 3)")


def test_a_nan_at_the_start_is_step_0():
    assert fault([[[np.nan, 1], [1, 1]]] * 2).step == 0


def test_a_skipped_rotation():
    Hs = chase("QR").arguments()[0]
    found = fault(Hs[:7] + [Hs[6]] * 4)
    assert (found.step, "bulge" in found.message) == (7, True)


def test_a_loop_that_stops_short_shows_in_the_next_sweep():
    run = Run(matrix("random", 8, float, np.random.default_rng(0)))
    for _ in range(2):
        for k in range(6):
            x = run.H[k : k + 2, k - 1] if k else run.H[:2, 0] - [0.3, 0]
            run.similarity(k, onto_first(x))
    found = fault(*run.arguments())
    assert (found.step, "bulge" in found.message) == (13, True)
    first_sweep = examine(Chase.from_snapshots(run.arguments()[0][:13]))
    assert first_sweep.fault is None
    assert "still has a bulge, at H(8, 6)" in str(first_sweep.remarks[-1])


def test_cutting_off_what_has_not_split():
    H = matrix("random", 6, float, np.random.default_rng(0))
    assert "treated as zero" in fault([H, H[:-1, :-1]]).message
    H[-1, -2] = 1e-17
    assert fault([H, H[:-1, :-1]]) is None
    assert fault([H, H[1:, 1:]]).step == 1
    assert "eigenvalues" in fault([H, 2 * H[:-1, :-1]]).message


def test_snapshots_after_whole_sweeps():
    Hs = [matrix("random", 30, complex, np.random.default_rng(0))]
    for _ in range(5):
        Q, R = np.linalg.qr(Hs[-1])
        Hs.append(R @ Q)
    assert fault(Hs) is None
    Hs[3] = Hs[3] * (1 + 1e-7)
    assert (fault(Hs).step, "not unitary" in fault(Hs).message) == (3, True)


def test_every_scaling_of_a_tridiagonal_matrix_by_signs():
    H = matrix("tridiagonal", 9, float, np.random.default_rng(0))
    for signs in itertools.product([1, -1], repeat=8):
        assert fault([H, H * np.outer([1, *signs], [1, *signs])]) is None, signs
    spoilt = H.copy()
    spoilt[4, 3] *= -1
    assert fault([H, spoilt]).step == 1


def test_a_reduction_to_hessenberg_form():
    run = Run(np.random.default_rng(0).standard_normal((12, 12)))
    for k in range(1, 11):
        run.similarity(k, onto_first(run.H[k:, k - 1]))
    assert np.allclose(np.abs(run.H), np.abs(scipy.linalg.hessenberg(run.snapshots[0][0])))
    assert fault(*run.arguments()) is None


def test_snapshots_computed_from_an_accumulated_q():
    H = matrix("random", 12, complex, np.random.default_rng(0))
    Q, Hs = np.eye(12, dtype=complex), [H]
    for k in range(11):
        x = Hs[-1][k : k + 2, k - 1] if k else H[:2, 0] - [0.5, 0]
        Q[k : k + 2] = onto_first(x) @ Q[k : k + 2]
        Hs.append(Q @ H @ Q.conj().T)
    assert fault(Hs) is None


def test_an_identity_k_is_no_pencil_and_half_a_pencil_gets_a_hint():
    (Hs,) = chase("QR").arguments()
    assert fault(Hs, [np.eye(7)] * len(Hs)) is None
    assert "give K too" in fault(chase("QZ").arguments()[0]).message
