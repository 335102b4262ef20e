"""Reading someone's snapshots from an npz, npy or MATLAB file. See docs/debugging.md."""

from pathlib import Path

import numpy as np

from explorer.debugging.series import check_options
from explorer.exceptions import InputError
from explorer.files.exports.tape import chase_from_arrays, is_saved_chase
from explorer.files.snapshots.budget import MAX_UNPACKED_BYTES, Budget
from explorer.files.snapshots.choosing import choose
from explorer.files.snapshots.mat import HEADER_BYTES, read_mat
from explorer.files.snapshots.npy import PICKLED, read_npy, read_npz
from explorer.tape import Chase

__all__ = ["load_snapshots", "read_file", "read_snapshots"]

MAX_FILE_BYTES = 500_000_000

_RESAVE = "save it again with save('chase.mat', 'Hs', '-v7')"


def load_snapshots(path: str | Path, *, kind: str | None = None, tol: float | None = None) -> Chase:
    """The chase in the file at this path."""
    return read_snapshots(read_file(path), kind=kind, tol=tol)


def read_file(path: str | Path) -> bytes:
    """A file's bytes, if it is within the limit."""
    too_large = InputError(f"the file is larger than {MAX_FILE_BYTES:,} bytes, the limit")
    if Path(path).stat().st_size > MAX_FILE_BYTES:
        raise too_large
    with open(path, "rb") as file:
        data = file.read() if Path(path).is_file() else file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:  # a pipe does not tell its size
        raise too_large
    return data


def read_snapshots(
    data: bytes,
    limit: int = MAX_UNPACKED_BYTES,
    *,
    kind: str | None = None,
    tol: float | None = None,
) -> Chase:
    """The chase in these bytes, whatever the file was called. `limit` bounds the unpacked size."""
    check_options(kind, tol)
    matlab = data[HEADER_BYTES - 4 : HEADER_BYTES] in (b"\0\1IM", b"\1\0MI")
    if data.startswith(b"\x93NUMPY"):
        variables, matlab = read_npy(data, Budget(limit)), False
    elif data.startswith(b"PK"):
        variables, matlab = read_npz(data, Budget(limit)), False
    elif matlab:
        variables = read_mat(data, Budget(limit))
    else:
        raise InputError(_wrong_kind(data))
    arrays = {name: value for name, value in variables.items() if isinstance(value, np.ndarray)}
    if is_saved_chase(arrays):
        empty = {n: np.empty(0) for n, value in variables.items() if _is(value, "an empty array")}
        chase = chase_from_arrays(arrays | empty)
        chase.kind, chase.tol = kind or chase.kind, chase.tol if tol is None else tol
        return chase
    if not arrays and any(_is(value, PICKLED) for value in variables.values()):
        raise InputError(
            f"the file holds {PICKLED}: expected arrays of numbers. "
            "For snapshots of different sizes, use numpy.savez(path, *snapshots)"
        )
    found = choose(variables, matlab=matlab)
    return Chase.from_snapshots(
        found["H"], found.get("K"), Qs=found.get("Q"), Zs=found.get("Z"), kind=kind, tol=tol
    )


def _is(value: object, words: str) -> bool:
    return isinstance(value, str) and value == words


def _wrong_kind(data: bytes) -> str:
    if data.startswith(b"MATLAB 7.3") or b"\x89HDF" in (data[:4], data[512:516]):
        return f"this is an HDF5 file, such as MATLAB's v7.3, which cannot be read: {_RESAVE}"
    if data.startswith((b"# Created by Octave", b"Octave-1-")):
        return f"this is Octave's own format, and MATLAB's was expected: {_RESAVE}"
    if data.startswith(b"MATLAB"):
        return "the .mat file is damaged or cut short"
    found = "is empty" if not data else "is a pickle" if data[:1] == b"\x80" else "is none of these"
    return f"expected an npz, npy or MATLAB .mat file (-v6 or -v7), but this file {found}"
