"""A fit to each window of a series, by updates alone.

Neighbouring windows share all but a few samples. So take a run of windows, and add the
samples that all of them share. Then halve the run: each half shares more samples, and adds
them to its own copy. Single windows are reached at log₂(window) updates each. No window's
state has ever held a sample from outside it, so nothing drifts and nothing leaves a trace.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.fitting import truncated
from explorer.fitting.expansion import from_parts, to_parts
from explorer.fitting.least_squares import solve
from explorer.fitting.positions import Positions, Values
from explorer.fitting.samples import (
    MAX_DEGREE,
    MAX_DERIVATIVE,
    Samples,
    check_apart,
    read_count,
    read_poles,
    read_samples,
    too_few,
)
from explorer.kernels.compiled import compiled

_MILD_WEIGHT_RATIO = 30.0  # the ratio of weights in a window


def rolling_fit(
    x: Values,
    y: ArrayLike,
    window: int,
    degree: int,
    weights: ArrayLike | None = None,
    *,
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
    window : int
        How many consecutive samples a window holds, in the order given.
    at : {"center", "end"}
        Where a sample lies in its window. Samples near an end share the first or last centred
        window, as in `scipy.signal.savgol_filter`, and an even one has one more sample after its
        own than before. With "end" the result is NaN until the window is full.
    derivative : int
        The order of the derivative to evaluate.
    nan_policy : {"raise", "omit"}
        "omit" gives weight 0 to samples with a NaN, and NaN where a window has too few distinct
        x left. Both are refused otherwise.

    Returns
    -------
    ndarray
        In the shape of y.

    Examples
    --------
    >>> rolling_fit([0, 1, 3, 4, 9], [0, 1, 9, 16, 81], 3, 2, derivative=1)[1:].round(9)
    array([ 2.,  6.,  8., 18.])
    """
    samples = read_samples(x, y, weights, nan_policy)
    degree = read_count(degree, "degree", 0, MAX_DEGREE)
    window = read_count(window, "window", 1)
    order = read_count(derivative, "derivative", 0, MAX_DERIVATIVE)
    finite = read_poles(poles, samples.x, degree)
    if not isinstance(at, str) or at not in ("center", "end"):
        raise InputError(f'at must be "center" or "end", not {at!r}')
    if window <= degree:
        raise too_few(degree, window, f"a window of {window} samples has")
    if window > len(samples) and at == "center":
        raise InputError(f"the window of {window} is longer than the {len(samples)} samples")
    check_apart(samples.x, finite)

    result = np.full(len(samples), np.nan, float if samples.is_real(finite) else complex)
    if window > len(samples):
        return result
    distinct = _distinct_in_windows(samples, window)
    for start in np.flatnonzero(distinct <= degree)[: int(nan_policy == "raise")]:
        where = f"the window from x = {samples.x.describe(start)} (index {start}) has"
        raise too_few(degree, distinct[start], where)

    before = (window - 1) // 2 if at == "center" else window - 1
    values = _sweep_all(samples, window, degree, finite, before, order)
    values[distinct <= degree] = np.nan
    result[before : before + len(values)] = values if result.dtype == complex else values.real

    def refit(start: int, wanted: slice) -> None:
        if distinct[start] > degree:
            f = solve(samples[start : start + window].counted(), degree, finite)
            result[wanted] = f._derivative(samples.x[wanted], order)

    for start in np.flatnonzero(~np.isfinite(values) & (distinct > degree)):
        refit(int(start), slice(start + before, start + before + 1))
    if at == "center":
        refit(0, slice(before))
        refit(len(values) - 1, slice(before + len(values), None))
    return result


def _distinct_in_windows(samples: Samples, window: int) -> Array:
    """How many distinct x with a weight each window has."""
    index = np.flatnonzero(samples.w)
    first = np.maximum(index - window + 1, 0)  # the first window that each sample counts in
    x = samples.x[index]
    if not (x.is_real and (x[1:] - x[:-1] > 0).all()):
        labels = x.labels()
        order = np.argsort(labels, kind="stable")
        repeats = np.diff(labels[order]) == 0
        later, earlier = order[1:][repeats], order[:-1][repeats]
        first[later] = np.maximum(first[later], index[earlier] + 1)
    size = len(samples) + 1
    changes = np.bincount(first, minlength=size) - np.bincount(index + 1, minlength=size)
    return np.cumsum(changes)[: size - window]


def _sweep_all(
    samples: Samples, window: int, degree: int, poles: Positions, before: int, order: int
) -> Array:
    """The result for the sample at `before` in each window, or NaN where rounding may matter."""
    x, tridiagonal = samples.x, samples.x.is_real and not len(poles)
    empty = truncated.empty_state(degree, tridiagonal)
    shared = (
        (x.head.astype(empty.dtype, copy=False), x.tail, x.unit),
        (poles.head.astype(complex), poles.tail),
    )
    results = []
    for y in to_parts(samples.y) if tridiagonal else [samples.y.astype(complex)]:
        out = np.empty(len(samples) - window + 1, empty.dtype)
        stack = np.array([empty] * (window.bit_length() + 1))
        _sweep(stack, *shared, y, samples.w, window, degree, before, order, out)
        results.append(out)
    return from_parts(results)


@compiled
def _sweep(
    stack: Array,
    x: tuple[Array, Array, float],
    poles: tuple[Array, Array],
    y: Array,
    w: Array,
    window: int,
    degree: int,
    before: int,
    order: int,
    out: Array,
) -> None:
    """stack[j] is the state shared by the current run of 2ʲ windows. The last one stays empty."""
    head, tail, unit = x
    top = len(stack) - 2
    flat = stack.reshape(len(stack), -1)
    z, weights, data = np.empty(window, y.dtype), np.empty(window), np.empty(window, y.dtype)
    taylor = np.empty(max(order, 1) + 1, y.dtype)
    scratch = np.empty((degree + 1, len(taylor)), y.dtype)
    shifted = np.empty(len(poles[0]), np.complex128)
    # Of each state: the sample it is centred on, its lightest one, its radius, its greatest weight.
    origin, lightest = np.zeros(top + 2, np.int64), np.zeros(top + 2, np.int64)
    radius, heaviest = np.zeros(top + 2), np.zeros(top + 2)

    for start in range(len(out)):
        level = 0
        while level < top and start % (2 << level) == 0:
            level += 1
        for j in range(level, -1, -1):
            # The run of windows from `start` shares the samples from `low` up to `high`.
            low, high = start + (1 << j) - 1, start + window
            if j < top and j == level:  # it is the second half of its parent run
                low = high - (1 << j)
            elif j < top:
                high = low + (1 << j)
            for k in range(flat.shape[1]):
                flat[j, k] = flat[j + 1, k]
            o, light, far, most = origin[j + 1], lightest[j + 1], radius[j + 1], heaviest[j + 1]
            if most == 0:
                o = light = _heaviest(w, low, high)
            count = 0
            for i in range(low, high):
                if w[i] > 0:
                    z[count], weights[count] = _offset(head, tail, i, o), w[i] / w[o]
                    data[count] = weights[count] * y[i]
                    far, most = max(far, abs(z[count])), max(most, w[i])
                    light = i if w[i] < w[light] else light
                    count += 1
            for k in range(len(shifted)):
                shifted[k] = (poles[0][k] - head[o]) + (poles[1][k] - tail[o])
            truncated.add_nodes(stack[j], shifted, z[:count], weights[:count], data[:count])
            origin[j], lightest[j], radius[j], heaviest[j] = o, light, far, most

        state, o, light, far = stack[0], origin[0], lightest[0], radius[0] if radius[0] else 1.0
        is_accurate = truncated.has_large_subdiagonal(state, far) and heaviest[0] / 1e100 < w[light]
        if (
            heaviest[0] / _MILD_WEIGHT_RATIO > w[light]
        ):  # else no basis function can be large at a node
            for i in (start, light, start + window - 1):
                largest = truncated.expand(state, _offset(head, tail, i, o), far, scratch, taylor)
                is_accurate &= largest <= truncated.MAX_BASIS_VALUE or w[i] == 0
        truncated.expand(state, _offset(head, tail, start + before, o), far, scratch, taylor)
        is_accurate &= abs(taylor[1]) <= truncated.max_slope(state)
        out[start] = taylor[order] if is_accurate and np.isfinite(head[start + before]) else np.nan
        for d in range(1, order + 1):
            out[start] *= d * unit / far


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
