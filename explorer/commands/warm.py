"""`chase-explorer warm`: fill Numba's disk cache, so that no click waits for the compiler."""

import argparse
import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from explorer.exceptions import InputError
from explorer.kernels.rotations import givens

_SCRIPT = "from explorer.commands.compiling import warm; warm()"
_SECONDS_A_DOT = 3


def _can_cache() -> bool:
    stats = getattr(givens, "stats", None)  # None with NUMBA_DISABLE_JIT, which needs no cache
    return stats is None or stats.cache_path is not None


def _compile() -> int:
    """In a process of its own, so that a server does not keep the compiler's memory."""
    print("Compiling the sweeps (slow only the first time) .", end="", flush=True, file=sys.stderr)
    start = time.perf_counter()
    # -P: a folder called explorer in the current one is not this package.
    with subprocess.Popen([sys.executable, "-P", "-c", _SCRIPT], stderr=subprocess.PIPE) as child:
        try:
            while child.returncode is None:
                try:
                    complaint = child.communicate(timeout=_SECONDS_A_DOT)[1]
                except subprocess.TimeoutExpired:
                    print(".", end="", flush=True, file=sys.stderr)
        except KeyboardInterrupt:
            child.kill()
            print(file=sys.stderr)
            raise
    if child.returncode:
        print(f" failed\n{complaint.decode(errors='replace')}", file=sys.stderr)
    else:
        print(f" done in {time.perf_counter() - start:.0f} s", file=sys.stderr)
    return child.returncode


@contextlib.contextmanager
def warm_cache() -> Iterator[None]:
    """Kernels that start within this block find the compiled code on disk."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it too cleans up
    with tempfile.TemporaryDirectory(prefix="chase-explorer-") as folder:
        if not _can_cache():  # a read-only install, and no home folder either
            os.environ["NUMBA_CACHE_DIR"] = folder
        _compile()
        yield


def configure(parser: argparse.ArgumentParser) -> None:
    """There are no options."""


def run(args: argparse.Namespace) -> int:
    if not _can_cache():
        raise InputError("no folder can keep the compiled code: name one in NUMBA_CACHE_DIR")
    return 1 if _compile() else 0
