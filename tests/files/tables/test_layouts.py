"""Files laid out as loggers, instruments and agencies write them, with invented numbers."""

import numpy as np
import pytest

from explorer import InputError
from explorer.files.tables import TableFile


def read(text, x=None, y=None, *, table=None, skip=0, **options):
    return TableFile(text.encode(), skip=skip).table(table, x, y).series(x, y, **options)


def lines(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*columns, strict=True))


X, Y, OTHER = [2, 4, 6, 8], [7.5, 3.25, 9.5, 1.75], [0.5, 0.25, 0.125, 4.5]
DAYS = ["2023-05-13", "2023-05-14", "2023-05-16", "2023-05-19"]
YEARS, MONTHS, VALUES = [2021] * 12 + [2022] * 2, [*range(1, 13), 1, 2], (Y * 4)[:14]
QUARTERS = YEARS[::3], [1, 2, 3, 4, 1], VALUES[::3]


@pytest.mark.parametrize(
    "text",
    [
        "Points 4\nGain 2\n" + lines("{} {}", X, Y),
        "1990 1993\n" + lines("{} {} 0", X, Y) + "-99.9\nIndex since 1990\n",
        "4\n" + lines("{},{}", X, Y),
        "Count\t4\t4\t\nStep\t0,5\t0,5\t\nEnd\t\t\t\nT\tA\tNote\n" + lines("{}\t{}", X, Y),
        lines("B{} 1.5 0.1", range(11)) + "Data: x y\n" + lines("{} {}", X, Y),
        lines("{},,{},{},", ["Length,4", ",", ",", "Source,A"], X, Y),
        "##PEAK TABLE=(XY..XY)\n2,7.5 4,3.25 6,9.5\n8,1.75\n##END=\n",
        "% cast 3 of the day\n1 -145.5\n% depth speed\n" + lines("{} {}", X, Y),
        "Sweep\n60\t0\t0\n" + lines("A1\t{}\t{}", X, Y),
        "station;x;y\n" + lines("77;{};{}", X, Y),
    ],
    ids=lambda text: "",
)
def test_the_data_are_found_below_any_preamble(text):
    series = read(text)
    assert (series.x.tolist(), series.y.tolist()) == (X, Y)


@pytest.mark.parametrize(
    "between", ["## second\n", "Second run\n", "Run 2\n", "t v\n", "\n# t v\n"]
)
def test_tables_in_which_x_starts_again_are_not_pooled(between):
    text = "t v\n" + lines("{} {}", X, OTHER) + between + lines("{} {}", X, Y)
    with pytest.raises(InputError, match=r"2 tables: 1 \(lines 2 to 5, 't', 'v'\).*--table"):
        read(text)
    assert read(text, "t", "v", table="2").y.tolist() == Y
    assert read(text, table="all").y.tolist() == OTHER + Y
    assert read(text, skip=1).y.tolist() == OTHER


@pytest.mark.parametrize(("between", "x"), [("\n\n", X), ("t v\n", [9, 10, 11, 12])])
def test_pieces_of_one_table_are_pooled_aloud(between, x):
    text = "t v\n" + lines("{} {}", X, OTHER) + between + lines("{} {}", x, Y)
    assert read(text).y.tolist() == OTHER + Y
    assert "2 tables, and they are fitted as one" in read(text).summary()
    assert read(text, table="2").y.tolist() == Y


def test_a_named_column_or_a_far_greater_length_picks_the_table():
    first = "WAIT\tTABLE\t4\n\tN\tT\tU\n\t#\ts\tV\n" + lines("\t0\t{}\t{}", X, OTHER)
    second = "SCAN\tTABLE\n\tN\tT\tF\tZ\n\t#\ts\tHz\tohm\n" + lines("\t0\t1\t{}\t{}", X, Y)
    assert read(first + second, "F", "Z").y.tolist() == Y
    assert read(first + second, "T", "U").y.tolist() == OTHER
    with pytest.raises(InputError, match="2 tables"):
        read(first + second, "T")
    series = read(first + "x\ty\n" + lines("{}\t1.5", range(20)))
    assert len(series) == 20
    assert "2 tables, and table 2 is fitted" in series.summary()


@pytest.mark.parametrize(
    ("values", "gaps"),
    [
        ([411.5, -99.99, 412, 415], [-99.99]),
        ([0, 250, 900, -9999, -999], [-9999, -999]),
        ([12.5, 999.9, 14, 19], [999.9]),
        ([1.5, 99, 2.5, 99], [99]),
        ([0.1, 9.9e37, 0.3], [9.9e37]),
        ([12.5, 8888, 14, 19], [8888]),
        ([80500, 99999, 80100, 99999], [99999]),
        ([-997, -999, -998.5], []),
        ([-2000, -999, 5], []),
        ([-20, -60, -99, -80], []),
        ([1, 2, 3, 99], []),
        ([30, 120, 999, 310], []),
    ],
)
def test_a_customary_number_far_from_the_rest_is_a_gap(values, gaps):
    text = lines("{} {}", range(len(values)), values)
    series = read(text)
    assert series.y.tolist() == [value for value in values if value not in gaps]
    assert all(f"1 row with {gap:g}" in series.summary() for gap in gaps if values.count(gap) == 1)
    assert read(text, missing=["none"]).y.tolist() == values


def test_marks_are_named_and_the_user_has_the_last_word():
    text = "x y\n1 ***\n2 --.-\n3 5\n4 -1.0\n5 MM\n6 7\n"
    with pytest.raises(InputError, match=r"line 6.*'MM'.*--missing"):
        read(text)
    series = read(text, missing=["mm", "-1"])
    assert series.x.tolist() == [3, 6]
    assert "3 rows with no value for 'y', marked '***', '--.-', 'MM'" in series.summary()
    assert "999 is fitted; if it marks a gap" in read("1 30\n2 999\n3 310\n").summary()


@pytest.mark.parametrize(
    "text",
    [
        "#,When,Level\n" + lines("{},{},{}", range(1, 5), DAYS, Y),
        "No,When,Level\n-,-,-\n" + lines("{},{},{}", range(1, 5), DAYS, Y),
        "Shed,When,Level,Serial\n" + lines("{},{},{},", range(51, 55), DAYS, Y),
        "STAMP,RECORD,Level\nTS,RN,Volts\n,,Avg\n" + lines("{},{},{}", DAYS, range(71, 75), Y),
        "Site;Datum;Level\n" + lines("12;{};{}", [day.replace("-", "") for day in DAYS], Y),
        "Day,Month,Year,Level\n" + lines("{},May,2023,{}", [13, 14, 16, 19], Y),
        "Year DOY Level\n" + lines("2023 {} {}", [133, 134, 136, 139], Y),
        "When,Station,Level\n" + lines("{},7000,{}", DAYS, Y),
        "When,Level\n" + lines("2023年5月{}日,{}", [13, 14, 16, 19], Y),
        "year month day decimal Level\n" + lines("2023 5 {} 2023.37 {}", [13, 14, 16, 19], Y),
    ],
    ids=lambda text: "",
)
def test_dates_are_x_and_a_counter_is_not_y(text):
    for y in None, "level":
        series = read(text, y=y)
        assert np.array_equal(series.x, np.array(DAYS, "M8[D]"))
        assert (series.y_name, series.y.tolist()) == ("Level", Y)


@pytest.mark.parametrize(
    ("text", "step"),
    [
        ("Year,Period,v\n" + lines("{},M{:02},{}", YEARS, MONTHS, VALUES), 1),
        ("Year,Part,v\n" + lines("{},{},{}", YEARS, MONTHS, VALUES), 1),
        ("t,v\n" + lines("{}M{:02},{}", YEARS, MONTHS, VALUES), 1),
        (lines("{}{:02} {}", YEARS, MONTHS, VALUES), 1),
        ("Year,Quarter,v\n" + lines("{},{},{}", *QUARTERS), 3),
        ("Year,Period,v\n" + lines("{},Q{},{}", *QUARTERS), 3),
    ],
    ids=lambda value: "",
)
def test_months_and_quarters_in_any_notation(text, step):
    series = read(text)
    assert np.array_equal(series.x, np.arange("2021-01", "2022-03", step, "M8[M]"))
    assert series.y.tolist() == VALUES[::step]


def test_a_period_that_may_be_anything_is_no_month():
    assert read("Year,Period,v\n" + lines("{},{},{}", *QUARTERS)).x.tolist() == YEARS[::3]


@pytest.mark.parametrize("day", ["2023-05-13", "20230513"])
def test_a_column_of_hours_tells_equal_days_apart(day):
    series = read("Date,Hour,v\n" + lines(day + ",{},{}", X, Y))
    assert np.array_equal(series.x, np.datetime64("2023-05-13T00") + X)
    assert series.y.tolist() == Y


def test_a_rare_event_is_no_constant_column():
    rain = [0] * 1001 + [3] + [0] * 998
    days = np.datetime64("2020-01-01") + np.arange(2000)
    assert read("day,rain,wind\n" + lines("{},{},{}", days, rain, range(2000))).y_name == "rain"


def test_padded_columns_show_which_cell_is_blank():
    text = "  1  10.5   2.5\n  2   9.5  12.5\n  3         4.5\n  4   8.5-100.5\n  5   7.5   1.5\n"
    assert read(text).x.tolist() == [1, 2, 4, 5]
    assert read(text, y="3").y.tolist() == [2.5, 12.5, 4.5, -100.5, 1.5]
    assert read(text.replace("        4.5", "  123456.75"), y="3").y[2] == 123456.75
    with pytest.raises(InputError, match="line 3 has only 2 of 3"):
        read(text.replace("        4.5", "     4.5"))


def test_footnotes_and_remarks_leave_a_value_as_it_is():
    series = read("t a b\n2 7.5 1\n4 3.25* 2\n6 9.5 3\n8 1.75 --- Provisional\n")
    assert (series.x.tolist(), series.y.tolist()) == (X, Y)
    assert "Marked values such as '3.25*' are fitted" in series.summary()
    assert read("t,a\n1,5\n2,:\n3,6\n").x.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("above", "names"),
    [
        ("~A depth speed\n", ("depth", "speed")),
        ("# Wave length   Count rate\n", ("Wave length", "Count rate")),
        ("# Lab Report\n#\n# (c) 2020 by us\n", ("column 1", "column 2")),
        ("Wave length   Count rate\n", ("Wave length", "Count rate")),
        ("Sample: lead glass   Lab: north\n", ("column 1", "column 2")),
        ("gain  dead time  mode\n3 0.5 fast\nno filter in use\n", ("column 1", "column 2")),
        ("* Calibrated\n", ("column 1", "column 2")),
        ("# Measured,in May\n", ("column 1", "column 2")),
    ],
)
def test_names_among_tags_and_comments(above, names):
    series = read(above + lines("{} {}", X, Y))
    assert (series.x_name, series.y_name) == names


def test_a_row_of_settings_gives_no_names():
    assert read('"Meter 9",7,-1,0.5,300\n\n' + lines("{},{}", X, Y)).y_name == "column 2"


def test_names_stay_above_their_columns():
    spaced = read("Set point   Volume at STP   Run time\n" + lines("{} {} {}", X, Y, OTHER))
    assert (spaced.x_name, spaced.y_name) == ("Set point", "Volume at STP")
    last_unnamed = read(",t,v,\n" + lines("run,{},{},{}", X, Y, OTHER), "t", "v")
    assert (last_unnamed.x.tolist(), last_unnamed.y.tolist()) == (X, Y)


def test_numbers_that_touch_are_parted_only_in_a_short_row():
    assert read("a 1 2.5 3.5\nbc 2 4.5-6.5\nd 3 1.5 0.5\n", "2", "4").y.tolist() == [3.5, -6.5, 0.5]
    assert read(lines("{} 0.5-1.5 {}", X, Y)).y.tolist() == Y


def test_a_day_that_is_written_only_where_it_changes():
    text = "Day,Time,v\n2023-05-13,21:00,1\n,22:00,2\n,23:00,3\n2023-05-14,0:00,4\n,1:00,5\n"
    assert np.array_equal(read(text).x, np.datetime64("2023-05-13T21") + np.arange(5))
    assert "An empty column 1 ('Day') repeats the cell above" in read(text).summary()
    assert len(read("Day,Time,v\n2023-05-13,21:00,1\n,22:00,2\n2023-05-14,0:00,4\n")) == 2


def test_the_summary_names_a_constant_y_and_a_row_that_was_nearly_data():
    assert "y never changes" in read("p,flag,t\n" + lines("{},2,{}", X, Y)).summary()
    series = read("run 7\nstart 1.5 2.5 3.5\n" + lines("step {} {} 1 2", X, Y))
    assert series.left_out == {"of numbers above the data": [2]}


def test_columns_that_the_user_joins_or_keeps_apart():
    text = "a,b,v\n11,1990,1\n12,1990,2\n1,1991,4\n"
    months = np.array(["1990-11", "1990-12", "1991-01"], "M8[M]")
    assert np.array_equal(read(text, "b+a").x, months)
    assert np.array_equal(read(text, "2+1").x, months)
    assert read("Year,Month,v\n1990,11,1\n1991,1,2\n", "Year", "v").x.tolist() == [1990, 1991]
    assert read("When,n,v\n" + lines("{},{},{}", DAYS, [4, 9, 2, 6], Y)).y_name == "n"
    assert read("a+b,v\n5,1\n6,2\n", "a+b").x.tolist() == [5, 6]


@pytest.mark.parametrize(
    "text", ["7.5\n---\n9.5\n", "Level\n7.5\nNaN\n9.5\n", "a,7.5\nb,\nc,9.5\n"]
)
def test_a_single_column_is_fitted_against_its_row(text):
    series = read(text)
    assert (series.x.tolist(), series.y.tolist()) == ([1, 3], [7.5, 9.5])


def test_the_summary_says_which_columns_and_what_is_in_doubt():
    channels = "A,B,Start\nVolt,Volt,-0.5\n" + lines("{},{},", X, Y)
    assert "x is column 1 ('A'), y is column 2 ('B')" in read(channels).summary()
    assert "--x row" in read(channels).summary()
    assert "among 1 'A', 2 'B', 3 'Start'" in read(channels).summary()
    assert "--x" not in read(channels, "row", "A").summary()
    assert "--x" not in read("t,v\n" + lines("{},{}", X, Y)).summary()
    assert "Line 2 gives a factor" in read("##XFACTOR=1.0\n##YFACTOR=2E-3\n1,2\n3,4\n").summary()
    numbered = read("axis,1,2\nsecond,Volt,Volt\n" + lines("{},{},{}", X, OTHER, Y), y="2")
    assert numbered.y.tolist() == Y
    assert "y is column 3 ('2')" in numbered.summary()


@pytest.mark.parametrize(
    "above",
    ["# Readings taken daily\n", "# depth of water\n", "Results for today\n", "## NAME= a b\n"],
)
def test_a_sentence_gives_no_names(above):
    series = read(above + lines("{} {} 0", X, Y))
    assert (series.x_name, series.y_name) == ("column 1", "column 2")


@pytest.mark.parametrize(
    ("above", "moduli"),
    [
        ("# GHz S DB R 50\n", [20, -20]),
        ("# hz s ma r 75 ! as measured\n", [10, 0.1]),
        ("# MHz S R 50\n", [10, 0.1]),
        ("f S21(dB) S21(deg)\n", [20, -20]),
        ("f |Z| phase\nHz ohm °\n", [10, 0.1]),
    ],
)
def test_moduli_and_angles_are_converted(above, moduli):
    series = read(above + lines("{} {} {}", [1, 2], moduli, [180, -90]), imag="3")
    np.testing.assert_allclose(series.y, [-10, -0.1j], atol=1e-14)
    assert "Converted" in series.summary()


@pytest.mark.parametrize(
    ("above", "y"), [("# GHz S DB R 50\n", "1"), ("f dB im\n", "2"), ("f gain phase\n", "2")]
)
def test_a_polar_form_that_is_unclear_is_refused(above, y):
    with pytest.raises(InputError, match="--imag"):
        read(above + "1 -3 10\n2 -6 20\n", "row", y, imag="3")
