"""The `chase-explorer` command."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module, metadata
from typing import NoReturn

from explorer.commands import serve
from explorer.commands.encoding import tolerate_any_encoding
from explorer.exceptions import InputError

PROGRAM = "chase-explorer"

# Each is a module of explorer.commands with configure(parser) and run(args).
COMMANDS = {
    "lab": "open JupyterLab on your own copy of the app and the lessons",
    "experiment": "list the paper's experiments, or run one",
    "fit": "fit the data in a table, whole or in a sliding window",
    "check": "find the first fault in a file of snapshots of a chase",
    "export": "turn a scene, a saved chase or snapshots into a web page, a picture or arrays",
    "warm": "compile the sweeps ahead of their first use",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog=PROGRAM,
        description="Step through the rotations that update and downdate orthogonal polynomials "
        "and rational functions. With no command, this serves the app and opens it in a browser.",
    )
    version = f"{PROGRAM} {metadata.version(PROGRAM)}"
    parser.add_argument("--version", action="version", version=version)
    serve.configure(parser)
    parser.set_defaults(run=serve.run)
    commands = parser.add_subparsers(title="commands", dest="subcommand", metavar="[COMMAND]")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name in arguments:  # no command waits for the imports of another
            module = import_module(f"explorer.commands.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(arguments)
    if args.subcommand and arguments[0] != args.subcommand:
        parser.error(f"the options of {args.subcommand} go after it")
    return args


def _report(kind: str, message: object) -> None:
    print(f"{PROGRAM}: {kind}:", *str(message).splitlines(), file=sys.stderr)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    _report("warning", message)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status, which is 2 for bad input."""
    tolerate_any_encoding()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            args = _parse(sys.argv[1:] if arguments is None else arguments)
            status = int(args.run(args))
        sys.stdout.flush()
        return status
    except InputError as error:
        _report("error", error)
        return 2
    except BrokenPipeError:  # as in `| head`; Python would complain again when it flushes at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        _report("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 2
    except KeyboardInterrupt:
        return 130
