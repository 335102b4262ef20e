import datetime

import numpy as np
import pandas as pd
import pytest
from scipy.signal import savgol_filter

from explorer import InputError, fit, rolling_fit
from tests.fitting.hard_data import assert_close, hard_series
from tests.fitting.oracle import exact_fit

NOISE = np.random.default_rng(0).normal(size=90)
UNEVEN = np.cumsum(np.random.default_rng(1).exponential(size=90))


def refit(x, y, window, degree, i, derivative=0):
    start = min(max(i - (window - 1) // 2, 0), len(x) - window)
    span = slice(start, start + window)
    return np.polynomial.Chebyshev.fit(x[span], y[span], degree).deriv(derivative)(x[i])


@pytest.mark.parametrize(("window", "degree"), [(1, 0), (3, 2), (7, 2), (31, 4), (89, 3)])
@pytest.mark.parametrize("derivative", [0, 1, 2])
def test_even_steps_agree_with_savgol_filter(window, degree, derivative):
    found = rolling_fit(np.arange(90) / 4, NOISE, window, degree, derivative=derivative)
    expected = savgol_filter(NOISE, window, degree, deriv=derivative, delta=0.25)
    assert_close(found, expected, 1e-9)


@pytest.mark.parametrize("window", [4, 5, 8, 15, 16, 17, 64, 90])
@pytest.mark.parametrize("order", [np.arange(90), np.arange(90)[::-1], np.argsort(NOISE)])
def test_uneven_steps_agree_with_a_refit(window, order):
    x = UNEVEN[order]
    expected = [refit(x, NOISE, window, 2, i, derivative=1) for i in range(90)]
    assert_close(rolling_fit(x, NOISE, window, 2, derivative=1), expected, 1e-10)


def test_an_even_window_is_savgol_filters_without_its_half_step():
    x = np.arange(90)
    value, slope = (rolling_fit(x, NOISE, 8, 1, derivative=d) for d in (0, 1))
    half_step = 0.5 * ((x >= 4) & (x < 86))
    assert_close(value + half_step * slope, savgol_filter(NOISE, 8, 1))


@pytest.mark.parametrize("seed", range(40))
def test_hard_data_agree_with_high_precision(seed):
    x, y, degree, w, poles = hard_series(seed, 30)
    found = rolling_fit(x, y, 15, degree, w, poles=poles)
    for i, start in (2, 0), (9, 2), (14, 7), (20, 13), (29, 15):
        span = slice(start, start + 15)
        exact = exact_fit(x[span], y[span], degree, w[span], poles)[0](x[span])
        assert abs(found[i] - exact[i - start]) <= 1e-9 * abs(exact).max()


def test_at_the_end():
    found = rolling_fit(UNEVEN, NOISE, 9, 2, at="end")
    assert np.isnan(found[:8]).all()
    assert_close(found[8:], [refit(UNEVEN[:i], NOISE[:i], 9, 2, i - 1) for i in range(9, 91)])
    assert np.isnan(rolling_fit([0, 1], [0, 1], 3, 1, at="end")).all()


@pytest.mark.parametrize("poles", [(), (4 + 9j, 4 - 9j)])
@pytest.mark.parametrize("column", range(3))
@pytest.mark.parametrize("spike", [1e18, 1e250])
def test_a_spike_in_x_y_or_weight_leaves_no_trace(column, spike, poles):
    columns = np.array([np.arange(30.0), np.arange(30.0), np.ones(30)])
    columns[column, 5] = spike
    x, y, w = columns
    found = rolling_fit(x, y, 7, 1 + len(poles), w, poles=poles)
    assert found.dtype == float
    assert_close(found[9:], np.arange(9, 30), 1e-14)


def test_high_order_smoothing():
    response = rolling_fit(np.arange(241), np.arange(241) == 120, 81, 16)
    assert response.sum() == pytest.approx(1, abs=1e-13)
    assert response[120] == pytest.approx(0.13868262338639256, abs=1e-15)


def test_a_parabola_on_uneven_steps():
    x = np.array([0, 1, 3, 4, 9])
    assert rolling_fit(x, x**2, 5, 2)[2] == pytest.approx(9, abs=1e-13)
    assert rolling_fit(x, x**2, 5, 2, derivative=1)[2] == pytest.approx(6, abs=1e-13)


def test_no_drift_over_a_million_samples():
    rng = np.random.default_rng(2)
    x, y = 1.7e9 + np.cumsum(rng.uniform(0.5, 1.5, 10**6)), rng.normal(size=10**6)
    last = range(10**6 - 40, 10**6)
    expected = [refit(x[-100:] - x[-1], y[-100:], 21, 3, i - 10**6 + 100) for i in last]
    assert_close(rolling_fit(x, y, 21, 3)[-40:], expected, 1e-13)


def test_bursts_of_nanoseconds_years_apart():
    k = np.arange(40)
    x = (1_700_000_000 * 10**9 + 100 * k + 10**17 * (k >= 20)).astype("M8[ns]")
    slopes = rolling_fit(x, k**2, 7, 2, derivative=1)
    apart = abs(k - 19.5) > 3
    assert_close(slopes[apart], 2e7 * k[apart])


def test_zero_weights_fill_gaps():
    x = np.arange(30.0)
    y = np.where(x % 5 == 2, np.nan, x**2)
    assert_close(rolling_fit(x, y, 7, 2, ~np.isnan(y)), x**2)
    assert_close(rolling_fit(x, y, 7, 2, nan_policy="omit"), x**2)
    with pytest.raises(InputError, match="index 2"):
        rolling_fit(x, y, 7, 2)


def test_a_missing_x_gets_no_value():
    x = np.where(np.arange(20) % 6 == 1, np.nan, np.arange(20))
    np.testing.assert_allclose(rolling_fit(x, x + 1, 5, 1, nan_policy="omit"), x + 1)


def test_a_window_with_too_few_distinct_x():
    x = np.array([0, 1, 2, 3, 3, 3, 4, 5, 6])
    with pytest.raises(InputError, match=r"x = 3 \(index 3\) has only 1 distinct"):
        rolling_fit(x, x, 3, 1)
    found = rolling_fit(x, x + 1, 3, 1, nan_policy="omit")
    np.testing.assert_allclose(found, [1, 2, 3, 4, np.nan, 4, 5, 6, 7])


def test_a_window_of_everything_is_one_fit():
    y = NOISE + 1j * UNEVEN
    assert_close(rolling_fit(UNEVEN, y, 90, 5), fit(UNEVEN, y, 5)(UNEVEN))


MINUTES = np.array([0, 1, 2, 10, 11, 12], "m8[m]")


@pytest.mark.parametrize(
    "x",
    [
        MINUTES,
        np.datetime64("2024-05-01") + MINUTES,
        pd.to_datetime(MINUTES.astype("M8[m]"), utc=True),
    ],
)
@pytest.mark.parametrize(
    "width", [np.timedelta64(3, "m"), datetime.timedelta(minutes=3), pd.Timedelta("3min")]
)
def test_a_window_of_time(x, width):
    y, expected = [0, 3, 6, 1, 1, 4], [0, 1.5, 3, 1, 1, 2]
    assert_close(rolling_fit(x, y, width, 0, at="end"), expected)
    assert_close(rolling_fit(x, y, None, 0, span=width, at="end"), expected)


@pytest.mark.parametrize("seed", range(30))
def test_spans_agree_with_a_refit_of_each_window(seed):
    rng = np.random.default_rng(seed)
    x = rng.integers(0, 60, 70) + 200 * (rng.random(70) < 0.1)  # shuffled, with ties and a gap
    y, w = rng.normal(size=(70, 2)), rng.random(70) * (rng.random(70) < 0.9)
    span, degree, least = rng.choice([1, 4, 7.5, 30, 1000]), seed % 3, rng.choice([0, 5])
    at, order = ["center", "end"][seed % 2], min(seed % 5, degree)
    expected = np.full((70, 2), np.nan)
    for i in range(70):
        d = x - x[i]
        inside = (w > 0) & (abs(d) <= span / 2 if at == "center" else (-span < d) & (d <= 0))
        if inside.sum() >= least and len(set(x[inside])) > degree:
            coefficients = np.polyfit(d[inside], y[inside], degree, w=w[inside])
            expected[i] = coefficients[degree - order] * max(order, 1)
    found = rolling_fit(
        x, y, None, degree, w, span=span, at=at, derivative=order, min_samples=least or None
    )
    np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize("seed", [s for s in range(24) if np.isrealobj(hard_series(s, 30)[0])])
def test_spans_of_hard_data_agree_with_high_precision(seed):
    x, y, degree, w, poles = hard_series(seed, 30)
    span = 2.01 * np.sort(abs(x - x[12]))[14]
    found = rolling_fit(x, y, None, degree, w, poles=poles, span=span)[12]
    inside = abs(x - x[12]) <= span / 2
    exact = exact_fit(x[inside], y[inside], degree, w[inside], poles)[0]
    assert abs(found - exact(x[[12]])[0]) <= 1e-9 * abs(exact(x[inside])).max()


@pytest.mark.parametrize(
    ("x", "step"),
    [
        (np.arange(90) * 0.1, 0.1),
        (1.7e9 + np.arange(90) / 100, 0.01),
        (2.0**52 + np.arange(90), 1),
        (1_700_000_000_000_000_001 + np.arange(90), 1),
        ((1_700_000_000_000_000_001 + np.arange(90)).astype("M8[ns]"), np.timedelta64(1, "ns")),
    ],
)
def test_rounding_does_not_decide_the_edge_of_a_span(x, step):
    means = np.convolve(NOISE, np.ones(7) / 7, "valid")
    assert_close(rolling_fit(x, NOISE, None, 0, span=7 * step, at="end")[6:], means)
    assert_close(rolling_fit(x, NOISE, None, 0, span=6 * step)[3:-3], means)


def test_a_missing_x_is_in_no_span():
    found = rolling_fit([2, np.nan, 0, 1], [5, 99, 1, 3], None, 0, span=2, nan_policy="omit")
    np.testing.assert_allclose(found, [4, np.nan, 2, 3])


def test_a_window_that_grows():
    found = rolling_fit(range(6), [0, 1, 5, 3, 2, 2], 5, 1, at="end", min_samples=2, derivative=1)
    np.testing.assert_allclose(found, [np.nan, 1, 2.5, 1.3, 0.6, -0.1], atol=1e-14)


@pytest.mark.parametrize("window", [4, 1000, "40s"])
@pytest.mark.parametrize("least", [1, 3])
def test_degree_0_is_the_rolling_mean_of_pandas(window, least):
    y = pd.Series(np.where(NOISE > 0.5, np.nan, NOISE), pd.to_datetime(10 * UNEVEN, unit="s"))
    ours = pd.Timedelta(window) if isinstance(window, str) else window
    found = rolling_fit(y.index, y, ours, 0, at="end", min_samples=least, nan_policy="omit")
    np.testing.assert_allclose(found, y.rolling(window, min_periods=least).mean())


@pytest.mark.parametrize("poles", [(), (5 + 9j, 5 - 9j)])
def test_several_series(poles):
    x = np.arange(12)
    y = np.c_[x**2, 1 - x]
    assert_close(rolling_fit(x, y, 5, 2 + len(poles), poles=poles), y)
    holed = np.c_[y * 1j, np.where(x == 6, np.nan, x)]
    found = rolling_fit(x, holed, 7, 2 + len(poles), poles=poles, nan_policy="omit")
    assert_close(found, np.c_[y * 1j, x])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"window": 91}, "longer than the 90 samples"),
        ({"window": 2}, "3 unknowns"),
        ({"window": 0}, "window must be"),
        ({"window": 5.5}, "window must be"),
        ({"at": "middle"}, "at must be"),
        ({"derivative": -1}, "derivative must be"),
        ({"poles": [70]}, "pole 70 lies on the node"),
        ({"nan_policy": "drop"}, "nan_policy"),
        ({"window": None}, "no window"),
        ({"span": 3}, "not both"),
        ({"window": "3min"}, "for a width in x"),
        ({"window": np.timedelta64(3, "s")}, "x holds numbers"),
        ({"window": None, "span": 0}, "positive"),
        ({"window": None, "span": np.nan}, "positive"),
        ({"window": None, "span": [1, 2]}, "one positive"),
        ({"window": None, "span": 3, "x": 1j * UNEVEN}, "real x"),
        ({"window": None, "span": 3, "x": np.arange(90).astype("M8[D]")}, "a duration"),
        ({"window": np.timedelta64(1, "M"), "x": np.arange(90).astype("M8[D]")}, "no fixed length"),
        ({"min_samples": 6}, "holds only 5"),
        ({"min_samples": 0.5}, "min_samples must be"),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(InputError, match=cause):
        rolling_fit(**{"x": range(90), "y": NOISE, "window": 5, "degree": 2} | change)
