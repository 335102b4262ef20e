"""The real server, visited without a browser."""

import json
import re
import signal
import socket
import struct
import time
import uuid
from urllib.parse import urlsplit

import psutil
import pytest
import websocket
from jupyter_server.services.kernels.connection.base import (
    deserialize_binary_message,
    serialize_binary_message,
)

from explorer.files.notebooks import NOTEBOOKS
from tests.clients import PROTOCOL, Client
from tests.servers import PATIENCE, Server, request, wait_until

pytestmark = pytest.mark.slow

SECRET = "the marks of the class"
PRIVATE = ("marks.csv", "marks.png", "marks.svg", "marks.ipynb")


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A user's folder, with private files and with Jupyter settings that are not meant for us."""
    folder = tmp_path_factory.mktemp("home")
    for name in PRIVATE:
        (folder / name).write_text(SECRET)
    (folder / "voila.py").write_text("open('settings-ran', 'w')")
    kernel = folder / "jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    spec = {"argv": ["false"], "display_name": "Another Python", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    return folder


@pytest.fixture(scope="module")
def server(folder):
    # As a service's may be, its home is no folder that it can write to.
    env = {"JUPYTER_PATH": str(folder / "jupyter"), "HOME": str(folder / PRIVATE[0])}
    with Server(cwd=folder, env=env) as server:
        yield server


def test_it_runs_its_own_kernel_and_ignores_the_settings_of_the_folder(server, folder):
    Client(server.url).leave()
    assert not (folder / "settings-ran").exists()
    assert "Compiling" in server.log


def test_it_listens_on_the_loopback_address_only(server):
    sockets = server.process.net_connections()
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@pytest.mark.parametrize(
    "route",
    ["", "files/", "lessons/", "api/contents/", "voila/api/contents/", "voila/files/",
     "voila/render/", "voila/static/", "voila/tree/", "voila/labextensions/"],
)  # fmt: skip
def test_a_visitor_cannot_fetch_the_files_of_the_folder(server, folder, route):
    for name in PRIVATE:
        for path in (name, folder / name, f"{'..%2F' * 12}{folder / name}"):
            response = request(f"{server.url}{route}{path}")
            assert response.status_code in (403, 404)
            assert SECRET not in response.text


@pytest.mark.parametrize("route", ["api/kernels", "api/sessions", "api/terminals", "lab", "tree"])
def test_there_is_nothing_to_list_or_start(server, route):
    assert request(server.url + route).status_code == 404
    assert request(server.url + route, "POST", json={}).status_code in (403, 404)


def test_a_visitor_cannot_run_code(server, folder):
    with Client(server.url) as client:
        client.send(
            "execute_request", code=f"open({str(folder / 'code-ran')!r}, 'w')", silent=False
        )
        client.send("comm_info_request")  # answered in turn, so by then the code would have run
        kinds = [kind for kind, _ in client.receive_until("comm_info_reply")]
    assert "execute_reply" not in kinds
    assert not (folder / "code-ran").exists()


@pytest.mark.parametrize(
    "path", ["voila/render/app.ipynb", *sorted(path.name for path in NOTEBOOKS.glob("*.ipynb"))]
)
def test_a_notebook_beside_the_app_has_a_page(server, path):
    with Client(server.url, path) as client:
        assert client.widgets


def test_a_stale_page_is_told_so_and_leaves_no_traceback(server):
    with Client(server.url) as client:
        pass
    for kernel_id in (client.kernel_id, uuid.uuid4()):
        client.kernel_id = kernel_id
        with pytest.raises(websocket.WebSocketBadStatusException, match="404"):
            client.connect()
        assert request(f"{server.url}api/kernels/{kernel_id}").status_code == 404
        client.leave()
    assert request(f"{server.url}voila/static/0.0.1/voila.js").status_code == 404
    assert "Traceback" not in server.log


def test_a_page_that_comes_and_goes_while_its_kernel_talks_leaves_no_traceback(server):
    with Client(server.url) as client:
        for pause in (0, 0.001, 0.01, 0.05, 0.2) * 4:
            client.ask_for_widgets()
            for _ in range(30):
                client.send("kernel_info_request")
            time.sleep(pause)
            client.hang_up()
            client.connect()
        # Not `fetch_widgets`: ipywidgets answers on the comm that opened last, maybe an old one.
        client.send("comm_info_request", target_name="jupyter.widget")
        _, answer = client.receive_until("comm_info_reply")[-1]
        assert answer["comms"].keys() == client.widgets.keys()
    assert "Traceback" not in server.log


def test_a_page_without_the_newer_protocol_gets_its_widgets(server):
    """A page falls back to the older one behind a proxy that drops the header for it."""
    with Client(server.url) as client:
        client.hang_up()
        client.connect(subprotocols=None)
        comm = {"comm_id": uuid.uuid4().hex}
        for kind, content in (
            ("comm_open", {"target_name": "jupyter.widget.control", "data": {}}),
            ("comm_msg", {"data": {"method": "request_states"}}),
        ):
            header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "version": "5.3"}
            message = {"header": header, "parent_header": {}, "metadata": {"version": "1.0.0"}}
            message |= {"content": content | comm, "channel": "shell", "buffers": [b"1"]}
            client.socket.send_binary(serialize_binary_message(message))
        answers = (client.socket.recv() for _ in range(50))
        answer = deserialize_binary_message(next(a for a in answers if isinstance(a, bytes)))
        assert answer["content"]["data"]["states"].keys() == client.widgets.keys()


@pytest.mark.parametrize("protocols", [[PROTOCOL], None])
def test_a_malformed_message_closes_its_connection_and_no_more(server, protocols):
    count = struct.Struct("<Q" if protocols else ">I")
    with Client(server.url) as client:
        for numbers in ([], [2**31 - 1], [3, 0], [4, 0, 99, 0, 99]):
            client.hang_up()
            client.connect(protocols)
            client.socket.send_binary(b"".join(map(count.pack, numbers)))
            with pytest.raises(ConnectionError):
                client.receive_until("nothing")
        client.connect()
        assert client.fetch_widgets()
    assert "Traceback" not in server.log


def test_static_files_are_compressed_for_those_who_ask_and_cached(server):
    with Client(server.url) as client:
        addresses = re.findall(r'(?:src|href)="/(voila/[^"]+)"', client.html)
    assert len(addresses) >= 3
    for address in addresses:
        small = request(server.url + address)
        plain = request(server.url + address, headers={"Accept-Encoding": "identity"})
        assert small.headers["Content-Encoding"] == "gzip"
        assert "Content-Encoding" not in plain.headers
        assert small.content == plain.content
        assert small.headers["Vary"] == "Accept-Encoding"
        assert "immutable" in small.headers["Cache-Control"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_gets_past_a_taken_port_and_a_dead_spare_and_a_signal_leaves_nothing(number, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with Server(cwd=tmp_path, port=port, env={"TMPDIR": str(tmp_path)}) as server:
            assert urlsplit(server.url).port != port
            spare = wait_until(server.kernels)[0]
            spare.kill()
            wait_until(lambda: gone(spare))
            Client(server.url).hang_up()
            kernels = server.kernels()
            server.process.send_signal(number)
            assert server.process.wait(PATIENCE) == 0
            assert "Traceback" not in server.log
    assert kernels
    assert all(map(gone, kernels))
    assert not list(tmp_path.iterdir())
