"""Finding the poles that make the residual least.

With the poles q fixed, let U be an orthonormal basis of the functions w·p/q. Any other denominator
is q·v for a v = p/q in that same space, so a round picks a v, and its roots are the next poles.
- Relocation, as in vector fitting and RKFIT, picks the v for which y·v lies nearest to the space.
  It gets near from afar, but noise biases it.
- Damped Gauss–Newton steps, v = 1 + δ, then make the residual itself least.
v is held by its values at a few samples, whose Lagrange functions are real for conjugate poles.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.fitting.lagrange import cardinal, leja_order
from explorer.fitting.positions import Positions, Values
from explorer.fitting.samples import Samples, power_of_two, read_poles

MAX_FOUND_POLES = 100
_SEARCH_SAMPLES = 2000  # so many, evenly picked, serve to compare the starts
_MAX_ENTRIES = 4_000_000  # of U
_RELOCATIONS, _STEPS = 12, 60
_FAR = 1e13  # widths of the samples: a pole beyond is at ∞
_ROUNDING = 1e-15  # of ‖w·y‖
# How near a pole may come to the samples' stretch, in gaps between the samples there. A nearer
# one makes a spike that the samples hardly see, so it has to lower the residual by far.
_SMOOTH_MARGIN, _WIDE_MARGIN, _NARROW_MARGIN = 10, 0.5, 0.01
_CHANCE = 30  # variances of the noise, by which a pole may lower the sum of squares by luck


def is_auto(poles: Values) -> bool:
    return isinstance(poles, str) and poles == "auto"


def choose_poles(poles: Values, groups: Sequence[Samples], degree: int) -> Positions:
    """The finite poles that the caller gave, or for "auto" those that fit best."""
    x = groups[0].x
    if not is_auto(poles) or not degree:
        return read_poles(() if is_auto(poles) else poles, x, degree)
    if degree > MAX_FOUND_POLES:
        raise InputError(
            f"{degree} poles are past the limit of {MAX_FOUND_POLES} that can be found"
        )
    y, w = np.hstack([group.y for group in groups]), np.min([group.w for group in groups], axis=0)
    samples = Samples(x, y, w).counted()
    distinct = int(samples.x.labels().max(initial=-1)) + 1
    if distinct <= 2 * degree:
        raise InputError(
            f"degree {degree} with poles to be found has {2 * degree + 1} unknowns, but only "
            f"{distinct} distinct x have a weight"
            + " and a value in each series"
            * (len(groups) > 1)
        )
    origin = samples.x[np.abs(samples.x.head).argmin()]
    z = samples.x - origin
    width, order = power_of_two(np.abs(z).max()), z.argsort()
    y = samples.y / samples.y_scale().max()
    w = (samples.w / samples.w.max()).clip(1e-100)
    with np.errstate(all="ignore"):
        found = _search(Samples(_plain(z / width), y, w)[order], degree)
        found = np.sort_complex(found[np.abs(found) * width < 1e300]) * width
    return origin.plus(found if found.imag.any() else found.real)


class _Trial(NamedTuple):
    """The fit for some poles. U·R is w times the Lagrange functions of `nodes`."""

    poles: Array
    residual: float
    nodes: Array
    U: Array
    R: Array
    errors: Array  # w·(y − f)


class _Problem:
    """Sorted samples whose x, y and w are at most about 1 in size."""

    def __init__(self, samples: Samples, degree: int, margin: float, most: int) -> None:
        self.x = np.unique(samples.x.head)
        if len(samples) > most:
            thinned = samples[np.linspace(0, len(samples) - 1, most).round().astype(int)]
            samples = thinned if len(np.unique(thinned.x.head)) > 4 * degree else samples
        self.samples, self.degree, self.margin = samples, degree, margin
        self.values = samples.w[:, None] * samples.y
        self.rounding = _ROUNDING * float(np.linalg.norm(self.values))
        self.is_real = samples.x.is_real and not np.iscomplexobj(samples.y)

    def fit(self, poles: Array) -> _Trial:
        """For the nearest poles that are allowed. A failure has an infinite residual."""
        samples, poles = self.samples, self._allowed(poles)
        nodes = samples.x[chosen := leja_order(samples, self.degree, _plain(poles))]
        L = cardinal(samples.x, nodes, _plain(poles))[:, 0]
        L = samples.w[:, None] / samples.w[chosen] * (L.real if self.is_real else L)
        if not np.isfinite(L).all():
            return _Trial(poles, np.inf, L, L, L, L)
        U, R = scipy.linalg.qr(L, mode="economic", check_finite=False)
        errors = self.values - U @ (U.conj().T @ self.values)
        residual = float(np.linalg.norm(errors))
        return _Trial(poles, residual, nodes.head, U, R * samples.w[chosen], errors)

    def relocate(self, trial: _Trial) -> _Trial:
        """The best of this trial and a few rounds of relocation from it."""
        best = trial
        for _ in range(_RELOCATIONS):
            if not self.rounding < trial.residual < np.inf:
                break
            v = scipy.linalg.svd(self._outside(trial, self.samples.y))[2][-1].conj()
            last, trial = trial, self.fit(self._roots(trial, v))
            best = _best(best, trial)
            if abs(trial.residual - last.residual) < 1e-4 * last.residual:
                break
        return best

    def descend(self, trial: _Trial) -> _Trial:
        """Levenberg–Marquardt steps, until the residual stops falling."""
        damping = 1e-3
        for _ in range(_STEPS):
            if not self.rounding < trial.residual < np.inf:
                break
            # To first order, the denominator q·(1 + δ) adds to the errors f·δ outside the space.
            f = self.samples.y - trial.errors / self.samples.w[:, None]
            J = self._outside(trial, f, trial.errors)
            left, sizes, right = scipy.linalg.svd(J[:-1, :-1])
            gradient = (left.conj().T @ J[:-1, -1])[:-1]  # a constant δ changes nothing
            sizes, right = sizes[:-1], right[:-1].conj().T
            if not np.linalg.norm(gradient) > 1e-7 * trial.residual:
                break
            one = trial.U.conj().T @ self.samples.w
            noise = trial.residual / np.linalg.norm(one)
            for _ in range(8):
                step = right @ (gradient * sizes / (sizes**2 + damping * noise**2))
                new = self.fit(self._roots(trial, one - step))
                if new.residual < trial.residual:
                    break
                damping *= 10
            last, trial, damping = trial, _best(trial, new), damping / 5
            if last.residual - trial.residual <= 1e-12 * last.residual:
                break
        return trial

    def _outside(self, trial: _Trial, y: Array, beside: Array | None = None) -> Array:
        """The R factor of the parts of y·U outside the space, for all series one under another.

        The columns of `beside` make a last column.
        """
        U, factors = trial.U, []
        for j in range(y.shape[1]):
            A = y[:, j, None] * U
            A -= U @ (U.conj().T @ A)
            factors.append(np.linalg.qr(A if beside is None else np.c_[A, beside[:, j]], "r"))
        return np.asarray(np.linalg.qr(np.vstack(factors), "r"))

    def _roots(self, trial: _Trial, v: Array) -> Array:
        """Of the function U·v / w, as the eigenvalues of its barycentric form."""
        nodes, n = trial.nodes, len(trial.nodes)
        logs = np.log((nodes[:, None] - trial.poles).astype(complex)).sum(axis=1)
        logs -= np.log((nodes[:, None] - nodes + np.eye(n)).astype(complex)).sum(axis=1)
        weights = np.exp(logs - logs.real.max())
        weights = weights.real if self.is_real else weights
        weights = weights * scipy.linalg.solve_triangular(trial.R, v, check_finite=False)
        sizes = np.sqrt(np.abs(weights) / np.abs(weights).max()).clip(1e-100)
        A = np.diag(np.append(0, nodes)).astype(weights.dtype)
        A[0, 1:], A[1:, 0] = weights / np.abs(weights).max() / sizes, sizes
        if not np.isfinite(A).all():
            return trial.poles
        roots = scipy.linalg.eigvals(A, np.diag(np.append(0.0, np.ones(n))))
        roots = roots[np.argsort(np.abs(roots))[: n - 1]]
        return roots[np.abs(roots) < _FAR]

    def _allowed(self, poles: Array) -> Array:
        """The poles, with those that are too near to the samples' stretch moved away."""
        if not self.samples.x.is_real:
            return poles
        poles = poles.astype(complex)
        poles = _one_of_each_pair(poles, self.x[0], self.x[-1]) if self.is_real else poles
        nearest, gaps = self._nearest(poles)
        poles = _away(poles, nearest, self.margin * gaps)
        return np.append(poles, poles[poles.imag > 0].conj()) if self.is_real else poles

    def _nearest(self, poles: Array) -> tuple[Array, Array]:
        """The nearest points of the stretch, and the gaps between the samples there."""
        nearest = poles.real.clip(self.x[0], self.x[-1])
        return nearest, np.diff(self.x)[(np.searchsorted(self.x, nearest) - 1).clip(0)]

    def is_significant(self, better: _Trial, worse: _Trial) -> bool:
        """Whether a residual has fallen by more than a pole could gain from noise alone."""
        series = self.values.shape[1]
        freedom = max(self.values.size - (self.degree + 1) * series - self.degree, 1)
        ratio = np.sqrt(1 + (_CHANCE + 4 * series) / freedom)
        return bool(worse.residual > ratio * better.residual + self.rounding)

    def without_spikes(self, trial: _Trial) -> _Trial:
        """Spare poles settle beside single noisy samples. Move those to where they are smooth."""
        if not self.samples.x.is_real:
            return trial
        width, poles = self.x[-1] - self.x[0], trial.poles
        nearest, gaps = self._nearest(poles)
        is_near = np.abs(poles - nearest) < np.minimum(
            _SMOOTH_MARGIN * gaps, np.maximum(gaps, width / 20)
        )
        for k in np.flatnonzero(is_near & ((poles.imag >= 0) | (not self.is_real))):
            moved = poles.copy()  # `fit` takes the conjugate along
            moved[k] = _away(poles, nearest, width / 2)[k]
            if not self.is_significant(trial, new := self.fit(moved)):
                trial, poles = new, moved
        return trial

    def starts(self) -> list[Array]:
        """No poles, and rows of them beside the samples, spread by x and by count."""
        x, n = self.x, self.degree
        if not self.samples.x.is_real:
            return [np.empty(0)]
        count = (n + 1) // 2 if self.is_real else n
        edges = np.linspace(0, 1, count + 1)
        rows = [np.empty(0)]
        for ends in x[0] + edges * (x[-1] - x[0]), np.quantile(x, edges):
            for height in 0.5, 0.1:
                row = (ends[1:] + ends[:-1]) / 2 + 1j * height * np.diff(ends)
                rows.append(row[: n // 2] if self.is_real else row)
        return rows


def _search(samples: Samples, degree: int) -> Array:
    coarse = _Problem(samples, degree, _WIDE_MARGIN, _SEARCH_SAMPLES)
    best = coarse.fit(np.empty(0))
    for start in coarse.starts():
        if best.residual > 10 * coarse.rounding:
            best = _best(best, coarse.descend(coarse.relocate(coarse.fit(start))))

    most = max(_MAX_ENTRIES // (degree + 1), _SEARCH_SAMPLES)
    wide = _Problem(samples, degree, _WIDE_MARGIN, most)
    narrow = _Problem(samples, degree, _NARROW_MARGIN, most)
    polynomial = wide.fit(np.empty(0))
    if polynomial.residual <= 10 * wide.rounding:
        return polynomial.poles
    if len(samples) > _SEARCH_SAMPLES:
        best = wide.descend(wide.relocate(_best(polynomial, wide.fit(best.poles))))
    nearer = narrow.descend(narrow.relocate(best))
    best = nearer if wide.is_significant(nearer, best) else best
    best = narrow.without_spikes(best)
    if best.residual > polynomial.residual:  # the spikes were all that it had gained
        best = _Problem(samples, degree, _SMOOTH_MARGIN, most).descend(polynomial)
    return best.poles


def _one_of_each_pair(poles: Array, low: float, high: float) -> Array:
    """The poles in the upper half plane, and the real ones outside the stretch from low to high.

    Real poles inside leave it in pairs of neighbours. An odd one goes past the nearer end.
    """
    real = np.sort(poles[poles.imag == 0].real)
    is_inside = (low <= real) & (real <= high)
    inside, outside = real[is_inside], real[~is_inside]
    if len(inside) % 2:
        steps = np.diff(inside)
        spreads = [steps[:k:2].sum() + steps[k + 1 :: 2].sum() for k in range(0, len(inside), 2)]
        odd = 2 * np.argmin(spreads)
        outside = np.append(
            outside, inside[odd] + np.copysign(high - low, 2 * inside[odd] - low - high)
        )
        inside = np.delete(inside, odd)
    left, right = inside[::2], inside[1::2]
    pairs = (left + right) / 2 + 1j * ((right - left) / 2).clip(1e-200)
    return np.concatenate((outside, poles[poles.imag > 0], pairs))


def _away(poles: Array, points: Array, least: Array | float) -> Array:
    """Each pole, moved straight away from its point until it is at least so far."""
    offsets = np.where(poles == points, 1j, poles - points)
    moved = points + offsets / np.abs(offsets) * least
    return np.where(np.abs(poles - points) < least, moved, poles)


def _best(*trials: _Trial) -> _Trial:
    return min(trials, key=lambda trial: trial.residual)


def _plain(values: Array) -> Positions:
    return Positions(values, np.zeros(len(values)))
