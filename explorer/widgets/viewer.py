"""The player among other widgets, and in a notebook."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets

from explorer.algorithms.basis import Basis
from explorer.debugging import UserChase
from explorer.player.packing import Flag
from explorer.tape import Chase
from explorer.widgets.kit import Message, styled
from explorer.widgets.player import Player, chase_of, with_page

__all__ = ["Illustrated", "Viewer", "chase_of", "show"]


class Illustrated(widgets.Box):
    """A box whose output in a notebook also carries the page of a player in it."""

    def __init__(self, player: Player, children: Sequence[widgets.Widget]) -> None:
        self.player = player
        super().__init__(children)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return with_page(super()._repr_mimebundle_(**options), self.player)


class Viewer(Illustrated):
    """A player with a widget `beside` it in place of its plane. `on_step` follows each move."""

    def __init__(
        self,
        chase: Chase | None = None,
        *,
        beside: widgets.Widget | None = None,
        on_step: Callable[[int], object] | None = None,
        hide: Iterable[str] = (),
    ) -> None:
        player = Player(hide=[*hide, *["plane"] * (beside is not None)])
        self.message, self.widget = Message(), self
        self._on_step = self.message.guard(on_step or (lambda _: None))
        stage = widgets.Box([styled(beside, "chase-beside"), player] if beside else [player])
        super().__init__(player, [styled(stage, "chase-stage"), self.message])
        styled(self, "chase-viewer")
        player.observe(lambda _: self._on_step(player.step), "step")
        self.go, self.pause = player.go, player.pause
        if chase is not None:
            self.load(chase)

    @property
    def chase(self) -> Chase | None:
        return self.player.chase

    @property
    def step(self) -> int:
        return self.player.step

    def load(
        self,
        chase: Chase,
        step: int = 0,
        fault: Flag | None = None,
        *,
        extras: Mapping[str, object] | None = None,
    ) -> None:
        """Show another chase, as `Player.load` does."""
        before = self.step
        self.message.clear()
        self.player.load(chase, step, fault, extras=extras)
        if self.step == before:
            self._on_step(before)


def show(chase_or_basis: Chase | Basis, step: int = 0) -> Player:
    """Play a chase in any notebook. Leave it as a cell's last value, or pass it to `display`.

    Parameters
    ----------
    chase_or_basis : Chase, Polynomials or Rationals
        Of a basis, the chase that made it is played. In your own chase the first fault is flagged.
    step : int
        The frame to open at.

    Returns
    -------
    Player
        Its `step` follows the browser, and `go(step)` moves it. The output also holds the chase as
        a page of its own, which still plays in a notebook that nbconvert has converted.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> viewer = show(Polynomials([0, 1, 2]).update(3), step=2)
    >>> viewer.step
    2
    """
    chase, player = chase_of(chase_or_basis), Player()
    player.load(chase, step, chase.first_fault() if isinstance(chase, UserChase) else None)
    return player
