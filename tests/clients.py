"""A visitor without a browser, which speaks the page's protocol. For tests and benchmarks."""

import contextlib
import http.client
import json
import re
import threading
import time
import uuid
from urllib.parse import urlsplit

import requests
import websocket
from jupyter_server.services.kernels.connection.base import (
    deserialize_msg_from_ws_v1,
    serialize_msg_to_ws_v1,
)

from tests.servers import request

PROTOCOL = "v1.kernel.websocket.jupyter.org"
XSRF = {"cookies": {"_xsrf": "ab"}, "headers": {"X-XSRFToken": "ab"}}
VIEW = re.compile(r'widget-view\+json": \{[^}]*"model_id": "(\w+)"')
SECONDS = 400  # the last of a large class waits for all the others


def download(url, paths):
    """With the least work on this side, since a real visitor has a machine of their own."""
    address = urlsplit(url)
    connection = http.client.HTTPConnection(address.netloc, timeout=SECONDS)
    with contextlib.closing(connection):
        for path in paths:
            connection.request("GET", address.path + path, headers={"Accept-Encoding": "gzip"})
            response = connection.getresponse()
            response.read()
            assert response.status == 200, path


def answer_pings(socket):
    """A browser does so by itself, and the server drops whoever is silent for 90 s."""
    with contextlib.suppress(OSError, websocket.WebSocketException):
        while True:
            time.sleep(15)
            socket.pong()


class Client:
    """Loads a page and its `assets`, connects to its kernel, and fetches its `widgets`.

    Raises requests.HTTPError if it is turned away, and AssertionError if the page would be blank.
    """

    def __init__(self, url, path="", assets=()):
        self.url, self.session = url, uuid.uuid4().hex
        with requests.Session() as session:
            session.trust_env = False
            response = session.get(url + path, timeout=SECONDS)
            response.raise_for_status()
        download(url, assets)
        self.html = response.text
        self.kernel_id = re.search(r'"kernelId": "([\w-]+)"', self.html)[1]
        self.connect()
        self.widgets = self.fetch_widgets()
        views = set(VIEW.findall(self.html))
        assert views and views <= self.widgets.keys(), "the page would be blank"

    def connect(self, subprotocols=(PROTOCOL,)):
        address = f"{self.url}api/kernels/{self.kernel_id}/channels?session_id={self.session}"
        self.socket = websocket.create_connection(
            address.replace("http", "ws", 1),
            SECONDS,
            subprotocols=subprotocols,
            http_no_proxy=["127.0.0.1"],
        )
        threading.Thread(target=answer_pings, args=(self.socket,), daemon=True).start()

    def send(self, kind, metadata=None, **content):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self.session}
        parts = [header | {"version": "5.3"}, {}, metadata or {}, content]
        message = serialize_msg_to_ws_v1([json.dumps(part).encode() for part in parts], "shell")
        self.socket.send_binary(message)

    def receive_until(self, last):
        """The kind and the content of each message, up to one of this kind."""
        messages, deadline = [], time.monotonic() + SECONDS
        while not messages or messages[-1][0] != last:
            # The socket's own timeout never comes, since the server's pings renew it.
            assert time.monotonic() < deadline, f"no {last} has come"
            opcode, message = self.socket.recv_data(control_frame=True)
            if opcode == websocket.ABNF.OPCODE_CLOSE:
                raise ConnectionError("the server has closed the connection")
            if opcode == websocket.ABNF.OPCODE_BINARY and self.socket.subprotocol:
                _, (header, _, _, content, *_) = deserialize_msg_from_ws_v1(message)
                messages.append((json.loads(header)["msg_type"], json.loads(content)))
        return messages

    def ask_for_widgets(self):
        """Returns the comm on which the answer comes."""
        comm = {"comm_id": uuid.uuid4().hex}
        target = "jupyter.widget.control"
        self.send("comm_open", {"version": "1.0.0"}, target_name=target, data={}, **comm)
        self.send("comm_msg", data={"method": "request_states"}, **comm)
        return comm

    def fetch_widgets(self):
        """The state of each of the kernel's widgets, by its id."""
        comm = self.ask_for_widgets()
        while (answer := self.receive_until("comm_msg")[-1][1])["comm_id"] != comm["comm_id"]:
            pass
        self.send("comm_close", data={}, **comm)
        return answer["data"]["states"]

    def hang_up(self):
        """Go without a word, as when the network fails."""
        self.socket.shutdown()

    def leave(self):
        """Go as a closing tab does."""
        self.hang_up()
        address = f"{self.url}voila/api/shutdown/{self.kernel_id}"
        request(address, "POST", **XSRF).raise_for_status()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.leave()
