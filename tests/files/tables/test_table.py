import datetime
import io
import zipfile
from unittest.mock import Mock
from xml.parsers.expat import ExpatError

import numpy as np
import openpyxl
import pytest

from explorer import InputError
from explorer.files.tables import read_table, rows, workbook
from explorer.files.tables.series import parse_poles

CLEAN = "time,température\n0.5,1234.5\n1.25,-2\n3,0.125\n"
X, Y = [0.5, 1.25, 3], [1234.5, -2, 0.125]
BODY = CLEAN.partition("\n")[2]


def read(text, *columns, **options):
    return read_table(text.encode() if isinstance(text, str) else text).series(*columns, **options)


def column(*cells):
    return "x;y\n" + "".join(f"{cell};{k}\n" for k, cell in enumerate(cells))


def xlsx(*sheets):
    book = openpyxl.Workbook()
    for sheet in sheets:
        page = book.create_sheet()
        for row in sheet:
            page.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_parts(book, parts):
    with (
        zipfile.ZipFile(io.BytesIO(book)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name, text in ({name: old.read(name) for name in old.namelist()} | parts).items():
            new.writestr(name, text)
    return file.getvalue()


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r").strip(),
        CLEAN.replace("\n", "\n\n \n,,\n"),
        CLEAN.replace("\n", ",\n"),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", " ", "    ", " , ", ", ", "|")),
        *(CLEAN.replace(",", mark).replace(".", ",") for mark in ";\t "),
        '"time","température"\n"0,5","1.234,5"\n"1,25","-2"\n"3","0,125"\n',
        'time,température\n.5,"1,234.5"\n125E-2,(2)\n３,12.5%\n',
        "time;température\n0,5;1\u202f234,5\n1,25;−2\n3;1,25D-01\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Run 3, on the roof\n\n" + CLEAN,
        "Run 3 of 12\n" + CLEAN.replace(",", " "),
        "Exported,2024-01-01\nRows,3\n" + CLEAN,
        "# A long preamble, of many lines\n" * 2000 + CLEAN,
        "Data: " + CLEAN.replace(",", " "),
        "Range,0,100\n" + CLEAN,
        "7,8,9,10\n" + CLEAN,
        "Gain,1,2\nOffset,3,4\nScale,5,6\nDelay,7,8\n" + CLEAN,
        "From 400 to 401 nm\nFrom 1 to 2 s\n" + CLEAN.replace(",", "\t") + ">>End<<\n",
        "% time, température\n" + BODY.replace(",", " "),
        "time   température\n" + BODY,
        "time,température\nsecond,Volt\n" + BODY + "Min,-2\nMax,1234.5\n",
        CLEAN.replace("\n3", "\n# paused\n# resumed\n3"),
        CLEAN.replace("\n3", "\nsensor reset\n3"),
        "# Made by a logger\n# " + CLEAN + "# end\n",
        "% time   température\n" + BODY.replace(",", "\t"),
        "time (s)   température [°C]\n-----   ---\n" + BODY.replace(",", " "),
        "time,température\ns,°C\n" + BODY,
        CLEAN.replace("-2", "-2 # checked"),
        CLEAN + "Total,1232.625\nSource: us\n",
        CLEAN.replace("\n3", "\ntime,température\n3"),
        'place,time,température\n"a, b",0.5,1234.5\n"c\n# d",1.25,-2\n5",3,0.125\n',
        ",time,température\n0,0.5,1234.5\n1,1.25,-2\n2,3,0.125\n",
        '"time" "température"\n"1" 0.5 1234.5\n"2" 1.25 -2\n"3" 3 0.125\n',
        xlsx(
            [["Notes"]],
            [["Title"], [], [None, "time", "température"], *zip([None] * 3, X, Y, strict=True)],
        ),
        xlsx([["time", "température"], *zip(X, Y, strict=True), ["Total", 5]]),
    ],
    ids=lambda saved: "",
)
def test_each_way_of_saving_gives_the_same_series(saved):
    for columns in (), (" TIME", "Température"):
        series = read(saved, *columns)
        assert (series.x.tolist(), series.y.tolist()) == (X, Y)


def test_without_a_header_no_row_is_lost():
    assert read("Report 2020\n1\t5\t\n2\t6\t0\n3\t7\t0\n").y.tolist() == [5, 6, 7]
    assert read("1 5\n2 6 0\n3 7 0\n").left_out == {"of numbers above the data": [1]}
    series = read("0,\n" + BODY, "1", "2")
    assert (series.x.tolist(), series.y.tolist()) == (X, Y)
    assert series.left_out == {"with no value for 'column 2'": [1]}


@pytest.mark.parametrize(
    ("name", "page"), [("время", "cp1251"), ("čas", "cp1250"), ("時間", "cp932"), ("时间", "gbk")]
)
def test_names_are_found_in_any_code_page(name, page):
    assert read(f"y,{name}\n{BODY}".encode(page), name).x.tolist() == Y


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["2020-04-03", "2020/4/13", "2020.04.14"], ["2020-04-03", "2020-04-13", "2020-04-14"]),
        (["03/04/2020", "13/04/2020"], ["2020-04-03", "2020-04-13"]),
        (["4/3/20 1:05 PM", "4/13/20 12:00 am"], ["2020-04-03T13:05", "2020-04-13"]),
        (["03.04.2020 10:30", "04.04.2020 24:00"], ["2020-04-03T10:30", "2020-04-05"]),
        (["3 Apr 2020", "April 13, 2020", "14-Apr-70"], ["2020-04-03", "2020-04-13", "1970-04-14"]),
        (["Jan-20", "Feb 2020", "2020-03", "2020Q2"], ["2020-01", "2020-02", "2020-03", "2020-04"]),
        (["jan/21", "fev/21", "out/21"], ["2021-01", "2021-02", "2021-10"]),
        (["1. März 2020", "2. Okt. 2020 10:30"], ["2020-03-01", "2020-10-02T10:30"]),
        (["janv.-21", "août-21", "juil.-21"], ["2021-01", "2021-08", "2021-07"]),
        (["3 de enero de 2021", "4 de abril de 2021"], ["2021-01-03", "2021-04-04"]),
        (["3 января 2021 г.", "4 мая 2021 г."], ["2021-01-03", "2021-05-04"]),
        (["1 paź 2020", "1 lis 2020", "1 lis 2020"], ["2020-10-01", "2020-11-01", "2020-11-01"]),
        (["20200403", "20200413"], ["2020-04-03", "2020-04-13"]),
        (["202004031030", "202004032359"], ["2020-04-03T10:30", "2020-04-03T23:59"]),
        (["2020-04-03T10:00Z", "2020-04-03 13:00:00+02:00"], ["2020-04-03T10", "2020-04-03T11"]),
        (
            ["Fri, 03 Apr 2020 10:00:00 GMT", "3 Apr 2020 13:00 CEST"],
            ["2020-04-03T10", "2020-04-03T11"],
        ),
        (
            ["Fri Apr  3 10:00:00 2020", "Mon Apr 13 10:00:00 2020"],
            ["2020-04-03T10", "2020-04-13T10"],
        ),
        (["2020-04-03T00:00:00.000000100", "2020-04-03T00:00:00.5"], None),
    ],
)
def test_dates(cells, expected):
    assert np.array_equal(read(column(*cells)).x, np.array(expected or cells, "M8[ns]"))


@pytest.mark.parametrize(
    "text",
    [
        "date,time,y\n2020-04-03,10:00,5\n2020-04-03,10:30,6\n",
        "date time y\n2020-04-03 10:00 5\n2020-04-03 10:30 6\n",
        "Year,Month,Day,Hour,Minute,y\n2020,4,3,10,0,5\n2020,4,3,10,30,6\n",
        "#YY MM DD hh mm y\n#yr mo dy hr mn m\n20 04 03 10 00 5\n20 04 03 10 30 6\n",
        "2020 4 3 10 0 5\n2020 4 3 10 30 6\n",
        "when y\n3 avril 2020 10:00 5\n3 avril 2020 10:30 6\n",
        "when y\n2020-04-03 10:00 5\n2020-04-03 10:30 6\n",
        "y,when\n5,2020-04-03 10:00\n6,2020-04-03 10:30\n",
        xlsx([[datetime.datetime(2020, 4, 3, 10), 5], [datetime.datetime(2020, 4, 3, 10, 30), 6]]),
        xlsx([[datetime.date(2020, 4, 3), datetime.time(10, 30 * k), 5 + k] for k in (0, 1)]),
    ],
    ids=lambda saved: "",
)
def test_a_date_with_its_time(text):
    series = read(text)
    assert np.array_equal(series.x, np.array(["2020-04-03T10:00", "2020-04-03T10:30"], "M8[s]"))
    assert series.y.tolist() == [5, 6]


def test_dates_are_x_wherever_they_stand():
    assert read("co2,Date\n316.1,19580329\n317.3,19580405\n").axis().tolist() == [0, 7]


def test_clock_times_and_exact_time_stamps():
    assert read(column("0:00:01,5", "26:00")).axis().tolist() == [1.5, 26 * 3600]
    stamps = [1_700_000_000_000_000_001, 1_700_000_000_000_000_002]
    assert read(column(*stamps)).x.tolist() == stamps


def test_complex_numbers():
    cells = ["1+2i", "(1-2j)", "1 + 2.5I", "-3e-1j", "i", "4", "1+-2i", "2+3*im"]
    assert read(column(*cells)).x.tolist() == [
        1 + 2j,
        1 - 2j,
        1 + 2.5j,
        -0.3j,
        1j,
        4,
        1 - 2j,
        2 + 3j,
    ]
    assert read("1 1.5 + 2i\n2 3 - 4i\n").y.tolist() == [1.5 + 2j, 3 - 4j]
    assert read("f,re,im\n1,2,3\n4,5,6\n", imag="IM").y.tolist() == [2 + 3j, 5 + 6j]


def test_an_option_or_another_cell_settles_a_doubt():
    with pytest.raises(InputError, match=r"line 2, column 1 .*'1,234' is ambiguous.*--decimal"):
        read(column("1,234", "5"))
    assert read(column("1,234", "5"), decimal="point").x.tolist() == [1234, 5]
    assert read(column("1,234", "5"), decimal="comma").x.tolist() == [1.234, 5]
    assert read(column("1,234", "0,500")).x.tolist() == [1.234, 0.5]
    assert read(column("1,234", "1,234,567")).x.tolist() == [1234, 1234567]
    assert read("1.234;0,5\n2.000;1\n").x.tolist() == [1234, 2000]
    assert read(xlsx([[1.234, "0,5"], [2.345, "1"]])).x.tolist() == [1.234, 2.345]

    dates = column("03/04/2020", "04/04/2020")
    with pytest.raises(InputError, match=r"line 2, .*ambiguous.*--dates dmy or --dates mdy"):
        read(dates)
    assert read(dates, date_order="mdy").axis().tolist() == [0, 31]
    assert read(column(20200101, 20200201), date_order="none").x.tolist() == [20200101, 20200201]


def test_rows_left_out_are_counted_with_their_reason():
    series = read("x,y,note\n1,2,\n2,,a\n\nNaN,4,b\n4,#N/A,c\n5,6,d\nTotal,12\n")
    assert series.x.tolist() == [1, 5]
    assert "Left out 1 row with no value for 'x' (line 5)" in series.summary()
    assert "Left out 2 rows with no value for 'y' (lines 3, 6)" in series.summary()
    assert "Left out 1 row below the data (line 8)" in series.summary()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,2\n\n2,abc\n3,4\n", r"line 4, column 2 \('y'\): 'abc' is not a number"),
        ("x,y\nabc,2\n2,3\n3,4\n", "line 2, column 1"),
        ("x,y\nabc,def\n2,3\n3,4\nabc,5\n", "line 5, column 1"),
        ("1,abc\n2,3\n3,4\n", "line 1, column 2"),
        ("x y\n1 2\n2 3\n3 1e999\n", "line 4, column 2.*finite"),
        ("x,y\n1,2\n2,3\n3,10²\n", "line 4, column 2"),
        ("x,y\n1,2\n2,3\n3,1_0\n", "line 4, column 2"),
        (column("1,5", "2,5", "3.5"), "line 4, column 1.*decimal comma"),
        (column("2020-02-28", "2020-02-30"), "line 3, column 1.*not a date"),
        (column("13/01/2020", "14/01/2020", "01/15/2020"), "line 4, column 1.*not a date"),
        (column("2020-01-01T00:00Z", "2020-01-01T01:00"), "line 3, .*time zone"),
        ("date,y\n20200101,1\n20200102,2\n20201301,3\n", "line 4, column 1.*not a date"),
        ("x,y\n1,5,2,5\n2,5,3,5\n", "line 2 has 4 cells"),
        ("x y w\n1 2 3\n2 3\n3 4 5\n", "line 3 has only 2 of 3"),
        ('x,y,z\n1,2,"a\n2,3,b\n3,4,c"\n', "line 2 opens a quote"),
        ("day,y\n1 Frimaire 2,1\n2 Frimaire 2,2\n", "column 1.*'1 Frimaire 2'.*--x row"),
        ("x,y\n1,5 V\n2,6 V\n", "column 2.*'5 V'.*--x row"),
        ("Notes\nSee page 4\nof the manual\nand the rest\nof it\n", "no row holds"),
        ("Year,Month,v\n2020,1,1\n2020,2,2\n2020,3,2\n2020,13,3\n", "line 5.*no date"),
        (column("1 listopad 2020", "2 listopad 2020"), "different months"),
        ("##XYDATA=(X++(Y..Y))\n400 1 2 3\n403 4 5 6\n", "line 1 .*many y.*--skip 1"),
        ("y\n#DIV/0!\n2\n3\n", "line 2, column 1"),
        ("", "empty"),
        ("x,y\n", "no row holds two numbers"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old or password-protected"),
        (bytes(range(256)), "not text"),
        (xlsx([X, Y])[:999], "damaged"),
    ],
    ids=lambda value: "",
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_choosing_columns_and_sheets():
    with pytest.raises(InputError, match="no column 'depth': the columns are 'time', 'temp"):
        read(CLEAN, "depth")
    with pytest.raises(InputError, match="columns 2 and 3 are all 'v'"):
        read("t,v,v\n1,2,3\n", y="v")
    assert read("t,T\n1,2\n3,4\n", "T").y.tolist() == [1, 3]
    book = xlsx([[1, 2], [3, 4]], [[5, 6], [7, 8]])
    assert read_table(book, sheet="sheet2").series().x.tolist() == [5, 7]
    with pytest.raises(InputError, match="no sheet 'a'"):
        read_table(book, sheet="a")


@pytest.mark.parametrize(
    ("piece", "count", "cause"),
    [
        (b"1", rows.MAX_BYTES + 1, "100 MB"),
        (b"1,2\n", rows.MAX_ROWS + 1, "rows"),
        (b"1," * 99 + b"1\n", rows.MAX_CELLS // 90, "cells"),
        (b"1,", rows.MAX_COLUMNS + 1, "columns"),
        (b"1 ", 10**6, "characters"),
    ],
    ids=lambda value: "",
)
def test_limits(piece, count, cause):
    with pytest.raises(InputError, match=f"limit of .*{cause}"):
        read(piece * count)


def test_a_workbook_that_unpacks_past_the_limit():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(workbook.MAX_UNPACKED_BYTES + 1))
    with pytest.raises(InputError, match="unpacked, the workbook is past the limit"):
        read(file.getvalue())


def test_a_workbook_of_other_makers():
    """Prefixes, the calendar of 1904, rich and phonetic text, and cells that give no place."""
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    book.active.append([datetime.date(2020, 1, 1)])
    book.save(file := io.BytesIO())
    name = "<x:r><x:t>le</x:t></x:r><x:r><x:t>vel</x:t></x:r><x:rPh><x:t>no</x:t></x:rPh>"
    sheet = f"""<x:worksheet xmlns:x="x"><x:sheetData>
        <x:row><x:c/><x:c t="inlineStr"><x:is>{name}</x:is></x:c></x:row>
        <x:row r="5"><x:c s="1"><x:v>1</x:v></x:c><x:c><x:f>1/8</x:f><x:v>1.25E-1</x:v></x:c>
        </x:row>
        <x:row><x:c s="1"><x:v>2</x:v></x:c><x:c t="e"><x:v>#N/A</x:v></x:c></x:row>
        </x:sheetData></x:worksheet>"""
    series = read(with_parts(file.getvalue(), {"xl/worksheets/sheet1.xml": sheet}))
    assert (series.x.tolist(), series.y.tolist()) == ([datetime.datetime(1904, 1, 2)], [0.125])
    assert series.left_out == {"with no value for 'level'": [6]}


@pytest.mark.parametrize("error", [MemoryError(), ExpatError("out of memory: line 1, column 0")])
def test_lack_of_memory_is_not_called_damage(error, monkeypatch):
    book = xlsx([X, Y])
    monkeypatch.setattr(workbook.expat, "ParserCreate", Mock(side_effect=error))
    with pytest.raises(InputError, match="not enough free memory"):
        read(book)


def test_lists_of_poles():
    assert parse_poles("[1 + 2i, -3j; 4±i inf -5]") == [1 + 2j, -3j, 4 + 1j, 4 - 1j, -5]
    assert parse_poles(" ") == []
    with pytest.raises(InputError, match="not a number"):
        parse_poles("1, two")
