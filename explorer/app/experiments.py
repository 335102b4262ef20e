"""The Experiments tab: run one, watch its plots grow, and open any of its downdates."""

import time
from html import escape
from typing import TYPE_CHECKING

import ipywidgets as widgets

from explorer.app.metric_plot import MetricPlot
from explorer.app.table import TableView
from explorer.experiments.catalogue import EXPERIMENTS
from explorer.experiments.results import Results
from explorer.experiments.trials import run_trials
from explorer.files.reports import csv_bytes
from explorer.widgets.kit import (
    Download,
    Job,
    Message,
    button,
    card,
    column,
    field,
    note,
    row,
    set_visible,
    styled,
)
from explorer.widgets.kit.job import Report
from explorer.widgets.kit.plot import PENS

if TYPE_CHECKING:
    from explorer.app.shell import App

PACE = 0.7  # seconds between pictures of a running experiment


class ExperimentsPage:
    def __init__(self, host: "App") -> None:
        self._host, self._message = host, Message()
        guard = self._message.guard
        self.results: Results | None = None
        self._drawn_at = 0.0
        self._run_job, self._open_job = Job(self._message), Job(self._message)

        titles = [(f"{n}. {one.title}", one) for n, one in enumerate(EXPERIMENTS.values(), 1)]
        self._choice = field(
            widgets.Dropdown(description="Experiment", options=titles), "What to run"
        )
        sizes = [("small: seconds", False), ("the paper’s: up to minutes", True)]
        self._size = field(widgets.Dropdown(description="Size", options=sizes), "How many nodes")
        self._summary = styled(widgets.HTML(), "chase-summary")
        self._case = field(widgets.Dropdown(description="Case"), "Whose plots are shown")
        self._method = field(widgets.Dropdown(description="Method"), "The method to open")
        self._stage = field(
            widgets.BoundedIntText(description="k", min=1, max=1), "The removal or slide to open"
        )
        self._legend, self._table = note(""), TableView()
        self._views: list[MetricPlot] = []
        self._grid = styled(widgets.Box(), "chase-panels")
        self._choice.observe(guard(lambda _: self._chosen()), "value")
        self._case.observe(guard(lambda _: self._draw()), "value")

        self._findings = column(
            row(
                self._case,
                styled(self._legend, "chase-grow", "chase-legend"),
                self._method,
                self._stage,
                button("Open", "Show that downdate on the Explore tab", guard(self._open_typed)),
                Download("CSV", guard(self._csv), tooltip="Download every measurement"),
            ),
            self._grid,
            card("The latest errors of each method", self._table),
        )
        # Figures cannot be laid out while hidden, so the findings join the page when they exist.
        self.widget = column(
            row(
                self._choice,
                self._size,
                button("Run", "Run this experiment", guard(self.run), primary=True),
                self._run_job.widget,
                self._open_job.widget,
            ),
            self._summary,
            self._message,
        )
        self._head = self.widget.children
        self._chosen()

    def _chosen(self) -> None:
        """A small experiment starts by itself. One of the paper's size waits for Run."""
        self._run_job.stop()
        self._summary.value = escape(self._choice.value.summary)
        if self._size.value:
            self.results, self.widget.children = None, self._head
            self._message.hint("Press Run. A click on a point then opens its downdate on Explore.")
        else:
            self.run()

    def run(self) -> None:
        self.results = None
        results = Results(self._choice.value, self._size.value)
        self._case.options, self._method.options = results.cases, results.methods
        self._case.index = self._method.index = 0
        set_visible(self._case, len(results.cases) > 1)
        self._legend.value = (
            " ".join(
                f'<span class="chase-entry">{pen.key()}{escape(method)}</span>'
                for pen, method in zip(PENS, results.methods, strict=False)
            )
            + '<span class="chase-entry"><i class="chase-bound"></i>the paper’s bound</span>'
        )
        self._message.hint("Click any point to open that downdate on the Explore tab.")
        self.results, self.widget.children = results, (*self._head, self._findings)

        def work(report: Report) -> None:
            for done, point in enumerate(run_trials(results.trials), 1):
                results.add(point)
                report(done / results.total, f"{done} of {results.total}")

        self._draw()
        self._run_job.start(work, lambda _: None, self._draw_if_due, self._draw)

    def _draw_if_due(self) -> None:
        if time.monotonic() - self._drawn_at > PACE:
            self._draw()

    def _draw(self) -> None:
        if (results := self.results) is None:
            return
        panels = results.panels(self._case.value)
        length = self._stage.max = results.trial(self._case.value, results.methods[0]).length
        while len(self._views) < len(panels):
            self._views.append(MetricPlot(self._message.guard(self.open)))
        for view, (metric, panel) in zip(self._views, panels.items(), strict=False):
            view.draw(metric, panel, results.methods, length)
        self._grid.children = [view.widget for view in self._views[: len(panels)]]
        self._table.show(results.table())
        self._drawn_at = time.monotonic()

    def _open_typed(self) -> None:
        self.open(self._method.value, self._stage.value)

    def open(self, method: str, k: int) -> None:
        """Keeping every matrix would take gigabytes, so the trial is walked again."""
        assert self.results is not None
        self._method.value, self._stage.value = method, k
        trial, experiment = self.results.trial(self._case.value, method), self.results.experiment
        caption = ", ".join(filter(None, (experiment.title, trial.case, method, f"k = {k}")))
        self._open_job.start(
            lambda report: trial.stage(k, lambda done: report(done, f"Going back to k = {k}")),
            lambda stage: self._host.open(stage.removal, caption),
        )

    def _csv(self) -> tuple[str, bytes]:
        assert self.results is not None
        return f"{self.results.experiment.name}.csv", csv_bytes(self.results.records())
