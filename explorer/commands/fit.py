"""`chase-explorer fit`: CSV on standard output, and a summary on standard error."""

import argparse
import re
import sys
from pathlib import Path

import numpy as np

from explorer.arrays import Array, length
from explorer.exceptions import InputError
from explorer.files.tables import Series, TableFile
from explorer.files.tables.dates import ORDERS
from explorer.files.tables.numerals import MARKS
from explorer.files.tables.rows import MAX_BYTES
from explorer.files.tables.series import parse_poles
from explorer.fitting import fit, rolling_fit
from explorer.fitting.samples import TooFewSamples
from explorer.notation import format_number, parse_number

_DAY = 86400.0
_SECONDS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": _DAY, "w": 7 * _DAY}
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def configure(parser: argparse.ArgumentParser) -> None:
    # By itself argparse takes a pole such as -1+2i for an option.
    parser._negative_number_matcher = re.compile(r"-(\.?\d|[ij]\b|inf|[-.]{2,}$)")
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, columns of text, xlsx; - for stdin")
    add = parser.add_argument_group("the fit").add_argument
    add("--degree", type=int, required=True, metavar="N", help="it has N + 1 unknowns")
    add("--window", type=int, metavar="M", help="fit each sample's M neighbours in x, not all")
    add("--span", metavar="W", help="or a window this wide in x; with dates, days or 12h, 30min")
    add(
        "--poles",
        nargs="+",
        action="extend",
        default=[],
        metavar="Z",
        help="poles such as 3+2i 3-2i or 3±2i, or auto; with dates, in days from the first",
    )
    add("--at", choices=("center", "end"), default="center", help="a sample's place in its window")
    add("--derivative", type=int, default=0, metavar="D", help="print this derivative as the fit")

    add = parser.add_argument_group("columns, by name or by number from 1").add_argument
    add("--x", metavar="COL", help="also row, or Year+Month; default: the dates, or the first")
    add("--y", metavar="COL", help="default: the next of numbers")
    add("--imag", metavar="COL", help="the imaginary part of y")
    add("--weights", metavar="COL", help="these multiply the residuals: 1/σ, not 1/σ²")

    add = parser.add_argument_group("where the file leaves a doubt").add_argument
    add("--table", metavar="N", help="of several in the file, or all to join them")
    add("--skip", type=int, default=0, metavar="N", help="lines above the header or the data")
    add("--missing", nargs="*", action="extend", metavar="V",
        help="what marks a gap, or none; default: -9999 and the like, if far off")  # fmt: skip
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
    finds_poles = [text.lower() for text in args.poles] == ["auto"]
    poles = [pole for text in args.poles if not finds_poles for pole in parse_poles(text)]
    if args.window is not None and args.span is not None:
        raise InputError("give --window or --span, not both")
    if args.at == "end" and args.window is None and args.span is None:
        raise InputError("--at end needs --window or --span")
    series = _read(args)

    # The library counts dates in seconds since 1970, and the user in days since the earliest.
    origin, unit = 0.0, np.float64(_DAY if series.has_dates else 1)
    if series.has_dates:
        origin = (series.x.min() - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    places = origin + unit * np.array(poles, complex)
    try:
        if finds_poles:
            places = fit(series.x, series.y, args.degree, series.weights, poles="auto").poles
        fitted = _fit(args, series, places)
    except TooFewSamples as error:  # the reading may be the cause
        raise InputError(f"{error}. Read {series.summary()}") from None
    fitted = fitted * unit**args.derivative if series.has_dates else fitted
    sys.stdout.writelines(series.csv(fitted))
    print(series.summary(), _describe(args, series, len(places), fitted), sep="\n", file=sys.stderr)
    if finds_poles:
        found = (format_number(pole, None).replace(" ", "") for pole in (places - origin) / unit)
        scale = ", in days since the earliest date" * series.has_dates
        print(f"Poles{scale}: {' '.join(found) or 'none that are finite'}", file=sys.stderr)
    return 0


def _read(args: argparse.Namespace) -> Series:
    file = TableFile(
        sys.stdin.buffer.read(MAX_BYTES + 1) if args.file == "-" else Path(args.file),
        separator=_SEPARATOR_NAMES.get(args.separator, args.separator),
        encoding=args.encoding,
        sheet=args.sheet,
        decimal=args.decimal,
        skip=args.skip,
    )
    columns = args.x, args.y, args.weights, args.imag
    return file.table(args.table, *columns).series(
        *columns, decimal=args.decimal, date_order=args.dates, missing=args.missing
    )


def _span(text: str, series: Series) -> float | np.timedelta64:
    """A plain number counts days for dates, and seconds for clock times."""
    number, unit = re.split("(ms|s|min|h|d|w|)$", text.strip().lower(), maxsplit=1)[:2]
    has_times = series.x.dtype.kind in "Mm"
    try:
        width = parse_number(number)
    except InputError:
        width = 0
    if width.imag or not 0 < width.real < np.inf or (unit and not has_times):
        units = f", alone or with one of the units {', '.join(_SECONDS)}" * has_times
        raise InputError(f"--span must be a positive number{units}, not {text[:40]!r}")
    if not has_times:
        return width.real
    seconds = min(width.real * _SECONDS[unit or ("d" if series.has_dates else "s")], 1e12)
    if seconds < 1e6:
        return np.timedelta64(round(seconds * 1e9), "ns")
    return np.timedelta64(round(seconds * 1e3), "ms")


def _fit(args: argparse.Namespace, series: Series, poles: Array) -> Array:
    """For each sample, the value or derivative of the fit to its window, or to all."""
    if args.window is None and args.span is None:
        whole = fit(series.x, series.y, args.degree, series.weights, poles=poles)
        return whole(series.x, args.derivative)
    order = series.order()
    part = series[order]
    values = rolling_fit(
        part.x,
        part.y,
        args.window,
        args.degree,
        part.weights,
        span=None if args.span is None else _span(args.span, series),
        poles=poles,
        at=args.at,
        derivative=args.derivative,
    )
    return values[np.argsort(order)]


def _describe(args: argparse.Namespace, series: Series, poles: int, fitted: Array) -> str:
    text = f"Degree {args.degree}" + f", {poles} pole{'s' * (poles > 1)}" * bool(poles)
    text += f", in a window of {args.window} samples" * (args.window is not None)
    if args.span is not None:
        unit = {"M": " days", "m": " seconds"}.get(series.x.dtype.kind, "")
        text += f", in a window of width {args.span}{unit * args.span[-1].isdigit()}"
        if empty := np.isnan(fitted).sum():
            text += f". Too few samples for a fit in {empty} of {len(fitted)} windows"
    if args.derivative:
        per = {"M": ", per day", "m": ", per second"}.get(series.x.dtype.kind, "")
        return f"{text}. The column fit holds derivative {args.derivative}{per}."
    with np.errstate(over="ignore"):
        misses = (fitted - series.y) * (1 if series.weights is None else series.weights)
        residual = np.float64(length(misses[~np.isnan(fitted)]))
        return f"{text}. Residual {residual:.12g}, sum of squares {residual**2:.12g}."
