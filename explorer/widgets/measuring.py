"""The metrics of a chase's frames, measured behind the stepping."""

import math
import threading
import time
from collections.abc import Callable

from explorer.player.readings import Reading, measure, sample_steps
from explorer.tape import Chase
from explorer.widgets.kit.redraw import running_loop

AT_ONCE = 600  # rows × steps; a smaller chase is measured before its first picture
QUIET = 0.3  # seconds without a step, before a costly frame is begun
COSTLY = 40  # rows


class Measurer:
    """Fills `readings`, a dict by step, in one thread. `changed` runs on the kernel's loop."""

    def __init__(self, changed: Callable[[], object]) -> None:
        self.readings: dict[int, Reading] = {}
        self._changed = changed
        self._lock = threading.Lock()
        self._working = False
        self._wanted: list[int] = []
        self._step = 0
        self._quiet_from = 0.0

    def load(self, chase: Chase) -> None:
        size = max(chase.frame(0).H.shape)
        with self._lock:
            self._chase, self._costly = chase.fork(), size > COSTLY
            self.readings, self._wanted, self._step = {}, sample_steps(chase, size), 0
            if size * max(size, len(chase)) <= AT_ONCE:
                self.readings = {step: measure(self._chase, step) for step in self._wanted}

    def visit(self, step: int) -> None:
        """The user is at this step: it is measured first, once they rest."""
        loop = running_loop()
        with self._lock:
            self._step, self._quiet_from = step, time.monotonic() + QUIET * self._costly
            if loop is None:  # without an event loop nothing can be reported later
                if step not in self.readings:
                    self.readings[step] = measure(self._chase, step)
            elif not self._working and self._next() is not None:
                self._working = True
                post = loop.call_soon_threadsafe
                threading.Thread(target=self._work, args=(post,), daemon=True).start()

    def _next(self) -> int | None:
        return next((i for i in (self._step, *self._wanted) if i not in self.readings), None)

    def _work(self, post: Callable[[Callable[[], object]], object]) -> None:
        while True:
            while (rest := self._quiet_from - time.monotonic()) > 0:
                time.sleep(rest)
            with self._lock:
                step, chase, readings = self._next(), self._chase, self.readings
                if step is None:
                    self._working = False
                    return
            try:
                reading = measure(chase, step)
            except Exception:  # shown as NaN; the thread must live to measure the rest
                reading = {"bulge": math.nan}
            readings[step] = reading
            try:
                post(self._changed)
            except RuntimeError:  # the loop has closed
                return
