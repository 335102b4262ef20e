import io
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat

from explorer import Chase, InputError, Polynomials, Rationals
from explorer.exceptions import collected_warnings
from explorer.files.exports import chase_mat, chase_npz, tape
from explorer.files.exports.tape import chase_from_arrays, is_saved_chase

SAMPLES = Path(__file__).with_name("samples")
PARTS = ("H", "K", "Q", "nodes", "weights", "poles", "weight_vector", "eigenvector", "Z")
CIRCLE = np.exp(2j * np.pi * np.arange(5) / 5)
LINE = np.linspace(-1, 1, 5)


def rationals():
    return Rationals(CIRCLE, [1, 2, 1j, 3, 1], poles=[2, np.inf, 0, -3j])


def snapshots():
    chase = Polynomials(CIRCLE).downdate(1).chase
    return Chase.from_snapshots([chase.frame(i).H for i in range(0, 7, 2)])


def rectangular():
    B, Z = np.array([[3.0, 4], [0, 2], [0, 0]]), np.array([[0.6, -0.8], [0.8, 0.6]])
    factors = {"Qs": [np.eye(3)] * 2, "Zs": [np.eye(2), Z]}
    return Chase.from_snapshots([B, B @ Z], **factors, kind="equivalence", tol=1e-9)


def rebuild():
    with collected_warnings():
        damaged = Polynomials(range(12), 0.03 ** np.arange(12)).downdate(11, method="implicit")
    return damaged.downdate(3).chase


CHASES = {
    "update": lambda: Polynomials(LINE).update(0.1j, 2).chase,
    "without Q": lambda: Polynomials(LINE, keep_q=False).update(2).chase,
    "to one node": lambda: Rationals([3, 7], poles=[1]).downdate(7).chase,
    "explicit": lambda: Polynomials(LINE).downdate(0.5, method="explicit", steps=2).chase,
    "eigenvector": lambda: Polynomials(CIRCLE).downdate(1, method="eigenvector").chase,
    "wrong way": lambda: Polynomials(LINE).qr_step(0.5),
    "pencil": lambda: rationals().downdate(1, pole=0).chase,
    "pencil eigenvector": lambda: rationals().downdate(1, method="eigenvector").chase,
    "pole": lambda: rationals().replace_pole(2, 5j).chase,
    "snapshots": snapshots,
    "rebuild": rebuild,
    "rectangular": rectangular,
}
FORMATS = {
    "npz": lambda chase: dict(np.load(io.BytesIO(chase_npz(chase)), allow_pickle=False)),
    "mat": lambda chase: loadmat(io.BytesIO(chase_mat(chase))),
}


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("name", CHASES)
def test_every_step_and_frame_comes_back_exactly(name, kind):
    chase = CHASES[name]()
    arrays = FORMATS[kind](chase)
    assert is_saved_chase(arrays)
    loaded = chase_from_arrays(arrays)
    assert list(loaded) == list(chase)
    assert [step.drops for step in loaded] == [step.drops for step in chase]
    for key in (
        "title",
        "pencil",
        "shift",
        "method",
        "discarded",
        "conditions",
        "band",
        "kind",
        "tol",
    ):
        assert getattr(loaded, key) == getattr(chase, key)
    for i in reversed(range(len(chase) + 1)):
        for part in PARTS:
            found, expected = getattr(loaded.frame(i), part), getattr(chase.frame(i), part)
            assert np.array_equal(found, expected), (i, part)


@pytest.mark.parametrize("kind", FORMATS)
def test_the_arrays_alone_replay_the_rotations(kind):
    saved = FORMATS[kind](rationals().replace_pole(2, 5j).chase)
    H, K = saved["start_H"].copy(), saved["start_K"].copy()
    columns = (saved[f"step_{name}"].ravel() for name in ("side", "index", "c", "s"))
    for side, i, c, s in zip(*columns, strict=True):
        G = np.array([[c, s], [-np.conj(s), c]])
        for A in (H, K):
            if side == 1:
                A[i : i + 2] = G @ A[i : i + 2]
            elif side == 2:
                A[:, i : i + 2] = A[:, i : i + 2] @ G.conj().T
    assert H[1, 0] / K[1, 0] == pytest.approx(5j)
    Z, Q = np.diag(saved["nodes"].ravel()), saved["Q"]
    assert np.abs(Z @ Q @ saved["K"] - Q @ saved["H"]).max() < 1e-13


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(("kind", "load"), [("npz", np.load), ("mat", loadmat)])
def test_each_format_still_opens(kind, load, version):
    """The sample takes the node 1 from the nodes 3, 7, 1 with the weights 1, √3, 2."""
    arrays = load(io.BytesIO((SAMPLES / f"chase-{version}.{kind}").read_bytes()))
    assert arrays["chase_explorer_version"] == version
    chase = chase_from_arrays(arrays)
    assert np.allclose(chase.frame(-1).H, [[6, 3**0.5], [3**0.5, 4]], atol=1e-13, rtol=0)
    for i in range(len(chase) + 1):
        assert chase.frame(i).errors().recurrence < 1e-14


@pytest.fixture(scope="module")
def saved():
    return FORMATS["npz"](CHASES["pencil eigenvector"]())


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("chase_explorer_version", 3, "newer"),
        ("story", np.frombuffer(b"{", np.uint8), "story"),
        ("start_H", np.ones((5, 4)), "start_H"),
        ("start_Q", np.array([["text"]]), "start_Q"),
        ("step_c", np.ones(2), "length"),
        ("H", np.eye(9), "shape"),
    ],
)
def test_damage_is_named(saved, name, value, cause):
    with pytest.raises(InputError, match=cause):
        chase_from_arrays({**saved, name: np.asarray(value)})


@pytest.mark.parametrize("limit", ["MAX_STEPS", "MAX_CHANGES"])
def test_limits(saved, limit, monkeypatch):
    monkeypatch.setattr(tape, limit, 1)
    with pytest.raises(InputError, match="steps"):
        chase_from_arrays(saved)


WORDS = st.sampled_from([*PARTS, "left", "right", "change", "snapshot", "H-zK"])
ENTRIES = st.tuples(WORDS, st.integers(-1, 6), st.integers(-1, 6)).map(list)
VALUES = st.one_of(
    st.none(), st.booleans(), st.integers(), st.floats(), WORDS, st.lists(WORDS | ENTRIES)
)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(data=st.data())
def test_a_damaged_file_is_refused_or_replays(saved, data):
    arrays, story = dict(saved), json.loads(saved["story"].tobytes())
    name = data.draw(st.sampled_from(sorted(arrays)))
    match data.draw(st.sampled_from(["story", "story", "missing", "cut", "added to"])):
        case "story":
            record = data.draw(st.sampled_from([story, *story["steps"]]))
            record[data.draw(st.sampled_from(sorted(record)))] = data.draw(VALUES)
            arrays["story"] = np.frombuffer(json.dumps(story).encode(), np.uint8)
        case "missing":
            del arrays[name]
        case "cut":
            arrays[name] = np.atleast_1d(arrays[name])[: data.draw(st.integers(0, 4))]
        case "added to":
            arrays[name] = arrays[name] + np.int8(data.draw(st.integers(-3, 3)))
    try:
        chase = chase_from_arrays(arrays)
    except InputError:
        return
    for i in range(len(chase) + 1):
        assert chase.frame(i).H.shape == chase.frame(i).K.shape
