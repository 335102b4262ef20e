import re

import numpy as np
import pytest

from explorer.player import bundle, marks
from explorer.player.colours import BLANK, INVALID, PALETTE, levels, scale_of


@pytest.mark.parametrize("scale", [1e-5, 1e200])
def test_colours_tell_zero_from_dust_from_data(scale):
    sizes = np.array([0, 1e-300, 1e-17, 1e-16, 1e-8, 1, 5, np.nan, np.inf])
    found = levels(sizes * scale, scale).tolist()
    assert found[:3] == [BLANK, 1, 1] and found[5:] == [INVALID - 1] * 2 + [INVALID] * 2
    assert 1 < found[3] < found[4] < found[5]


def test_the_norm_survives_overflow_and_nan():
    assert scale_of(np.array([[3e200, 0], [4e200, np.nan]])) == pytest.approx(5e200)


def test_lightness_falls_all_along_the_scale():
    assert (np.diff(PALETTE[1:-1:4] @ [0.2126, 0.7152, 0.0722]) < 0).all()


@pytest.mark.parametrize(
    "name",
    ["ink", "muted", "line", "accent", "active", "bulge", "cleared", "travelling", "pole", "fault"],
)
def test_a_slide_has_the_players_colours(name):
    light = re.search(rf"--chase-{name}: (#\w+);", bundle.styles())[1]
    assert getattr(marks, name.upper()) == light
