"""Files between the browser and the kernel. They travel as messages, so any URL prefix works."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from explorer.widgets.kit.layout import static, styled


class Download(anywidget.AnyWidget):
    """A button that saves what `make()` returns: a file name and its bytes, or None for nothing."""

    _esm = static("download.js")
    label = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool(False).tag(sync=True)

    def __init__(
        self, label: str, make: Callable[[], tuple[str, bytes] | None], tooltip: str = ""
    ) -> None:
        super().__init__(label=label, hint=tooltip)
        styled(self, "chase-transfer")
        self._make = make
        self.on_msg(self._clicked)

    def save(self, name: str, data: bytes) -> None:
        """Hand a file to the browser. Work that ends long after the click calls this itself."""
        self.send({"name": name}, [data])

    def _clicked(self, *_: object) -> None:
        if made := self._make():
            self.save(*made)


class Upload(anywidget.AnyWidget):
    """A button that asks for a file and calls `receive(name, data)`.

    A file above `limit` bytes never leaves the browser: `refuse(text)` is called instead. Others
    come in pieces, because the server drops a message of more than 10 MB without a word.
    """

    _esm = static("upload.js")
    label = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    accept = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int().tag(sync=True)

    def __init__(
        self,
        label: str,
        receive: Callable[[str, bytes], object],
        refuse: Callable[[str], object],
        *,
        limit: int,
        accept: str = "",
        tooltip: str = "",
    ) -> None:
        super().__init__(label=label, accept=accept, limit=limit, hint=tooltip)
        styled(self, "chase-transfer")
        self._receive, self._refuse, self._limit = receive, refuse, limit
        self._data = bytearray()
        self.on_msg(self._take_piece)

    def _take_piece(self, _: object, piece: dict[str, Any], buffers: list[memoryview]) -> None:
        name, size = str(piece["name"]), piece["size"]
        if piece.get("unreadable"):
            self._refuse(f"The browser could not read {name}.")
        elif size > self._limit:
            self._refuse(
                f"{name} is too large: it has {size:,} bytes, and the limit is {self._limit:,}."
            )
        else:
            self._data[piece["offset"] :] = b"".join(buffers)
            if len(self._data) >= size:
                data, self._data = bytes(self._data), bytearray()
                self._receive(name, data)
