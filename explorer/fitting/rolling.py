"""A fit to each window of a series, by updates alone.

Neighbouring windows share all but a few samples. So take a run of windows, and add the
samples that all of them share. Then halve the run: each half shares more samples, and adds
them to its own copy. Single windows are reached at log₂(window) updates each. No window's
state has ever held a sample from outside it, so nothing drifts and nothing leaves a trace.
"""

from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.arrays import Array
from explorer.fitting import truncated
from explorer.fitting.bounds import Windows, read_windows
from explorer.fitting.poles import choose_poles
from explorer.fitting.positions import Duration, Positions, Values
from explorer.fitting.samples import (
    MAX_DEGREE,
    MAX_DERIVATIVE,
    Samples,
    check_apart,
    read_count,
    read_samples,
    too_few,
)
from explorer.fitting.solution import solve
from explorer.kernels.compiled import compiled

_MILD_WEIGHT_RATIO = 30.0  # the ratio of weights in a window


def rolling_fit(
    x: Values,
    y: ArrayLike,
    window: int | Duration | None,
    degree: int,
    weights: ArrayLike | None = None,
    *,
    span: float | Duration | None = None,
    min_samples: int | None = None,
    poles: Values = (),
    at: str = "center",
    derivative: int = 0,
    nan_policy: str = "raise",
) -> Array:
    """For each sample, evaluate at its x the `fit` to its window.

    Parameters
    ----------
    x, y, degree, weights, poles
        As for `fit`. A sample of weight 0 keeps its place and gets a value, which fills gaps.
        Poles found by "auto" are those of the fit to all the samples.
    window : int, duration or None
        How many consecutive samples a window holds, in the order given. A duration means `span`.
    span : float or duration, optional
        The width in x of a window, in place of a count. x must be real, and may be in any order.
    min_samples : int, optional
        A window with fewer samples that have a weight gives NaN, as does one with too few
        distinct x. By default a count must be full, and a span needs `degree` + 1.
    at : {"center", "end"}
        Where a sample lies in its window. A span is |x′ − x| ≤ span/2, or (x − span, x]. Samples
        near an end share the first or last centred count, as in `scipy.signal.savgol_filter`,
        and an even one has one more sample after its own than before.
    derivative : int
        The order of the derivative to evaluate.
    nan_policy : {"raise", "omit"}
        "omit" gives weight 0 to samples with a NaN. "raise" refuses them, and also a window with
        too few distinct x, unless there is a `span` or `min_samples`.

    Returns
    -------
    ndarray
        In the shape of y.

    Examples
    --------
    >>> rolling_fit([0, 1, 3, 4, 9], [0, 1, 9, 16, 81], 3, 2, derivative=1)[1:].round(9)
    array([ 2.,  6.,  8., 18.])
    >>> rolling_fit([0, 1, 2, 10, 11], [1, 3, 5, 1, 2], None, 0, span=3, at="end").round(9)
    array([1. , 2. , 3. , 1. , 1.5])
    """
    groups = read_samples(x, y, weights, nan_policy)
    degree = read_count(degree, "degree", 0, MAX_DEGREE)
    order = read_count(derivative, "derivative", 0, MAX_DERIVATIVE)
    windows = read_windows(groups[0].x, window, span, min_samples, at, degree)
    finite = choose_poles(poles, groups, degree)
    check_apart(groups[0].x, finite)

    columns = []
    for group in groups:
        samples = group[windows.rows]
        distinct, wanted = windows.count(samples)
        if nan_policy == "raise" and windows.must_fit:
            for i in np.flatnonzero(wanted & (distinct <= degree))[:1]:
                start = windows.low[i]
                where = f"the window from x = {samples.x.describe(start)} (index {start}) has"
                raise too_few(degree, distinct[i], where)
        values = np.full(group.y.shape, np.nan, float if group.is_real(finite) else complex)
        wanted &= (distinct > degree) & np.isfinite(samples.x.head)
        found = _fit_windows(samples, windows, wanted, degree, finite, order)
        values[windows.rows] = found if values.dtype == complex else found.real
        columns.append(values)
    result = np.concatenate(columns, axis=1)
    return result[:, 0] if result.shape[1] == 1 else result


def _fit_windows(
    samples: Samples, windows: Windows, wanted: Array, degree: int, poles: Positions, order: int
) -> Array:
    """A row for each sample: the result of its window if that is wanted, and else NaN."""
    x, low, high = samples.x, windows.low, windows.high
    empty = truncated.empty_state(degree, tridiagonal=x.is_real and not len(poles))
    y = truncated.as_columns(samples.y, empty)
    levels = int((high - low).max(initial=1)).bit_length() + 1
    out = np.empty_like(y)
    with np.errstate(all="ignore"):
        _sweep(
            np.array([empty] * levels),
            np.zeros((levels, degree + 1, y.shape[1]), y.dtype),
            (x.head.astype(y.dtype), np.ascontiguousarray(x.tail), x.unit),
            (poles.head.astype(complex), poles.tail),
            y,
            np.ascontiguousarray(samples.w),
            (low, high),
            order,
            out,
        )
    values = out.view(np.result_type(samples.y, empty))
    values[~wanted] = np.nan
    doubtful = np.flatnonzero(wanted & ~np.isfinite(values).all(axis=1))
    for (first, stop), same in groupby(doubtful, lambda i: (low[i], high[i])):
        rows = list(same)
        values[rows] = solve(samples[first:stop].counted(), degree, poles).derivative(
            x[rows], order
        )
    return values


@compiled
def _sweep(
    states: Array,
    data: Array,
    x: tuple[Array, Array, float],
    poles: tuple[Array, Array],
    y: Array,
    w: Array,
    bounds: tuple[Array, Array],
    order: int,
    out: Array,
) -> None:
    """Level j of `states` and `data` is shared by the current run of 2ʲ windows.

    The last level stays empty. A result is NaN where rounding errors may matter.
    """
    (head, tail, unit), (low, high) = x, bounds
    top, series, longest = len(states) - 2, y.shape[1], 1 << (len(states) - 1)
    z, weights, values = (
        np.empty(longest, y.dtype),
        np.empty(longest),
        np.empty((longest, series), y.dtype),
    )
    r = np.empty((data.shape[1], max(order, 1) + 1), y.dtype)
    shifted = np.empty(len(poles[0]), np.complex128)
    # Of each level: its samples' range, the one it is centred on, and its lightest one.
    first, stop, origin, lightest = np.zeros((4, top + 2), np.int64)
    radius, heaviest = np.zeros((2, top + 2))
    flat_states, flat_data = states.reshape(top + 2, -1), data.reshape(top + 2, -1)

    for i in range(len(out)):
        level = 0
        while level < top and i % (2 << level) == 0:
            level += 1
        for j in range(level, -1, -1):
            for k in range(flat_states.shape[1]):
                flat_states[j, k] = flat_states[j + 1, k]
            for k in range(flat_data.shape[1]):
                flat_data[j, k] = flat_data[j + 1, k]
            o, light, far, most = origin[j + 1], lightest[j + 1], radius[j + 1], heaviest[j + 1]
            first[j], stop[j] = low[min(i + (1 << j), len(out)) - 1], high[i]
            old_first, old_stop = first[j + 1], stop[j + 1]
            if most == 0 and first[j] < stop[j]:
                o = light = _heaviest(w, first[j], stop[j])
            if most == 0:  # there is nothing in the level above
                old_first = old_stop = stop[j]
            count = 0
            for begin, end in (first[j], old_first), (old_stop, stop[j]):
                for k in range(begin, end):
                    if w[k] > 0:
                        z[count], weights[count] = _offset(head, tail, k, o), w[k] / w[o]
                        for s in range(series):
                            values[count, s] = weights[count] * y[k, s]
                        far, most = max(far, abs(z[count])), max(most, w[k])
                        light = k if w[k] < w[light] else light
                        count += 1
            for k in range(len(shifted)):
                shifted[k] = (poles[0][k] - head[o]) + (poles[1][k] - tail[o])
            truncated.add_nodes(states[j], data[j], shifted, z[:count], weights[:count], values)
            origin[j], lightest[j], radius[j], heaviest[j] = o, light, far, most

        state, vectors = states[0], data[0]
        o, light, far = origin[0], lightest[0], radius[0] if radius[0] else 1.0
        is_accurate = truncated.has_large_subdiagonal(state, far)
        is_accurate &= heaviest[0] / 1e100 < w[light]
        if heaviest[0] / _MILD_WEIGHT_RATIO > w[light]:  # else no basis function is large at a node
            for k in low[i], light, high[i] - 1:
                largest = truncated.expand_basis(state, _offset(head, tail, k, o), far, r)
                is_accurate &= largest <= truncated.MAX_BASIS_VALUE or w[k] == 0
        truncated.expand_basis(state, _offset(head, tail, i, o), far, r)
        for s in range(series):
            slope = truncated.combine(state, vectors, r, 1, s)
            is_gentle = abs(slope) <= truncated.max_slope(state, vectors, s)
            value = truncated.combine(state, vectors, r, order, s)
            for d in range(1, order + 1):
                value *= d * unit / far
            out[i, s] = value if is_accurate and is_gentle else np.nan


@compiled
def _offset(head: Array, tail: Array, i: int, origin: int) -> Any:
    return (head[i] - head[origin]) + (tail[i] - tail[origin])


@compiled
def _heaviest(w: Array, low: int, high: int) -> int:
    """The heaviest sample in a range, and of equal ones the nearest to its middle."""
    best = middle = (low + high - 1) // 2
    for i in range(low, high):
        if w[i] > w[best] or (w[i] == w[best] and abs(i - middle) < abs(best - middle)):
            best = i
    return best
