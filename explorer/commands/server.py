"""Voilà, set up to serve the app and the lessons and nothing else."""

import argparse
import asyncio
import contextlib
import errno
import logging
import re
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any

from tornado import httpserver, iostream, netutil, web
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration
from voila.tornado.handler import TornadoVoilaHandler

from explorer.commands.kernels import OwnKernel, SpareKernel
from explorer.exceptions import InputError
from explorer.files.notebooks import NOTEBOOKS

TEMPLATE = Path(__file__).with_name("template")
_START_SECONDS = 300  # a whole class may arrive at once

# Voilà's routes that a page needs. Those that list and serve files are left out.
_ROUTES = r"api/kernels/|voila/(templates|static|labextensions|api/themes|api/shutdown)/"


class _Page(TornadoVoilaHandler):
    """The app, or a lesson, in a kernel of its own."""

    async def get(self, path: str | None = None) -> None:
        path = path or "app.ipynb"
        if not (NOTEBOOKS / path).is_file():
            raise web.HTTPError(404)
        if self.kernel_manager.visitors() >= self.settings["max_visitors"]:
            self.set_status(503)
            await self.finish("Chase Explorer has as many visitors as it can take. Try again soon.")
            return
        self.xsrf_token  # noqa: B018 (this sets the cookie with which the page stops its kernel)
        # Voilà's own loop never ends if the kernel dies, even after the visitor has left.
        with contextlib.suppress(iostream.StreamClosedError):
            async for html in self.get_generator(path):
                self.write(html)
                await self.flush()

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        web.RequestHandler.write_error(self, status_code)  # Voilà's own page calls on a CDN


def _application(args: argparse.Namespace, connection_dir: str) -> web.Application:
    base_url = args.base_url
    config = Config()
    config.VoilaConfiguration.kernel_spec_manager_class = OwnKernel
    config.VoilaConfiguration.multi_kernel_manager_class = SpareKernel
    config.VoilaConfiguration.allow_template_override = "NO"
    config.VoilaConfiguration.allow_theme_override = "NO"
    config.MappingKernelManager.cull_idle_timeout = args.idle_timeout
    config.MappingKernelManager.cull_interval = max(1, args.idle_timeout // 10)
    config.VoilaExecutor.startup_timeout = _START_SECONDS
    config.MappingKernelManager.kernel_info_timeout = _START_SECONDS
    config.ZMQChannelsWebsocketConnection.limit_rate = False  # it would drop widgets' messages
    config.NotebookNotary.data_dir = connection_dir  # the home folder may be read-only
    # Voila.initialize is not called: it would run a voila.py from the current folder.
    voila = Voila(
        config=config,
        root_dir=str(NOTEBOOKS),
        base_url=base_url,
        connection_dir=connection_dir,
        log_level=logging.ERROR,
    )
    voila.voila_configuration = VoilaConfiguration(parent=voila)
    voila.setup_template_dirs()
    voila.template_paths.insert(0, str(TEMPLATE))
    settings = voila.init_settings()

    prefix = re.escape(base_url)
    routes = [
        route for route in voila.init_handlers() if re.match(prefix + f"({_ROUTES})", route[0])
    ]
    page = {
        "template_paths": voila.template_paths,
        "config": config,
        "voila_configuration": voila.voila_configuration,
    }
    routes.append((prefix + r"(?:(?:voila/render/)?((?:lessons/)?[\w-]+\.ipynb))?", _Page, page))
    if base_url != "/":  # relative links need the slash
        routes.append((re.escape(base_url[:-1]), web.RedirectHandler, {"url": base_url}))
    logging.getLogger("tornado").setLevel(logging.ERROR)
    return web.Application(routes, max_visitors=args.max_visitors, **settings)


def _bind(ip: str, port: int) -> list[socket.socket]:
    try:
        return netutil.bind_sockets(port, ip)
    except OSError as error:
        if error.errno != errno.EADDRINUSE or port == 0:
            raise InputError(f"cannot listen on {ip}, port {port}: {error.strerror}") from error
    print(f"Port {port} is taken, so a free one is used.", file=sys.stderr)
    return _bind(ip, 0)


def _url(listener: socket.socket, base_url: str) -> str:
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        host = socket.gethostname()
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{base_url}"


def serve(args: argparse.Namespace) -> None:
    """Serve with the command's options until Ctrl-C or SIGTERM, then stop every kernel."""

    async def run(connection_dir: str) -> None:
        loop, stop = asyncio.get_running_loop(), asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
        application = _application(args, connection_dir)
        listeners = _bind(args.ip, args.port)
        kernels = application.settings["kernel_manager"]
        kernels.prepare()
        server = httpserver.HTTPServer(application)
        server.add_sockets(listeners)
        url = _url(listeners[0], args.base_url)
        print(f"Chase Explorer is running at {url}\nPress Ctrl-C to stop it.", flush=True)
        if not args.no_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        await stop.wait()
        server.stop()
        await kernels.close()

    with tempfile.TemporaryDirectory(prefix="chase-explorer-") as connection_dir:
        asyncio.run(run(connection_dir))
