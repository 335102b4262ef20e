"""The Debug tab: find the wrong step in a chase of your own, or in one from the gallery."""

import io
from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple

import bqplot
import ipywidgets as widgets
import numpy as np

from explorer.debugging import examine
from explorer.debugging.chases import Examination
from explorer.debugging.drift import drift
from explorer.exceptions import InputError
from explorer.experiments.slips import GALLERY, Slip
from explorer.files.snapshots import read_snapshots
from explorer.player.marks import ACTIVE
from explorer.tape import Chase
from explorer.widgets import kit
from explorer.widgets.kit.job import Report
from explorer.widgets.kit.plot import linear_scale, set_points
from explorer.widgets.viewer import Viewer

MAX_UPLOAD_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 200_000_000

SAVING = {
    "Python": (
        "Hs = [H.copy()]",
        "Hs.append(H.copy())  # after each step",
        'np.savez("chase.npz", Hs=Hs)',
    ),
    "MATLAB or Octave": (
        "Hs = H;",
        "Hs(:, :, end+1) = H;  % after each step",
        "save('chase.mat', 'Hs', '-v7')",
    ),
    "Julia, with NPZ.jl": (
        "Hs = [copy(H)]",
        "push!(Hs, copy(H))  # after each step",
        'npzwrite("chase.npz", Dict("Hs" => stack(Hs; dims=1)))',
    ),
}


class _Case(NamedTuple):
    """A chase that has been searched. `slip` is None for a user's own file."""

    chase: Chase
    found: Examination
    drift: dict[str, tuple[list[int], list[float]]]
    slip: Slip | None


def _case(chase: Chase, slip: Slip | None, report: Report) -> _Case:
    found = examine(chase)
    found.complete(lambda done: report(0.8 * done, "Checking the steps…"))
    series = drift(
        chase,
        [step.move for step in found.findings.steps],
        lambda done: report(0.8 + 0.2 * done, "Measuring…"),
    )
    return _Case(chase, found, series, slip)


class DebugPage:
    def __init__(self, host: Any) -> None:
        self.message = kit.Message()
        guard = self.message.guard
        self._job = kit.Job(self.message)
        self._revealed = False  # whether the viewer has been told of the fault
        self.gallery = kit.field(
            widgets.Dropdown(description="Gallery", options=list(GALLERY)),
            "Chases with a typical slip in them, for you to find",
        )
        self.gallery.observe(guard(lambda _: self._open_slip()), "value")
        upload = kit.Upload(
            "Open snapshots…",
            guard(self.open_file),
            self.message.error,
            limit=MAX_UPLOAD_BYTES,
            accept=".npz,.npy,.mat",
            tooltip="Check your own chase: an npz, npy or .mat file with a matrix after each step",
        )
        self._sample = kit.Download(
            "Save as npz", guard(self._saved), "Save this example, to see what such a file holds"
        )
        self._story = kit.styled(widgets.HTML(), "chase-story")
        self.verdict = kit.Message()
        self._code = kit.styled(widgets.HTML(), "chase-code")
        self._guess = kit.button("It is this step", "Check your guess", guard(self.guess))
        self._jump = kit.button(
            "Jump to the fault", "Go to the first wrong step", guard(self.jump), primary=True
        )
        self._plot = kit.LogPlot("step")
        self._cursor = bqplot.Lines(
            scales={"x": self._plot.scales["x"], "y": linear_scale()}, colors=[ACTIVE]
        )
        self._plot.figure.marks = [self._cursor, *self._plot.figure.marks]
        self._trace = kit.note("")
        self.viewer = Viewer(
            beside=kit.card(
                "Find the fault",
                self._story,
                kit.row(self._guess, self._jump),
                self.verdict,
                self._code,
                self._trace,
                *self._plot.widget.children,
            ),
            on_step=lambda step: set_points(self._cursor, (step, step), (0, 1)),
        )
        bar = kit.row(self.gallery, self._sample, upload, _help(), self._job.widget)
        self.widget = kit.styled(kit.column(bar, self.message, self.viewer), "chase-debug")
        self._open_slip()

    def open_file(self, name: str, data: bytes) -> None:
        """Search an uploaded file. What is on the page stays until that has worked."""

        def work(report: Report) -> _Case:
            report(0, "Reading…")
            try:
                return _case(read_snapshots(data, MAX_UNPACKED_BYTES), None, report)
            except InputError as error:
                raise InputError(f"Cannot use {name}: {error}") from None

        def done(case: _Case) -> None:
            self.gallery.value = None
            self._show(case, f"{name}: {len(case.chase) + 1} snapshots.")
            self.jump()

        self.message.clear()
        self._job.start(work, done)

    def jump(self) -> None:
        """Give the answer, and go to the first wrong step if there is one."""
        chase, found, _, slip = self._case
        if found.fault is None:
            say: Callable[[str], None] = self.verdict.warn if found.remarks else self.verdict.info
            caveat = "A wrong shift would not show: any shift gives a valid chase."
            say(" ".join([found.verdict, *([*map(str, found.remarks)] or [caveat])]))
            return
        self.verdict.info(f"The first fault is at step {found.fault.step}.")
        if not self._revealed:
            self.viewer.load(chase, found.fault.step, (found.fault.step, found.fault.message))
        self.viewer.go(found.fault.step)
        self._revealed = True
        if slip:
            self._code.value = (
                f"The code said<pre>{escape(slip.written)}</pre>"
                f"and should have said<pre>{escape(slip.meant)}</pre>"
            )

    def guess(self) -> None:
        """Say whether the step that is shown is the first wrong one."""
        fault, step = self._case.found.fault, self.viewer.step
        if fault and step == fault.step:
            self.jump()
            self.verdict.info(f"Yes, step {step} is the first fault.")
        elif fault and step > fault.step:
            self.verdict.warn(f"Something went wrong before step {step}. Go back.")
        else:
            self.verdict.warn(f"All is well up to step {step}.")

    def _open_slip(self) -> None:
        if self.gallery.value:
            self._job.cancel()
            self.message.clear()
            slip = GALLERY[self.gallery.value]
            chase = Chase.from_snapshots(*slip.snapshots())
            self._show(_case(chase, slip, lambda *_: None), slip.story)

    def _show(self, case: _Case, story: str) -> None:
        self.viewer.load(case.chase)
        self._case, self._revealed = case, False
        self._story.value = f'<div class="tex2jax_ignore">{escape(story)}</div>'
        self._code.value = ""
        self.verdict.hint("Step through it, and say where it first goes wrong.")
        trace = "trace of KᴴH" if case.chase.pencil else "trace"
        self._trace.value = (
            f"How far each step moves the norm and the {trace}. It should be near ε."
        )
        self._plot.show(case.drift, (0, len(case.chase)))
        for part in (self._guess, self._sample):
            kit.set_visible(part, case.slip is not None)
        self._jump.disabled = case.slip is None and case.found.fault is None

    def _saved(self) -> tuple[str, bytes]:
        Hs, Ks = GALLERY[self.gallery.value].snapshots()
        arrays: dict[str, Any] = {"Hs": Hs} if Ks is None else {"Hs": Hs, "Ks": Ks}
        file = io.BytesIO()
        np.savez(file, **arrays)
        return "chase.npz", file.getvalue()


def _help() -> widgets.HTML:
    recipes = "".join(
        f"<b>{name}</b><pre>{'<br>'.join(map(escape, lines))}</pre>"
        for name, lines in SAVING.items()
    )
    return kit.styled(
        widgets.HTML(
            "<details><summary>How to save yours</summary><div>Keep the matrix after each "
            f"rotation, reflector or similarity. For a pencil, save <code>Ks</code> too.{recipes}"
            "</div></details>"
        ),
        "chase-help",
        "chase-code",
    )
