"""`chase-explorer export`: a scene, a saved chase or snapshots, as a page, a picture or arrays."""

import argparse
import warnings
from pathlib import Path

from explorer.exceptions import InputError
from explorer.files import exports
from explorer.files.loading import load_with_step

_AT_A_STEP = {".html": exports.chase_html, ".svg": exports.frame_svg, ".png": exports.frame_png}
_WHOLE = {".gif": exports.chase_gif, ".npz": exports.chase_npz, ".mat": exports.chase_mat}
_ENDINGS = ", ".join([*_AT_A_STEP, *_WHOLE])


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a scene (JSON), a saved chase, or snapshots"
    )
    parser.add_argument(
        "--out", type=Path, required=True, help=f"its ending chooses the format: {_ENDINGS}"
    )
    parser.add_argument(
        "--step",
        type=int,
        metavar="N",
        help="the step that a picture shows or a page opens at; -1 is the last "
        "(default: a scene's own step, or else 0)",
    )


def run(args: argparse.Namespace) -> int:
    ending = args.out.suffix.lower()
    if ending not in _AT_A_STEP | _WHOLE:
        raise InputError(f"--out must end in one of {_ENDINGS}, and {args.out.name!r} does not")
    if not args.out.parent.is_dir():
        raise InputError(f"there is no folder {args.out.parent} for --out")
    if args.out.exists() and args.out.samefile(args.file):
        raise InputError("--out is the file that is being read: choose another name")
    chase, step = load_with_step(args.file)
    if args.step is not None:
        step = chase.frame(args.step).index
        if ending in _WHOLE:
            warnings.warn(f"--step is ignored: a {ending} file holds the whole chase", stacklevel=1)
    data = _WHOLE[ending](chase) if ending in _WHOLE else _AT_A_STEP[ending](chase, step)
    args.out.write_bytes(data)
    return 0
