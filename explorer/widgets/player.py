"""The player as a widget. Python sends a chase once, and the browser plays it."""

import operator
import os
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

import anywidget
import traitlets

from explorer.algorithms.basis import Basis
from explorer.exceptions import InputError
from explorer.player import bundle
from explorer.player.extras import extras_of
from explorer.player.packing import Data, Flag, pack, pack_fault
from explorer.player.page import page
from explorer.player.wire import encode
from explorer.tape import Chase, Frame
from explorer.widgets.kit.redraw import Redraw
from explorer.widgets.measuring import COSTLY, Measurer

MOST_BYTES_IN_NOTEBOOK = 2_000_000  # of the tape in an output's copy of the page
_NOTHING = encode({})


class TapeWidget(anywidget.AnyWidget):
    """The browser's player, and the step at which it stands.

    Python and the browser can both move it. Each move from Python is numbered, and the browser
    repeats that number with its own moves, so that one which crossed Python's is ignored.
    """

    _esm = bundle.script("widget.js") + "export default { render: main.render };"
    _css = bundle.styles()

    step = traitlets.CInt(0)
    hide = traitlets.List(traitlets.Unicode()).tag(sync=True)
    your_turn = traitlets.Bool(False).tag(sync=True)
    x_range = traitlets.Any(None).tag(sync=True)

    _tape = traitlets.Bytes().tag(sync=True)
    _additions = traitlets.Bytes(_NOTHING).tag(sync=True)  # extras, and the fault
    _readings = traitlets.Bytes(_NOTHING).tag(sync=True)
    _cue = traitlets.Any((0, 0)).tag(sync=True)  # a move's number, and its step or None to pause
    _shown = traitlets.Any((-1, 0)).tag(sync=True)  # the last number seen, and the browser's step
    _wanted = traitlets.List(traitlets.Unicode()).tag(sync=True)  # withheld matrices that are shown

    def __init__(self, **traits: Any) -> None:
        self._length = self._known = 0
        self._added: Data = {}
        super().__init__(**traits)
        self.widget = self

    def go(self, step: int) -> None:
        """Stop playing and show the frame after so many steps, or the end nearest to that."""
        self._known = max(0, min(int(step), self._length))
        self._cue = (self._cue[0] + 1, self._known)
        self.step = self._known

    def pause(self) -> None:
        """Stop playing."""
        self._cue = (self._cue[0] + 1, None if self._shown[0] >= self._cue[0] else self._cue[1])

    def extend(self, name: str, data: object) -> None:
        """Give the view `name` this data until the next chase is loaded."""
        self._added = {**self._added, name: data}
        self._additions = encode(self._added)

    def send_tape(self, tape: Data, step: int, added: Mapping[str, object] | None = None) -> None:
        """Play what `explorer.player.packing` has made. `added` is data for the views."""
        packed, additions = encode(tape), encode(dict(added or {}))
        with self.hold_sync():
            self._length, self._added = tape["length"], dict(added or {})
            self._tape, self._additions = packed, additions
            self.go(step)

    @traitlets.validate("step")
    def _clamped(self, proposal: traitlets.Bunch) -> int:
        return max(0, min(proposal.value, self._length))

    @traitlets.observe("step")
    def _assigned(self, _: object) -> None:
        if self.step != self._known:
            self.go(self.step)

    @traitlets.observe("_shown")
    def _moved(self, change: traitlets.Bunch) -> None:
        number, step = change.new
        if number == self._cue[0]:
            self._known = max(0, min(operator.index(step), self._length))
            self.step = self._known


class Player(TapeWidget):
    """A widget that plays a chase in the browser, with no round trip to Python for a step.

    Parameters
    ----------
    source : Chase, Polynomials or Rationals, optional
        Of a basis, the chase that made it is played.
    step : int
        The frame to open at.
    hide : sequence of str
        Parts to leave out: "plane", "functions", "rotation", "metrics", "transport", "narration",
        "switches" (for K, Q and H − zK) or "turn" (the button Your turn).

    Attributes
    ----------
    step : int
        The frame that the browser shows. It is a trait: assign it, or `observe` it.
    your_turn : bool
        Whether the student chooses the rotations. A trait too.
    chase : Chase or None

    Examples
    --------
    >>> from explorer import Polynomials
    >>> player = Player(Polynomials([0, 1, 2]).update(3))
    >>> player.go(2)
    >>> player.step, bool(player.frame.H[2, 0])
    (2, True)
    """

    def __init__(
        self, source: Chase | Basis | None = None, step: int = 0, *, hide: Iterable[str] = ()
    ) -> None:
        self.chase: Chase | None = None
        self._measurer = Measurer(Redraw(self._send_readings))
        super().__init__(hide=list(hide))
        if source is not None:
            self.load(source, step)

    @property
    def frame(self) -> Frame:
        """The state of the chase at `step`."""
        if self.chase is None:
            raise InputError("This player has no chase yet. Give it one with load.")
        return self.chase.frame(self.step)

    def load(
        self,
        source: Chase | Basis,
        step: int = 0,
        fault: Flag | None = None,
        *,
        extras: Mapping[str, object] | None = None,
    ) -> None:
        """Show another chase.

        Parameters
        ----------
        source : Chase, Polynomials or Rationals
        step : int
            The frame to show.
        fault : Fault or (int, str), optional
            A step to flag as wrong, and the reason.
        extras : mapping, optional
            Data for the views, by their names.
        """
        chase, extras = chase_of(source), extras or {}
        step = max(0, min(int(step), len(chase)))
        tape = pack(chase, step, self._wanted)
        self._extras = tape["extras"] = extras_of(chase, skip=[*self.hide, *extras])
        self.chase, self._held = chase, tape["held"]
        with self.hold_sync():
            if "metrics" not in self.hide:
                self._measurer.load(chase)
                self._measurer.visit(step)
                self._send_readings()
            self.send_tape(tape, step, {**extras, "fault": pack_fault(fault)})

    def flag(self, fault: Flag | None) -> None:
        """Flag a step as wrong, or with None no step."""
        self.extend("fault", pack_fault(fault))

    @traitlets.observe("step")
    def _visited(self, _: object) -> None:
        if self.chase is None:
            return
        if not self._held[0] <= self.step <= self._held[1]:
            self._send_more()
        if "metrics" not in self.hide:
            self._measurer.visit(self.step)

    @traitlets.observe("_wanted")
    def _send_more(self, _: object = None) -> None:
        if self.chase is not None:
            tape = {**pack(self.chase, self.step, self._wanted), "extras": self._extras}
            self._held, self._tape = tape["held"], encode(tape)

    def _send_readings(self) -> None:
        self._readings = encode(self._measurer.readings.copy())

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return with_page(super()._repr_mimebundle_(**options), self)

    def _page(self) -> str:
        assert self.chase is not None
        extras = {**self._extras, **self._added}
        fault = extras.pop("fault", None)
        costly = max(self.chase.frame(0).H.shape) > 2 * COSTLY  # too slow to measure for a copy
        return page(
            self.chase,
            self.step,
            fault and tuple(fault.values()),
            extras=extras,
            hide=[name for name in self.hide if name != "plane"],
            readings=self._measurer.readings.copy() if costly else None,
            limit=MOST_BYTES_IN_NOTEBOOK,
        )


def with_page(output: Any, player: Player) -> Any:
    """An output that also holds the player's page, for wherever the notebook has no kernel."""
    if player.chase is None or os.environ.get("SERVER_SOFTWARE", "").startswith("voila"):
        return output
    try:
        source = escape(player._page())
        html = (
            f'<iframe title="{escape(player.chase.title or "A chase")}" srcdoc="{source}" '
            'allow="fullscreen" style="width: 100%; height: 580px; border: 0"></iframe>'
        )
    except InputError:
        html = "<p>This chase is too large to keep in a notebook. Run the cell to play it.</p>"
    data, metadata = output if isinstance(output, tuple) else (output, {})
    return {**data, "text/html": html, "text/plain": repr(player.chase)}, metadata


def chase_of(source: Chase | Basis) -> Chase:
    """A chase as it is, or a basis's last chase."""
    if isinstance(source, Chase):
        return source
    if not isinstance(source, Basis):
        raise InputError(
            f"Expected a Chase, Polynomials or Rationals, but got {type(source).__name__}. "
            "For a list of matrices use Chase.from_snapshots."
        )
    return source.chase
