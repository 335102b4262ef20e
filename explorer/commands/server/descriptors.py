"""Staying within the limit on open files. Past it, ZeroMQ aborts the whole process."""

import asyncio
import contextlib
import socket
import sys
from typing import NamedTuple

from tornado import httpserver, httputil, iostream, web

_SERVER = 48  # for the server itself, with room for the files that it reads
_KERNEL = 20  # 13 for an open page, and more while it is rendered or connects
_FEWEST_CONNECTIONS = 4  # HTTP connections for each visitor
_MOST_CONNECTIONS = 16


class Capacity(NamedTuple):
    """How many pages and HTTP connections may be open at once under this limit."""

    limit: int
    visitors: int
    connections: int


def raise_limit(wanted: int) -> int:
    """Raise the soft limit towards `wanted`, as far as the system allows, and return it."""
    if sys.platform == "win32":
        return 1024  # select() takes 512 sockets, and about half of ours pass through it
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return wanted
    attempt = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    while attempt > soft:
        with contextlib.suppress(ValueError, OSError):  # macOS has a cap below its hard limit
            resource.setrlimit(resource.RLIMIT_NOFILE, (attempt, hard))
            return attempt
        attempt = attempt * 3 // 4
    return soft


def budget(max_visitors: int) -> Capacity:
    """Raise the limit to suit this many visitors, and share out what was granted."""
    limit = raise_limit(max(4096, 64 * (max_visitors + 1)))
    free = limit - _SERVER
    visitors = max(
        0, min(max_visitors, (free - _MOST_CONNECTIONS) // (_KERNEL + _FEWEST_CONNECTIONS))
    )
    return Capacity(
        limit, visitors, min(free - _KERNEL * visitors, 256 + _MOST_CONNECTIONS * visitors)
    )


class _CloseAfterUse(web.OutputTransform):
    """Keeps browsers from holding idle connections. Tornado's own option breaks WebSockets."""

    def transform_first_chunk(
        self, status_code: int, headers: httputil.HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, httputil.HTTPHeaders, bytes]:
        headers.setdefault("Connection", "close")
        return status_code, headers, chunk


class BoundedServer(httpserver.HTTPServer):
    """An HTTP server that leaves connections past a given number in the system's queue."""

    def initialize(self, application: web.Application, connections: int) -> None:  # type: ignore[override]
        super().initialize(application, idle_connection_timeout=20)
        if connections < 256:
            application.add_transform(_CloseAfterUse)
        self._free = asyncio.Semaphore(connections)

    async def accept(self, listener: socket.socket) -> None:
        """Serve this socket until the task is cancelled."""
        while True:
            await self._free.acquire()
            try:
                connection, address = await asyncio.get_running_loop().sock_accept(listener)
            except OSError:  # the visitor has gone already, or the system is short of files
                self._free.release()
                await asyncio.sleep(0.05)
            else:
                self.handle_stream(iostream.IOStream(connection), address)

    def on_close(self, server_conn: object) -> None:
        """Tornado also calls this when a connection has become a WebSocket."""
        super().on_close(server_conn)
        self._free.release()
