import datetime
import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.polynomial import Chebyshev, Polynomial

from explorer import AccuracyWarning, InputError, Polynomials, Rationals, SlidingFit, fit
from tests.fitting.hard_data import NIST, assert_close, hard_series
from tests.fitting.oracle import exact_deviations, exact_fit

SETS = ["Norris", "Pontius", "Filip", *(f"Wampler{k}" for k in range(1, 6))]
SETS += ["Kirby2", "Hahn1", "Thurber"]


@pytest.fixture(params=["fit", "SlidingFit"])
def either(request):
    return fit if request.param == "fit" else lambda *args, **kw: SlidingFit(*args, **kw).fit


@pytest.mark.parametrize("seed", range(60))
def test_hard_data_agree_with_high_precision(seed):
    x, y, degree, w, poles = hard_series(seed, 18)
    f, (exact, residual) = fit(x, y, degree, w, poles=poles), exact_fit(x, y, degree, w, poles)
    assert_close(f(x), exact(x), 1e-9)
    assert abs(f.residual - residual) <= 1e-12 * np.abs(w * y).max()
    if degree:
        assert_close(f(x, derivative=1), exact(x, 1), 1e-8)


@pytest.mark.skipif(not NIST.is_dir(), reason="the NIST sets are not here")
@pytest.mark.parametrize("name", SETS)
def test_nist_sums_of_squares(either, name):
    certified = json.loads((NIST / "certified.json").read_text())[name]
    x, y = np.loadtxt(NIST / f"{name}.csv", delimiter=",", skiprows=1).T
    poles = Polynomial(np.array(certified.get("denominator", [1]), float)).roots()
    f = either(x, y, certified.get("degree", len(poles)), poles=poles)
    expected = pytest.approx(float(certified["rss"]), rel=1e-10, abs=1e-28 * (y @ y))
    assert f.residual**2 == expected
    assert np.sum((f(x) - y) ** 2) == expected
    assert f(x).dtype == float


@pytest.mark.parametrize("light", [1e-8, 1e-25, 1e-160, 1e-300])
@pytest.mark.parametrize("heavy", [1, 1e200])
def test_graded_weights(either, light, heavy):
    x = np.arange(6)
    f = either(x, x**3 - 2 * x, 3, [light, heavy, light, heavy, heavy, light])
    assert f(6) == pytest.approx(204, rel=1e-12)


def test_repeated_x(either):
    x, y = [0, 0, 1, 1, 3, 3], [0, 2, 1, 3, 9, 11]
    f = either(x, y, 2)
    assert_close(f.to_numpy().coef, [1, 0, 1])
    assert f.residual == pytest.approx(6**0.5, rel=1e-14)
    with pytest.raises(InputError, match="3 distinct x"):
        either(x, y, 3)


def test_high_degree(either):
    x = np.linspace(0, 100, 401)
    y = Chebyshev.basis(60)(x / 50 - 1)
    f = either(x, y, 60)
    assert_close(f(x), y, 1e-11)  # the slope at the ends is 3600
    with pytest.warns(AccuracyWarning, match="powers of x"):
        f.to_numpy()


def test_noise_is_interpolated_at_even_nodes(either):
    x, y = np.arange(70), np.random.default_rng(0).normal(size=70)
    assert_close(either(x, y, 69)(x), y)


K = np.arange(10)
NANOSECONDS = 1_700_000_000_000_000_000 + 100 * K
START = datetime.datetime(1600, 1, 1)


@pytest.mark.parametrize(
    ("x", "step"),
    [
        (1_700_000_000.0 + K, 1),
        (NANOSECONDS, 100),
        (NANOSECONDS.tolist(), 100),
        (NANOSECONDS.astype(np.uint64) * 10, 1000),
        ([10**25 + int(k) for k in K], 1),
        (K.astype(np.uint8), 1),
        ([Decimal(int(k)) / 4 for k in K], 0.25),
        (NANOSECONDS.astype("M8[ns]"), 1e-7),
        ((NANOSECONDS + 987_654_321).astype("M8[ns]"), 1e-7),
        (K.astype("m8[ms]"), 1e-3),
        (pd.to_datetime(NANOSECONDS, utc=True).tz_convert("Asia/Tokyo"), 1e-7),
        (pd.date_range("2021-03-28", periods=10, freq="h", tz="Europe/Brussels"), 3600),
        ([START + datetime.timedelta(microseconds=int(k)) for k in K], 1e-6),
        ([datetime.date(2020, 2, 20 + int(k)) for k in K], 86400),
    ],
)
def test_time_stamps_and_their_derivatives(either, x, step):
    f = either(x[:9], K[:9] ** 2, 2)
    assert f(x[9]) == pytest.approx(81, rel=1e-13)
    assert f(x[9], derivative=1) == pytest.approx(18 / step, rel=1e-13)
    assert f(x[9], derivative=2) == pytest.approx(2 / step**2, rel=1e-13)
    assert f(x[9], derivative=3) == 0


def test_dates_of_another_resolution_but_no_numbers():
    f = fit(np.array(["2020-01", "2020-02", "2020-03"], "M8[M]"), [0, 31, 60], 1)
    assert f(datetime.datetime(2020, 1, 2, 12)) == pytest.approx(1.5)
    assert np.isnan(f(np.datetime64("NaT", "s")))
    with pytest.raises(InputError, match="must be dates"):
        f(5.0)


def test_times_of_different_ranges_in_one_list():
    first = datetime.datetime.min.replace(tzinfo=datetime.timezone(datetime.timedelta(hours=6)))
    x = [first, datetime.date(1500, 1, 1), np.datetime64(86400 * 10**9, "ns")]
    epoch = datetime.date(1970, 1, 1).toordinal()
    days = [1 - epoch - 0.25, datetime.date(1500, 1, 1).toordinal() - epoch, 1]
    assert fit(x, days, 1)(np.datetime64(7, "D")) == pytest.approx(7, abs=1e-9)
    long = [datetime.timedelta(days) for days in (0, 1, 999_999_999)]
    assert fit(long, [0, 1, 999_999_999], 1).residual < 1e-6


def test_a_weight_multiplies_the_residual(either):
    for weights in [1, 1, 2], [-1, 1j, 2], 1e200 * np.array([1, 1, 2]), [1e-200, 1e-200, 2e-200]:
        assert_close(either([0, 1, 2], [0, 0, 3], 1, weights).to_numpy().coef, [-4 / 7, 12 / 7])


@pytest.mark.parametrize(
    "y",
    [
        [2, np.nan, 8, 11],
        [2, None, 8, 11],
        pd.Series([2, pd.NA, 8, 11], index=[9, 8, 7, 6], dtype="Int64"),
        np.ma.masked_equal([2, -999, 8, 11], -999),
    ],
)
def test_missing_values(either, y):
    assert_close(either(range(4), y, 1, [1, 0, 1, 1]).to_numpy().coef, [2, 3])
    assert_close(fit(range(4), y, 1, nan_policy="omit").to_numpy().coef, [2, 3])
    with pytest.raises(InputError, match="index 1"):
        either(range(4), y, 1)


def test_a_masked_date_is_missing():
    x = np.ma.array(NANOSECONDS.astype("M8[ns]"), mask=K == 2)
    f = fit(x, np.where(K == 2, 99, K), 1, nan_policy="omit")
    assert f(x.data[2]) == pytest.approx(2)


def test_poles(either):
    f = either([0, 1, 2], [1, 2, 0], 2, poles=[-1, -2, np.inf])
    t = np.array([0.5, 7])
    assert_close(f(t), -11 - 30 / (t + 1) + 84 / (t + 2))
    assert_close(f(t, derivative=2), -60 / (t + 1) ** 3 + 168 / (t + 2) ** 3)
    with pytest.raises(InputError, match="not a polynomial"):
        f.to_numpy()


def test_values_are_real_only_for_conjugate_poles(either):
    x = np.linspace(-1, 1, 9)
    y, pair = 1 / (1 + x**2), np.exp([0.5j * np.pi, 1.5j * np.pi])
    assert either(x, y, 2, poles=pair)(x).dtype == float
    assert either(x, y, 2, poles=pair)(2j) == pytest.approx(-1 / 3)
    assert either(x, y, 3, poles=[1j, 1j, -1j])(x).dtype == complex
    assert either(x + 1e9, y, 2, poles=[1e9 + 0.1 + 1e-6j])(1e9).dtype == complex


def test_complex_nodes(either):
    z = np.array([1, 1j, -1, -1j])
    f = either(z, 2 + 1j * z + z**3, 2)
    assert_close(f.to_numpy().coef, [2, 1j, 0])
    assert f.residual == pytest.approx(2)


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_coefficients_are_those_of_the_orthonormal_basis(either, imaginary):
    x, other, y, w = np.random.default_rng(1).normal(size=(4, 12))
    x = x + imaginary * other
    expected = Polynomials(x, w).Q[:, :5].conj().T @ (w * y)
    assert_close(either(x, y, 4, w).coefficients, expected)
    poles = [3j, 4] + [np.inf] * 9
    expected = Rationals(x, w, poles=poles).Q[:, :5].conj().T @ (w * y)
    assert_close(abs(either(x, y, 4, w, poles=poles[:2]).coefficients), abs(expected))


@pytest.mark.parametrize("x", [K - 3.0, K + 1e3, K + 1.7e9, K * 1e150, K * 1e-150])
def test_to_numpy_keeps_the_values(x):
    f = fit(x, np.cos(K), 4)
    assert_close(f.to_numpy()(x), f(x), 1e-11)


def test_standard_errors_of_a_line(either):
    f = either([-1, 0, 1, 2], [0, 1, 1, 3], 1)
    assert f.standard_error(0) == pytest.approx(0.105**0.5, rel=1e-14)
    assert_close(f.standard_error([[0, 9]], derivative=1), [[0.07**0.5] * 2])
    assert f.standard_error(0, derivative=2) == 0
    with pytest.raises(InputError, match="2 samples for 2 unknowns"):
        either([0, 1, 2], [0, 1, 1], 1, [1, 1, 0]).standard_error(0)


@pytest.mark.parametrize("seed", range(24))
def test_standard_errors_agree_with_high_precision(either, seed):
    x, y, degree, w, poles = hard_series(seed, 14)
    f, order = either(x, y, degree, w, poles=poles), seed % 2 * bool(degree)
    noise = f.residual / np.sqrt(np.count_nonzero(w) - degree - 1)
    expected = exact_deviations(x, degree, w, poles, order, noise)
    np.testing.assert_allclose(f.standard_error(x, order), expected, rtol=1e-7)


def test_standard_errors_where_a_smooth_fit_has_a_steep_basis():
    x = np.arange(62.0)
    f = fit(x, np.cos(x / 30), 60)
    expected = exact_deviations(x, 60, np.ones(62), (), 0, f.residual)
    np.testing.assert_allclose(f.standard_error(x), expected, rtol=1e-9)


def test_standard_errors_with_dates_are_per_second():
    days = np.array([-1, 0, 1, 2], "M8[D]")
    slope = fit(days, [0, 1, 1, 3], 1).standard_error(days[0], derivative=1)
    assert slope == pytest.approx(0.07**0.5 / 86400, rel=1e-13)


def test_residues(either):
    x = np.linspace(0, 1, 30)
    y = 2 + 3 / (x + 1) - 5 / (x - 2)
    assert_close(either(x, y, 2, poles=[-1, 2]).residues(), [3, -5])
    assert_close(either(x, y + x**2, 4, 0.01**x, poles=[2, -1]).residues(), [-5, 3], 1e-9)
    assert either(x, y, 2, poles=[-1, 2]).residues().dtype == float
    assert_close(either(x, 1 / (1 + x**2), 2, poles=[1j, -1j]).residues(), [-0.5j, 0.5j])
    assert either(x, y, 2).residues().shape == (0,)
    with pytest.raises(InputError, match="pole -1 is repeated"):
        either(x, y, 3, poles=[-1, 2, -1]).residues()


def test_residues_with_durations_count_seconds():
    f = fit(K.astype("m8[m]"), 7 / (60 * K + 120), 1, poles=[np.timedelta64(-2, "m")])
    assert_close(f.residues(), [7])


@pytest.mark.parametrize("poles", [(), (12, 3j)])
@pytest.mark.parametrize("weights", [None, 1e-9**K])
@pytest.mark.parametrize("imaginary", [0, 1j])
def test_each_of_several_series_is_fitted_as_if_alone(either, poles, weights, imaginary):
    y = np.random.default_rng(3).normal(size=(10, 3)) * [1e-200, 1, 1e200] * (1 + imaginary)
    f = either(K, y, 3, weights, poles=poles)
    assert f([[1, 2]]).shape == f.standard_error([[1, 2]]).shape == (1, 2, 3)
    for j in range(3):
        exact, _ = exact_fit(K, y[:, j], 3, weights, poles)
        alone = fit(K, y[:, j], 3, weights, poles=poles)
        assert_close(f(K + 0.5j)[:, j], exact(K + 0.5j), 1e-11)
        assert_close(f.coefficients[:, j], alone.coefficients)
        assert f.residual[j] == pytest.approx(alone.residual, abs=1e-14 * abs(y[:, j]).max())
        if poles:
            assert_close(f.residues()[:, j], alone.residues())


def test_several_series_as_in_polyfit():
    y = pd.DataFrame({"square": K**2, "line": 1.0 - K, "wave": np.cos(K)})
    coefficients = np.array([p.coef[::-1] for p in fit(K, y, 2).to_numpy()]).T
    assert_close(coefficients, np.polyfit(K, y, 2))
    assert fit(K, y[["line"]], 1)(K).shape == (10,)


def test_a_nan_is_left_out_of_its_own_series_only():
    y = np.c_[np.cos(K), np.sin(K), K**3]
    y[4, 1] = np.nan
    f = fit(K, y, 2, nan_policy="omit")
    for j, kept in enumerate(~np.isnan(y.T)):
        assert_close(f(K)[:, j], np.polyval(np.polyfit(K[kept], y[kept, j], 2), K))
    with pytest.raises(InputError, match="index 4"):
        fit(K, y, 2)


def test_the_shape_of_x_is_kept():
    f = fit([0, 1], [1, 3], 1)
    assert isinstance(f(2), float)
    assert_close(f([[0, 1], [2, 3]]), [[1, 3], [5, 7]])
    assert f([]).shape == (0,)
    assert f(1j) == pytest.approx(1 + 2j)


def test_the_input_is_neither_changed_nor_kept(either):
    x, y, w = np.array([[0.0, 1, 2], [1, np.nan, 5], [1, 0, 1]])
    f = either(x, y, 1, w)
    assert np.isnan(y[1])
    x[:] = y[:] = w[:] = 7
    assert f(1) == pytest.approx(3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"poles": [0]}, "pole 0 lies on the node x = 0"),
        ({"poles": [-1, -2, -3], "degree": 3}, "4 unknowns.* 3 distinct x"),
        ({"poles": [5, 6]}, "2 poles need a degree of 2"),
        ({"poles": [np.nan]}, "pole is NaN"),
        ({"degree": -1}, "degree must be a whole number"),
        ({"degree": 1.5}, "degree must be a whole number"),
        ({"degree": "1"}, "degree must be a whole number"),
        ({"degree": 10**9}, "limit"),
        ({"y": [1, 2]}, "x has 3 values, but y has 2"),
        ({"y": [1, np.inf, 2]}, "y is infinite at index 1"),
        ({"y": ["1", "2", "3"]}, "text"),
        ({"x": np.ones((3, 2))}, "one-dimensional"),
        ({"y": np.ones((3, 2, 2))}, "shape"),
        ({"y": np.ones((3, 0))}, "shape"),
        ({"y": np.ones((2, 3))}, "each series must be a column"),
        ({"degree": np.timedelta64(1, "s")}, "degree must be a whole number"),
        ({"poles": "best"}, "auto"),
        ({"poles": "auto", "degree": 2}, "5 unknowns"),
        ({"x": [[0], [1, 2], 3]}, "uneven lengths"),
        ({"x": [0, datetime.date.min, 1]}, "mixes"),
        ({"x": [0, np.timedelta64(1, "s"), 2]}, "mixes"),
        ({"x": [np.datetime64(0, "s"), np.timedelta64(1, "s"), None]}, "mixes"),
        ({"x": np.arange(3).astype("m8[as]")}, "attoseconds"),
        ({"x": (2**62 + np.arange(3)).astype("M8[D]")}, "too far away"),
        ({"x": pd.period_range("2020", periods=3, freq="M")}, "to_timestamp"),
        ({"y": [datetime.timedelta(1)] * 3}, "not dates or durations"),
        ({"y": [1, np.ma.masked, 2]}, "missing at index 1"),
        ({"x": [], "y": []}, "0 distinct x"),
        ({"x": [0, 1e308, -1e308]}, "past"),
        ({"weights": [0, 0, 1]}, "1 distinct x"),
        ({"weights": [1, np.nan, 1]}, "weights is NaN"),
    ],
)
def test_refusals(either, change, cause):
    with pytest.raises(InputError, match=cause):
        either(**{"x": [0, 1, 2], "y": [1, 2, 0], "degree": 1} | change)
