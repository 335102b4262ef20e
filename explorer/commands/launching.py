"""What the app's launcher and JupyterLab's have in common."""

import argparse

LOOPBACK = "127.0.0.1"


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"a port is a number from 0 to 65535, not {text!r}")
    return int(text)


def add_server_options(parser: argparse.ArgumentParser, port: int) -> None:
    """Add --port, with this default, and --no-browser."""
    parser.add_argument(
        "--port",
        type=_port,
        default=port,
        metavar="N",
        help="the port to listen on, or a free one if it is taken (default: %(default)s)",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
