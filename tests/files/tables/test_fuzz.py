"""Whatever the bytes, the outcome is a series that can be written out, or an InputError."""

import contextlib

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from explorer import InputError, fit
from explorer.files.tables import TableFile, read_table
from explorer.files.tables.series import parse_poles
from tests.files.tables.test_table import xlsx

quickly = settings(
    derandomize=True, max_examples=300, deadline=None, suppress_health_check=list(HealthCheck)
)
PIECES = [*'0129.,-+e:/ iT"#%()', "12", "000", "2020", "9" * 19, "Jan", "PM", "Z", "nan", "−", "٣"]
WHOLE = ["1", "2.5", "1,234", "3+i", "2020-01-31", "3/4/20", "20200131", "10:30", "x", "", "Total"]
WHOLE += ["0001-01-01T00:00+05:00", "9999-12-31 24:00", "3 Apr 2020 10:00 XYZ", "1e308", "9" * 400]
cells = st.sampled_from(WHOLE) | st.lists(st.sampled_from(PIECES), max_size=7).map("".join)
tables = st.lists(st.lists(cells, max_size=4), max_size=7)
numbers = st.floats(allow_nan=False, allow_infinity=False)
WORKBOOK = xlsx([["x", "y"], [1, 2], [3, 4]])


def use(data, **options):
    with contextlib.suppress(InputError):
        series = read_table(data).series(**options)
        assert len(series.x) == len(series.y) > 0
        assert np.isfinite(series.y).all()
        assert series.summary().isprintable()
        fitted = fit(series.x, series.y, 0)(series.x)
        assert "".join(series.csv(fitted)).count("\n") == len(series) + 1


@quickly
@given(st.binary(max_size=60), st.sampled_from([b"", b"\xff\xfe", b"x,y\n1,2\n", b"PK\x03\x04"]))
def test_any_bytes(data, start):
    use(start + data)


@quickly
@given(tables, st.sampled_from(",;\t |"), st.sampled_from([None, "point", "comma"]))
def test_any_table(rows, separator, decimal):
    use("\n".join(map(separator.join, rows)).encode(), decimal=decimal)


LINES = ["1,2", "2,3", "3,-999", "1 2", "5", "", "# a,b", "a,b", "a,1", "1,2,3", "---", "***,4"]
LINES += ["Year,Month,v", "2020,1,4", "2020,Mai,4", "3 mai 2020,1", "##=(XY..XY)", "# Hz S DB R 50"]


@quickly
@given(
    st.lists(st.sampled_from(LINES), max_size=12),
    st.integers(0, 2),
    st.sampled_from([None, "1", "2", "all"]),
    st.sampled_from([None, "row", "1+2", "a", "2+1+3"]),
    st.sampled_from([None, "3"]),
)
def test_any_layout(lines, skip, number, x, imag):
    with contextlib.suppress(InputError):
        table = TableFile("\n".join(lines).encode(), skip=skip).table(number, x)
        assert table.lines == sorted(table.lines)
        series = table.series(x, imag=imag)
        assert len(series.x) == len(series.y) > 0
        assert np.isfinite(series.y).all()


@quickly
@given(st.sampled_from(WHOLE), cells, st.sampled_from([None, "dmy", "ymd"]))
def test_any_cell_in_a_column(usual, odd, order):
    use(f"x;y\n{usual};1\n{usual};2\n{odd};3".encode(), date_order=order)


@settings(quickly, max_examples=60)
@given(
    st.lists(st.sampled_from([[1, 2], [3.5, 4], ["Total", 5], ["a", "b"], ["a"], []]), max_size=8)
)
def test_no_row_of_a_workbook_is_taken_twice(rows):
    with contextlib.suppress(InputError):
        lines = TableFile(xlsx(rows)).table("all").lines
        assert lines == sorted(set(lines))


@settings(quickly, max_examples=60)
@given(st.integers(0, len(WORKBOOK) - 1), st.binary(max_size=3))
def test_a_damaged_workbook(place, patch):
    use(WORKBOOK[:place] + patch + WORKBOOK[place + len(patch) :])


@quickly
@given(cells)
def test_any_poles(text):
    with contextlib.suppress(InputError):
        assert np.isfinite(parse_poles(text)).all()


@quickly
@given(
    st.lists(st.tuples(numbers, numbers), min_size=1, max_size=6),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), (" ", ",")]),
    st.booleans(),
)
def test_numbers_read_back_exactly(rows, marks, has_header):
    rows = [(0.5, 0.25), *rows]
    lines = [marks[0].join(repr(value).replace(".", marks[1]) for value in row) for row in rows]
    text = "\n".join([f"x{marks[0]}y"] * has_header + lines)
    series = read_table(text.encode()).series(missing=[])
    assert list(zip(series.x.tolist(), series.y.tolist(), strict=True)) == rows
