"""The one colour scale of every matrix picture, on the page and in exported files."""

import numpy as np

from explorer.arrays import Array

DECADES = 17  # the scale runs from 1e-17 to 1 times the norm
BLANK, INVALID = 0, 255  # the levels of an exact zero, and of NaN or infinity

# Lightness falls all the way, so the scale survives colour blindness and a grey printer.
# The stops crowd at the top, where the entries that are data have to be told apart.
_STOPS = {
    -17.0: (255, 244, 176),
    -14.0: (240, 226, 120),
    -10.0: (182, 219, 140),
    -6.0: (122, 199, 170),
    -3.0: (78, 172, 196),
    -1.5: (48, 124, 186),
    -0.7: (36, 76, 152),
    0.0: (18, 30, 84),
}


def _palette() -> Array:
    exponents = np.linspace(-DECADES, 0, INVALID - 1)
    channels = np.array(list(_STOPS.values())).T
    scale = np.column_stack([np.interp(exponents, list(_STOPS), channel) for channel in channels])
    return np.vstack([(255, 255, 255), scale.round(), (0, 0, 0)]).astype(np.uint8)


PALETTE = _palette()  # one row of red, green and blue for each level


def scale_of(matrix: Array) -> float:
    """A cheap stand-in for the 2-norm: the largest 2-norm of a column, or 1 if all are zero."""
    sizes = np.abs(matrix).astype(float, copy=False)
    sizes[~np.isfinite(sizes)] = 0
    largest = float(sizes.max(initial=0))
    if largest == 0:
        return 1.0
    sizes /= largest  # or the squares could overflow
    return largest * float(np.sqrt(np.max(np.einsum("i...,i...->...", sizes, sizes))))


def levels(matrix: Array, norm: float) -> Array:
    """Each entry's row in PALETTE, by its magnitude relative to `norm`."""
    sizes = np.abs(matrix)
    with np.errstate(all="ignore"):
        position = np.log10(np.maximum(sizes / norm, 10.0**-DECADES), dtype=np.float32)
        position = np.clip(position * ((INVALID - 2) / DECADES) + (INVALID - 0.5), 1, INVALID - 1)
        result = position.astype(np.uint8)
    result[sizes == 0] = BLANK
    result[~np.isfinite(sizes)] = INVALID
    return result


def phase_colours(values: Array) -> Array:
    """Red, green and blue for the values of a function, as js/functions/portrait.js paints them.

    The hue is the phase. The colour deepens with the modulus, in bands that each double it.
    """
    with np.errstate(all="ignore"):
        size, turn = np.abs(values).clip(max=1e150)[..., None], np.angle(values)[..., None]
        hue = (150, 150, 160) + np.cos(turn) * (-82, 0, 92) + np.sin(turn) * (48, -80, 16)
        shade, depth = 0.88 + 0.12 * (np.log2(size) % 1), 215 / 255 * size / (size + 0.7)
        return np.nan_to_num(255 + depth * (shade * hue - 255), nan=255).round().astype(np.uint8)
