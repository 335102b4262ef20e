"""`chase-explorer lab`: JupyterLab on the user's own copy of the notebooks."""

import argparse
import shutil
import socket
import sys
from pathlib import Path

from explorer.commands.launching import LOOPBACK, add_server_options
from explorer.commands.warm import warm_cache
from explorer.exceptions import InputError
from explorer.files.notebooks import NOTEBOOKS

PORT = 8888


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("chase-notebooks"),
        help="where your copy lives; a file that is there is kept (default: ./%(default)s)",
    )
    add_server_options(parser, PORT)


def copy_notebooks(folder: Path) -> None:
    """Give the folder each notebook that it lacks."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and the notebooks need a folder")
    for source in [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("lessons/*.ipynb")]:
        target = folder / source.relative_to(NOTEBOOKS)
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)  # not its mode: the install may be read-only


def _free_port() -> int:
    """Given port 0, older Jupyter servers print that in their address."""
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


def run(args: argparse.Namespace) -> int:
    folder = args.folder.expanduser().resolve()
    copy_notebooks(folder)
    print(f"Your notebooks are in {folder}", file=sys.stderr)
    options = [
        f"--ServerApp.root_dir={folder}",
        f"--ServerApp.ip={LOOPBACK}",
        f"--ServerApp.port={args.port or _free_port()}",
        "--ServerApp.allow_root=True",  # containers have no other user
        "--ServerApp.answer_yes=True",  # one Ctrl-C stops it
        "--ServerApp.kernel_spec_manager_class=explorer.commands.kernelspec.OwnKernel",
        "--ZMQChannelsWebsocketConnection.limit_rate=False",  # it would drop widgets' messages
        # These three would call on other hosts.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        *(["--no-browser"] if args.no_browser else []),
    ]
    with warm_cache():
        from jupyterlab.labapp import LabApp

        LabApp.launch_instance(options)
    return 0
