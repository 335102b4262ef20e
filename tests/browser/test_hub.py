"""The app under a prefix: our own server's, Binder's and a real JupyterHub's."""

import contextlib
import json
import os
import re
import secrets
import shutil
import socket
import sys
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from explorer.commands.server.routes import TEMPLATE
from explorer.files.notebooks import NOTEBOOKS
from tests.clients import XSRF
from tests.servers import COMPILING, Process, Server, request, wait_until

ROOT = Path(__file__).parents[2]


@pytest.fixture
def host(tmp_path):
    """The environment of a host that, like mybinder.org, stops idle kernels of open pages too."""
    culling = {"cull_idle_timeout": 600, "cull_interval": 60, "cull_connected": True}
    (tmp_path / "host").mkdir()
    (tmp_path / "host/jupyter_server_config.json").write_text(
        json.dumps({"MappingKernelManager": culling})
    )
    # An editable install holds a copy of the template, which may be out of date.
    shutil.copytree(TEMPLATE, tmp_path / "data/voila/templates/chase-explorer")
    return {"JUPYTER_CONFIG_DIR": str(tmp_path / "host"), "JUPYTER_PATH": str(tmp_path / "data")}


def assert_only_closed_pages_are_culled(log):
    assert "Culling kernels with idle durations > 120 seconds" in log
    assert "even with connected clients" not in log


def free_ports(count):
    with contextlib.ExitStack() as stack:
        sockets = [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)
        ]
        return [each.getsockname()[1] for each in sockets]


def expect_step(page, step):
    expect(page.locator(".chase-narration").first).to_contain_text(f"Step {step} of")


def step_and_copy_link(page, steps):
    expect_step(page, 0)
    for step in range(1, steps + 1):
        page.get_by_role("button", name="Next", exact=True).click()
        expect_step(page, step)
    page.get_by_role("button", name="Share").click()
    page.get_by_role("button", name="Copy link").click()
    field = page.locator(".chase-link input")
    expect(field).to_have_value(re.compile("#scene="))
    return field.input_value()


def download_and_open_a_lesson(page, prefix):
    page.get_by_role("button", name="Export").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="(.npz)").click()
    with np.load(download.value.path()) as saved:
        Z, Q = np.diag(saved["nodes"]), saved["Q"]
        assert np.abs(Z @ Q @ saved["K"] - Q @ saved["H"]).max() < 1e-12

    page.locator("summary", has_text="Lessons").click()
    with page.expect_popup() as popup:
        page.locator(".chase-menu a").first.click()
    lesson = min(NOTEBOOKS.glob("lessons/*.ipynb"))
    expect(popup.value).to_have_url(f"{prefix}lessons/{lesson.name}")
    expect(popup.value).to_have_title(json.loads(lesson.read_bytes())["metadata"]["title"])
    expect(popup.value.locator(".bqplot").first).to_be_visible()
    popup.value.close()


def test_the_command_under_a_prefix(new_page, tmp_path):
    with Server("--base-url", "/course/chase/", cwd=tmp_path) as server:
        page, other = new_page(), new_page()
        page.goto(server.url.removesuffix("/"))
        link = step_and_copy_link(page, 2)
        assert link.startswith(server.url)
        other.goto(link)
        expect_step(other, 2)
        download_and_open_a_lesson(page, server.url)

        kernels = server.kernels()
        other.reload()  # a page that goes stops its own kernel, long before the idle time
        expect_step(other, 2)
        wait_until(lambda: not all(kernel.is_running() for kernel in kernels), 60)
        page.close()
        other.close()


def test_binders_settings_and_links(page, host, tmp_path):
    command = [sys.executable, "-m", "jupyter_server", "--allow-root", "--ip=127.0.0.1"]
    # As on Binder, our file lies in a folder that overrules the host's, setting by setting.
    env = host | {"JUPYTER_CONFIG_PATH": str(ROOT / "binder"), "JUPYTER_DATA_DIR": str(tmp_path)}
    (port,) = free_ports(1)  # an older Jupyter does not say which one it took for 0
    with Server(
        "--ServerApp.base_url=/b/", command=command, cwd=ROOT, env=env, port=port
    ) as server:
        base, token = server.url.split("?")
        page.goto(f"{base}voila/render/notebooks/app.ipynb?{token}")
        link = step_and_copy_link(page, 1)
        assert token not in link
        download_and_open_a_lesson(page, f"{base}voila/render/notebooks/")
        assert_only_closed_pages_are_culled(server.log)

        assert not page.problems
        kernel_id = page.evaluate("jupyterapp.widgetManager.kernel.id")
        request(f"{base}api/kernels/{kernel_id}?{token}", "DELETE", **XSRF).raise_for_status()
        page.keyboard.press("Shift")  # this server closes no WebSocket, so it takes an action
        expect(page.locator(".chase-watchdog [role=alert]")).to_contain_text("has stopped")
        page.close()
        page.problems.clear()


def test_two_accounts_on_the_documented_hub(new_page, host, tmp_path):
    docs = (ROOT / "docs/serving.md").read_text()
    documented = re.search(r"```py\n(# jupyterhub_config\.py.*?)```", docs, re.S)[1]
    password = secrets.token_hex()
    url, hub, proxy = (f"http://127.0.0.1:{port}" for port in free_ports(3))
    (tmp_path / "jupyterhub_config.py").write_text(f"""{documented}
c.JupyterHub.bind_url = {url!r}
c.JupyterHub.hub_bind_url = {hub!r}
c.ConfigurableHTTPProxy.api_url = {proxy!r}
c.JupyterHub.authenticator_class = "dummy"
c.DummyAuthenticator.password = {password!r}
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = {str(tmp_path / "{username}")!r}
c.Spawner.args.append("--allow-root")
c.Spawner.environment.update({host!r})
c.Spawner.env_keep.append("PYTHONPATH")
""")
    path = {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    with Process([sys.executable, "-m", "jupyterhub"], cwd=tmp_path, env=path) as process:
        process.wait_for("JupyterHub is now running")
        pages, links = [], []
        for steps, name in enumerate(("student1", "student2"), 2):
            page, prefix = new_page(), f"{url}/user/{name}/voila/render/"
            page.goto(url)
            page.get_by_label("Username").fill(name)
            page.get_by_label("Password").fill(password)
            page.get_by_role("button", name="Sign in").click()
            page.wait_for_url(re.compile(f"{prefix}app.ipynb"), timeout=COMPILING * 1000)
            links.append(step_and_copy_link(page, steps))
            assert links[-1].startswith(prefix)
            download_and_open_a_lesson(page, prefix)
            pages.append(page)

        assert_only_closed_pages_are_culled(process.log)
        expect_step(pages[0], 2)  # the other account's steps were its own
        pages[1].goto(links[0].replace("/user/student1/", "/hub/user-redirect/"))
        expect_step(pages[1], 2)
        assert "/user/student2/" in pages[1].url
        for page in pages:
            page.close()
            # The proxy from PyPI knows no WebSocket subprotocols, so the page connects anew.
            page.problems[:] = [one for one in page.problems if "Sec-WebSocket-Protocol" not in one]
