"""The player's side in Python, with no browser."""

import html
import re

import numpy as np
import pytest

from explorer import Chase, InputError, Polynomials
from explorer.player.page import page
from explorer.player.readings import sample_steps
from explorer.widgets import Player, player, show
from explorer.widgets.parts import Transport
from explorer.widgets.viewer import Viewer

BASIS = Polynomials([0.3, 1j, -1, 0.5 - 0.5j, 2])


def browser_moves(widget, step, number=None):
    widget.set_state({"_shown": [widget._cue[0] if number is None else number, step]})


def test_python_knows_the_step():
    viewer, seen = show(BASIS, step=2), []
    viewer.observe(lambda change: seen.append(change.new), "step")
    browser_moves(viewer, 3)
    assert np.array_equal(viewer.frame.H, BASIS.chase.frame(3).H)
    viewer.go(99)
    viewer.step = -4
    assert seen == [3, 9, 0] and viewer._cue[1] == 0


def test_a_move_that_crosses_pythons_is_ignored():
    viewer = Player(BASIS)
    before = viewer._cue[0]
    viewer.load(BASIS.downdate(2), 5)
    browser_moves(viewer, 1, before)
    assert viewer.step == 5


def test_a_pause_does_not_undo_a_move_on_its_way():
    viewer = Player(BASIS)
    viewer.go(4)
    viewer.pause()
    assert viewer._cue[1] == 4
    browser_moves(viewer, 6)
    viewer.pause()
    assert (viewer._cue[1], viewer.step) == (None, 6)


def test_a_viewer_and_a_transport_report_each_step_once():
    steps = []
    viewer = Viewer(BASIS.chase, on_step=steps.append)
    browser_moves(viewer.player, 2)
    viewer.load(BASIS.chase, 7)
    transport = Transport(steps.append)
    transport.resize(50, 60)
    transport.resize(80, 50)
    assert steps == [0, 2, 7, 50, 50]


def test_an_output_carries_the_page_unless_that_would_swell_it(monkeypatch):
    def output():
        return show(BASIS, step=3)._repr_mimebundle_()[0]

    assert "application/vnd.jupyter.widget-view+json" in output()
    source = html.unescape(re.search('srcdoc="([^"]*)"', output()["text/html"])[1])
    assert source.startswith("<!doctype html>") and '", 3);' in source
    monkeypatch.setattr(player, "MOST_BYTES_IN_NOTEBOOK", 1000)
    assert "too large" in output()["text/html"]
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    assert "text/html" not in output()


def test_a_small_page_is_small_and_a_large_one_is_refused():
    assert len(page(BASIS.chase).encode()) < 300_000
    with pytest.raises(InputError, match=r"limit for a page is 0\.01 MB"):
        page(Polynomials(np.exp(1j * np.arange(30))).chase, limit=10_000)
    with pytest.raises(InputError, match="no frame 10"):
        page(BASIS.chase, 10)


def test_samples_of_a_long_chase_catch_the_bulge():
    chase = Polynomials(np.exp(1j * np.arange(40))).chase
    assert sorted(sample_steps(chase, 40)) == list(range(len(chase) + 1))
    assert all(chase.frame(step).bulge for step in sample_steps(chase, 500)[2:9])


def test_the_player_says_what_it_takes():
    with pytest.raises(InputError, match="from_snapshots"):
        show([np.eye(2)])
    with pytest.raises(InputError, match="no chase yet"):
        _ = Player().frame
    assert len(show(Chase.from_snapshots([np.eye(2)])).chase) == 0
