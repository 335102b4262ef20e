"""The servers and the Chromium that the browser tests share."""

import contextlib
import tempfile
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.version import Version
from playwright.sync_api import expect

from explorer.commands.lab import copy_notebooks
from tests.servers import PATIENCE, Server, chromium, request, visitor

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The app is at `server.url`, and a lesson at `server.url + "lessons/NAME.ipynb"`."""
    with Server("--idle-timeout", 60, cwd=tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture(scope="session")
def lab_server(tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    settings = {name: str(home / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")}
    if Version(version("jupyterlab")) < Version("4.5"):  # these leave unseen cells out of the page
        folder = home / "JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab/notebook-extension"
        folder.mkdir(parents=True)
        (folder / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    with Server("lab", home / "notebooks", cwd=home, env=settings) as server:
        server.folder = home / "notebooks"
        yield server


@pytest.fixture
def lab(lab_server):
    """JupyterLab, with fresh notebooks in `lab.folder`. `lab.link(path)` opens one of them."""
    folder = Path(tempfile.mkdtemp(prefix="test-", dir=lab_server.folder))
    copy_notebooks(folder)
    base, token = lab_server.url.split("lab?")
    # A workspace of its own, or JupyterLab would reopen the notebooks of the test before.
    tree = f"{base}lab/workspaces/{folder.name}/tree/{folder.name}"
    yield SimpleNamespace(folder=folder, link=lambda path: f"{tree}/{path}?{token}")
    for session in request(f"{base}api/sessions?{token}").json():
        request(f"{base}api/sessions/{session['id']}?{token}", "DELETE")


# Not for the session: Playwright's event loop would stay in the way of later tests that need one.
@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def new_page(browser):
    """Makes pages that share no storage. A console error or a call on another host fails."""
    pages = []
    with contextlib.ExitStack() as stack:

        def new_page(**options):
            pages.append(stack.enter_context(visitor(browser, **options)))
            return pages[-1]

        yield new_page
        problems = [problem for page in pages for problem in page.problems]
    assert not problems, "\n".join(problems)


@pytest.fixture
def page(new_page):
    """A blank page of 1366 × 768."""
    return new_page()


@pytest.fixture
def app(server, page):
    """The page, with the app loaded."""
    page.goto(server.url)
    expect(page.locator(".chase-narration").first).to_contain_text("Step")
    return page
