"""Many visitors on a real server: spares, the limits, and the idle time."""

import contextlib
import socket
import subprocess
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
import requests

from explorer.files.notebooks import NOTEBOOKS
from tests.clients import XSRF, Client
from tests.servers import Server, request, wait_until, with_file_limit

pytestmark = pytest.mark.slow

LESSON = f"lessons/{min(NOTEBOOKS.glob('lessons/*.ipynb')).name}"


def arrive_at_once(server, count):
    """A client for each visitor who was served, and the status of each who was not."""

    def visit(_):
        try:
            return Client(server.url)
        except requests.HTTPError as error:
            return error.response.status_code

    with ThreadPoolExecutor(count) as pool:
        results = list(pool.map(visit, range(count)))
    clients = [result for result in results if isinstance(result, Client)]
    return clients, [result for result in results if result not in clients]


def models(client):
    return Counter(widget["model_name"] for widget in client.widgets.values())


def test_spares_outlast_the_idle_time_serve_any_page_and_are_replaced(tmp_path):
    with Server("--spare", 2, "--idle-timeout", 10, cwd=tmp_path) as server:
        start = time.monotonic()
        server.wait_for("Ready for 2 visitors")
        spares = server.kernels()
        time.sleep(max(0, start + 11 - time.monotonic()))
        app, lesson, late = (Client(server.url, path) for path in ("", LESSON, LESSON))
        used = [*server.kernels(app.kernel_id), *server.kernels(lesson.kernel_id)]
        assert set(used) == set(spares) and len(spares) == 2
        assert models(lesson) == models(late)  # nothing of the app is left, and nothing is missing
        for client in (app, lesson, late):
            client.leave()
        wait_until(lambda: len(server.kernels()) == 2)


def test_a_full_server_says_so_until_a_page_has_been_gone_for_the_idle_time(tmp_path):
    with Server("--max-visitors", 1, "--idle-timeout", 6, cwd=tmp_path) as server:
        client = Client(server.url)
        refusal = request(server.url)
        assert refusal.status_code == 503
        assert "Try again" in refusal.text
        time.sleep(7)  # an open page is not timed out, and its idle time begins when it goes
        client.hang_up()
        time.sleep(1)
        client.connect()
        assert client.fetch_widgets().keys() == client.widgets.keys()
        client.hang_up()
        wait_until(lambda: not server.kernels())
        Client(server.url).leave()


def test_a_low_soft_limit_is_raised_and_pages_that_go_leave_no_file_open(tmp_path):
    with Server("--spare", 0, command=with_file_limit(48), cwd=tmp_path) as server:
        Client(server.url).leave()  # the first opens what all of them share
        wait_until(lambda: not server.kernels())
        before = server.process.num_fds()
        clients, refusals = arrive_at_once(server, 3)
        assert server.process.num_fds() > 48 and not refusals
        clients[0].leave()
        request(f"{server.url}api/kernels/{clients[1].kernel_id}", "DELETE", **XSRF)
        server.kernels(clients[2].kernel_id)[0].kill()
        with socket.create_connection(("127.0.0.1", urlsplit(server.url).port)) as impatient:
            impatient.sendall(b"GET / HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
            wait_until(lambda: len(server.kernels()) == 1)
        wait_until(lambda: not server.kernels(), 60)  # long before the idle time
        for client in clients[1:]:
            with pytest.raises(ConnectionError):
                client.receive_until("the end")
            client.leave()
        wait_until(lambda: server.process.num_fds() <= before)
        assert "Traceback" not in server.log


def test_under_a_low_hard_limit_visitors_are_turned_away_and_no_kernel_is_lost(tmp_path):
    with Server(command=with_file_limit(140, 140), cwd=tmp_path) as server:
        assert "leaves room for 3 visitors" in server.log
        clients, refusals = arrive_at_once(server, 40)
        assert (len(clients), refusals) == (3, [503] * 37)
        with contextlib.ExitStack() as stack:  # more connections than it has descriptors
            for _ in range(150):
                address = ("127.0.0.1", urlsplit(server.url).port)
                stack.enter_context(socket.create_connection(address))
            assert all(client.fetch_widgets() for client in clients)
            assert server.process.num_fds() < 120
        clients[0].leave()
        Client(server.url).leave()
        assert "Traceback" not in server.log


def test_a_limit_that_leaves_no_room_is_refused(tmp_path):
    command = [*with_file_limit(140, 140), "--no-browser", "--port", "0", "--spare", "30"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 2
    assert "the limit of 140 open files leaves room for 3 visitors" in result.stderr
