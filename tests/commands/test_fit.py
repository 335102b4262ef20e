import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.polynomial import Chebyshev
from scipy.signal import savgol_filter

from explorer.commands.cli import main

SERIES = Path(__file__).parents[3] / "shared/data/series"
needs_series = pytest.mark.skipif(not SERIES.is_dir(), reason="the outside series are not here")


@pytest.fixture
def run(tmp_path, capsys):
    def run(file, *options, status=0):
        if isinstance(file, str):
            (path := tmp_path / "table.csv").write_text(file, encoding="utf-8")
            file = path
        assert main(["fit", str(file), *map(str, options)]) == status
        out, err = capsys.readouterr()
        return pd.read_csv(io.StringIO(out)) if out else None, err

    return run


def test_columns_weights_and_summary(run):
    text = "w,=Y(),X\n1,0,0\n1,0,1\n5,,7\n2,3,2\n"
    table, summary = run(text, "--degree", 1, "--x", "x", "--y", 2, "--weights", "W")
    assert list(table) == ["x", "y", "fit"]
    np.testing.assert_allclose(table.fit, (12 * table.x - 4) / 7)
    assert "Left out 1 row with no value for '=Y()' (line 4)" in summary
    assert f"sum of squares {12 / 7:.12g}" in summary


@pytest.mark.parametrize("poles", [["-1+2i", "-1-2j"], ["-1+2i,-1-2i"], ["-1±2i"]])
def test_poles_may_begin_with_a_minus(run, poles):
    text = "".join(f"{x},{1 / ((x + 1) ** 2 + 4)}\n" for x in range(9))
    table, _ = run(text, "--poles", *poles, "--degree", 2)
    np.testing.assert_allclose(table.fit, table.y, rtol=1e-13)


def test_a_window_follows_x_and_the_output_follows_the_file(run):
    x, y = np.random.default_rng(0).permutation(30), np.random.default_rng(1).normal(size=30)
    table, _ = run("".join(f"{k},{y[k]}\n" for k in x), "--degree", 2, "--window", 7)
    np.testing.assert_array_equal(table.x, x)
    np.testing.assert_allclose(table.fit, savgol_filter(y, 7, 2)[x], atol=1e-13)


def test_with_dates_poles_and_slopes_are_in_days(run):
    text = "".join(f"{day + 1}.3.2021;{1 / (day + 2)}\n" for day in range(6))
    options = "--degree", 1, "--poles", -2, "--derivative", 1, "--window", 3, "--at", "end"
    table, summary = run(text, *options)
    assert table.x[1] == "2021-03-02"
    np.testing.assert_allclose(table.fit, [np.nan] * 2 + [-1 / k**2 for k in range(4, 8)])
    assert "per day" in summary


@pytest.mark.parametrize(
    ("first", "span"),
    [("{}", "2.5"), ("2021-03-1{}", "60h"), ("2021-03-1{}", "2.5"), ("0:00:0{}", "2.5")],
)
def test_a_window_that_is_a_span(run, first, span):
    x, y = np.array([0, 1, 2, 6, 7]), np.array([1, 4, 2, 8, 5])
    text = "".join(f"{first.format(a)};{b}\n" for a, b in zip(x, y, strict=True))
    table, summary = run(text, "--degree", 1, "--span", span, "--at", "end")
    np.testing.assert_allclose(table.fit, [np.nan, 4, 17 / 6, np.nan, 5])
    assert "Too few samples for a fit in 2 of 5 windows" in summary


@pytest.mark.parametrize("first", ["{}", "2021-03-{:02}"])
def test_poles_that_find_themselves_can_be_given_back(run, first):
    text = "".join(f"{first.format(k + 1)},{1 / ((k - 9) ** 2 + 4)}\n" for k in range(25))
    table, summary = run(text, "--degree", 2, "--poles", "auto")
    np.testing.assert_allclose(table.fit, table.y, rtol=1e-7)
    poles = summary.rpartition(": ")[2].split()
    middle = 10 if first == "{}" else 9
    found = sorted((complex(pole.replace("i", "j")) for pole in poles), key=np.imag)
    np.testing.assert_allclose(found, [middle - 2j, middle + 2j], rtol=1e-7)
    np.testing.assert_allclose(run(text, "--degree", 2, "--poles", *poles)[0].fit, table.fit)


def test_the_options_that_overrule_the_reader(run):
    text = "9,9\n8,8\nt,u\n1,2\n2,3\nt,u\n1,5\n2,-1\n3,---\n4,ERR\n5,-999\n"
    options = "--skip", 2, "--table", 2, "--x", "row", "--y", "u", "--missing", -1, "ERR", "---"
    table, summary = run(text, "--degree", 1, *options)
    assert (table.x.tolist(), table.y.tolist()) == ([1, 5], [5, -999])
    assert "x is the row, y is column 2 ('u')" in summary


@needs_series
def test_carbon_dioxide(run):
    table, summary = run(SERIES / "co2.csv", "--degree", 4, "--window", 53)
    assert "Left out 59 rows" in summary
    days = (pd.to_datetime(table.x) - pd.Timestamp(table.x[0])).dt.days
    for i in 26, 300, 2000:
        expected = Chebyshev.fit(days[i - 26 : i + 27], table.y[i - 26 : i + 27], 4)(days[i])
        assert table.fit[i] == pytest.approx(expected, rel=1e-13)


@needs_series
def test_sunspots(run):
    table, _ = run(SERIES / "sunspots.csv", "--degree", 3, "--window", 11, "--y", "sunactivity")
    np.testing.assert_allclose(table.fit, savgol_filter(table.y, 11, 3), atol=1e-10)


@needs_series
def test_a_resonance_as_complex_values(run):
    assert "--imag 3" in run(SERIES / "ring_slot.csv", "--degree", 2)[1]
    table, _ = run(SERIES / "ring_slot.csv", "--degree", 2, "--imag", "im", "--poles", "85e9+1e10i")
    x, re, im = np.loadtxt(SERIES / "ring_slot.csv", delimiter=",", skiprows=1).T
    A = np.c_[np.ones(len(x)), x / 1e11, 1e10 / (x - 85e9 - 1e10j)]
    expected = A @ np.linalg.lstsq(A, re + 1j * im)[0]
    np.testing.assert_allclose(table.fit.map(complex), expected, atol=1e-13)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--degree", 3], "3 distinct x"),
        (["--degree", 2, "--missing", 5], "Left out 1 row"),
        (["--degree", 1, "--window", 9], "longer than"),
        (["--degree", 1, "--poles", 2], "lies on the node"),
        (["--degree", 1, "--poles", "abc"], "not a number"),
        (["--degree", 1, "--y", "z"], "no column 'z'"),
        (["--degree", 1, "--at", "end"], "needs --window"),
        (["--degree", 1, "--encoding", "none"], "no encoding"),
        (["--degree", 1, "--separator", "ab"], "one character"),
        (["--degree", 1, "--span", "2h"], "--span must be a positive number"),
        (["--degree", 1, "--span", 0], "--span must be a positive number"),
        (["--degree", 1, "--span", 2, "--window", 2], "not both"),
        (["--degree", 1, "--table", 2], "holds 1 table"),
        (["--degree", 1, "--skip", 9], "--skip"),
        (["--degree", 1, "--skip", -1], "negative"),
        (["--degree", 1, "--x", "x+z"], "no column 'z'"),
        ([], "--degree"),
    ],
)
def test_bad_input_gets_one_line(run, options, cause):
    table, error = run("x,y\n1,2\n2,3\n3,5\n", *options, status=2)
    assert table is None
    assert cause in error
    assert error.count("\n") == 1
