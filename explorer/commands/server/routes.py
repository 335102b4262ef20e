"""What the server answers, and at which addresses."""

import argparse
import asyncio
import contextlib
import logging
import re
from pathlib import Path
from typing import Any

from jupyter_server.base.handlers import JupyterHandler
from tornado import iostream, web
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration
from voila.notebook_renderer import NotebookRenderer
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler
from voila.utils import get_page_config

from explorer.commands.kernelspec import OwnKernel
from explorer.commands.server.assets import Asset, list_files
from explorer.commands.server.kernels import Kernels, KernelSocket
from explorer.commands.server.pages import APP, START_SECONDS, Page, Pages
from explorer.files.notebooks import NOTEBOOKS

TEMPLATE = Path(__file__).parents[1] / "template"

# A page loads these, and none of the other JupyterLab extensions that the user has installed.
_EXTENSIONS = [
    "@jupyter-widgets/jupyterlab-manager",
    "@voila-dashboards/widgets-manager8",
    "anywidget",
    "bqplot",
    "bqscales",
    "jupyterlab_pygments",
]

_RETRY_SECONDS = 15
_FULL = f"""<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>Chase Explorer</title><link rel="icon" href="data:,">
<p style="margin-top: 35vh; text-align: center; font: 16px sans-serif">
Chase Explorer has as many visitors as it can take. Try again soon. If you leave this page open,
it does so by itself.</p>
<script>setTimeout(() => location.reload(), {1000 * _RETRY_SECONDS})</script></html>
"""


class _Notebook(JupyterHandler):
    """The app, or a lesson, in a kernel of its own."""

    _page: Page | None = None

    async def get(self, path: str | None = None) -> None:
        path = path or APP
        if not (NOTEBOOKS / path).is_file():
            raise web.HTTPError(404)
        pages: Pages = self.settings["pages"]
        self.set_header("Cache-Control", "no-store")
        page = self._page = pages.admit(path)
        if page is None:
            self.set_status(503)
            self.set_header("Retry-After", _RETRY_SECONDS)
            self.write(_FULL)
            return
        self.xsrf_token  # noqa: B018 (this sets the cookie with which the page stops its kernel)
        with contextlib.suppress(iostream.StreamClosedError):
            while (html := await _next_piece(pages, page)) is not None:
                self.write(html)
                if page.html.empty():
                    await self.flush()
            self._page = None

    def on_connection_close(self) -> None:
        if self._page:
            self._page.abandoned = True

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        web.RequestHandler.write_error(self, status_code)  # Jupyter's needs templates that we lack


async def _next_piece(pages: Pages, page: Page) -> str | None:
    """More of the page, or else word of the wait, which also keeps a proxy from hanging up."""
    try:
        async with asyncio.timeout(1):
            return await page.html.get()
    except TimeoutError:
        ahead = pages.ahead_of(page)
        return f"<script>window.chaseWaiting?.({'null' if ahead is None else ahead})</script>"


def _voila(base_url: str, folder: str) -> Voila:
    config = Config()
    config.VoilaConfiguration.kernel_spec_manager_class = OwnKernel
    config.VoilaConfiguration.multi_kernel_manager_class = Kernels
    config.VoilaConfiguration.allow_template_override = "NO"
    config.VoilaConfiguration.allow_theme_override = "NO"
    config.VoilaConfiguration.extension_allowlist = _EXTENSIONS
    config.VoilaExecutor.startup_timeout = START_SECONDS
    config.MappingKernelManager.kernel_info_timeout = START_SECONDS
    config.ZMQChannelsWebsocketConnection.limit_rate = False  # it would drop widgets' messages
    config.NotebookNotary.data_dir = folder  # the home folder may be read-only
    # Voila.initialize is not called: it would run a voila.py from the current folder.
    voila = Voila(
        config=config,
        root_dir=str(NOTEBOOKS),
        base_url=base_url,
        connection_dir=folder,
        log_level=logging.ERROR,
    )
    voila.voila_configuration = VoilaConfiguration(parent=voila)
    voila.setup_template_dirs()
    voila.template_paths.insert(0, str(TEMPLATE))
    return voila


def application(args: argparse.Namespace, capacity: int, folder: str) -> web.Application:
    """The server for the command's options. Its `settings["pages"]` is yet to be maintained."""
    voila = _voila(args.base_url, folder)
    settings = voila.init_settings()
    page_config = get_page_config(args.base_url, settings, voila.log, voila.voila_configuration)
    # Voilà's own scripts keep their names from one version to the next.
    version = page_config["appVersion"]
    page_config["fullStaticUrl"] += f"/{version}"

    def renderer(path: str) -> NotebookRenderer:
        return NotebookRenderer(
            notebook_path=path,
            base_url=args.base_url,
            page_config=page_config,
            traitlet_config=voila.config,
            voila_configuration=voila.voila_configuration,
            template_paths=voila.template_paths,
            config_manager=voila.config_manager,
            contents_manager=voila.contents_manager,
            kernel_spec_manager=voila.kernel_spec_manager,
        )

    static = list_files(voila.static_paths)
    extensions: dict[str, Path] = {}
    for name in (f"{name}/static/" for name in _EXTENSIONS):
        extensions |= list_files((Path(path, name) for path in voila.labextensions_path), name)
    prefix = re.escape(args.base_url)
    routes: list[Any] = [
        (prefix + r"(?:(?:voila/render/)?((?:lessons/)?[\w-]+\.ipynb))?", _Notebook),
        (prefix + f"voila/static/{re.escape(version)}/(.*)", Asset, {"files": static}),
        (prefix + "voila/static/(.*)", Asset, {"files": static, "immutable": False}),
        (prefix + "voila/templates/lab/static/(.*)", Asset, {"files": static}),
        (prefix + "voila/labextensions/(.*)", Asset, {"files": extensions}),
    ]
    # Of Voilà's routes, only those to a page's kernel. The others list and serve files.
    for pattern, handler, *_ in voila.init_handlers():
        if re.match(prefix + "(api/kernels|voila/api/shutdown)/", pattern):
            is_socket = handler is VoilaKernelWebsocketHandler
            routes.append((pattern, KernelSocket if is_socket else handler))
    if args.base_url != "/":  # relative links need the slash
        routes.append((re.escape(args.base_url[:-1]), web.RedirectHandler, {"url": args.base_url}))

    logging.getLogger("tornado").setLevel(logging.ERROR)
    return web.Application(
        routes,
        pages=Pages(voila.kernel_manager, renderer, capacity, args.spare, args.idle_timeout),
        compress_response=True,
        websocket_compression_options={"compression_level": 1},
        log_function=lambda handler: None,  # a 503 is no fault of the server's
        **settings,
    )
