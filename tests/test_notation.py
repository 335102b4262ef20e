import cmath

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from explorer import InputError
from explorer.notation import format_number, parse_number

seeded = settings(derandomize=True, deadline=None, max_examples=400)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" .5 ", 0.5),
        ("−1E-3", -0.001),
        ("1/4", 0.25),
        ("0,25", 0.25),
        ("0,125", 0.125),
        ("1 + 2i", 1 + 2j),
        ("(1e+2-2J)", 100 - 2j),
        ("2i+1", 1 + 2j),
        ("-i", -1j),
        ("1+i*3", 1 + 3j),
        ("1 - 2*i", 1 - 2j),
        ("1+2im", 1 + 2j),
        ("i/2", 0.5j),
        ("１２", 12),
        ("Inf", complex("inf")),
        ("∞", complex("inf")),
    ],
)
def test_spellings(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text",
    [
        "",
        "nan",
        "1 2",
        "1, 2",
        "(1,2)",
        "1,234",
        "1+2",
        "i+i",
        "1/0",
        "1e999",
        "10²",
        "2**3",
        "1_0",
        "i2i",
        "+",
        "1+",
        "1" * 999,
        "__import__('os')",
    ],
)
def test_refusals(text):
    with pytest.raises(InputError, match=r"weight|comma"):
        parse_number(text, "weight")


@seeded
@given(st.text(max_size=30) | st.text("0123456789+-.,eij*/() ∞", max_size=12))
def test_any_text_is_a_number_or_refused(text):
    try:
        value = parse_number(text)
    except InputError:
        return
    assert not cmath.isnan(value)


@seeded
@given(st.complex_numbers(allow_nan=False, allow_infinity=False))
def test_what_python_or_the_page_writes_reads_back_exactly(z):
    assert parse_number(format_number(z, None)) == z
    assert parse_number(repr(z)) == z


def test_short_form_drops_a_part_that_is_only_rounding():
    assert format_number(6e-17 + 1j) == "1i"
    assert format_number(-0.123456 - 2e-3j) == "-0.123 - 0.002i"
    assert format_number(1.5e-7) == "1.5e-7"
