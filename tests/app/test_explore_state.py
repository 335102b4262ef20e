"""The Explore tab's state, with no widget."""

import contextlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from explorer import InputError
from explorer.app.explore.state import PRESETS, ExploreState
from explorer.files.scenes_json import read_scene, write_scene
from explorer.scene import MAX_NODES, MAX_OPERATIONS, Method, Point, Replayer, Scene
from explorer.scene.history import MAX_UNDO

INF = complex("inf")
# A coarse grid, so that points often fall on one another.
points = st.builds(complex, *[st.integers(-2, 2).map(lambda k: k / 2)] * 2) | st.just(INF)
weights = st.sampled_from([None, 1, 0.1, 2j, 0])
picks = st.integers(0, 50)


class Actions(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.state = ExploreState()

    def attempt(self, action, *arguments):
        """Refused, it changes nothing. Done, it can be undone and redone."""
        before, H = self.state.scene, self.state.basis.H
        try:
            action(*arguments)
        except InputError:
            assert self.state.scene == before
            assert np.array_equal(self.state.basis.H, H)
            return
        after = self.state.scene
        if replace(after, method=before.method) != before:
            self.state.undo()
            assert self.state.scene == before
            assert np.array_equal(self.state.basis.H, H)
            self.state.redo()
            assert self.state.scene == after

    def has_poles(self):
        return self.state.pencil and len(self.state.basis) > 1

    @rule(z=points, weight=weights)
    def add(self, z, weight):
        self.attempt(self.state.add_node, z, weight)

    @rule(node=picks, pole=picks)
    def remove(self, node, pole):
        m = len(self.state.basis)
        self.attempt(self.state.remove_node, node % m, pole % max(m - 1, 1))

    @rule(node=picks)
    def wrong_way(self, node):
        H = self.state.basis.H
        self.attempt(self.state.try_qr_step, node % len(H))
        assert np.array_equal(self.state.basis.H, H)

    @rule(z=points)
    def place_pole(self, z):
        self.attempt(self.state.place_pole, z)

    @precondition(has_poles)
    @rule(pole=picks)
    def delete_pole(self, pole):
        self.attempt(self.state.delete_pole, pole % len(self.state.basis.poles))

    @rule(
        pole=st.booleans(), pick=picks, path=st.lists(points, max_size=2), z=points, weight=weights
    )
    def drag(self, pole, pick, path, z, weight):
        pole = pole and self.has_poles()
        point = Point("pole" if pole else "node", pick % (len(self.state.basis) - pole))

        def drag():
            for passing in path:
                with contextlib.suppress(InputError):
                    self.state.move(point, passing, done=False)
            self.state.move(point, z, weight)
            assert getattr(self.state.basis, point.kind + "s")[point.position] == z

        self.attempt(drag)

    @rule(name=st.sampled_from(sorted(set(PRESETS) - {"Fading weights"})), size=st.integers(1, 6))
    def preset(self, name, size):
        self.attempt(self.state.load_preset, name, size)

    @rule(pencil=st.booleans())
    def family(self, pencil):
        self.attempt(self.state.set_pencil, pencil)

    @rule(
        name=st.sampled_from(["auto", "explicit", "implicit", "eigenvector", "twisted"]),
        steps=st.integers(1, 2),
        first=st.sampled_from(["left", "right"]),
    )
    def method(self, name, steps, first):
        self.attempt(self.state.set_method, Method(name, steps, 2, 1, first))

    @rule(step=picks)
    def go(self, step):
        self.state.set_step(step % (len(self.state.outcome.chase) + 1))

    @rule(forward=st.booleans())
    def history(self, forward):
        self.state.redo() if forward else self.state.undo()

    @invariant()
    def matrices_belong_to_the_points(self):
        basis = self.state.basis
        H, K, Q, z, w = basis.H, basis.K, basis.Q, basis.nodes, basis.weights
        if not self.state.outcome.damaged:
            assert np.abs(z[:, None] * Q @ K - Q @ H).max() < 1e-10
            assert np.abs(Q[:, 0] - w / np.linalg.norm(w)).max() < 1e-10
            for h, k, pole in zip(H.diagonal(-1), K.diagonal(-1), basis.poles, strict=True):
                assert abs(k if np.isinf(pole) else h - pole * k) < 1e-10

    @invariant()
    def a_saved_scene_restores_the_frame(self):
        scene = read_scene(write_scene(self.state.scene))
        frame = self.state.outcome.chase.frame(self.state.scene.step)
        assert np.array_equal(Replayer()(scene).chase.frame(scene.step).H, frame.H)


TestActions = Actions.TestCase
TestActions.settings = settings(
    derandomize=True, deadline=None, max_examples=40, stateful_step_count=30
)


def test_which_pole_is_replaced():
    state = ExploreState()
    state.adopt([0, 1, 2, 3], [1] * 4, [INF, 7, INF])
    state.selected = Point("pole", 2)
    for z, poles in ((10, [INF, 7, 10]), (11, [11, 7, 10]), (12, [11, 7, 12])):
        state.place_pole(z)
        assert list(state.basis.poles) == poles
    state.remove_node(1, pole=0)
    assert (list(state.basis.nodes), list(state.basis.poles)) == ([0, 2, 3], [7, 12])


def test_history_is_bounded():
    state = ExploreState()
    for _ in range(MAX_OPERATIONS):
        state.add_node(2)
        state.remove_node(7)
    assert len(state.scene.operations) <= MAX_OPERATIONS
    for _ in range(MAX_UNDO):
        assert state.can_undo
        state.undo()
    assert not state.can_undo


def test_limits():
    state = ExploreState()
    with pytest.raises(InputError, match="Its step is 99"):
        state.open(Scene.of([0, 1], [1, 1], step=99))
    state.adopt(np.arange(MAX_NODES), np.ones(MAX_NODES), None)
    with pytest.raises(InputError, match=f"at most {MAX_NODES}"):
        state.add_node(-1)
