"""Each page's life: rendered in turn or ahead of time, visited, and stopped."""

import asyncio
import contextlib
import logging
import os
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from jinja2 import FileSystemBytecodeCache
from voila import __version__ as voila_version
from voila.notebook_renderer import NotebookRenderer

from explorer.commands.server.kernels import Kernels

APP = "app.ipynb"
START_SECONDS = 300  # generous, for a machine that a whole class has just reached

_CORES = os.cpu_count() or 1
_QUIET_SECONDS = 5  # no spare is started this soon after an arrival, whose page needs the processor
_log = logging.getLogger(__name__)

# Lets another notebook use a spare's kernel. Our widget modules keep widgets, so they load anew.
_FORGET_THE_APP = """
import ipywidgets, sys
ipywidgets.Widget.close_all()
for name in [name for name in sys.modules if name.startswith(("explorer.app", "explorer.widgets"))]:
    del sys.modules[name]
get_ipython().reset()
"""


@dataclass(eq=False)
class Page:
    """A notebook in a kernel of its own. `html` gets the page in pieces, and then None."""

    path: str
    kernel_id: str
    html: asyncio.Queue[str | None] = field(default_factory=asyncio.Queue)
    rendering: asyncio.Task[None] = field(init=False)
    started: bool = False  # whether its kernel was started
    abandoned: bool = False  # whether its visitor left before the page had come
    last_seen: float = field(default_factory=time.monotonic)


class Pages:
    """All the pages of a server.

    A spare is the app, rendered before anyone has asked for it. Voilà's own preheating does not
    share its kernels among notebooks, and serves a blank page from one that has died.

    Parameters
    ----------
    kernels
        Where the pages run.
    renderer
        Makes Voilà's renderer for the path of a notebook.
    capacity
        The most kernels at once, spares included.
    spares
        How many to keep. None keeps one, until `idle_seconds` after the last arrival.
    idle_seconds
        How long a kernel outlives its page's connection.
    """

    def __init__(
        self,
        kernels: Kernels,
        renderer: Callable[[str], NotebookRenderer],
        capacity: int,
        spares: int | None,
        idle_seconds: float,
    ) -> None:
        self._kernels, self._renderer = kernels, renderer
        self._capacity, self._wanted, self._idle_seconds = capacity, spares, idle_seconds
        self._visited: list[Page] = []
        self._spares: list[Page] = []
        self._waiting: list[Page] = []
        # In turns, so that the first of a class are served early and not all of them late.
        self._turns = asyncio.Semaphore(2 * _CORES)
        self._last_arrival = time.monotonic()
        self._quiet_from = 0.0
        # Voilà compiles its templates for each page, which takes longer than running the app.
        self._templates = FileSystemBytecodeCache(kernels.connection_dir)

    def admit(self, path: str) -> Page | None:
        """A page for a new visitor, or None if the server is full."""
        if sum(not self._is_gone(page) for page in self._visited) >= self._capacity:
            return None
        self._last_arrival = time.monotonic()
        self._quiet_from = self._last_arrival + _QUIET_SECONDS
        spare = next((page for page in self._spares if not self._is_gone(page)), None)
        if spare:
            self._spares.remove(spare)
        page = spare if spare and path == APP else self._new_page(path, spare)
        page.last_seen = self._last_arrival
        self._visited.append(page)
        return page

    def ahead_of(self, page: Page) -> int | None:
        """How many wait for a kernel before this page does, or None if it has had its turn."""
        return self._waiting.index(page) if page in self._waiting else None

    def ready_spares(self) -> int:
        """How many visitors would get the app at once."""
        return sum(page.rendering.done() and not self._is_gone(page) for page in self._spares)

    async def maintain(self) -> None:
        """Stop the kernels that nobody needs, and start spares, until the task is cancelled."""
        while True:
            now = time.monotonic()
            for page in self._visited:
                if not page.rendering.done() or self._kernels.sockets.get(page.kernel_id):
                    page.last_seen = now
                elif now - page.last_seen > self._idle_seconds:
                    page.abandoned = True
            wanted = self._wanted
            if wanted is None:
                wanted = int(now - self._last_arrival < self._idle_seconds)
            wanted = max(0, min(wanted, self._capacity - len(self._visited)))
            for page in self._spares[wanted:]:
                page.abandoned = True

            for pages in (self._visited, self._spares):
                for page in [page for page in pages if page.rendering.done()]:
                    if page in pages and self._is_gone(page):
                        pages.remove(page)
                        await self._stop(page)

            busy = sum(not page.rendering.done() for page in self._visited + self._spares)
            free_cores = (1 if self._visited else _CORES) - busy
            if time.monotonic() >= self._quiet_from:
                for _ in range(min(wanted - len(self._spares), free_cores)):
                    self._spares.append(self._new_page(APP))
            await asyncio.sleep(0.25)

    async def close(self) -> None:
        """Stop every kernel, and start no more."""
        logging.disable()  # Voilà reports a rendering that is cut short as a failure
        pages = self._visited + self._spares
        for page in pages:
            page.abandoned = True
        # A rendering ends by itself once its kernel is gone, but may be starting that just now.
        while self._kernels.list_kernel_ids() or any(self._is_starting(page) for page in pages):
            await asyncio.gather(
                *map(self._kernels.shutdown_kernel, self._kernels.list_kernel_ids())
            )
            await asyncio.sleep(0.01)

    def _is_starting(self, page: Page) -> bool:
        return not (page.started or page.rendering.done() or page in self._waiting)

    def _is_gone(self, page: Page) -> bool:
        done = page.rendering.done()
        if page.abandoned and (done or page in self._spares):
            return True
        return (page.started or done) and not self._kernels.is_running(page.kernel_id)

    async def _stop(self, page: Page) -> None:
        try:
            await self._kernels.shutdown_kernel(page.kernel_id)
        except Exception as error:  # the other pages still need looking after
            _log.error("A kernel could not be stopped: %s", error)

    def _new_page(self, path: str, spare: Page | None = None) -> Page:
        page = Page(path, spare.kernel_id if spare else str(uuid.uuid4()))
        page.rendering = asyncio.create_task(self._render(page, spare))
        return page

    async def _render(self, page: Page, spare: Page | None) -> None:
        try:
            async with contextlib.AsyncExitStack() as turn:
                renderer = self._renderer(page.path)
                await renderer.initialize()
                renderer.exporter.environment.bytecode_cache = self._templates
                # The template sends the waiting page, and only then awaits the kernel.
                kernel = turn.enter_context(contextlib.closing(self._kernel_for(page, spare, turn)))
                turn.callback(_disconnect, renderer)
                async for html, _ in renderer.generate_content_generator(page.kernel_id, kernel):
                    page.html.put_nowait(html)
        except Exception as error:
            if not page.abandoned:
                _log.error("%s could not be served: %s", page.path, error)
            page.abandoned = True
            self._quiet_from = time.monotonic() + _QUIET_SECONDS
        finally:
            page.html.put_nowait(None)

    async def _kernel_for(
        self, page: Page, spare: Page | None, turn: contextlib.AsyncExitStack
    ) -> Any:
        """Wait for a turn, which lasts until `turn` is closed, and return the kernel's manager."""
        self._waiting.append(page)
        try:
            if spare:
                await spare.rendering
            await turn.enter_async_context(self._turns)
        finally:
            self._waiting.remove(page)
        if page.abandoned:
            raise ConnectionAbortedError
        if spare and self._kernels.is_running(page.kernel_id):
            await _execute(self._kernels.get_kernel(page.kernel_id), _FORGET_THE_APP)
        else:
            await self._kernels.shutdown_kernel(page.kernel_id)  # a spare's that has just died
            await self._kernels.start_kernel(
                kernel_id=page.kernel_id,
                cwd=os.path.join(self._kernels.root_dir, os.path.dirname(page.path)),
                env=os.environ | {"SERVER_SOFTWARE": f"voila/{voila_version}"},
            )
        page.started = True
        return self._kernels.get_kernel(page.kernel_id)


async def _execute(kernel: Any, code: str) -> None:
    client = kernel.client()
    client.start_channels(iopub=False, stdin=False, hb=False, control=False)
    try:
        await client.execute(code, silent=True, allow_stdin=False, reply=True, timeout=60)
    finally:
        _close(client)


def _disconnect(renderer: NotebookRenderer) -> None:
    """Voilà leaves its channels to the kernel open if a rendering fails."""
    client = getattr(getattr(renderer, "executor", None), "kc", None)
    if client is not None:
        _close(client)


def _close(client: Any) -> None:
    if not client.context.closed:
        client.stop_channels()
        client.context.destroy(linger=0)  # jupyter_client 8.6 leaves its files to the collector
