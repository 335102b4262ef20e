"""Start the real command, and a Chromium to visit it. For tests and benchmarks."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import requests
from playwright.sync_api import expect, sync_playwright

COMMAND = (sys.executable, "-P", "-m", "explorer")
PATIENCE = 90  # seconds: generous, because a busy machine must not fail a test
COMPILING = 900  # seconds


def wait_until(condition, seconds=PATIENCE):
    """Poll until the condition is true, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(0.05)
    return value


def request(url, method="GET", **options):
    with requests.Session() as session:
        session.trust_env = False  # no proxy stands between us and our own server
        return session.request(method, url, timeout=PATIENCE, **options)


class Process:
    """A background process with a log. On exit from `with`, it and its children are gone."""

    def __init__(self, command, *, cwd, env=None, **options):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "log")
        with self._log.open("w") as log:
            self.process = psutil.Popen(
                [str(word) for word in command],
                cwd=cwd,
                env=os.environ | (env or {}),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **options,
            )

    @property
    def log(self):
        return self._log.read_text()

    def wait_for(self, pattern, seconds=COMPILING):
        """The first text in the log that matches."""

        def found():
            assert self.process.poll() is None, f"the process has ended:\n{self.log}"
            return re.search(pattern, self.log)

        try:
            return wait_until(found, seconds)[0]
        except BaseException:
            self.__exit__()
            raise

    def kernels(self, kernel_id=""):
        """The live kernels below this process, or the one with this id, as psutil processes."""
        kernels = []
        for child in self.process.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                words = child.cmdline()
                if "ipykernel_launcher" in words and kernel_id in " ".join(words):
                    kernels.append(child)
        return kernels

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            family = [self.process, *self.process.children(recursive=True)]
            self.process.terminate()
            with contextlib.suppress(psutil.TimeoutExpired):
                self.process.wait(30)
            for process in family:
                with contextlib.suppress(psutil.Error):
                    process.kill()
        self._folder.cleanup()


class Server(Process):
    """`chase-explorer` with these arguments on a free port, once it listens at its `url`."""

    def __init__(self, *arguments, cwd, command=COMMAND, port=0, **options):
        super().__init__([*command, *arguments, "--no-browser", "--port", port], cwd=cwd, **options)
        self.url = self.wait_for(r"http://127\.0\.0\.1:[1-9]\d*/\S*(?=\s)")
        wait_until(self._listens)  # Jupyter prints its address first

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", urlsplit(self.url).port)) == 0


def with_file_limit(soft, hard=None):
    """The command, run under these limits on open files."""
    limits = f"ulimit -Sn {soft}" + (f" && ulimit -Hn {hard}" if hard else "")
    return ("sh", "-c", f'{limits} && exec "$@"', "sh", *COMMAND)


@contextlib.contextmanager
def chromium():
    """The Chromium on PATH, else Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        yield browser
        browser.close()


@contextlib.contextmanager
def visitor(browser, **options):
    """A page with its own storage. Its `problems` are console errors and calls on other hosts."""
    context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **options})
    context.set_default_timeout(PATIENCE * 1000)
    problems = []

    def on_console(message):
        if message.type == "error":
            problems.append(f"console: {message.text} ({message.location.get('url')})")

    def on_request(request):
        url = urlsplit(request.url)
        if url.scheme in ("http", "https") and url.hostname != "127.0.0.1":
            problems.append(f"another host: {request.url}")

    context.on("console", on_console)
    context.on("request", on_request)
    context.on("weberror", lambda event: problems.append(f"uncaught: {event.error}"))
    page = context.new_page()
    page.problems = problems
    try:
        yield page
    finally:
        context.close()


def run_all_cells(page):
    """Press Run All in JupyterLab, once the notebook's kernel is connected."""
    # The execution indicator reads "idle" before there is a kernel; the status bar does not.
    expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle", timeout=PATIENCE * 1000)
    page.locator(".lm-MenuBar").get_by_text("Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
