"""What a slide shows, and where."""

import textwrap
from dataclasses import replace

import numpy as np

from explorer.arrays import Array
from explorer.files.exports.slides.matrices import MOST_DISCS, Grid, draw_grid, draw_sign
from explorer.files.exports.slides.plane import Viewport, draw_points, draw_portrait, draw_strips
from explorer.files.exports.slides.sheet import HEIGHT, WIDTH, Box, Sheet
from explorer.notation import format_number
from explorer.player import marks as inks
from explorer.player.colours import DECADES, PALETTE, scale_of
from explorer.player.functions import functions_of
from explorer.player.marks import SYMBOLS, array_of, fault_of, marks_on, names_shifted, poles_at
from explorer.tape import Chase, Frame
from explorer.tape.steps import SHIFTED

_MARGIN, _TOP, _BOTTOM, _LEFT_WIDTH = 36, 92, 556, 290
_POLES, _LEGEND, _SENTENCE = 566, 596, 630
_GAP, _VECTOR_GAP, _THINNEST, _LARGEST_CELL, _MOST_POLES = 44, 16, 30, 110, 7


class Slide:
    """Draws any frame of one chase on `sheet`."""

    def __init__(self, chase: Chase, dpi: int) -> None:
        self.sheet, self._chase = Sheet(dpi), chase.fork()
        self._start = start = self._chase.frame(0)
        self._functions, self._fault = functions_of(chase), fault_of(chase)
        self._matrices = ["H", "K"] if chase.pencil else ["H"]
        self._vectors = ["weight_vector"] if start.weight_vector is not None else []
        self._vectors += ["eigenvector"] * any("eigenvector" in (s.arrays or ()) for s in chase)
        self._always_shifted = sum(names_shifted(step) for step in chase) > 2
        # One norm for a whole chase, or untouched entries would change between steps.
        self._norms = {name: scale_of(getattr(start, name)) for name in self._matrices}
        self._norms[SHIFTED] = self._norms["H"]

    def show(self, step: int) -> Sheet:
        frame, sheet = self._chase.frame(step), self.sheet
        sheet.clear()
        sheet.text(WIDTH / 2, 32, _shorten(self._chase.title, 90, 1), 23, weight="bold")
        left = _MARGIN + 16
        with np.errstate(all="ignore"):  # a user's matrices may hold anything
            if self._start.nodes is not None and frame.nodes is not None:
                self._meaning(frame, Box(_MARGIN + 34, _TOP, _LEFT_WIDTH, _BOTTOM - _TOP))
                left += _LEFT_WIDTH + 66
            has_poles = self._chase.pencil and frame.H.shape[0] == frame.H.shape[1] > 1
            room = Box(left, _TOP, WIDTH - _MARGIN - left, _BOTTOM - _TOP - 26 * has_poles)
            self._legend(self._arrays(frame, room))
            if has_poles:
                self._poles(frame.index, room.x + room.width / 2)
            self._sentence(frame)
        done = frame.index / max(len(self._chase), 1)
        sheet.box(Box(0, HEIGHT - 6, WIDTH * done, 6), "none", fill=inks.ACCENT)
        return sheet

    def _arrays(self, frame: Frame, room: Box) -> bool:
        """Draws the matrices and vectors with cells of one size. Says whether they are discs."""
        near = self._chase[max(frame.index - 1, 0) : frame.index + 1]
        shifted = self._always_shifted or any(map(names_shifted, near))
        matrices = self._matrices + [SHIFTED] * shifted
        rows, columns = np.maximum(frame.H.shape, self._start.H.shape).tolist()
        free = room.width - _GAP * (len(matrices) - 1) - _VECTOR_GAP * len(self._vectors)
        cell = min(
            free / (columns * len(matrices) + len(self._vectors)),
            (free - _THINNEST * len(self._vectors)) / (columns * len(matrices)),
            room.height / rows,
            _LARGEST_CELL,
        )
        thin, discs = max(cell, _THINNEST), max(rows, columns) <= MOST_DISCS and cell >= 6
        used = cell * columns * len(matrices) + thin * len(self._vectors)
        x, y = room.x + (free - used) / 2, room.y + (room.height - cell * rows) / 2
        # A deflation takes the first row and column away, and the rest stay where they were.
        lost = cell * (rows - len(frame.H)) if frame.nodes is not None else 0
        for name in matrices + self._vectors:
            is_matrix, array = name in matrices, array_of(self._chase, frame, name)
            if not is_matrix:
                x += _VECTOR_GAP - (_GAP if name == self._vectors[0] else 0)
            if array is not None:
                array = array.reshape(len(array), -1)
                width = cell * array.shape[1] if is_matrix else thin
                box = Box(x + lost * is_matrix, y + lost, width, cell * len(array))
                norm = self._norms[name] if is_matrix else scale_of(array)
                title = SYMBOLS.get(name, name).replace("zK", "zK" if self._chase.pencil else "zI")
                grid = Grid(title, array, norm, box)
                marks = marks_on(self._chase, frame.index, name)
                if self._fault and self._fault.step == frame.index:
                    wrong = tuple((i, j) for which, i, j in self._fault.entries if which == name)
                    marks = replace(marks, faults=wrong)
                draw_grid(self.sheet, grid, marks, discs=discs, axes=is_matrix)
            x += cell * columns + _GAP if is_matrix else thin
        return discs

    def _meaning(self, frame: Frame, box: Box) -> None:
        chase, found, start = self._chase, self._functions, self._start
        ends = [one.poles for one in (start, chase.frame(-1)) if one.poles is not None]
        points: Array = np.concatenate([start.nodes, *ends])
        height = box.height
        if found:
            height = 190 if not found.real else 110 if np.imag(points).any() else 50
        plane = Viewport.around(points, box._replace(height=height))
        poles, travelling = poles_at(chase, frame.index) if chase.pencil else (np.zeros(0), None)
        ring = start.nodes[start.nodes == chase.shift]
        draw_points(self.sheet, plane, frame, poles, travelling, ring)
        if not found:
            return
        under = Box(box.x, box.y + height + 50, box.width, box.height - height - 50)
        title = "The rational functions" if chase.pencil else "The polynomials"
        self.sheet.text(under.x, under.y - 14, title, 15, ha="left", weight="bold")
        if found.real:
            last = chase[frame.index - 1] if frame.index else None
            dropped = len(start.H) - len(frame.H)
            rotated = last.index + dropped if last and last.kind == "left" else None
            strips = Viewport(under, plane.centre, plane.reach)
            draw_strips(self.sheet, strips, found, frame.index, rotated)
        else:
            draw_portrait(self.sheet, Viewport.around(points, under), found, frame.index)

    def _poles(self, step: int, x: float) -> None:
        poles, travelling = poles_at(self._chase, step)
        first = int(np.clip((travelling or 0) - 3, 0, max(len(poles) - _MOST_POLES, 0)))
        words = ["…"] * (first > 0)
        for k, pole in list(enumerate(poles))[first : first + _MOST_POLES]:
            text = "none yet" if np.isnan(pole) else format_number(pole, 3).replace(" ", "")
            words.append(f"{'◆ ' * (k == travelling)}{k + 1}: {text}")
        words += ["…"] * (first + _MOST_POLES < len(poles))
        line = "Poles   " + "   ".join(words)
        self.sheet.text(x, _POLES, line, min(15, 1500 / len(line)), inks.POLE)

    def _legend(self, discs: bool) -> None:
        sheet, steps = self.sheet, self._chase
        signs = ["bulge", "changed" if any(s.state for s in steps) else "just rotated"]
        signs += ["cleared next", "just cleared"] * any(step.clears for step in steps)
        signs += ["travelling"] * any(step.position is not None for step in steps)
        signs += ["fault"] * bool(self._fault and self._fault.entries)
        words = "area = size, needle = sign or phase, empty = 0" if discs else "white = exactly 0"
        widths = [36 + 7 * len(sign) for sign in signs]
        x = (WIDTH - sum(widths) - 250 - 6.8 * len(words)) / 2
        sheet.text(x, _LEGEND, words, 13, inks.MUTED, ha="left")
        x += 6.8 * len(words)
        sheet.text(x + 56, _LEGEND, f"1e-{DECADES}", 13, inks.MUTED, ha="right")
        sheet.image(PALETTE[None, 1:-1], Box(x + 62, _LEGEND - 6, 100, 12))
        sheet.text(x + 168, _LEGEND, "1 × norm", 13, inks.MUTED, ha="left")
        for sign, at in zip(signs, x + 258 + np.cumsum([0, *widths[:-1]]), strict=True):
            draw_sign(sheet, sign, at, _LEGEND, 16)
            sheet.text(at + 14, _LEGEND, sign, 13, inks.MUTED, ha="left")

    def _sentence(self, frame: Frame) -> None:
        step, sheet = frame.index, self.sheet
        last = self._chase[step - 1] if step else None
        heading = (
            f"Step {step} of {len(self._chase)}{f', {last.phase}' if last and last.phase else ''}."
        )
        sheet.text(_MARGIN, _SENTENCE, _shorten(heading, 50, 1), 19, ha="left", weight="bold")
        text, ink = last.text if last else "", inks.INK
        if self._fault and self._fault.step == step:
            text, ink = f"First fault. {self._fault.message}", inks.FAULT
        sheet.text(_MARGIN, _SENTENCE + 18, _shorten(text, 124, 3), 17, ink, ha="left", va="top")
        if last and last.rotates:
            told = f"c = {format_number(last.c, 4)}, s = {format_number(last.s, 4)}"
            sheet.text(WIDTH - _MARGIN, _SENTENCE, told, 17, inks.MUTED, ha="right")


def _shorten(text: str, width: int, lines: int) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text[: 2 * width * lines])
    return textwrap.fill(printable, width, max_lines=lines, placeholder=" …")
