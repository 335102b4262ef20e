import pytest

from explorer import Chase
from explorer.experiments.slips import GALLERY

# Rotation k makes the snapshots 2k + 1 (rows) and 2k + 2 (columns); reflector k makes k + 1.
PLANTED = {
    "A forgotten conjugate": (8, "conjugate"),
    "A column left out": (5, "Column 8 was left out"),
    "A row overwritten too soon": (9, "from the old values"),
    "A rotation from the wrong entries": (7, "does not clear the bulge"),
    "The wrong entry set to zero": (11, "H(6, 5) was set to zero"),
    "One rotation in single precision": (5, "|c|² + |s|² = 1"),
    "Zero divided by zero": (9, "NaN"),
    "Double shift: a row left out": (3, "Row 6 was left out"),
    "QZ: H and K part ways": (10, "in H and in K do not match"),
    "SVD: a bulge goes missing": (8, "Column 6 was left out"),
}


@pytest.mark.parametrize("name", GALLERY)
def test_each_slip_is_found_where_it_was_planted(name):
    found = Chase.from_snapshots(**GALLERY[name].snapshots()).first_fault()
    if name in PLANTED:
        assert (found.step, PLANTED[name][1] in found.message) == (PLANTED[name][0], True)
    else:
        kinds = [
            remark.kind for remark in Chase.from_snapshots(**GALLERY[name].snapshots()).remarks()
        ]
        assert (found, kinds) == (None, ["stalled"] if GALLERY[name].written else [])
