"""The left half of the Explore tab, for any notebook."""

from collections.abc import Callable

import ipywidgets as widgets
import traitlets
from numpy.typing import ArrayLike

from explorer.algorithms.polynomials import Polynomials
from explorer.algorithms.rationals import Rationals
from explorer.scene import Scene
from explorer.scene.history import History
from explorer.widgets.kit import Message, button, styled
from explorer.widgets.player import Player
from explorer.widgets.views.editor import Action, Editor


class PlaneEditor(widgets.Box):
    """Nodes and poles in the complex plane, to be added, dragged, typed and removed.

    Parameters
    ----------
    nodes : array_like, optional
        The nodes to start from, at most 600.
    weights : array_like, optional
        One for each node. By default all are 1.
    poles : array_like, optional
        One fewer than the nodes; `numpy.inf` is allowed. Without them there are no poles to edit.

    Attributes
    ----------
    nodes, weights, poles : ndarray
        The points as they stand; `poles` is None for polynomials.
    value : Polynomials or Rationals
        Their basis.
    chase : Chase
        The steps of the latest edit. All five are read-only traits, which `observe` can follow.
    step : int
        Where that chase is best opened: at 0 after a click, and after a drag where the move shows.

    Examples
    --------
    >>> from explorer.widgets import PlaneEditor
    >>> editor = PlaneEditor([-1, 0, 1])
    >>> editor.on_change(lambda: print(editor.nodes))
    >>> editor.load([-1, 0, 1, 2])
    [-1.  0.  1.  2.]
    """

    nodes = traitlets.Any(read_only=True)
    weights = traitlets.Any(read_only=True)
    poles = traitlets.Any(read_only=True)
    value = traitlets.Any(read_only=True)
    chase = traitlets.Any(read_only=True)

    def __init__(
        self,
        nodes: ArrayLike = (-1, -0.5, 0, 0.5, 1),
        weights: ArrayLike | None = None,
        poles: ArrayLike | None = None,
    ) -> None:
        self._history = history = History(Scene.of(*_checked(nodes, weights, poles)))
        self._message = Message()
        self._player: Player | None = None
        self._editor = Editor(history, self._act, self._share_axis, offers_qr=False)
        self.plane = self._editor.plane
        self._undo = button(
            "Undo", "Take the last edit back (Ctrl+Z)", lambda: self._act(history.undo)
        )
        self._editor.head.children += (self._undo,)
        super().__init__([self._editor.widget, self._message])
        styled(self, "chase-column", "chase-plane-editor")
        self._draw()

    def load(
        self, nodes: ArrayLike, weights: ArrayLike | None = None, poles: ArrayLike | None = None
    ) -> None:
        """Start again from these points, given as to the constructor. Undo takes it back."""
        self._history.adopt(*_checked(nodes, weights, poles))
        self._message.clear()
        self._draw()
        self.plane.fit()

    def on_change(self, callback: Callable[[], object]) -> None:
        """Call `callback()` after each edit. Its exceptions show under the plane."""
        self.observe(self._message.guard(lambda _: callback()), "chase")

    def link(self, player: Player) -> None:
        """Draw a player's functions on this plane's real axis, and follow its steps.

        While it plays `chase`, the poles are numbered as they stand at its step.
        """

        def stepped(_: object) -> None:
            if player.chase is self.chase:
                self._history.set_step(player.step)
                self._editor.follow(player.step)

        self._player = player
        player.observe(self._message.guard(stepped), "step")
        self._share_axis(*self.plane.x_range)

    @property
    def step(self) -> int:
        return self._history.scene.step

    def _share_axis(self, low: float, high: float) -> None:
        if self._player is not None:
            self._player.x_range = (low, high)

    def _act(self, action: Action, dragged: bool = False) -> None:
        self._message.clear()
        self._message.guard(action)()
        self._message.guard(self._draw)()

    def _draw(self) -> None:
        self._editor.draw()
        self._undo.disabled = not self._history.can_undo
        basis, chase = self._history.outcome[:2]
        if chase is not self.chase:
            with self.hold_trait_notifications():
                self.set_trait("nodes", basis.nodes)
                self.set_trait("weights", basis.weights)
                self.set_trait("poles", basis.poles if self._history.pencil else None)
                self.set_trait("value", basis)
                self.set_trait("chase", chase)


def _checked(
    nodes: ArrayLike, weights: ArrayLike | None, poles: ArrayLike | None
) -> tuple[ArrayLike, ArrayLike, ArrayLike | None]:
    """The points as arrays, once the library has accepted them."""
    if poles is None:
        polynomials = Polynomials(nodes, weights, keep_q=False)
        return polynomials.nodes, polynomials.weights, None
    rationals = Rationals(nodes, weights, poles=poles, keep_q=False)
    return rationals.nodes, rationals.weights, rationals.poles
