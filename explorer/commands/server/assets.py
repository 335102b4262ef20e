"""The page's scripts, styles and fonts: compressed once, and cached by the browser."""

import gzip
import mimetypes
import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from tornado import web

# Stated here because Windows' registry may call a script plain text.
_TEXT_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".json": "application/json",
}


def list_files(folders: Iterable[str | Path], prefix: str = "") -> dict[str, Path]:
    """Every file below these folders, by the prefix and its relative path. The first one wins."""
    files: dict[str, Path] = {}
    for folder in folders:
        for parent, _, names in os.walk(folder):
            for path in (Path(parent, name) for name in names):
                files.setdefault(prefix + path.relative_to(folder).as_posix(), path)
    return files


@cache
def _compressed(path: Path) -> bytes:
    return gzip.compress(path.read_bytes(), compresslevel=6, mtime=0)


class Asset(web.RequestHandler):
    """Serves the listed files only. With `immutable`, an address must change with its content."""

    def initialize(self, files: dict[str, Path], immutable: bool = True) -> None:
        self._files, self._immutable = files, immutable

    def get(self, name: str) -> None:
        if (path := self._files.get(name)) is None:
            raise web.HTTPError(404)
        kind = _TEXT_TYPES.get(path.suffix) or mimetypes.guess_type(name)[0]
        self.set_header("Content-Type", kind or "application/octet-stream")
        caching = "public, max-age=31536000, immutable" if self._immutable else "no-cache"
        self.set_header("Cache-Control", caching)
        if path.suffix in _TEXT_TYPES and "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(_compressed(path))
        else:
            self.write(path.read_bytes())

    def compute_etag(self) -> str | None:
        return None if self._immutable else super().compute_etag()

    head = get  # type: ignore[assignment]
