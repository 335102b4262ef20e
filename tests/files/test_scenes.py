import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from explorer import AccuracyWarning, InputError, Polynomials, Rationals
from explorer.files.scenes_json import MAX_SCENE_BYTES, read_scene, write_scene
from explorer.files.scenes_python import scene_script
from explorer.scene import MAX_NODES, MAX_OPERATIONS, Method, Operation, Replayer, Scene

SAMPLE = (Path(__file__).parent / "samples" / "scene-1.json").read_text()
seeded = settings(derandomize=True, deadline=None, max_examples=300)
FAULTY = Scene.of(
    np.linspace(-1, 1, 12),
    [1e-14] + [1] * 11,
    operations=(
        Operation("downdate", -1, method=Method("implicit")),
        Operation("update", 0.1 + 1j / 3, 2j),
    ),
    step=5,
)


def test_version_1_means_these_calls():
    basis = Rationals([0, 1, 0.5 + 0.5j, -1j], [1, 2, 1j, 0.1], poles=[np.inf, 2, np.inf])
    basis = basis.update(-1, 3, pole=2 + 1j).replace_pole(np.inf, -3, position=2)
    basis = basis.downdate(1, pole=2, method="eigenvector", refinements=2, first="right")
    scene = read_scene(SAMPLE)
    assert (scene.step, scene.method) == (4, Method("implicit", steps=2))
    assert np.array_equal(Replayer()(scene).chase.frame(4).K, basis.chase.frame(4).K)
    assert write_scene(scene) == SAMPLE


def test_a_history_that_lost_accuracy_comes_back_with_its_faults():
    with pytest.warns(AccuracyWarning):
        basis = Polynomials(np.linspace(-1, 1, 12), [1e-14] + [1] * 11).downdate(
            -1, method="implicit"
        )
    outcome = Replayer()(read_scene(write_scene(FAULTY)))
    assert np.array_equal(outcome.basis.H, basis.update(0.1 + 1j / 3, 2j).H)
    assert outcome.damaged
    assert not outcome.warning


@pytest.mark.filterwarnings("ignore::explorer.AccuracyWarning")
@pytest.mark.parametrize(
    "scene",
    [
        read_scene(SAMPLE),
        FAULTY,
        Scene.of(
            [1e-150, -2e-150j, 3e-150],
            [1, 1, 1],
            operations=(Operation("qr_step", 1e-150),),
            step=2,
        ),
        Scene.of([3], [1], [], preset='"""\nraise SystemExit'),
        Scene.of(np.exp(1j * np.arange(60)) * 1e-5, np.ones(60), step=17),
    ],
)
def test_the_script_makes_the_scene(scene):
    names = {}
    exec(scene_script(scene), names)
    outcome = Replayer()(scene)
    assert np.array_equal(names["basis"].H, outcome.basis.H)
    assert np.array_equal(names["frame"].H, outcome.chase.frame(scene.step).H)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_files_that_an_editor_saved_again(encoding):
    assert read_scene(SAMPLE.replace("\n", "\r\n").encode(encoding)) == read_scene(SAMPLE)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "newer"),
        ({"version": 0}, "version"),
        ({"format": "other"}, "not a scene"),
        ({"nodes": [0, "one"]}, "Node 2"),
        ({"nodes": [10**400]}, "Node 1"),
        ({"nodes": [0, 0, 1, 2]}, "node"),
        ({"nodes": list(range(MAX_NODES + 1))}, "limit"),
        ({"weights": [float("nan")]}, "Weight 1"),
        ({"wieghts": []}, "unknown field"),
        ({"poles": [5]}, "3 poles"),
        ({"step": -1}, "step"),
        ({"method": {"name": "eigenvector", "refinements": 10**9}}, "refinements"),
        ({"operations": [{"kind": "__class__"}]}, "Operation 1"),
        ({"operations": [{"kind": "qr_step", "node": 0}]}, "qr_step"),
        ({"operations": [{"kind": "replace_pole", "position": 3, "pole": 9}]}, "no pole 4"),
        ({"operations": [{"kind": "update", "node": 5}] * (MAX_OPERATIONS + 1)}, "limit"),
        ({"preset": " " * MAX_SCENE_BYTES}, "too large"),
    ],
)
def test_damage_is_named(change, cause):
    with pytest.raises(InputError, match=cause):
        Replayer()(read_scene(json.dumps(json.loads(SAMPLE) | change)))


@pytest.mark.parametrize("data", [b"", b"\x89PNG\xff", b"[" * 100_000, b"1" * 9999, b"null"])
def test_other_files(data):
    with pytest.raises(InputError, match="scene"):
        read_scene(data)


numbers = st.integers(-3, 5) | st.floats()
words = st.sampled_from(
    ["inf", "update", "downdate", "explicit", "twisted", "left", "steps", "name"]
)
values = st.recursive(
    st.none() | st.booleans() | numbers | words | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(words, inner, max_size=3),
    max_leaves=6,
)


def places(value):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        yield from places(value[key])


@seeded
@given(st.data())
def test_any_change_gives_a_scene_or_a_refusal(data):
    document = json.loads(SAMPLE)
    for _ in range(data.draw(st.integers(1, 2))):
        options = list(places(document))
        owner, key = options[data.draw(st.integers(0, len(options) - 1))]
        if data.draw(st.integers(0, 4)):
            owner[key] = data.draw(numbers | values)
        else:
            del owner[key]
    try:
        scene = read_scene(json.dumps(document))
        outcome = Replayer()(scene)
    except InputError:
        return
    assert read_scene(write_scene(scene)) == scene
    assert outcome.damaged or np.isfinite(outcome.basis.H).all()
