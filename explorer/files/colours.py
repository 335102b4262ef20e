"""The one scale on which the page and the exported pictures show the size of an entry."""

import io

import numpy as np
from PIL import Image, ImageColor

from explorer.algorithms.compiled import Array

LOWEST_EXPONENT = -17  # the scale runs from 1e-17 to 1 times the norm

# From rounding dust to data. Each stop is darker than the last, so hue is never needed to read it.
STOPS = ("#f5e9a0", "#b7dc9a", "#6cc2a8", "#3d9fbd", "#2f6fb0", "#1f3577")
ZERO = "#ffffff"
NOT_FINITE = "#e6007e"

# The marks on top of a matrix.
ACTIVE = "#f0a202"
BULGE = "#e8431f"

_SHADES = 254
_stops = np.array([ImageColor.getrgb(stop) for stop in STOPS])
_positions = np.linspace(0, len(STOPS) - 1, _SHADES)
_ramp = np.column_stack([np.interp(_positions, range(len(STOPS)), row) for row in _stops.T])
PALETTE = np.vstack([ImageColor.getrgb(ZERO), _ramp.round(), ImageColor.getrgb(NOT_FINITE)]).astype(
    np.uint8
)


def shades(matrix: Array, norm: float) -> Array:
    """Each entry's row of PALETTE: 0 for an exact zero, 255 for NaN or ∞, the scale in between."""
    size = np.abs(matrix)
    indices = np.zeros(size.shape, np.uint8)
    filled = size != 0
    top = np.log10(norm) if 0 < norm < np.inf else 0.0
    exponents = np.log10(size[filled].astype(float)) - top
    share = np.clip(1 - exponents / LOWEST_EXPONENT, 0, 1)
    indices[filled] = np.where(np.isfinite(exponents), 1.5 + share * (_SHADES - 1), _SHADES + 1)
    return indices


def matrix_png(matrix: Array, norm: float) -> bytes:
    """The matrix as a PNG with one pixel for each entry."""
    image = Image.fromarray(shades(matrix, norm))
    image.putpalette(PALETTE.tobytes())
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=1)
    return buffer.getvalue()
