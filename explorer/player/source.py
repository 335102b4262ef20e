"""The source of a watched code, and the lines that write each step."""

import ast

from explorer.debugging import UserChase, source
from explorer.debugging.series import Run
from explorer.player.packing import Data
from explorer.tape import Chase

MOST_LINES = 2000


def pack(chase: Chase) -> Data | None:
    """Only the functions that write, and their callers, are shown: no other part of a file."""
    run = chase.examination.series.run if isinstance(chase, UserChase) else None
    if not (isinstance(chase, UserChase) and run):
        return None
    found = chase.examination.findings
    listing = _listing(run)
    if not listing:
        return None
    rows = {(file, line): row for row, (file, line) in enumerate(listing)}
    varying = source.loop_variables(run)
    lit, callers, variables = [], [], []
    for step in range(len(found.steps)):
        updates = source.updates_of(found.steps, step)
        sites = [[rows.get(place[:2]) for place in site] for u in updates for site in u.sites]
        lit.append(sorted({row for site in sites for row in site[:1] if row is not None}))
        callers.append(sorted({row for site in sites for row in site[1:] if row is not None}))
        shown = source.shown_variables(updates[0], varying) if updates else {}
        variables.append(", ".join(f"{name} = {value}" for name, value in shown.items()))
    fault = found.fault
    blamed, related = (
        (
            [rows[file, line] for line in lines if (file, line) in rows]
            for file, lines in [(fault.file, fault.lines), (fault.file, fault.related)]
        )
        if fault and fault.file
        else ([], [])
    )
    return {
        "files": [source.file_name(file) for file, _ in listing],
        "numbers": [line for _, line in listing],
        "texts": [run.sources[file][line - 1].rstrip().expandtabs(4) for file, line in listing],
        "lit": lit,
        "callers": callers,
        "variables": variables,
        "fault": fault and {"step": fault.step, "lines": blamed, "related": related},
    }


def _listing(run: Run) -> list[tuple[str, int]]:
    updates = [*run.updates, *filter(None, [run.raised_at])]
    places = {place for update in updates for site in update.sites for place in site}
    listing: set[tuple[str, int]] = set()
    for file in {place.file for place in places}:
        text = run.sources.get(file, [])
        ends = {
            min([node.lineno, *(d.lineno for d in node.decorator_list)]): node.end_lineno or 0
            for node in ast.walk(source.parsed(text))
            if isinstance(node, ast.FunctionDef)
        }
        for place in places:
            if place.file == file:
                last = min(ends.get(place.function, place.line), len(text))
                listing.update((file, line) for line in range(place.function, last + 1))
    return sorted(listing)[:MOST_LINES]
