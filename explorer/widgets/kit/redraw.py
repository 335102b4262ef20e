"""Drawing that keeps up with events, however fast they come."""

import asyncio
import time
from collections.abc import Callable

SHORTEST_REST = 0.03  # seconds between two draws, so that the browser keeps up too
LONGEST_REST = 3.0  # one draw that had to wait for the compiler should not hold up the next


def running_loop() -> asyncio.AbstractEventLoop | None:
    """The kernel's event loop, or None in a plain script."""
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


class Redraw:
    """Call it whenever the state changes: many calls lead to one `draw`, of the latest state.

    After a draw it rests for as long as that took, and the events that queued up drain meanwhile.
    Without an event loop it draws at once.
    """

    def __init__(self, draw: Callable[[], object]) -> None:
        self._draw = draw
        self._pending = False
        self._rested = 0.0

    def __call__(self) -> None:
        loop = running_loop()
        if loop is None:
            self._draw()
        elif not self._pending:
            self._pending = True
            loop.call_later(max(0.0, self._rested - time.monotonic()), self._run)

    def _run(self) -> None:
        self._pending = False
        start = time.monotonic()
        try:
            self._draw()
        finally:
            end = time.monotonic()
            self._rested = end + max(SHORTEST_REST, min(end - start, LONGEST_REST))
