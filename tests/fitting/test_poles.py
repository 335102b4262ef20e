import json

import numpy as np
import pytest
from scipy.optimize import curve_fit

from explorer import SlidingFit, fit, rolling_fit
from tests.fitting.hard_data import NIST, assert_close

X = np.linspace(0, 10, 201)
FINE = np.linspace(0, 10, 4001)
NOISE = np.random.default_rng(0).normal(size=(2, 201))
POLES, RESIDUES = np.array([3 + 0.3j, 7 + 0.5j]), np.array([0.3, 0.6j])


def resonances(x):
    return (RESIDUES / (x[:, None] - POLES)).sum(axis=1)


@pytest.mark.parametrize(
    ("x", "poles"),
    [
        (X, [-1, 12]),
        (X, [-0.001]),
        (X, [-2, 4.01 - 0.005j, 4.01 + 0.005j]),
        (X, POLES),
        (np.geomspace(1e-3, 1e3, 200), [0.01 + 0.001j, 100 + 20j]),
        (np.exp(1j * X), [-1.5, 0.2 + 0.7j]),
        (np.array([0, 1, 2]), [-3]),
    ],
)
def test_the_poles_and_residues_of_a_rational_function(x, poles):
    y = 2 + (3 / (x[:, None] - poles)).sum(axis=1)
    f = fit(x, np.real_if_close(y, 1e4), len(poles), poles="auto")
    np.testing.assert_allclose(f.poles, poles, rtol=1e-8)
    np.testing.assert_allclose(f.residues(), 3, rtol=1e-7)


@pytest.mark.skipif(not NIST.is_dir(), reason="the NIST sets are not here")
@pytest.mark.parametrize("name", ["Kirby2", "Hahn1", "Thurber"])
def test_nist_minima_are_found_without_a_start(name):
    certified = json.loads((NIST / "certified.json").read_text())[name]
    x, y = np.loadtxt(NIST / f"{name}.csv", delimiter=",", skiprows=1).T
    f = fit(x, y, len(certified["denominator"]) - 1, poles="auto")
    assert f.residual**2 == pytest.approx(float(certified["rss"]), rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_noisy_data_are_fitted_no_worse_than_by_their_true_poles(seed):
    rng = np.random.default_rng(seed)
    x, w = rng.uniform(0, 10, 300), rng.uniform(0.5, 2, 300)
    poles = rng.uniform(0, 10, 3) + 1j * rng.uniform(0.1, 0.5, 3)
    y = (poles.imag / (x[:, None] - poles)).sum(axis=1) + 0.03 * rng.normal(size=300) / w
    if seed % 2:
        y, poles = y.real, np.append(poles, poles.conj())
    found, given = (fit(x, y, len(poles), w, poles=p) for p in ("auto", poles))
    assert found.residual <= given.residual


def test_values_and_standard_errors_are_those_of_curve_fit():
    def model(x, a, b, c, re, im):
        return (a + b * x + c * x**2) / ((x - re) ** 2 + im**2)

    y = model(X, 1, 0.2, 0, 4, 0.7) + 0.05 * NOISE[0]
    best, covariance = curve_fit(model, X, y, [1, 0.2, 0, 4, 0.7], xtol=1e-14, ftol=1e-14)
    slopes = np.array([model(X, *(best + 1e-20j * e)).imag * 1e20 for e in np.eye(5)])
    f = fit(X, y, 2, poles="auto")
    assert_close(f(X), model(X, *best), 1e-6)
    assert_close(f.standard_error(X) ** 2, (slopes * (covariance @ slopes)).sum(axis=0), 1e-4)


@pytest.mark.parametrize("degree", [4, 7, 10])
def test_spare_poles_make_no_spikes(degree):
    f = fit(X, resonances(X).real + 0.01 * NOISE[0], degree, poles="auto")
    assert len(f.poles) == degree
    assert abs(f(FINE) - resonances(FINE).real).max() < 0.015


@pytest.mark.parametrize("y", [np.tan(X), 1 / (X - 4.01), 1j / (X - 4.01), NOISE[0], X > 5])
@pytest.mark.parametrize("degree", [1, 2, 5])
def test_poles_keep_off_the_samples_and_real_data_get_pairs(y, degree):
    f = fit(X, y, degree, poles="auto")
    assert (abs(f.poles - f.poles.real.clip(0, 10)) > 0.0099 * X[1]).all()
    assert f.residual <= fit(X, y, degree).residual * (1 + 1e-12)
    if np.isrealobj(y):
        assert np.array_equal(np.sort_complex(f.poles.conj()), f.poles)
        assert f(FINE).dtype == float


@pytest.mark.parametrize(("y", "degree"), [(0 * X, 2), (1 - X, 1), (X**2, 3), (NOISE[0], 0)])
def test_a_polynomial_has_no_finite_poles(y, degree):
    assert len(fit(X, y, degree, poles="auto").poles) == 0


@pytest.mark.parametrize(("x_scale", "y_scale"), [(1e-200, 1e200), (1e200, 1e-200)])
def test_scales_do_not_matter(x_scale, y_scale):
    f = fit(X * x_scale, resonances(X) * y_scale, 2, 1 / y_scale, poles="auto")
    assert_close(f.poles / x_scale, POLES)


def test_nanoseconds_keep_their_digits():
    x = (1_700_000_000_000_000_000 + np.arange(201)).astype("M8[ns]")
    y = resonances(X).real
    assert_close(fit(x, y, 4, poles="auto")(x), y)


def test_series_share_their_poles():
    y = 1 / (X[:, None] - POLES)
    y[50, 0] = np.nan
    f = fit(X, y, 2, poles="auto", nan_policy="omit")
    assert_close(f.poles, POLES)
    assert_close(f.residues(), np.eye(2))


def test_a_long_series_is_searched_on_some_samples_and_settled_on_all():
    x = np.linspace(0, 10, 9000)
    y = resonances(x) + 0.1 * np.random.default_rng(1).normal(size=len(x))
    assert fit(x, y, 2, poles="auto").residual < fit(x, y, 2, poles=POLES).residual


def test_windows_find_their_poles_once():
    y = resonances(X)
    assert_close(rolling_fit(X, y, 21, 2, poles="auto"), y)
    assert_close(SlidingFit(X[:99], y[:99], 2, poles="auto").fit.poles, POLES, 1e-9)
