"""One real server and one Chromium for all the browser tests."""

import contextlib

import pytest
from playwright.sync_api import expect

from tests.servers import PATIENCE, Server, chromium, visitor

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The app is at `server.url`, and a lesson at `server.url + "lessons/NAME.ipynb"`."""
    with Server("--idle-timeout", 60, cwd=tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture
def lab(tmp_path):
    """JupyterLab on `lab.folder`. `lab.link(path)` opens a notebook there."""
    folder = tmp_path / "notebooks"
    settings = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")}
    with Server("lab", folder, cwd=tmp_path, env=settings) as lab:
        lab.folder = folder
        lab.link = lambda path: lab.url.replace("/lab?", f"/lab/tree/{path}?")
        yield lab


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
