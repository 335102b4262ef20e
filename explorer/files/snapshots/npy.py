"""NumPy's npy and npz files. Sizes are checked before reading, and nothing is ever unpickled."""

import io
import math
import tokenize
import warnings
import zipfile
import zlib

import numpy as np
from numpy.lib import format as npy_format

from explorer.exceptions import InputError
from explorer.files.snapshots.budget import Budget, Variable

PICKLED = "Python objects, which are never unpickled"

_HEADERS = {1: npy_format.read_array_header_1_0, 2: npy_format.read_array_header_2_0}
_HEADER_ERRORS = (ValueError, TypeError, LookupError, SyntaxError, tokenize.TokenError)
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def read_npy(data: bytes, budget: Budget) -> dict[str, Variable]:
    return {"array": _array(data, budget)}


def read_npz(data: bytes, budget: Budget) -> dict[str, Variable]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [info for info in archive.infolist() if _is_array(info.filename)]
            budget.count(len(members))
            budget.spend(sum(info.file_size for info in members))
            return {info.filename[:-4]: _member(archive, info) for info in members}
    except InputError:
        raise
    except (*_ZIP_ERRORS, OverflowError) as error:
        raise InputError(f"the npz file is damaged: {str(error)[:100]}") from None


def _is_array(name: str) -> bool:
    return name.endswith(".npy") and not name.startswith("__MACOSX/")


def _member(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Variable:
    # The other methods unpack without a bound, whatever size the member claims.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the npz file is not packed as numpy.savez and savez_compressed pack it")
    with archive.open(info) as member:
        return _array(member.read(info.file_size), None)


def _array(data: bytes, budget: Budget | None) -> Variable:
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of headers from Python 2, and of old type names
            shape, fortran_order, dtype = _HEADERS[npy_format.read_magic(file)[0]](file)
    except (*_HEADER_ERRORS, RecursionError, MemoryError, OverflowError):
        raise InputError("the file is damaged: an array's npy header cannot be read") from None
    if dtype.hasobject:
        return PICKLED
    if dtype.kind not in "biufc":
        return "text" if dtype.kind in "SU" else "records or dates"
    if any(length < 0 or isinstance(length, bool) for length in shape):
        raise InputError(f"the file is damaged: an array claims the shape {shape}")
    count = math.prod(shape)
    if budget:
        budget.spend(count * dtype.itemsize)
    if count * dtype.itemsize > len(data) - file.tell():
        raise InputError(f"the file is cut short: it lacks part of an array of shape {shape}")
    if not count or len(shape) > 32:
        return "an empty array" if not count else f"an array of {len(shape)} dimensions"
    array = np.frombuffer(data, dtype, count, file.tell())
    return array.reshape(shape, order="F" if fortran_order else "C")
