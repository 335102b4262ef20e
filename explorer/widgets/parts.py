"""Two parts of the player on their own: a still matrix, and the transport."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from explorer.player.packing import blank
from explorer.widgets.kit.redraw import Redraw
from explorer.widgets.player import TapeWidget


class MatrixView(TapeWidget):
    """One matrix, drawn as the player draws it."""

    def __init__(self) -> None:
        super().__init__(hide=["metrics", "transport", "narration", "switches"])
        self.add_class("chase-still")

    def show(
        self,
        matrix: ArrayLike,
        name: str = "H",
        *,
        rows: int | None = None,
        columns: int | None = None,
        norm: float | None = None,
        bulge: bool = True,
    ) -> None:
        """Draw `matrix`, with a box around the two `rows` or `columns` that begin at that index.

        Pass one `norm` for a series of pictures, or untouched entries will change between them.
        """
        marks = {"rows": rows, "columns": columns}
        extras = {
            "titles": {"H": name},
            "marks": {"H": {side: at for side, at in marks.items() if at is not None}},
            "norms": {"H": norm},
        }
        band = (1 if bulge else None, None)
        self.send_tape({**blank(), "start": {"H": np.asarray(matrix)}, "band": band}, 0, extras)


class Transport(TapeWidget):
    """Calls `draw(step)` with the latest step, as often as the kernel can keep up with.

    `noun` names the slider, and `tips` has tooltips by the names of the buttons and the slider.
    """

    def __init__(
        self,
        draw: Callable[[int], object],
        noun: str = "Step",
        speed: float = 2,
        tips: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__()
        self._extras = {"transport": {"noun": noun, "speed": speed, "tips": dict(tips or {})}}
        self.redraw = Redraw(lambda: draw(self.step))
        self.send_tape(blank(), 0, self._extras)
        self.observe(lambda _: self.redraw(), "step")

    def resize(self, last: int, step: int = 0) -> None:
        """Run from 0 to `last`, and go to `step`."""
        before = self.step
        self.send_tape(blank(last), step, self._extras)
        if self.step == before:
            self.redraw()
