"""`chase-explorer` with no command: serve the app and the lessons."""

import argparse
import re
from functools import partial

from explorer.commands.launching import LOOPBACK, add_server_options
from explorer.commands.warm import warm_cache
from explorer.exceptions import InputError

PORT = 8866
IDLE_SECONDS = 120
MAX_VISITORS = 100


def _count(text: str, least: int = 1) -> int:
    if not text.isdecimal() or int(text) < least:
        raise argparse.ArgumentTypeError(f"expected a whole number from {least} up, not {text!r}")
    return int(text)


def _prefix(text: str) -> str:
    if not re.fullmatch(r"[\w/%@~.-]*", text, re.ASCII):
        raise argparse.ArgumentTypeError(f"expected a path such as /chase/, not {text!r}")
    return "/".join(["", *filter(None, text.split("/")), ""])


def configure(parser: argparse.ArgumentParser) -> None:
    add_server_options(parser, PORT)
    parser.add_argument(
        "--ip",
        default=LOOPBACK,
        metavar="ADDRESS",
        help="the address to listen on; 0.0.0.0 lets other machines in (default: %(default)s)",
    )
    parser.add_argument(
        "--base-url",
        type=_prefix,
        default="/",
        metavar="PATH",
        help="the prefix under which a proxy shows the app, such as /chase/",
    )
    parser.add_argument(
        "--idle-timeout",
        type=_count,
        default=IDLE_SECONDS,
        metavar="SECONDS",
        help="stop a kernel whose page has gone after this long (default: %(default)s)",
    )
    parser.add_argument(
        "--max-visitors",
        type=_count,
        default=MAX_VISITORS,
        metavar="N",
        help="turn pages away while this many are open (default: %(default)s)",
    )
    parser.add_argument(
        "--spare",
        type=partial(_count, least=0),
        metavar="N",
        help="keep N kernels ready for a class (default: one, for the idle time)",
    )


def run(args: argparse.Namespace) -> int:
    if (args.spare or 0) > args.max_visitors:
        raise InputError(f"--spare {args.spare} is more than --max-visitors {args.max_visitors}")
    with warm_cache():
        from explorer.commands.server.running import serve  # other commands need no Jupyter

        serve(args)
    return 0
