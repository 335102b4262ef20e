"""The kernels, and the WebSockets by which pages reach them."""

import asyncio
import contextlib
import os
import struct
from typing import Any

import zmq
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from tornado import web, websocket

_SOCKETS_PER_KERNEL = 3  # a page has one, but after a change of network the last may linger
_MOST_PARTS = 10_000  # of a message


class Kernels(AsyncMappingKernelManager):
    """Kernels that are never restarted, since a new one would not know the page's widgets."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.sockets: dict[str, set[KernelSocket]] = {}
        self._stopping: dict[str, asyncio.Future[None]] = {}
        # ZeroMQ's default of 1023 sockets is too few for 150 pages.
        self.context.set(zmq.MAX_SOCKETS, self.context.get(zmq.SOCKET_LIMIT))

    def pre_start_kernel(self, kernel_name: str | None, kwargs: Any) -> Any:
        kernel, kernel_name, kernel_id = super().pre_start_kernel(kernel_name, kwargs)
        kernel.autorestart = False
        # Unix sockets where possible: a TCP port can be taken between its choice and its use.
        path = os.path.join(self.connection_dir, kernel_id[:13])
        if zmq.has("ipc") and os.name == "posix" and len(os.fsencode(path)) < 100:
            kernel.transport, kernel.ip, kernel.cache_ports = "ipc", path, False
        return kernel, kernel_name, kernel_id

    def is_running(self, kernel_id: str) -> bool:
        """Whether this kernel's process is alive, and is not being stopped."""
        if kernel_id not in self or kernel_id in self._stopping:
            return False
        process = getattr(self.get_kernel(kernel_id).provisioner, "process", None)
        return process is not None and process.poll() is None

    async def shutdown_kernel(self, kernel_id: str, *_: object, **__: object) -> None:  # type: ignore[override]
        """Kill the kernel, if it is still there, and close its page's connection."""
        if kernel_id in self and kernel_id not in self._stopping:
            for socket in self.sockets.pop(kernel_id, set()):
                socket.release()  # now, while the kernel's channels can still be released
                socket.close()
            stopping = asyncio.ensure_future(super().shutdown_kernel(kernel_id, now=True))
            self._stopping[kernel_id] = stopping
            stopping.add_done_callback(lambda _: self._stopping.pop(kernel_id))
        if kernel_id in self._stopping:
            await self._stopping[kernel_id]


def _is_well_framed(message: bytes, v1: bool) -> bool:
    """Jupyter trusts the count and the offsets of a message's parts, which can take all memory."""
    number = struct.Struct("<Q" if v1 else ">I")
    try:
        (count,) = number.unpack_from(message)
        if not 0 < count <= _MOST_PARTS:
            return False
        offsets = [number.unpack_from(message, number.size * (i + 1)) for i in range(count)]
    except struct.error:
        return False
    return offsets == sorted(offsets)


class KernelSocket(KernelWebsocketHandler):
    """Jupyter's handler, made safe for a page or a kernel that goes at any moment.

    Voilà's subclass reads every binary message as protocol v1. On one in the older protocol, which
    Jupyter also uses once a page has left, it loops until the memory is gone.
    """

    kernel_manager: Kernels
    _attached = _opening = _closed = False

    async def pre_get(self) -> None:
        # A page that reconnects must take over its last channels: a second set loses messages.
        while any(other._opening for other in self._others()):
            await asyncio.sleep(0.01)
        if not self.kernel_manager.is_running(self.kernel_id):
            raise web.HTTPError(404)
        if len(self._others()) >= _SOCKETS_PER_KERNEL:
            raise web.HTTPError(503)
        await super().pre_get()

    def _others(self) -> "set[KernelSocket]":
        return set(self.kernel_manager.sockets.get(self.kernel_id, ()))

    async def open(self, kernel_id: str) -> None:
        if self._closed or not self.kernel_manager.is_running(kernel_id):
            self.close()
            return
        self._attached = self._opening = True
        self.kernel_manager.sockets.setdefault(kernel_id, set()).add(self)
        try:
            await super().open(kernel_id)
            await asyncio.sleep(0)  # Jupyter subscribes to the channels in a callback
        finally:
            self._opening = False
            if self._closed:
                self.release()

    def on_message(self, message: str | bytes) -> None:
        if self._closed:
            return
        if isinstance(message, str) or _is_well_framed(message, bool(self.selected_subprotocol)):
            super().on_message(message)
        else:
            self.close(1007, "malformed message")

    def write_message(self, message: Any, binary: bool = False) -> None:  # type: ignore[override]
        """A kernel goes on talking to a page that has left, which is no error."""
        with contextlib.suppress(websocket.WebSocketClosedError):
            sending = super().write_message(message, binary)
            sending.add_done_callback(lambda sent: sent.cancelled() or sent.exception())

    def close(self, code: int | None = None, reason: str | None = None) -> None:
        """Tornado calls `on_close` only when the page has answered, and reads on until then."""
        self.on_close()
        super().close(code, reason)

    def on_close(self) -> None:
        self._closed = True
        if not self._opening:  # Jupyter needs the channels until it has opened them
            self.release()

    def release(self) -> None:
        """Release the kernel's channels, once."""
        if self._attached:
            self._attached = False
            self.kernel_manager.sockets.get(self.kernel_id, set()).discard(self)
            super().on_close()

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        web.RequestHandler.write_error(self, status_code)  # Jupyter's needs templates that we lack
