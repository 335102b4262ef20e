"""The player's modules as one script, and its style sheets as one.

A widget and a page of one file can each load only a single script. So the modules keep to
`import { a, b } from "./x.js";` and to `export` before a declaration, and are linked here.
"""

import re
from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async function|function|const|class) (\w+))", re.MULTILINE)
_COMMENT = re.compile(r"^ *(?://.*|/\*\*(?s:.*?)\*/)", re.MULTILINE)


@cache
def script(entry: str) -> str:
    """A script that defines `main`: the exports of the module `entry` in js/."""
    numbers: dict[Path, int] = {}
    parts = []

    def link(path: Path) -> str:
        if path not in numbers:
            text = _COMMENT.sub("", path.read_text(encoding="utf-8"))
            text = _IMPORT.sub(
                lambda found: f"const {found[1]} = {link((path.parent / found[2]).resolve())};",
                text,
            )
            exports = ", ".join(name for _, name in _EXPORT.findall(text))
            text = re.sub(r"\n\s+", "\n", _EXPORT.sub(r"\1", text))
            numbers[path] = len(numbers)
            parts.append(f"const $_{numbers[path]} = (() => {{{text}return {{{exports}}};}})();\n")
        return f"$_{numbers[path]}"

    main = link((_FOLDER / "js" / entry).resolve())
    return f"{''.join(parts)}const main = {main};\n"


@cache
def styles() -> str:
    """Every sheet in css/. The player's own come first, so that a view's can overrule them."""
    first = ("player.css", "views.css")
    others = sorted(path.name for path in (_FOLDER / "css").glob("*.css") if path.name not in first)
    return "".join((_FOLDER / "css" / name).read_text("utf-8") for name in (*first, *others))
