"""The Explore tab's widgets, with no browser."""

import asyncio
import gc
from functools import partial

import numpy as np
import pytest
from ipywidgets.widgets.widget import _instances

from explorer import Chase, Polynomials
from explorer.app.explore.state import PRESETS
from explorer.app.shell import App
from explorer.scene import Method, Operation, Scene
from explorer.scene.history import MAX_UNDO
from explorer.widgets.views.pointer import Pointer
from tests.widgets.mouse import click, parts


@pytest.fixture
def app():
    return App()


def pointer(app):
    return next(part for part in parts(app.widget) if isinstance(part, Pointer))


def test_it_opens_on_real_nodes(app):
    assert np.isrealobj(app.basis.nodes)
    assert app.basis.nodes[:-1].min() < app.basis.nodes[-1] < app.basis.nodes[:-1].max()
    assert "Press Next" in app.explore.message.value


def test_a_large_build_runs_in_a_thread_and_can_be_cancelled(app):
    page = app.explore
    cancel = next(one for one in parts(page.widget) if getattr(one, "description", "") == "Cancel")
    damaged = Scene.of(range(200), [1] * 200, operations=(Operation("update", 5),))

    async def until(condition):
        async with asyncio.timeout(90):
            while not condition():
                await asyncio.sleep(0.01)

    async def visit():
        page.act(partial(page.state.load_preset, "Chebyshev", 300))
        cancel.click()
        assert "Cancelled" in page.message.value
        assert (len(app.basis), page.state.can_undo) == (7, False)
        page.act(partial(page.state.load_preset, "Chebyshev", 200))
        assert len(app.basis) == 7
        await until(lambda: len(page.viewer.player.frame.H) == 200)
        page.act(partial(page.state.open, damaged))
        await until(lambda: "a node at 5 already" in page.message.value)
        assert page.state.scene.preset == "Chebyshev"

    asyncio.run(visit())


def test_every_preset_draws(app):
    page = app.explore
    for name in PRESETS:
        for size in (2, 13):
            page.act(partial(page.state.load_preset, name, size))
            page.viewer.go(3)
            assert "chase-hint" in page.message.value
            assert not page.viewer.message.value
            assert len(page.viewer.chase.frame(0).H) == size


@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
def test_down_to_one_node_at_any_scale(app, scale):
    page = app.explore
    page.act(
        partial(page.state.adopt, np.array([1, 2j, -1]) * scale, [1, 1, 1], [3 * scale, np.inf])
    )
    for _ in range(2):
        page.act(partial(page.state.remove_node, 0))
        for step in range(len(page.viewer.chase) + 1):
            page.viewer.go(step)
        assert "chase-hint" in page.message.value
        assert not page.viewer.message.value
    page.act(partial(page.state.remove_node, 0))
    assert "last node" in page.message.value
    assert len(app.basis) == 1


def test_a_warning_stays_while_its_damage_does(app):
    page = app.explore
    page.act(partial(page.state.adopt, np.linspace(-1, 1, 9), [1e-14] + [1] * 8, None))
    page.act(partial(page.state.set_method, Method("implicit")))
    page.act(partial(page.state.remove_node, 0))
    assert "AccuracyWarning" in page.message.value
    assert "weight is 4e-15 of the whole" in page.message.value  # 1e-14 / √8
    page.act(partial(page.state.add_node, 2))
    assert "earlier removal" in page.message.value
    page.act(page.state.undo)
    page.act(partial(page.state.set_method, Method("auto")))
    assert "chase-warning" not in page.message.value


def test_unexpected_exceptions_show(app):
    app.explore.act(lambda: 1 / 0)
    assert "ZeroDivisionError" in app.explore.message.value


@pytest.mark.parametrize("bare", [False, True])
def test_another_tabs_chase_leaves_the_scene(app, bare):
    page = app.explore
    page.viewer.go(4)
    scene = page.state.scene
    basis = Polynomials(np.arange(5.0), keep_q=False).downdate(2)
    chase = Chase.from_snapshots([np.eye(3)] * 2) if bare else basis.chase
    app.open(chase if bare else basis, "<i>k = 1</i>")
    assert page.viewer.chase is chase
    assert "&lt;i&gt;k = 1" in page.message.value
    page.viewer.go(1)
    click(pointer(app), 0.31 + 0.77j)
    assert "another tab" in page.message.value
    assert page.state.scene == scene
    page.act(lambda: None)
    assert (page.viewer.chase, page.viewer.step) == (page.state.outcome.chase, 4)


@pytest.mark.slow
def test_a_thousand_operations_do_not_grow_the_kernel(app):
    page, rng = app.explore, np.random.default_rng(0)
    page.act(partial(page.state.load_preset, "Sunflower", 2))

    def operate(count):
        for _ in range(count // 2):
            page.act(partial(page.state.add_node, complex(*rng.normal(size=2))))
            page.act(partial(page.state.remove_node, 0))
        gc.collect()
        return len(_instances), len(gc.get_objects())

    widgets, objects = operate(4 * MAX_UNDO)
    widgets_later, objects_later = operate(6 * MAX_UNDO)
    assert widgets_later == widgets
    assert objects_later - objects < 300  # half an object for each operation
