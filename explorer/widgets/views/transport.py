"""The controls that move through a chase."""

import asyncio
import time
from bisect import bisect_right
from collections.abc import Callable, Iterable

import anywidget
import ipywidgets as widgets
import traitlets

from explorer.tape import Step
from explorer.widgets.kit import Redraw, button, row, set_visible, styled
from explorer.widgets.kit.layout import field, static
from explorer.widgets.kit.redraw import SHORTEST_REST, running_loop

SPEEDS = (0.5, 1, 2, 5, 10, 30, 100)  # steps a second


class _ArrowKeys(anywidget.AnyWidget):
    """A running total, not events: a trait coalesces, so a held key leaves no backlog."""

    _esm = static("keys.js")
    moves = traitlets.Int(0).tag(sync=True)


class Transport:
    """Calls `draw(step)` with the latest step, as often as the kernel can keep up with."""

    def __init__(self, draw: Callable[[int], object]) -> None:
        self.step = 0
        self.redraw = Redraw(self._draw)
        self._draw_step = draw
        self._length = 0
        self._rests = [0]  # the frames that are not halfway through a similarity
        self._phase_starts = [0]
        self._timer: asyncio.TimerHandle | None = None
        self._echo = False

        self._play = button("Play", "Play the chase, or pause it", self._toggle)
        self._slider = field(
            widgets.IntSlider(readout=False, description="Step"), "Drag to any step", "chase-slider"
        )
        self._phase = field(
            widgets.Dropdown(description="Phase"), "Jump to the start of a phase", "chase-phase"
        )
        speeds = [(f"{speed:g} / s", speed) for speed in SPEEDS]
        self._speed = field(
            widgets.Dropdown(description="Speed", options=speeds, value=2), "Steps a second"
        )
        self._whole = field(
            widgets.Checkbox(description="Whole similarity", indent=False),
            "Take the rotations of the rows and of the columns as one step",
        )
        keys = styled(_ArrowKeys(), "chase-keys")
        keys.observe(lambda change: self.move(change.new - change.old), "moves")
        for control in (self._slider, self._phase):
            control.observe(self._chosen, "value")
        self.widget = row(
            button("First", "Go to the start", lambda: self.go(0)),
            button("Back", "Undo one step (←)", lambda: self.move(-1)),
            styled(self._play, "chase-play"),
            button("Next", "Take one step (→)", lambda: self.move(1), primary=True),
            button("Last", "Go to the result", lambda: self.go(self._length)),
            self._slider,
            self._phase,
            self._speed,
            self._whole,
            keys,
        )
        styled(self.widget, "chase-transport")

    def load(self, steps: Iterable[Step], step: int = 0) -> None:
        """Take the length and phases of a chase, and go to `step`."""
        tape = list(steps)
        self._length = len(tape)
        self._rests = [0] + [i for i, at in enumerate(tape, 1) if not at.joined or i == len(tape)]
        set_visible(self._whole, len(self._rests) <= len(tape))
        phases = [("start", 0)] + [
            (at.phase, i + 1)
            for i, at in enumerate(tape)
            if i == 0 or at.phase != tape[i - 1].phase
        ]
        self._phase_starts = [start for _, start in phases]
        self._echo = True
        self._slider.max, self._phase.options = self._length, phases
        self._echo = False
        self.pause()
        self.step = max(0, min(step, self._length))
        self._draw()  # at once, so that a new viewer is never seen empty

    def go(self, step: int) -> None:
        """Stop playing and go to a step, or to the end that is nearest to it."""
        self.pause()
        self._set(step)

    def move(self, count: int) -> None:
        """Go so many steps forward, or back if `count` is negative."""
        self.go(self._after(count))

    def pause(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None
        self._play.description = "Play"

    def _after(self, count: int) -> int:
        if not self._whole.value:
            return self.step + count
        place = bisect_right(self._rests, self.step) - 1
        place += count + (count < 0 and self._rests[place] != self.step)
        return self._rests[max(0, min(place, len(self._rests) - 1))]

    def _set(self, step: int) -> None:
        self.step = max(0, min(int(step), self._length))
        self.redraw()

    def _toggle(self) -> None:
        if self._timer:
            self.pause()
        else:
            self._play.description = "Pause"
            self._set(0 if self.step == self._length else self._after(1))
            self._wait()

    def _wait(self) -> None:
        loop = running_loop()
        if loop is None or self.step == self._length:
            self.pause()
        else:
            delay = max(1 / self._speed.value, SHORTEST_REST)
            self._timer = loop.call_later(delay, self._tick, time.monotonic())

    def _tick(self, since: float) -> None:
        # Where drawing cannot keep up with the speed, frames are skipped.
        due = min(time.monotonic() - since, 0.25) * self._speed.value
        self._set(self._after(max(1, round(due))))
        self._wait()

    def _chosen(self, change: traitlets.Bunch) -> None:
        if not self._echo and change.new is not None:
            self.go(change.new)

    def _draw(self) -> None:
        self._draw_step(self.step)
        self._echo = True
        self._slider.value = self.step
        if self._phase.options:
            self._phase.index = bisect_right(self._phase_starts, self.step) - 1
        self._echo = False
