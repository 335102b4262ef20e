import numpy as np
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
    ],
)
def test_refusals(change, cause):
    with pytest.raises(InputError, match=cause):
        rolling_fit(**{"x": range(90), "y": NOISE, "window": 5, "degree": 2} | change)
