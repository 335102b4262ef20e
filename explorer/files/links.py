"""A scene in a link. It follows the #, so no server sees it and any URL prefix works."""

import base64
import zlib
from urllib.parse import unquote

from explorer.exceptions import InputError
from explorer.files.scenes_json import MAX_SCENE_BYTES, read_scene, write_scene
from explorer.scene import Scene

MAX_LINK_LENGTH = 8000  # characters; mail and chat programs break longer links
_MARK = "#scene="


def write_link(scene: Scene, page: str) -> str:
    """The address `page`, opening at this scene."""
    packed = base64.urlsafe_b64encode(zlib.compress(write_scene(scene).encode(), 9))
    link = page.partition("#")[0] + _MARK + packed.decode().rstrip("=")
    if len(link) > MAX_LINK_LENGTH:
        raise InputError(
            f"This scene is too large for a link: {len(link):,} characters, and the limit is "
            f"{MAX_LINK_LENGTH:,}. Use “Save scene” and send the file."
        )
    return link


def read_link(link: str) -> Scene:
    """The scene in a link. Line breaks and punctuation that a mail program added do no harm."""
    if len(link) > 2 * MAX_LINK_LENGTH:
        raise InputError(
            f"This link is too long: ours have at most {MAX_LINK_LENGTH:,} characters."
        )
    packed = unquote(link).partition(_MARK)[2]
    unpacker = zlib.decompressobj()
    try:
        data = base64.urlsafe_b64decode(packed.encode("ascii", "ignore") + b"==")
        text = unpacker.decompress(data, MAX_SCENE_BYTES + 1)
    except (ValueError, zlib.error):
        text = b""
    if not unpacker.eof and len(text) <= MAX_SCENE_BYTES:  # zlib's checksum comes at the end
        raise InputError("This link is damaged. Perhaps it was cut short when it was copied.")
    return read_scene(text)
