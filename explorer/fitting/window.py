"""The basis of a window's samples and the data vector Qᴴ(w·y), kept in step with each other.

Samples with one x are one node, with their joint weight and their weighted mean.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from explorer.algorithms import checks
from explorer.algorithms.basis import leading_block
from explorer.algorithms.downdating import THOROUGH
from explorer.algorithms.polynomials import Polynomials
from explorer.algorithms.rationals import Rationals
from explorer.arrays import Array, length
from explorer.exceptions import InputError
from explorer.fitting import truncated
from explorer.fitting.expansion import Expansion, state_of
from explorer.fitting.positions import Positions
from explorer.fitting.samples import Samples, column_norms, power_of_two
from explorer.fitting.solution import Solution, solve
from explorer.tape import Chase

# Rounding errors are as large as the largest data, weights and nodes that a window has held.
# Once these are so many times those that it holds now, it is built afresh.
_MAX_DATA_SHRINKAGE, _MAX_WEIGHT_SHRINKAGE, _MAX_NODE_SHRINKAGE = 256.0, 32.0, 64.0
_FAR_FROM_ZERO = 16  # widths of the window
_CLOSE = 1e-5  # of the mean gap: removing one of two such nodes mixes their data
_LIGHTEST = 1e-100


class Scaling(NamedTuple):
    """The nodes are (x − origin) / origin.unit, and the weights w / w_scale."""

    origin: Positions
    w_scale: float

    def nodes(self, x: Positions) -> Array:
        return (x - self.origin) / x.unit


@dataclass(frozen=True)
class Window:
    """The state of a `SlidingFit`. Immutable, so that a change that fails has no effect."""

    samples: Samples  # those with a weight
    poles: Positions  # the finite ones
    scaling: Scaling
    sample_nodes: Array  # the node of each sample
    basis: Any
    data: Array  # a column for each series
    peaks: Array  # the largest node, weight and norm of each series, since the last rebuild
    chases: tuple[Chase, ...] = ()

    @classmethod
    def build(cls, samples: Samples, poles: Positions) -> "Window":
        scaling = _choose_scaling(samples)
        sample_nodes = _snapped(scaling.nodes(samples.x))
        nodes, first, labels = np.unique(sample_nodes, return_index=True, return_inverse=True)
        weights, values = _merge(samples, scaling, labels)
        nodes, weights, values = (array[np.argsort(first)] for array in (nodes, weights, values))
        if len(nodes) <= len(poles):
            raise InputError("x spans too many orders of magnitude to tell enough nodes apart")
        checks.size(len(nodes), dense=bool(len(poles)) or nodes.dtype.kind == "c")
        basis, data = _project(nodes, weights, values, scaling.nodes(poles))
        return cls(samples, poles, scaling, sample_nodes, basis, data, _sizes(basis, data))

    def rebuilt(self) -> "Window":
        return replace(Window.build(self.samples, self.poles), chases=self.chases)

    def with_sample(self, samples: Samples, method: str) -> "Window":
        """The window of `samples`, which are these and one more at the end."""
        nodes, z = self.basis.nodes, self.scaling.nodes(samples.x[-1:])
        changed = replace(
            self, samples=samples, sample_nodes=np.append(self.sample_nodes, z), chases=()
        )
        # A node can be too close to tell from another, or so far that the others blur together.
        is_unresolved = z not in nodes and not _are_distinct(np.append(nodes, z))
        if is_unresolved or samples.w[-1] > self.scaling.w_scale * 1e50:
            return changed.rebuilt()
        return changed._replace_node(z.item(), method)

    def without_sample(self, index: int, method: str) -> "Window":
        kept = np.arange(len(self.samples)) != index
        changed = replace(
            self, samples=self.samples[kept], sample_nodes=self.sample_nodes[kept], chases=()
        )
        return changed._replace_node(self.sample_nodes[index].item(), method)

    def with_poles(self, poles: Positions, gone: Positions, come: Positions) -> "Window":
        """The window of `poles`, in which one has gone and one has come; none stands for ∞."""
        changed = replace(self, poles=poles, chases=())
        if isinstance(self.basis, Polynomials) or len(self.basis) <= len(poles):
            return changed.rebuilt()
        old, new = (np.append(self.scaling.nodes(pole), np.inf)[0] for pole in (gone, come))
        changed = changed._with_basis(self.basis.replace_pole(old, new))
        return changed.rebuilt() if changed.data is None else changed

    def without_chases(self) -> "Window":
        return replace(self, chases=())

    def _replace_node(self, z: complex, method: str) -> "Window":
        """Take the node z out if it is there, and put it back if it has samples."""
        window, members = self, self.sample_nodes == z
        distances = np.abs(self.basis.nodes - z)
        is_close = False
        if distances.min() == 0:
            # The last pole goes with the node, so it must be one at infinity.
            if len(distances) == 1 or np.isfinite(self.basis.poles[-1]):
                return self.rebuilt()
            mean_gap = np.abs(self.basis.nodes).max() / len(distances)
            is_close = np.partition(distances, 1)[1] < _CLOSE * mean_gap
            window = window._with_basis(
                self.basis.downdate(z, method=method, **self._options(method))
            )
        if members.any() and window.data is not None:
            weight, value = _merge(
                self.samples[members], self.scaling, np.zeros(members.sum(), int)
            )
            window = window._with_basis(window.basis.update(z, weight[0]), value[0])
        if window.data is None or is_close or window._has_shrunk():
            return window.rebuilt()
        return window

    def _options(self, method: str) -> dict[str, Any]:
        """With a pencil's left vector first, errors grow from slide to slide until all is lost."""
        is_pencil = method == "eigenvector" and isinstance(self.basis, Rationals)
        return THOROUGH.get(method, {}) | ({"first": "right"} if is_pencil else {})

    def _with_basis(self, basis: Any, new: Array | None = None) -> "Window":
        data = _carry(basis.chase, self.data, new)
        peaks = self.peaks if data is None else np.maximum(self.peaks, _sizes(basis, data))
        return replace(
            self, basis=basis, data=data, peaks=peaks, chases=(*self.chases, basis.chase)
        )

    def _has_shrunk(self) -> bool:
        sizes = _sizes(self.basis, self.data)
        sizes[0] = _width(self.basis.nodes)
        limits = np.full(len(sizes), _MAX_DATA_SHRINKAGE)
        limits[:2] = _MAX_NODE_SHRINKAGE, _MAX_WEIGHT_SHRINKAGE
        return not (self.peaks / limits <= sizes).all()

    def solution(self, degree: int) -> Solution:
        """From the leading block of the recurrence, where rounding errors allow that."""
        samples, scaling, data = self.samples, self.scaling, self.data
        kept, rest = column_norms(data[: degree + 1]), column_norms(data[degree + 1 :])
        can_use_recurrence = (
            len(data) > degree
            and np.array_equal(self.sample_nodes, scaling.nodes(samples.x))
            and samples.w.min() > _LIGHTEST * max(scaling.w_scale, samples.w.max())
            and ((rest / 1e4 <= kept) & (kept < 1e300)).all()
        )
        if not can_use_recurrence:
            return solve(samples, degree, self.poles)
        middle = np.argmin(np.abs(self.sample_nodes - self.sample_nodes.mean()))
        origin, unit = samples.x[middle], samples.x.unit
        H, K = leading_block(self.basis, degree)
        H = unit * (H - self.sample_nodes[middle] * (np.eye(*H.shape) if K is None else K))
        z = samples.x - origin
        state, radius = state_of(H, K, length(self.basis.weights)), float(np.abs(z).max()) or 1.0
        form = Expansion(
            state, data[: degree + 1], origin, radius, scaling.w_scale, np.ones(len(kept))
        )
        if not form.is_accurate(z):
            return solve(samples, degree, self.poles)
        with np.errstate(over="ignore", invalid="ignore"):
            residual = np.hypot(rest, self._scatter()) * scaling.w_scale
            return Solution(samples, self.poles, form, form.coefficients(), residual)

    def _scatter(self) -> Array | float:
        """The part of the residual that lies between samples with one x."""
        if len(self.sample_nodes) == len(self.data):
            return 0.0
        labels = np.unique(self.sample_nodes, return_inverse=True)[1]
        weights, values = _merge(self.samples, self.scaling, labels)
        means = (values / weights[:, None])[labels]
        w = self.samples.w / self.scaling.w_scale
        return column_norms(w[:, None] * (self.samples.y - means))


def _choose_scaling(samples: Samples) -> Scaling:
    """Nodes and weights stay the caller's own, unless that would cost digits or range."""
    x = samples.x
    origin = Positions(np.array(0.0), np.array(0.0), x.kind)
    offsets = x - x[0]
    if np.abs(x.head).max() / _FAR_FROM_ZERO > _width(offsets):
        origin = x[np.argmin(np.abs(offsets - offsets.mean()))]
    heaviest = samples.w.max()
    return Scaling(origin, 1.0 if 1e-8 < heaviest < 1e8 else power_of_two(heaviest))


def _width(nodes: Array) -> float:
    return float(max(np.ptp(nodes.real), np.ptp(nodes.imag)))


def _sizes(basis: Any, data: Array) -> Array:
    return np.array([np.abs(basis.nodes).max(), basis.weights.max(), *column_norms(data)])


def _are_distinct(nodes: Array) -> bool:
    try:
        checks.distinct(nodes)
    except InputError:
        return False
    return True


def _snapped(z: Array) -> Array:
    """z, with values that no matrix of these nodes could tell apart made equal."""
    step = 4 * power_of_two(checks.resolution(z))
    return z if _are_distinct(np.unique(z)) else np.round(z / step) * step


def _merge(samples: Samples, scaling: Scaling, labels: Array) -> tuple[Array, Array]:
    """The weight of each node, and its row of w·y."""
    w = np.maximum(samples.w / scaling.w_scale, _LIGHTEST)
    weights = np.sqrt(np.bincount(labels, w * w))
    values = np.zeros((len(weights), samples.y.shape[1]), samples.y.dtype)
    np.add.at(values, labels, (w * (w / weights[labels]))[:, None] * samples.y)
    return weights, values


def _carry(chase: Chase, data: Array, new: Array | None) -> Any:
    """The data after a chase, or None after a rebuild. `new` is an added node's row of w·y."""
    columns = [chase.carry(data[:, j], 0 if new is None else new[j]) for j in range(data.shape[1])]
    return None if columns[0] is None else np.array(columns).T


def _project(nodes: Array, weights: Array, values: Array, poles: Array) -> tuple[Any, Array]:
    """The basis and Qᴴ·values, by adding one node at a time."""
    if not len(poles) and nodes.dtype.kind == "f":  # the same sweeps, with no tape
        data = truncated.project(nodes, weights, values, len(nodes) - 1, poles)[1]
        return Polynomials(nodes, weights, keep_q=False), data
    basis: Any = Polynomials(nodes[:1], weights[:1], keep_q=False)
    if len(poles):
        basis = Rationals(nodes[:1], weights[:1], poles=[], keep_q=False)
    data = values[:1]
    for j in range(1, len(nodes)):
        basis = basis.update(nodes[j], weights[j], *poles[j - 1 : j])
        data = _carry(basis.chase, data, values[j])
    return basis, data
