"""Long work in a thread, with a progress bar and a Cancel button."""

import threading
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from explorer.widgets.kit.layout import button, note, row, set_visible
from explorer.widgets.kit.message import Message
from explorer.widgets.kit.redraw import Redraw, running_loop

Report = Callable[..., None]  # report(fraction, text="")


class _Cancelled(BaseException):
    """Ends the work. It is no Exception, so that the work cannot catch it by accident."""


class Job:
    """Runs one piece of work at a time. `widget` shows only while it runs."""

    def __init__(self, message: Message) -> None:
        self._message = message
        self._stop: threading.Event | None = None
        self._ended: Callable[[], object] | None = None
        self._bar = widgets.FloatProgress(min=0, max=1)
        self._text = note("")
        self.widget = row(self._bar, button("Cancel", "Stop this work", self.cancel), self._text)
        set_visible(self.widget, False)

    @property
    def running(self) -> bool:
        return self._stop is not None

    def start(
        self,
        work: Callable[[Report], Any],
        done: Callable[[Any], object],
        update: Callable[[], object] | None = None,
        ended: Callable[[], object] | None = None,
    ) -> None:
        """Drop the running work and start `work(report)`, which must touch no widget.

        The work calls `report(fraction, text)` often: that is where a cancel takes hold. The rest
        run on the kernel's loop: `update()` after reports, `done(result)` on success, and
        `ended()` however it ends. Without an event loop all of it happens before this returns.
        """
        if self._stop:
            self._stop.set()
        stop = self._stop = threading.Event()
        self._ended = ended
        loop = running_loop()
        post: Callable[..., object] = loop.call_soon_threadsafe if loop else lambda call: call()
        progress = (0.0, "")

        def draw() -> None:
            if not stop.is_set():
                self._bar.value, self._text.value = progress[0], escape(progress[1])
                if update:
                    update()

        redraw = Redraw(self._message.guard(draw))

        def report(fraction: float, text: str = "") -> None:
            nonlocal progress
            if stop.is_set():
                raise _Cancelled
            progress = (fraction, text)
            post(redraw)

        def finish(outcome: Callable[[], object]) -> None:
            if not stop.is_set():
                self._end()
                self._message.guard(outcome)()

        def run() -> None:
            try:
                outcome: Callable[[], object] = partial(done, work(report))
            except _Cancelled:
                return
            except Exception as error:
                outcome = partial(self._message.report, error)
            post(partial(finish, outcome))

        self._bar.value, self._text.value = progress
        set_visible(self.widget, True)
        if loop:
            threading.Thread(target=run, daemon=True).start()
        else:
            run()

    def cancel(self) -> None:
        """Stop the running work, if there is any, and say so."""
        if self.running:
            self._end()
            self._message.info("Cancelled.")

    def stop(self) -> None:
        """Drop the running work without a word, and without calling its `ended`."""
        self._ended = None
        self._end()

    def _end(self) -> None:
        if self._stop:
            self._stop.set()
        self._stop = None
        set_visible(self.widget, False)
        if self._ended:
            self._message.guard(self._ended)()
