"""The browser's replay of a tape against Python's, frame by frame."""

import base64
import json

import numpy as np
import pytest

from explorer import Chase, Polynomials, Rationals
from explorer.exceptions import collected_warnings
from explorer.experiments.comparison import enter, variants_of
from explorer.player import bundle, packing
from explorer.player.wire import encode

NAMES = ("H", "K", "Q", "nodes", "weights", "poles", "weight_vector", "eigenvector")
SETUP = f"""() => {{
    const {{ decode }} = (() => {{ {bundle.script("wire.js")} return main; }})();
    const {{ Replay, completed }} = (() => {{ {bundle.script("replay.js")} return main; }})();
    const text = (A) => btoa(Array.from(new Uint8Array(A.buffer), (k) => String.fromCharCode(k))
        .join(""));
    window.replayed = ([packed, visits]) => {{
        const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
        const replay = new Replay(completed(decode(bytes)));
        const written = (frame) => Object.entries(frame).flatMap(
            ([name, A]) => A ? [[name, A.rows, A.columns, text(A.re), A.im && text(A.im)]] : []);
        return JSON.stringify(visits.map(([step, t]) => written(replay.turning(step, t))));
    }};
}}"""
POINTS = {
    "real": (
        np.array([0.3, -1, 0.9, -0.2, 2, 0.55]),
        [1, 2, 0.5, 1, 3, 1],
        [3, np.inf, 0, -4, 2.5],
    ),
    "complex": (
        np.array([0.3, 1j, -1, 0.5 - 0.5j, 2, -1j]),
        [1, 2j, 0.5, -1, 3, 1 + 1j],
        [3, np.inf, 0, 2j, 2j],
    ),
}


def chases():
    for field, (nodes, weights, poles) in POINTS.items():
        matrix, pencil = Polynomials(nodes, weights), Rationals(nodes, weights, poles=poles)
        for kind, basis in {"matrix": matrix, "pencil": pencil}.items():
            yield f"{field} {kind} update", basis.chase
            yield f"{field} {kind} complex update", basis.update(0.1 + 0.7j).chase
            for name in variants_of(basis):
                yield f"{field} {kind} {name}", enter(basis, nodes[2], name).result.chase
            frames = [basis.chase.frame(i) for i in range(len(basis.chase) + 1)]
            Ks = [frame.K for frame in frames] if kind == "pencil" else None
            yield f"{field} {kind} snapshots", Chase.from_snapshots([f.H for f in frames], Ks)
        yield f"{field} change of pole", pencil.replace_pole(3, 5).chase
        yield f"{field} QR step", matrix.qr_step(nodes[1])
    yield "one node", Polynomials([1]).chase
    yield "no Q", Polynomials(np.arange(4), keep_q=False).chase
    yield "long", Polynomials(np.exp(1j * np.arange(24)) * np.linspace(1, 2, 24)).chase
    H = np.triu(np.ones((4, 4)), -1)
    odd = H + np.diag([np.nan, np.inf, 0, 0])
    yield "odd snapshots", Chase.from_snapshots([H, odd, odd, 1j * H, H.astype(int), H[1:, 1:]])


@pytest.fixture(scope="module")
def replayed(browser):
    """The browser's frames of a packed tape, at each (step, t)."""
    page = browser.new_page()
    page.evaluate(SETUP)

    def part(text):
        return np.frombuffer(base64.b64decode(text))

    def array(rows, columns, re, im):
        values = part(re).astype(complex)
        values.imag = part(im) if im else 0
        return values.reshape(rows, columns)

    def replayed(tape, visits):
        packed = base64.b64encode(encode(tape)).decode()
        frames = json.loads(page.evaluate("(job) => replayed(job)", [packed, visits]))
        return [{name: array(*rest) for name, *rest in frame} for frame in frames]

    yield replayed
    page.close()


def assert_same(theirs, frame, what):
    for name in NAMES:
        ours, where = getattr(frame, name), f"{what}, step {frame.index}, {name}"
        assert (ours is None) == (name not in theirs), where
        if ours is not None:
            got = theirs[name].reshape(ours.shape)
            size = np.abs(ours[np.isfinite(ours)]).max(initial=0)
            np.testing.assert_allclose(got, ours, rtol=0, atol=2e-14 * size, err_msg=where)
            assert np.array_equal(got == 0, ours == 0), where


def test_every_frame_is_pythons(replayed):
    rng = np.random.default_rng(1)
    with collected_warnings():
        cases = dict(chases())
    for what, chase in cases.items():
        steps = [*range(len(chase) + 1), *rng.integers(len(chase) + 1, size=8).tolist()]
        frames = replayed(packing.pack(chase), [(step, 1) for step in steps])
        for step, theirs in zip(steps, frames, strict=True):
            assert_same(theirs, chase.frame(step), what)
            # The same bits, whichever way a frame is reached.
            assert np.array_equal(theirs["H"], frames[step]["H"], equal_nan=True)


def test_a_large_chase_is_sent_without_q_and_without_its_result(replayed):
    nodes = np.cos(np.arange(70))
    matrix, pencil = Polynomials(nodes), Rationals(nodes, poles=np.arange(2, 71))
    for chase in (matrix.chase, pencil.chase, pencil.downdate(nodes[3]).chase):
        tape = packing.pack(chase)
        assert tape["withheld"] == ["Q"] and tape["start"].get("Q") is None
        steps = (71, len(chase))
        frames = replayed(packing.pack(chase, wanted=["Q"]), [(step, 1) for step in steps])
        for step, theirs in zip(steps, frames, strict=True):
            assert_same(theirs, chase.frame(step), "large")


def test_a_turning_rotation_is_a_rotation(replayed):
    nodes, weights, _ = POINTS["complex"]
    chase = Polynomials(nodes, weights).chase
    frames = replayed(packing.pack(chase), [(3, t) for t in np.linspace(0, 1, 9)])
    for frame in frames:
        H, K, Q = (frame[name] for name in "HKQ")
        np.testing.assert_allclose(Q.conj().T @ Q, np.eye(6), atol=1e-14)
        np.testing.assert_allclose(frame["nodes"] * Q @ K, Q @ H, atol=1e-14)
    bulge = [abs(frame["H"][2, 0]) for frame in frames]
    assert bulge[0] == pytest.approx(abs(chase.frame(2).H[2, 0]))
    assert (np.diff(bulge) < 0).all() and bulge[-1] == 0


def test_many_snapshots_are_sent_a_stretch_at_a_time(replayed, monkeypatch):
    monkeypatch.setattr(packing, "MOST_CHANGES", 40)
    chase = Chase.from_snapshots(np.random.default_rng(2).normal(size=(20, 4, 4)))
    for step in (0, 3, 4, 11, 19):
        tape = packing.pack(chase, step)
        first, last = tape["held"]
        assert first <= step <= last < first + 6
        assert_same(replayed(tape, [(step, 1)])[0], chase.frame(step), "a stretch")
