"""`chase-explorer experiment`: list the experiments, or run one and write what it found."""

import argparse
import re
import sys
from pathlib import Path

from tqdm import tqdm

from explorer.exceptions import InputError
from explorer.experiments.catalogue import EXPERIMENTS
from explorer.experiments.results import Results
from explorer.experiments.trials import Experiment, run_trials
from explorer.files.reports import csv_bytes, save_figure, text_table


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="an experiment, or 'all'")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("experiments"),
        metavar="DIR",
        help="the folder for the table, the CSV and the figures (default: experiments)",
    )
    parser.add_argument(
        "--small", action="store_true", help="a size that takes seconds, not the paper's"
    )


def run(args: argparse.Namespace) -> int:
    if args.name is None:
        print(text_table([[one.name, one.title] for one in EXPERIMENTS.values()]), end="")
        return 0
    if args.name not in (*EXPERIMENTS, "all"):
        choices = ", ".join(EXPERIMENTS)
        raise InputError(f"there is no experiment {args.name!r}: choose {choices}, or all")
    args.out.mkdir(parents=True, exist_ok=True)  # fail now, and not after minutes of work
    for experiment in EXPERIMENTS.values():
        if args.name in (experiment.name, "all"):
            _run_one(experiment, not args.small, args.out)
    return 0


def _run_one(experiment: Experiment, full: bool, folder: Path) -> None:
    results = Results(experiment, full)
    for point in tqdm(run_trials(results.trials), experiment.name, results.total, leave=False):
        results.add(point)
    table = f"{experiment.title}\n{text_table(results.table())}"
    written = [folder / f"{experiment.name}.txt", folder / f"{experiment.name}.csv"]
    written[0].write_text(table, encoding="utf-8")
    written[1].write_bytes(csv_bytes(results.records()))
    for case in results.cases:
        words = re.findall(r"[a-z0-9.]+", case.lower().replace("α", "alpha"))
        written.append(folder / ("-".join([experiment.name, *words]) + ".png"))
        title = f"{experiment.title}{', ' if case else ''}{case}"
        save_figure(written[-1], title, results.panels(case), results.methods)
    print(table)  # last, so that a closed pipe loses no file
    print("Wrote", ", ".join(map(str, written)), file=sys.stderr)
