"""A frame as SVG or PNG, and a whole chase as an animated GIF."""

import io
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageColor

from explorer.player.colours import PALETTE, phase_colours
from explorer.player.marks import INKS
from explorer.tape import Chase

if TYPE_CHECKING:
    from explorer.files.exports.slides.slide import Slide

MAX_GIF_PICTURES = 80  # a longer chase is shown at even intervals
MAX_GIF_ENTRIES = 12_000_000  # in all its pictures of H, so a large matrix gets fewer

_GIF_DPI, _PNG_DPI = 100, 200  # 1280 and 2560 pixels across
_STEP_MS, _PAUSE_MS, _FILM_MS = 900, 2000, 30_000


def _slide(chase: Chase, dpi: int) -> "Slide":
    from explorer.files.exports.slides.slide import Slide  # keeps Matplotlib off the start-up

    return Slide(chase, dpi)


def frame_svg(chase: Chase, step: int) -> bytes:
    """One frame as a 16:9 slide in SVG, with its marks and its sentence.

    Parameters
    ----------
    chase : Chase
    step : int
        The frame after this many steps is drawn. Negative numbers count from the last frame.

    Returns
    -------
    bytes
        The SVG file.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> b"<svg" in frame_svg(Polynomials([-1, 0, 1]).chase, 2)
    True
    """
    return _slide(chase, _PNG_DPI).show(step).save("svg")


def frame_png(chase: Chase, step: int) -> bytes:
    """One frame as a 16:9 slide in PNG, with its marks and its sentence.

    Parameters
    ----------
    chase : Chase
    step : int
        The frame after this many steps is drawn. Negative numbers count from the last frame.

    Returns
    -------
    bytes
        The PNG file, of 2560 × 1440 pixels.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> frame_png(Polynomials([-1, 0, 1]).chase, 2)[1:4]
    b'PNG'
    """
    return _slide(chase, _PNG_DPI).show(step).save("png")


def chase_gif(chase: Chase, progress: Callable[[int, int], object] | None = None) -> bytes:
    """The slides of a chase as a looping film. A long or large chase is shown at even intervals.

    Parameters
    ----------
    chase : Chase
    progress : callable, optional
        Called as ``progress(done, total)`` after each picture. It may raise to cancel.

    Returns
    -------
    bytes
        The GIF file, of 1280 × 720 pixels.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> chase_gif(Polynomials([0, 1]).chase)[:3]
    b'GIF'
    """
    affordable = max(2, MAX_GIF_ENTRIES // chase.fork().frame(0).H.size)
    count = min(len(chase) + 1, MAX_GIF_PICTURES, affordable)
    steps = np.linspace(0, len(chase), count).round().astype(int).tolist()
    slide = _slide(chase, _GIF_DPI)
    palette = _gif_palette(with_hues=np.iscomplexobj(chase.fork().frame(0).nodes))
    pictures = []
    for step in steps:
        picture = Image.fromarray(slide.show(step).pixels()).convert("RGB")
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
        if progress:
            progress(len(pictures), count)
    durations = [min(_STEP_MS, _FILM_MS // count)] * count
    durations[0] = durations[-1] = _PAUSE_MS
    first, *rest = pictures
    file = io.BytesIO()
    first.save(file, "gif", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()


def _gif_palette(with_hues: bool) -> Image.Image:
    """One palette for every picture, so that nothing flickers: the scale, and each ink's tints."""
    solids = np.array([ImageColor.getrgb(ink) for ink in INKS])
    tints = [
        solids + (255 - solids) * share for share in np.linspace(0, 0.9, 5 if with_hues else 14)
    ]
    values = np.outer(np.exp(2j * np.pi * np.arange(22) / 22), [0.1, 0.23, 0.47, 1, 1.9, 8, 15.9])
    hues = [phase_colours(values.ravel())] * with_hues
    colours = np.vstack([PALETTE[:: 5 if with_hues else 2], PALETTE[-1], *tints, *hues])
    palette = Image.new("P", (1, 1))
    palette.putpalette(colours.astype(np.uint8).tobytes())
    return palette
