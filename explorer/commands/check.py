"""`chase-explorer check`: the first fault in a file of snapshots, and remarks on the rest."""

import argparse

from explorer.debugging import examine
from explorer.debugging.series import KINDS
from explorer.files.snapshots import load_snapshots


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="an npz, npy or .mat file that holds Hs; Ks for a pencil; and Qs and Zs to check them",
    )
    parser.add_argument(
        "--kind",
        choices=KINDS,
        help="in an equivalence the two sides are independent, as in the SVD "
        "(default: equivalence for a pencil and for a bidiagonal or rectangular matrix)",
    )
    parser.add_argument(
        "--tol",
        type=float,
        metavar="T",
        help="the size, relative to the norm, below which your code may discard an entry",
    )
    parser.epilog = (
        "Step i leads to snapshot i, and the starting matrix is snapshot 0. Rows and columns count "
        "from 1. The exit status is 0 for no fault, 1 for a fault, and 2 for a file that is no use."
    )


def run(args: argparse.Namespace) -> int:
    chase = load_snapshots(args.file, kind=args.kind, tol=args.tol)
    found = examine(chase)
    if found.fault:
        print(f"Fault at step {found.fault.step} of {len(chase)}: {found.fault.message}")
    else:
        print(found.verdict)
    for remark in found.remarks:
        print(remark)
    return 1 if found.fault else 0
