"""The Explore tab: it joins the state to the controls and the viewer."""

from collections.abc import Callable

from explorer.algorithms.basis import Basis
from explorer.app.explore.editor import Editor
from explorer.app.explore.sharing import Sharing
from explorer.app.explore.state import ExploreState
from explorer.app.explore.toolbar import Toolbar
from explorer.exceptions import InputError
from explorer.scene import Point, Replayed
from explorer.tape import Chase
from explorer.widgets.kit import Message, Redraw, button, column, row, set_visible, styled
from explorer.widgets.viewer import Viewer, chase_of, show_points

SLOW = 100  # nodes; from here on the page says that it is working
_HINTS = {
    "update": "{matrix} holds the recurrence of the {functions} that are orthogonal on these "
    "nodes. The ringed node is new: step below to see rotations fit it in, and chase the bulge "
    "that they make off the matrix. Click the plane to add a node, or drag one.",
    "downdate": "Rotations bring the ringed node into a corner, where it is cut off. "
    "Change the method to see another way.",
    "replace_pole": "Only the last pole can be changed. Any other is swapped down to that place, "
    "changed, and swapped back.",
    "qr_step": "The wrong way: a QR step also cuts the node off, but see what it does to Qᴴw and "
    "the weight error. Your nodes stay as they are.",
}


class ExplorePage:
    def __init__(self) -> None:
        self.state = ExploreState()
        self.message = Message()
        self.visiting: Chase | None = None  # a chase from another tab, shown in the scene's place
        self._shown: Replayed | None = None
        self._fitted: int | None = None  # the setting that the plane's view was fitted to
        self._refusal: Exception | None = None
        self._redraw = Redraw(self.message.guard(self._draw))
        self._redraw_selection = Redraw(self.message.guard(lambda: self._editor.draw()))
        self._toolbar = Toolbar(self.state, self.act)
        self._editor = Editor(self.state, self.act, self._select)
        self._sharing = Sharing(self)
        self.viewer = Viewer(beside=self._editor.widget, on_step=self._stepped)
        self._adopt = button(
            "Edit these nodes",
            "Make a scene of the nodes shown",
            lambda: self.act(self._adopt_visit),
        )
        self._visit = row(
            button(
                "Return to my scene",
                "Leave this chase",
                lambda: self.act(lambda: None),
                primary=True,
            ),
            self._adopt,
        )
        self._editor.widget.children += (self._visit,)
        self.widget = column(
            self._toolbar.widget,
            styled(row(styled(self.message, "chase-grow"), self._sharing.widget), "chase-status"),
            self.viewer,
        )
        styled(self.widget, "chase-explore")
        self._draw()

    def act(self, action: Callable[[], object], size: int = 0, *, edits: bool = False) -> None:
        """Run an action on the state, and show its result or the reason that it was refused.

        `size` is the number of nodes that it will make. One that `edits` the points in view is
        refused while those are another tab's.
        """
        self._refusal = None
        try:
            if edits and self.visiting is not None:
                raise InputError("This chase is from another tab. Choose “Edit these nodes” first.")
            self.announce(size or len(self.state.basis))
            action()
            self.visiting = None
        except Exception as error:
            self._refusal = error
        self._redraw()

    def announce(self, size: int) -> None:
        """The message leaves at once, while the kernel is busy with the work."""
        if size >= SLOW:
            self.message.info("Working…")

    def open(self, source: Basis | Chase, caption: str) -> None:
        """Show a chase from another tab. The scene waits behind it."""
        chase = chase_of(source)
        self.visiting, self._caption, self._shown = chase, caption, None
        self.viewer.load(chase)
        known = show_points(self._editor.plane, chase)
        if not known:
            self._editor.plane.show([])
        self._editor.plane.fit()
        self._fitted = None
        set_visible(self._adopt, known)
        self._refusal = None
        self._draw()

    def _adopt_visit(self) -> None:
        assert self.visiting is not None
        start = self.visiting.frame(0)
        end = self.visiting.frame(len(self.visiting))
        # Of a downdate take the nodes before it, so that it can be tried again.
        frame = start if len(start.H) > len(end.H) else end
        self.announce(len(frame.H))
        self.state.adopt(frame.nodes, frame.weights, frame.poles if self.visiting.pencil else None)

    def _select(self, point: Point | None) -> None:
        if self.visiting is None and self._shown is self.state.outcome:
            self.state.selected = point
            self._redraw_selection()

    def _stepped(self, step: int) -> None:
        if self.visiting is None and self._shown is self.state.outcome:
            self.state.set_step(step)
            self._sharing.store()

    def _draw(self) -> None:
        state = self.state
        self._toolbar.draw()
        set_visible(self._visit, self.visiting is not None)
        set_visible(self._editor.fields, self.visiting is None)
        if self.visiting is None:
            if self._shown is not state.outcome:
                self._shown = state.outcome
                self.viewer.load(state.outcome.chase, state.scene.step)
            elif self._refusal is None and self.viewer.step != state.scene.step:
                self.viewer.go(state.scene.step)
            self._editor.draw()
            if self._fitted != state.setting:
                self._fitted = state.setting
                self._editor.plane.fit()
            self._sharing.store()
        self._say()

    def _say(self) -> None:
        outcome, last = self.state.outcome, self.state.operation
        if self._refusal:
            self.message.report(self._refusal)
        elif self.visiting is not None:
            self.message.info(self._caption)
        elif outcome.warning:
            self.message.warn(f"AccuracyWarning: {outcome.warning}")
        elif outcome.damaged:
            self.message.warn(
                "An earlier removal lost accuracy, and these matrices inherit that. "
                "Undo it, or move any node to build them afresh."
            )
        else:
            words = {"matrix": "H", "functions": "polynomials"}
            if self.state.pencil:
                words = {"matrix": "The pencil (H, K)", "functions": "rational functions"}
            self.message.hint(_HINTS[last.kind if last else "update"].format(**words))
