"""The points of a run, arranged as panels to plot, records to store and a table to read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from explorer.experiments.trials import Experiment, Measurement, Trial


@dataclass
class Panel:
    """One metric, with a line (x, y) for each method, and the bound of a condition."""

    x_label: str
    lines: dict[str, tuple[list[float], list[float]]] = field(default_factory=dict)
    bound: dict[float, float] = field(default_factory=dict)
    stage: int | None = None
    """The one stage that the panel shows, if x does not count stages."""


class Results:
    """An experiment at one of its two sizes, with the points that have come in so far."""

    def __init__(self, experiment: Experiment, full: bool) -> None:
        self.experiment, self.full, self.trials = experiment, full, experiment.trials(full)
        self.cases = list(dict.fromkeys(trial.case for trial in self.trials))
        self.methods = list(dict.fromkeys(trial.method for trial in self.trials))
        self.total = sum(trial.length + 1 for trial in self.trials)
        self.points: dict[Trial, list[Measurement]] = {trial: [] for trial in self.trials}
        self._panels: dict[str, dict[str, Panel]] = {case: {} for case in self.cases}

    def add(self, point: Measurement) -> None:
        self.points[point.trial].append(point)
        panels, method = self._panels[point.trial.case], point.trial.method
        for metric, value in point.values.items():
            name = metric.removesuffix(" bound")
            panel = panels.setdefault(name, Panel(self.experiment.stage_name))
            if name != metric:
                panel.bound[point.k] = value
            else:
                x, y = panel.lines.setdefault(method, ([], []))
                x.append(point.k)
                y.append(value)
        if point.curve is not None:
            panel = panels.setdefault(f"fit error at slide {point.k}", Panel("x", stage=point.k))
            panel.lines[method] = point.curve[0].tolist(), point.curve[1].tolist()

    def panels(self, case: str) -> dict[str, Panel]:
        """By metric: the errors first, and the curves along a window last."""
        panels = dict(self._panels[case])
        order = sorted(
            panels, key=lambda name: (panels[name].stage or 0, not name.endswith("error"))
        )
        return {name: panels[name] for name in order}

    def trial(self, case: str, method: str) -> Trial:
        return next(one for one in self.trials if (one.case, one.method) == (case, method))

    def records(self) -> Iterator[tuple[Any, ...]]:
        """Every measurement, under a header."""
        yield "case", "method", "k", "metric", "value"
        for trial, points in self.points.items():
            for point in points:
                for metric, value in point.values.items():
                    yield trial.case, trial.method, point.k, metric, float(value)

    def table(self) -> list[list[str]]:
        """The latest errors of each trial, under a header."""
        rows = [self._row(trial, points) for trial, points in self.points.items() if points]
        columns = list(dict.fromkeys(name for row in rows for name in row if row[name]))
        columns.sort(key=lambda name: (name == "warnings", name == "paper"))
        return [columns] + [[row.get(name, "") for name in columns] for row in rows]

    def _row(self, trial: Trial, points: list[Measurement]) -> dict[str, str]:
        row = {"case": trial.case, "method": trial.method}
        for point in points:
            for metric, value in point.values.items():
                if metric.endswith(" error") or metric == self.experiment.headline:
                    row[metric.removesuffix(" error")] = f"{value:.2e}"
        if self.full and trial.method in self.experiment.paper:
            row["paper"] = f"{self.experiment.paper[trial.method]:.2e}"
        warned = [point.k for point in points if point.warned]
        row["warnings"] = f"{len(warned)}, from k = {warned[0]}" if warned else "none"
        if points[-1].breakdown:
            row["warnings"] += f"; broke down at k = {points[-1].k}"
        return row
