"""Opening any file that holds a chase: a saved chase, someone's snapshots, or a scene."""

import json
import os

from explorer.exceptions import InputError
from explorer.files.scenes_json import read_scene
from explorer.files.snapshots import read_file, read_snapshots
from explorer.scene import Replayer
from explorer.tape import Chase

_PICTURES = ("<!doctype html", "<html", "<?xml", "<svg", "gif8", "\ufffdpng")
_ARRAYS_AS_TEXT = ("# created by octave", "matlab")  # the reader of snapshots has advice for these


def load_chase(source: str | os.PathLike[str] | bytes) -> Chase:
    """Open a saved chase, a file of snapshots or a scene, whatever the file is called.

    Parameters
    ----------
    source : path or bytes
        What `chase_npz` or `chase_mat` wrote; snapshots in an npz, npy or .mat file; or a scene's
        JSON, which gives the chase of its last operation.

    Returns
    -------
    Chase

    Raises
    ------
    InputError
        If the file is none of these, is damaged, or is past a limit. Nothing in it is ever run.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> from explorer.files.exports import chase_npz
    >>> load_chase(chase_npz(Polynomials([-1, 0]).update(1).chase)).title
    'Adding the node at 1'
    """
    return load_with_step(source)[0]


def load_with_step(source: str | os.PathLike[str] | bytes) -> tuple[Chase, int]:
    """The chase, and the step that was in view if the file is a scene, or else 0."""
    if isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source)
    elif isinstance(source, str | os.PathLike):
        data = read_file(os.fspath(source))
    else:
        raise InputError(f"expected a path or the bytes of a file, not {type(source).__name__}")
    head = data[:4096]
    text = head.decode(json.detect_encoding(head), "replace").lstrip().lower()
    if text.startswith(("{", "[")):
        scene = read_scene(data)
        chase = Replayer()(scene).chase
        return chase, min(scene.step, len(chase))
    if text.startswith(_PICTURES):
        raise InputError(
            "this is a web page or a picture, which cannot be opened again: "
            "export the chase as .npz or .mat, or save its scene"
        )
    is_text = "".join(text.split()).isprintable() and "\ufffd" not in text[:100]
    if text and is_text and not text.startswith(_ARRAYS_AS_TEXT):
        raise InputError(
            "expected a saved chase or snapshots (npz, npy, .mat) or a scene (JSON), "
            "but this file is some other text"
        )
    return read_snapshots(data), 0
