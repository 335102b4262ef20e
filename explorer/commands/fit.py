"""`chase-explorer fit`: CSV on standard output, and a summary on standard error."""

import argparse
import re
import sys
from pathlib import Path

import numpy as np

from explorer.arrays import Array, length
from explorer.exceptions import InputError
from explorer.files.tables import Series, read_table
from explorer.files.tables.dates import ORDERS
from explorer.files.tables.numerals import MARKS
from explorer.files.tables.rows import MAX_BYTES
from explorer.files.tables.series import parse_poles
from explorer.fitting import fit, rolling_fit

_DAY = 86400.0
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def configure(parser: argparse.ArgumentParser) -> None:
    # By itself argparse takes a pole such as -1+2i for an option.
    parser._negative_number_matcher = re.compile(r"-(\.?\d|[ij]\b|inf)")
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, columns of text, xlsx; - for stdin")
    add = parser.add_argument_group("the fit").add_argument
    add("--degree", type=int, required=True, metavar="N", help="it has N + 1 unknowns")
    add("--window", type=int, metavar="M", help="fit each sample's M neighbours in x, not all")
    add(
        "--poles",
        nargs="+",
        action="extend",
        default=[],
        metavar="Z",
        help="finite poles, such as 3+2i 3-2i or 3±2i; with dates, in days since the earliest",
    )
    add("--at", choices=("center", "end"), default="center", help="a sample's place in its window")
    add("--derivative", type=int, default=0, metavar="D", help="print this derivative as the fit")

    add = parser.add_argument_group("columns, by name or by number from 1").add_argument
    add("--x", metavar="COL", help="default: the first of numbers or dates")
    add("--y", metavar="COL", help="default: the next of numbers")
    add("--imag", metavar="COL", help="the imaginary part of y")
    add("--weights", metavar="COL", help="these multiply the residuals: 1/σ, not 1/σ²")

    add = parser.add_argument_group("where the file leaves a doubt").add_argument
    add("--decimal", choices=MARKS, type=lambda text: {".": "point", ",": "comma"}.get(text, text),
        help="the decimal mark, for numbers such as 1,234")  # fmt: skip
    add(
        "--dates",
        choices=(*ORDERS, "none"),
        help="the order in 03/04/2020; none: 20200403 is a number",
    )
    add("--separator", metavar="C", help="one character, or tab or space")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--sheet", metavar="NAME", help="of a workbook; default: the first with a table")


def run(args: argparse.Namespace) -> int:
    poles = [pole for text in args.poles for pole in parse_poles(text)]
    if args.at == "end" and args.window is None:
        raise InputError("--at end needs --window")
    table = read_table(
        sys.stdin.buffer.read(MAX_BYTES + 1) if args.file == "-" else Path(args.file),
        separator=_SEPARATOR_NAMES.get(args.separator, args.separator),
        encoding=args.encoding,
        sheet=args.sheet,
    )
    series = table.series(
        args.x, args.y, args.weights, args.imag, decimal=args.decimal, date_order=args.dates
    )
    fitted = _fit(args, series, poles)
    sys.stdout.writelines(series.csv(fitted))
    print(series.summary(), _describe(args, series, len(poles), fitted), sep="\n", file=sys.stderr)
    if args.imag is None and args.y is None and (imag := table.imaginary_partner()) is not None:
        print(f"To fit complex values, add --imag {imag + 1}.", file=sys.stderr)
    return 0


def _fit(args: argparse.Namespace, series: Series, poles: list[complex]) -> Array:
    """For each sample, the value or derivative of the fit to its window, or to all."""
    x, places, per = series.x, np.array(poles, complex), np.float64(1)
    if series.has_dates:  # the library counts seconds since 1970
        since = (x.min() - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        places, per = since + places * _DAY, np.float64(_DAY) ** args.derivative
    if args.window is None:
        return per * fit(x, series.y, args.degree, series.weights, poles=places)(x, args.derivative)
    order = series.order()
    part = series[order]
    options = {"poles": places, "at": args.at, "derivative": args.derivative}
    values = rolling_fit(part.x, part.y, args.window, args.degree, part.weights, **options)
    return per * values[np.argsort(order)]


def _describe(args: argparse.Namespace, series: Series, poles: int, fitted: Array) -> str:
    text = f"Degree {args.degree}" + f", {poles} pole{'s' * (poles > 1)}" * bool(poles)
    text += f", in a window of {args.window} samples" * (args.window is not None)
    if args.derivative:
        per = {"M": ", per day", "m": ", per second"}.get(series.x.dtype.kind, "")
        return f"{text}. The column fit holds derivative {args.derivative}{per}."
    with np.errstate(over="ignore"):
        misses = (fitted - series.y) * (1 if series.weights is None else series.weights)
        residual = np.float64(length(misses[~np.isnan(fitted)]))
        return f"{text}. Residual {residual:.12g}, sum of squares {residual**2:.12g}."
