import numpy as np
import pytest
from PIL import Image

from explorer.commands.cli import main
from explorer.files import load_chase
from explorer.files.scenes_json import write_scene
from explorer.scene import Scene


@pytest.fixture
def scene(tmp_path):
    path = tmp_path / "scene.json"
    path.write_text(write_scene(Scene.of([5, 7], [1, 1], step=1)))
    return path


def export(source, out, *more):
    return main(["export", str(source), "--out", str(out), *more])


@pytest.mark.parametrize("ending", [".npz", ".MAT"])
def test_arrays_open_again_and_export_again(scene, ending):
    saved = scene.with_suffix(ending)
    assert export(scene, saved) == 0
    assert np.allclose(load_chase(saved).frame(-1).H, [[6, 1], [1, 6]])
    assert export(saved, scene.with_suffix(".html")) == 0
    assert f"<title>{load_chase(scene).title}</title>" in scene.with_suffix(".html").read_text(
        "utf-8"
    )


def test_a_picture_shows_the_scenes_step_unless_another_is_asked_for(scene):
    out, last = scene.with_suffix(".svg"), len(load_chase(scene))
    for options, step in (([], 1), (["--step", "0"], 0), (["--step", "-1"], last)):
        assert export(scene, out, *options) == 0
        assert f"Step {step} of {last}" in out.read_text("utf-8")


@pytest.mark.parametrize(("ending", "size"), [(".png", (2560, 1440)), (".gif", (1280, 720))])
def test_snapshots_become_pictures(tmp_path, ending, size):
    np.savez(tmp_path / "mine.npz", Hs=[[[1, 2], [3, 4]], [[4, 3], [2, 1]]])
    assert export(tmp_path / "mine.npz", tmp_path / f"mine{ending}") == 0
    with Image.open(tmp_path / f"mine{ending}") as picture:
        assert picture.size == size


def test_a_step_for_the_whole_chase_gets_a_warning(scene, capsys):
    assert export(scene, scene.with_suffix(".npz"), "--step", "1") == 0
    assert "--step is ignored" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("source", "out", "more", "cause"),
    [
        ("scene.json", "kept.pdf", [], "must end in"),
        ("scene.json", "kept.html", ["--step", "99"], "no frame 99"),
        ("scene.json", "nowhere/new.html", [], "no folder"),
        ("missing.json", "kept.html", [], "missing.json"),
        ("kept.pdf", "kept.html", [], "other text"),
        ("kept.html", "kept.html", [], "being read"),
    ],
)
def test_bad_input_is_named_and_overwrites_nothing(scene, capsys, source, out, more, cause):
    kept = [scene.with_name(name) for name in ("kept.pdf", "kept.html")]
    for path in kept:
        path.write_text("mine")
    assert export(scene.parent / source, scene.parent / out, *more) == 2
    assert cause in capsys.readouterr().err
    assert [path.read_text() for path in kept] == ["mine", "mine"]
