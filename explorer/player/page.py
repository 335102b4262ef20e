"""The player and one chase as a page that needs no server and no network."""

import base64
import zlib
from collections.abc import Collection, Mapping
from html import escape

from explorer.exceptions import InputError
from explorer.player import bundle
from explorer.player.extras import extras_of
from explorer.player.packing import MOST_CHANGES, Flag, pack, pack_fault
from explorer.player.readings import Reading, measure, sample_steps
from explorer.player.wire import encode
from explorer.tape import Chase

MAX_BYTES = 20_000_000  # of the packed tape

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
body {{ margin: 0; padding: 8px; background: #f4f6fa; --chase-height: max(100dvh - 16px, 340px); }}
body.chase-dark {{ background: #0e1116; }}
{styles}</style>
<body class="chase-page">
<main><noscript>This page needs JavaScript to play its chase.</noscript></main>
<script type="module">
{script}await main.open(document.querySelector("main"), "{tape}", {step});
</script>
</html>
"""


def page(
    chase: Chase,
    step: int = 0,
    fault: Flag | None = None,
    *,
    extras: Mapping[str, object] | None = None,
    hide: Collection[str] = (),
    readings: Mapping[int, Reading] | None = None,
    limit: int = MAX_BYTES,
) -> str:
    """The HTML of a page that opens at `step`. The errors are measured here, unless given.

    A chase whose tape has more than `limit` bytes is refused.
    """
    chase, extras = chase.fork(), extras or {}
    step = chase.frame(step).index
    size = max(chase.frame(0).H.shape)
    tape = {**pack(chase), "withheld": [], "fault": pack_fault(fault)}
    if tape["held"] != (0, len(chase)):
        raise InputError(
            f"These snapshots change more than {MOST_CHANGES:,} entries, the limit for a page. "
            "Take fewer of them, or a smaller matrix."
        )
    if (count := len(encode(tape))) > limit:
        raise InputError(
            f"This chase of size {size} would take {count / 1e6:.0f} MB, and the limit for a page "
            f"is {limit / 1e6:g} MB. Take a smaller matrix, or save it as npz."
        )
    if readings is None:
        readings = {at: measure(chase, at) for at in sorted({step, *sample_steps(chase, size)})}
    tape["readings"] = dict(readings)
    tape["extras"] = {**extras_of(chase, skip=[*hide, *extras]), **extras, "hide": list(hide)}
    return _PAGE.format(
        title=escape(chase.title or "A chase").encode(errors="replace").decode(),
        styles=bundle.styles(),
        script=bundle.script("page.js"),
        tape=base64.b64encode(zlib.compress(encode(tape), 1)).decode(),
        step=step,
    )
