"""`chase-explorer check`: the first fault in a file of snapshots."""

import argparse

from explorer.debugging import examine
from explorer.files.snapshots import load_snapshots


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="an npz, npy or .mat file that holds Hs, and Ks for a pencil"
    )
    parser.epilog = (
        "Step i leads to snapshot i, and the starting matrix is snapshot 0. Rows and columns count "
        "from 1. The exit status is 0 for no fault, 1 for a fault, and 2 for a file that is no use."
    )


def run(args: argparse.Namespace) -> int:
    chase = load_snapshots(args.file)
    found = examine(chase)
    if found.fault:
        print(f"Fault at step {found.fault.step} of {len(chase)}: {found.fault.message}")
        return 1
    print(f"No fault in {len(chase)} step{'' if len(chase) == 1 else 's'}.")
    for remark in found.remarks:
        print(remark)
    return 0
