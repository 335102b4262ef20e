import base64
import textwrap
import tracemalloc
import zlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from explorer import InputError
from explorer.experiments.node_sets import random_cloud
from explorer.files.links import read_link, write_link
from explorer.files.scenes_json import MAX_SCENE_BYTES, read_scene
from explorer.scene import Scene

SAMPLES = Path(__file__).parent / "samples"
SCENE = read_scene((SAMPLES / "scene-1.json").read_bytes())
LINK = (SAMPLES / "link-1.txt").read_text().strip()
seeded = settings(derandomize=True, deadline=None, max_examples=200)
points = st.lists(st.complex_numbers(allow_nan=False, allow_infinity=False), max_size=20)


def test_version_1_also_after_a_mail_program():
    for link in (LINK, LINK + ").", "%0A".join(textwrap.wrap(LINK, 72, break_on_hyphens=False))):
        assert read_link(link) == SCENE


@seeded
@given(points, points, st.none() | points, st.integers(0, 999))
def test_exact_round_trip_under_a_prefix(nodes, weights, poles, step):
    scene = Scene.of(nodes, weights, poles, step=step)
    link = write_link(scene, "https://example.org/user/a/?x=1#old")
    assert link.startswith("https://example.org/user/a/?x=1#scene=")
    assert read_link(link) == scene


def test_a_large_scene_is_offered_the_file():
    assert read_link(write_link(Scene.of(*random_cloud(250)), "")).nodes
    with pytest.raises(InputError, match="Save scene"):
        write_link(Scene.of(*random_cloud(500)), "")


@seeded
@given(st.integers(0, len(LINK)), st.integers(0, 40), st.text(max_size=5))
def test_damage_never_gives_another_scene(start, length, insert):
    try:
        scene = read_link(LINK[:start] + insert + LINK[start + length :])
    except InputError:
        return
    assert scene == SCENE


def test_a_link_that_unpacks_to_megabytes_is_stopped_early():
    link = "#scene=" + base64.urlsafe_b64encode(zlib.compress(b" " * 10_000_000)).decode()
    tracemalloc.start()
    with pytest.raises(InputError, match="too large"):
        read_link(link)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * MAX_SCENE_BYTES
    with pytest.raises(InputError, match="too long"):
        read_link(link * 2)
