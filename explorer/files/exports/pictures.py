"""A frame as SVG or PNG, and a whole chase as an animated GIF."""

import io
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageColor

from explorer.player.colours import PALETTE
from explorer.tape import Chase

if TYPE_CHECKING:
    from explorer.files.exports.slide import Slide

MAX_GIF_PICTURES = 80  # a longer chase is shown at even intervals
MAX_GIF_ENTRIES = 12_000_000  # in all its pictures of H, so a large matrix gets fewer

_GIF_DPI, _PNG_DPI = 100, 200  # 1280 and 2560 pixels across
_STEP_MS, _PAUSE_MS, _FILM_MS = 900, 2000, 30_000


def _slide(chase: Chase, dpi: int, *, vector: bool = False) -> "Slide":
    from explorer.files.exports.slide import Slide  # Matplotlib is kept off the app's start-up

    return Slide(chase.fork(), dpi, vector=vector)


def _still(slide: "Slide", step: int, kind: str) -> bytes:
    slide.show(step)
    file = io.BytesIO()
    slide.figure.savefig(file, format=kind, dpi="figure", facecolor="white")
    return file.getvalue()


def frame_svg(chase: Chase, step: int) -> bytes:
    """The frame after `step` steps, with its marks and its sentence."""
    return _still(_slide(chase, _PNG_DPI, vector=True), step, "svg")


def frame_png(chase: Chase, step: int) -> bytes:
    """The frame after `step` steps, with its marks and its sentence."""
    return _still(_slide(chase, _PNG_DPI), step, "png")


def chase_gif(chase: Chase, progress: Callable[[int, int], object] | None = None) -> bytes:
    """The chase as a looping film. `progress(done, total)` may raise to cancel."""
    affordable = max(2, MAX_GIF_ENTRIES // chase.fork().frame(0).H.size)
    count = min(len(chase) + 1, MAX_GIF_PICTURES, affordable)
    steps = np.linspace(0, len(chase), count).round().astype(int).tolist()
    slide = _slide(chase, _GIF_DPI)
    palette = _gif_palette()
    pictures = []
    for step in steps:
        slide.show(step)
        picture = Image.fromarray(slide.pixels()).convert("RGB")
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
        if progress:
            progress(len(pictures), count)
    durations = [min(_STEP_MS, _FILM_MS // count)] * count
    durations[0] = durations[-1] = _PAUSE_MS
    first, *rest = pictures
    file = io.BytesIO()
    first.save(file, "gif", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()


def _gif_palette() -> Image.Image:
    """One palette for every picture, so that nothing flickers: the scale, and each ink's tints."""
    from explorer.files.exports.slide import INKS

    solids = np.array([ImageColor.getrgb(ink) for ink in INKS])
    tints = [solids + (255 - solids) * share for share in np.linspace(0, 0.9, 120 // len(INKS))]
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.vstack([PALETTE[::2], PALETTE[-1], *tints]).astype(np.uint8).tobytes())
    return palette
