"""Running an experiment: trials that walk through downdates, and the points that they measure."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from math import ceil
from typing import Any, NamedTuple

from explorer.algorithms.basis import Basis
from explorer.arrays import Array
from explorer.exceptions import InputError, collected_warnings

CHEAP = 50  # nodes; above that the O(m³) metrics are measured at some stages only
SAMPLES = 20
Values = dict[str, float]


class Stage(NamedTuple):
    """A trial at its start, or after one more removal or slide."""

    removal: Basis
    """The result of the stage's last downdate, or the starting basis."""
    measure: Callable[[], Values]
    curve: Callable[[], tuple[Array, Array]] | None = None
    """The error of a fit along its window."""


@dataclass(frozen=True)
class Trial:
    """One method on one case. Its walk is deterministic, so any stage can be reached again."""

    case: str
    method: str
    length: int
    walk: Callable[[], Iterator[Stage]]

    def stage(self, k: int, tick: Callable[[float], object] = lambda fraction: None) -> Stage:
        """Stage k, where 0 is the start."""
        with collected_warnings():
            for done, stage in enumerate(islice(self.walk(), k + 1)):
                tick(done / max(k, 1))
                if done == k:
                    return stage
        raise InputError(f"this trial has no stage {k}")


class Measurement(NamedTuple):
    trial: Trial
    k: int
    values: Values
    warned: bool = False
    curve: tuple[Array, Array] | None = None
    breakdown: str | None = None
    """Why the method could not take this stage. Such a point is the trial's last."""


@dataclass(frozen=True)
class Experiment:
    """`trials(full)` sets it up, at the paper's size or at one that takes seconds."""

    name: str
    title: str
    summary: str
    trials: Callable[[bool], list[Trial]]
    stage_name: str = "nodes removed"
    paper: Mapping[str, float] = field(default_factory=dict)
    """The paper's table, by method. It lists the metric `headline`."""
    headline: str | None = None


def run_trials(trials: list[Trial]) -> Iterator[Measurement]:
    """Walk all the trials side by side, so that their curves grow together."""
    walks: dict[Trial, Iterator[Stage]] = {trial: trial.walk() for trial in trials}
    for k in range(max(trial.length for trial in trials) + 1):
        for trial in [trial for trial in walks if k <= trial.length]:
            point = _advance(trial, walks[trial], k)
            if point.breakdown:
                del walks[trial]
            yield point


def _advance(trial: Trial, walk: Iterator[Stage], k: int) -> Measurement:
    with collected_warnings() as warned:
        try:
            stage = next(walk)
        except InputError as error:
            return Measurement(trial, k, {}, breakdown=str(error))
        values = {"discarded": stage.removal.chase.discarded} if k else {}
        for name, value, bound in stage.removal.chase.conditions:
            values |= {f"eigenvector’s {name}": value, f"eigenvector’s {name} bound": bound}
        stride = max(5, ceil(trial.length / SAMPLES)) if len(stage.removal) > CHEAP else 1
        if k in (1, trial.length) or k % stride == 0:
            values = stage.measure() | values
        curve = stage.curve() if stage.curve and k in (1, trial.length) else None
    return Measurement(trial, k, values, bool(warned), curve)


def measured(basis: Basis, **more: Callable[[Any], float]) -> Callable[[], Values]:
    """The paper's errors of this basis, and `more`, to be computed if they are wanted."""
    return partial(_measure, basis, more)


def _measure(basis: Basis, more: Mapping[str, Callable[[Any], float]]) -> Values:
    values = {f"{name} error": e for name, e in basis.errors()._asdict().items() if e is not None}
    if not basis.chase.pencil:
        del values["pole error"]
    return values | {name: metric(basis) for name, metric in more.items()}
