"""From the steps of a watched code to its lines."""

import ast
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import PurePath

from explorer.debugging.findings import Fault, FaultKind
from explorer.debugging.series import Place, Run, Update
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


def _spelled(file: str, lines: Iterable[int]) -> str:
    path = PurePath(file)
    cell = path.parent.name.startswith("ipykernel") or file.startswith("<ipython-input")
    return f"{named('line', [n - 1 for n in lines])} of {'its cell' if cell else path.name}"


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
    places = {place for site in sites for place in site[:2] if place.file == file}
    related = tuple(sorted(set(_feeding(run.sources.get(file, []), places)) - set(lines)))
    return replace(
        fault, message=message, file=file, lines=lines, related=related, variables=variables
    )


def parsed(source: list[str]) -> ast.Module:
    try:
        return ast.parse("".join(source))
    except (SyntaxError, ValueError):  # such as a cell with magics
        return ast.Module([], [])


def _feeding(source: list[str], places: set[Place]) -> Iterator[int]:
    """These lines, the loops around them, and the assignments that their values come from."""
    tree = parsed(source)
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    for place in places:
        yield place.line
        around = [f for f in functions if f.lineno <= place.line <= (f.end_lineno or 0)]
        if around:
            yield from _slice(around[-1], place.line)


def _slice(function: ast.FunctionDef, line: int) -> Iterator[int]:
    statements = [node for node in ast.walk(function) if isinstance(node, ast.stmt)][1:]
    around = [s for s in statements if s.lineno <= line <= (s.end_lineno or 0)]
    loops = [s for s in around if isinstance(s, ast.For | ast.While)]
    yield from (s.lineno for s in around)
    # Within the two innermost loops, since all that comes before them fed the earlier steps too.
    scope = loops[-2] if len(loops) > 2 else function
    assignments = [s for s in ast.walk(scope) if isinstance(s, ast.Assign | ast.AugAssign)]
    written = _names(around[-1], ast.Store) if around else set()
    wanted = _names(around[-1], ast.Load) - written if around else set()
    for _ in range(3):
        found = [s for s in assignments if _names(s, ast.Store) & wanted]
        wanted |= {name for s in found for name in _names(s, ast.Load)} - written
    yield from (s.lineno for s in found)


def _names(statement: ast.stmt, context: type) -> set[str]:
    """The names that are read, or those that are assigned to, whole or in part."""
    names = set()
    for node in ast.walk(statement):
        if isinstance(node, ast.Name | ast.Subscript) and isinstance(node.ctx, context):
            while isinstance(node, ast.Subscript):
                node = node.value
            if isinstance(node, ast.Name):
                names.add(node.id)
    return names
