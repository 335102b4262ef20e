import io
from pathlib import Path

import numpy as np
import pytest

from explorer import InputError, Polynomials
from explorer.files import load_chase
from explorer.files.exports import chase_mat, chase_npz, frame_png, frame_svg
from explorer.files.loading import load_with_step
from explorer.files.scenes_json import write_scene
from explorer.scene import Operation, Scene

SCENE = Scene.of([3, 7, 1], [1, 3**0.5, 2], operations=(Operation("downdate", 1),), step=2)
RESULT = [[6, 3**0.5], [3**0.5, 4]]


def chase():
    return Polynomials([3, 7, 1], [1, 3**0.5, 2]).downdate(1).chase


def snapshots():
    file = io.BytesIO()
    np.savez(file, Hs=[[[4, 3**0.5], [3**0.5, 6]], RESULT])
    return file.getvalue()


FILES = {
    "npz": lambda: chase_npz(chase()),
    "mat": lambda: chase_mat(chase()),
    "version 1": (Path(__file__).parent / "exports/samples/chase-1.npz").read_bytes,
    "snapshots": snapshots,
    "scene": lambda: write_scene(SCENE).encode(),
    "scene from Notepad": lambda: ("\r\n" + write_scene(SCENE)).encode("utf-16"),
    "scene with a mark": lambda: write_scene(SCENE).encode("utf-8-sig"),
}


@pytest.mark.parametrize("name", FILES)
def test_every_kind_opens_from_bytes_or_from_a_path_of_any_name(name, tmp_path):
    data, path = FILES[name](), tmp_path / "file.txt"
    path.write_bytes(data)
    for source in (data, bytearray(data), path, str(path)):
        assert np.allclose(load_chase(source).frame(-1).H, RESULT, atol=1e-13)


def test_a_scene_brings_its_step():
    assert load_with_step(write_scene(SCENE).encode())[1] == 2
    beyond = Scene.of([0, 1], [1, 1], step=99)
    found, step = load_with_step(write_scene(beyond).encode())
    assert step == len(found)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"x,y\n1,2\n", "some other text"),
        (lambda: b'{"nodes": [1]}', "not a scene"),
        (lambda: write_scene(SCENE).encode()[:-20], "bad JSON"),
        (lambda: write_scene(Scene.of([1, 1], [1, 1])).encode(), "node"),
        (lambda: b"# Created by Octave 9", "Octave"),
        (lambda: b"\x80\x04K\x01.", "pickle"),
        (lambda: b"<!DOCTYPE html>", "export the chase as .npz"),
        (lambda: frame_svg(Polynomials([1]).chase, 0), "picture"),
        (lambda: frame_png(Polynomials([1]).chase, 0), "picture"),
        (lambda: 3, "a path or the bytes"),
    ],
)
def test_anything_else_is_refused_with_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        load_chase(make())
