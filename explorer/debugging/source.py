"""From the steps of a watched code to its lines."""

import ast
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from pathlib import PurePath

from explorer.debugging.findings import Fault, FaultKind
from explorer.debugging.series import Run, Update
from explorer.debugging.slices import Slice
from explorer.debugging.steps import Steps
from explorer.debugging.wording import named

MOST_VARIABLES = 5


def updates_of(steps: Steps, step: int) -> list[Update]:
    run = steps.series.run
    return (
        run.updates[steps[step - 1].snapshot + 1 : steps[step].snapshot + 1] if run and step else []
    )


def file_and_lines(updates: Iterable[Update]) -> tuple[str | None, tuple[int, ...]]:
    """The file that most of the writes come from, and its lines."""
    places = [site[0] for update in updates for site in update.sites if site]
    if not places:
        return None, ()
    file = Counter(place.file for place in places).most_common(1)[0][0]
    return file, tuple(sorted({place.line for place in places if place.file == file}))


def where(steps: Steps, step: int) -> str:
    """' (lines 3, 4 of qr.py)', or nothing if the code was not watched."""
    return place_of(*updates_of(steps, step))


def place_of(*updates: Update | None) -> str:
    file, lines = file_and_lines(update for update in updates if update)
    return f" ({_spelled(file, lines)})" if file else ""


def file_name(file: str) -> str:
    """'qr.py', or 'cell In[3]' for code from a notebook."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    if shell and (cell := shell.compile.format_code_name(file)):
        return f"cell {cell[1]}"
    path = PurePath(file)
    cell = path.parent.name.startswith("ipykernel") or file.startswith("<ipython-input")
    return "a notebook cell" if cell else path.name


def _spelled(file: str, lines: Iterable[int]) -> str:
    return f"{named('line', [n - 1 for n in lines])} of {file_name(file)}"


def loop_variables(run: Run) -> set[str]:
    """The whole numbers that do not stay the same all along."""
    first: dict[str, int] = {}
    pairs = (pair for update in run.updates for pair in update.variables.items())
    return {name for name, value in pairs if first.setdefault(name, value) != value}


def shown_variables(update: Update, varying: set[str]) -> dict[str, int]:
    chosen = [pair for pair in update.variables.items() if pair[0] in varying or not varying]
    return dict(chosen[-MOST_VARIABLES:])


def located(fault: Fault, steps: Steps) -> Fault:
    """The fault with its file, lines and loop variables, which its message names too."""
    run = steps.series.run
    assert run is not None
    updates = [u for step in (fault.step, *fault.suspects) for u in updates_of(steps, step)]
    if fault.kind is FaultKind.EXCEPTION:
        updates = [run.raised_at] if run.raised_at else []
    file, lines = file_and_lines(updates)
    if file is None:
        return fault
    variables = shown_variables(updates[0], loop_variables(run))
    values = ", ".join(f"{name} = {value}" for name, value in variables.items())
    sites = [site for update in updates for site in update.sites if site]
    callers = [site[1] for site in sites if len(site) > 1 and site[1].function != site[0].function]
    message = f"{fault.message}{'.' * (fault.message[-1] not in '.?!')} See {_spelled(file, lines)}"
    if callers:
        message += f", called from {_spelled(callers[0].file, [callers[0].line])}"
    message += f", with {values}." if values else "."
    related = tuple(sorted(_leading_to(fault, run, updates, file) - set(lines)))
    if related:
        message += f" If that is right, look at {_listed(related)}."
    return replace(
        fault, message=message, file=file, lines=lines, related=related, variables=variables
    )


def parsed(source: list[str]) -> ast.Module:
    try:
        return ast.parse("".join(source))
    except (SyntaxError, ValueError):  # such as a cell with magics
        return ast.Module([], [])


def _leading_to(fault: Fault, run: Run, updates: list[Update], file: str) -> set[int]:
    """The lines that may hold the slip, if those that wrote the step do not."""

    def lines(updates: list[Update], depth: int) -> set[int]:
        places = (place for update in updates for site in update.sites for place in site[:depth])
        return {place.line for place in places if place.file == file}

    end = max(update.time for update in updates)
    ran = {line for line, time in run.first_ran.get(file, {}).items() if time <= end}
    found = Slice(parsed(run.sources.get(file, [])), ran, lines(run.updates, 1))
    for line in lines(updates, 2):
        # The entries that were not left out are right, and so are the c and s that made them.
        found.add(line, values=fault.kind is not FaultKind.LEFT_OUT)
        if fault.kind is FaultKind.LEFT_OUT or "left out" in fault.message:
            found.add_partners(line)
    return found.lines


def _listed(lines: tuple[int, ...]) -> str:
    """'lines 3, 5–8'."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(lines), lambda p: p[1] - p[0])]
    parts = (f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"line{'s' * (len(lines) > 1)} {', '.join(parts)}"
