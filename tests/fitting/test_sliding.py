import numpy as np
import pytest

from explorer import InputError, Polynomials, Rationals, SlidingFit, fit
from tests.fitting.hard_data import assert_close, hard_series
from tests.fitting.oracle import exact_fit

X = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.5, 60))
Y = np.random.default_rng(1).normal(size=60)


def slide(window, x, y, w=None):
    """Pass over the rest of a series, and yield the samples in the window after each slide."""
    size = len(window)
    for i in range(size, len(x)):
        window.add(x[i], y[i], 1 if w is None else w[i])
        window.remove(x[i - size])
        yield slice(i - size + 1, i + 1)


@pytest.mark.parametrize("seed", range(40))
def test_hard_data_agree_with_high_precision(seed):
    x, y, degree, w, poles = hard_series(seed, 36)
    window = SlidingFit(x[:15], y[:15], degree, w[:15], poles=poles)
    for span in slide(window, x, y, w):
        if span.start % 7 == 0:
            exact, residual = exact_fit(x[span], y[span], degree, w[span], poles)
            assert_close(window.fit(x[span]), exact(x[span]), 1e-8)
            assert abs(window.fit.residual - residual) <= 1e-9 * np.abs(w * y)[span].max()


@pytest.mark.parametrize(
    ("method", "poles"),
    [(method, ()) for method in Polynomials.METHODS]
    + [(method, (20 + 5j, 20 - 5j)) for method in Rationals.METHODS],
)
def test_each_method_downdates_and_carries_the_data(method, poles, monkeypatch):
    expected = fit(X[-20:], Y[-20:], 4, poles=poles)
    window = SlidingFit(X[:20], Y[:20], 4, poles=poles, method=method)
    for shortcut in "solve", "_project":
        monkeypatch.delattr(f"explorer.fitting.window.{shortcut}")
    for _ in slide(window, X, Y):
        (chase,) = window.chases
        assert method in ("auto", chase.method)
    assert_close(window.fit(X[-20:]), expected(X[-20:]), 1e-11)
    assert_close(window.fit.coefficients, expected.coefficients, 1e-11)
    assert window.basis.Q is None
    assert np.array_equal(window.basis.nodes, X[-20:])


@pytest.mark.parametrize("method", ["auto", "implicit"])
@pytest.mark.parametrize("poles", [(), (4 + 9j, 4 - 9j)])
@pytest.mark.parametrize("spike", [1e6, 1e18, 1e200])
def test_a_spike_leaves_no_trace(spike, poles, method):
    x = np.arange(30.0)
    y = np.where(x == 9, spike, x)
    window = SlidingFit(x[:7], y[:7], 1 + len(poles), poles=poles, method=method)
    for span in slide(window, x, y):
        if span.start > 9:
            assert_close(window.fit(x[span]), x[span], 1e-13)


@pytest.mark.parametrize("size", [1e4, 1e9, 1e18, 1e200])
@pytest.mark.parametrize("column", ["x", "weight"])
def test_a_far_or_heavy_sample_leaves_no_trace(column, size):
    window = SlidingFit(X[:9], Y[:9], 2)
    sample = {"x": 3.3, "y": 0.0, "weight": 1} | {column: size}
    window.add(**sample)
    x, w = [*X[:9], sample["x"]], [1] * 9 + [sample["weight"]]
    assert_close(window.fit(X[:9]), exact_fit(x, [*Y[:9], 0], 2, w, digits=1500)[0](X[:9]), 1e-9)
    window.remove(sample["x"])
    assert_close(window.fit(X[:9]), np.polyval(np.polyfit(X[:9], Y[:9], 2), X[:9]))


def test_a_window_that_travels_far_keeps_its_digits():
    x = np.cumsum(np.random.default_rng(2).uniform(0.5, 1.5, 1500))
    window = SlidingFit(x[:5], np.cos(x[:5]), 2)
    *_, span = slide(window, x, np.cos(x))
    assert_close(window.fit(x[span]), exact_fit(x[span], np.cos(x[span]), 2)[0](x[span]))


@pytest.mark.parametrize("dtype", ["int64", "M8[ns]"])
def test_time_stamps(dtype):
    k = np.arange(30)
    x = (1_700_000_000_000_000_000 + 100 * k).astype(dtype)
    window = SlidingFit(x[:9], k[:9] ** 2, 2)
    for span in slide(window, x[:-1], k**2):
        assert window.fit(x[span.stop]) == pytest.approx(span.stop**2, rel=1e-13)
    with pytest.raises(InputError, match="not in the window"):
        window.remove(x[-2] + np.ones((), dtype.lower() if dtype == "int64" else "m8[ns]"))


@pytest.mark.parametrize("poles", [(), (-1, -2)])
def test_the_oldest_of_a_repeated_x_goes_first(poles):
    window = SlidingFit([0, 1, 1, 3], [0, 10, 20, 9], 2, poles=poles)
    window.add(1, np.nan, 0)
    window.add(1, 60)
    for mean, residual in (30, 1400**0.5), (40, 800**0.5), (60, 0), (60, 0):
        assert window.fit(1) == pytest.approx(mean)
        assert window.fit.residual == pytest.approx(residual, abs=1e-12)
        if len(window) > 3:
            window.remove(1)


def test_x_is_found_up_to_rounding():
    window = SlidingFit([0.1, 0.2, 0.1 + 0.2], [1, 3, 50], 0)
    window.remove(0.3)
    assert window.fit(0) == pytest.approx(2)


def test_replacing_poles():
    window = SlidingFit(X[:20], Y[:20], 3)
    steps = [(np.inf, 2j, [2j]), (np.inf, -2j, [2j, -2j]), (2j, -4, [-4, -2j]), (-4, np.inf, [-2j])]
    steps += [(np.inf, 5j, [-2j, 5j]), (np.inf, 5j, [-2j, 5j, 5j])]
    for i, (old, new, poles) in enumerate(steps):
        window.replace_pole(old, new)
        window.remove(X[i])
        window.add(X[20 + i], Y[20 + i])
        x, y = X[i + 1 : i + 21], Y[i + 1 : i + 21]
        assert_close(window.fit(x), exact_fit(x, y, 3, poles=poles)[0](x), 1e-11)
        assert window.fit(x).dtype == (float if i == 1 else complex)


@pytest.mark.parametrize("poles", [(), (20 + 5j, 20 - 5j)])
def test_several_series_and_a_spike_in_one(poles):
    y = np.c_[1e30 * Y, np.where(np.arange(60) == 30, 1e18, np.cos(X))]
    window = SlidingFit(X[:9], y[:9], 3, poles=poles)
    *_, span = slide(window, X[:44], y)
    for j in range(2):
        exact = exact_fit(X[span], y[span, j], 3, poles=poles)[0]
        assert_close(window.fit(X[span])[:, j], exact(X[span]), 1e-11)
    with pytest.raises(InputError, match="each of 2 series"):
        window.add(99, 1.0)


def test_replacing_a_pole_beside_a_far_sample():
    x, y = np.append(X[:12], 1e7), Y[:13]
    window = SlidingFit(x, y, 2, poles=[-3])
    window.replace_pole(-3, -5)
    assert_close(window.fit(x), exact_fit(x, y, 2, poles=[-5])[0](x), 1e-9)


def test_complex_samples_may_join_real_ones():
    window = SlidingFit([0, 1], [0, 1], 1)
    before = window.fit
    window.add(1j, 1j)
    window.remove(0)
    assert window.fit(2 + 3j) == pytest.approx(2 + 3j)
    assert before(5) == pytest.approx(5)


@pytest.mark.parametrize(
    ("call", "arguments", "cause"),
    [
        ("add", (5, np.nan), "NaN"),
        ("add", (np.inf, 1), "infinite"),
        ("add", (-1, 1), "pole -1 lies on the node"),
        ("add", ([5, 6], [1, 2]), "one at a time"),
        ("add", (np.datetime64("2020"), 1), "must be numbers"),
        ("remove", (0.5,), "not in the window"),
        ("remove", (np.nan,), "not in the window"),
        ("remove", (1,), "would leave only 1 distinct"),
        ("replace_pole", (-3, 4), "not a pole"),
        ("replace_pole", (-1, 1), "lies on the node"),
        ("replace_pole", (-1, np.nan), "NaN"),
        ("replace_pole", (np.inf, 4), "none at infinity"),
    ],
)
def test_a_refused_call_changes_nothing(call, arguments, cause):
    window = SlidingFit([0, 1], [1, 1 / 2], 1, poles=[-1])
    basis = window.basis
    with pytest.raises(InputError, match=cause):
        getattr(window, call)(*arguments)
    assert window.basis is basis
    window.add(3, 1 / 4)
    assert len(window) == 3
    assert window.fit(9) == pytest.approx(1 / 10)


@pytest.mark.parametrize(("method", "poles"), [("quick", ()), ("explicit", (-1,))])
def test_a_method_that_does_not_exist(method, poles):
    with pytest.raises(InputError, match="no method"):
        SlidingFit([0, 1], [0, 1], 1, poles=poles, method=method)
