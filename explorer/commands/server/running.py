"""Starting and stopping the server."""

import argparse
import asyncio
import errno
import signal
import socket
import sys
import tempfile
import threading
import webbrowser

from tornado import netutil

from explorer.commands.server import descriptors, routes
from explorer.commands.server.pages import Pages
from explorer.exceptions import InputError


def _bind(ip: str, port: int) -> list[socket.socket]:
    try:
        return netutil.bind_sockets(port, ip, backlog=socket.SOMAXCONN)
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


def _budget(args: argparse.Namespace) -> descriptors.Capacity:
    budget = descriptors.budget(args.max_visitors)
    if budget.visitors < args.max_visitors:
        room = f"the limit of {budget.limit} open files leaves room for {budget.visitors} visitors"
        if budget.visitors < (args.spare or 1):
            raise InputError(f"{room}: raise it with ulimit -Hn")
        print(f"Note: {room}. Raise it with ulimit -Hn.", file=sys.stderr)
    return budget


async def _announce(pages: Pages, spares: int) -> None:
    while pages.ready_spares() < spares:
        await asyncio.sleep(0.25)
    print(f"Ready for {spares} visitor{'s' * (spares > 1)} at once.", flush=True)


async def _run(args: argparse.Namespace, folder: str) -> None:
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    budget = _budget(args)
    application = routes.application(args, budget.visitors, folder)
    pages: Pages = application.settings["pages"]
    server = descriptors.BoundedServer(application, budget.connections)
    listeners = _bind(args.ip, args.port)
    work = [pages.maintain(), *map(server.accept, listeners)]
    url = _url(listeners[0], args.base_url)
    print(f"Chase Explorer is running at {url}\nPress Ctrl-C to stop it.", flush=True)
    if args.spare:
        work.append(_announce(pages, args.spare))
    if not args.no_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    try:
        async with asyncio.TaskGroup() as group:
            tasks = list(map(group.create_task, work))
            await stop.wait()
            for task in tasks:
                task.cancel()
    finally:
        for listener in listeners:
            listener.close()
        await pages.close()


def serve(args: argparse.Namespace) -> None:
    """Serve with the command's options until Ctrl-C or SIGTERM, then stop every kernel."""
    with (
        tempfile.TemporaryDirectory(prefix="chase-explorer-") as folder,
        # Windows' default loop cannot watch sockets in the way that Tornado and ZeroMQ need.
        asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
    ):
        runner.run(_run(args, folder))
