"""`chase-explorer` with no command: serve the app and the lessons."""

import argparse
import re

from explorer.commands.launching import LOOPBACK, add_server_options
from explorer.commands.warm import warm_cache

PORT = 8866
IDLE_SECONDS = 120
MAX_VISITORS = 100


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not {text!r}")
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
        help="stop an idle kernel whose page has gone after this long (default: %(default)s)",
    )
    parser.add_argument(
        "--max-visitors",
        type=_count,
        default=MAX_VISITORS,
        metavar="N",
        help="turn pages away while this many are open (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> int:
    with warm_cache():
        from explorer.commands.server import serve  # other commands need no Jupyter

        serve(args)
    return 0
