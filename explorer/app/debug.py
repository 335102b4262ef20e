"""The Debug tab: find the wrong step in a chase of your own, or in one from the gallery."""

import io
from html import escape
from typing import Any, NamedTuple

import ipywidgets as widgets
import numpy as np

from explorer.debugging import examine
from explorer.debugging.chases import Examination
from explorer.debugging.series import KINDS, check_options
from explorer.exceptions import InputError
from explorer.experiments.slips import GALLERY, Slip
from explorer.files.snapshots import read_snapshots
from explorer.notation import parse_number
from explorer.tape import Chase
from explorer.widgets import kit
from explorer.widgets.kit.job import Report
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
    slip: Slip | None


class DebugPage:
    def __init__(self, host: Any) -> None:
        self.message = kit.Message()
        guard = self.message.guard
        self._job = kit.Job(self.message)
        self._revealed = False  # whether the viewer has been told of the fault
        self._file: tuple[str, bytes] | None = None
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
        self._kind = kit.field(
            widgets.Dropdown(
                description="Kind", options=[("automatic", ""), *zip(KINDS, KINDS, strict=True)]
            ),
            "In an equivalence, such as the SVD, rows and columns get different rotations",
        )
        self._tol = kit.field(
            widgets.Text(
                description="Tolerance", placeholder="such as 1e-8", continuous_update=False
            ),
            "The size, relative to the norm, below which your code may discard an entry",
        )
        for option in (self._kind, self._tol):
            option.observe(guard(lambda _: self._search_again()), "value")
        self._options = kit.row(self._kind, self._tol)
        self._remarks = kit.styled(widgets.HTML(), "chase-remarks")
        self.viewer = Viewer(
            beside=kit.card(
                "Find the fault",
                self._story,
                self._options,
                kit.row(self._guess, self._jump),
                self.verdict,
                self._code,
                self._remarks,
            ),
            hide=["turn"],
        )
        bar = kit.row(self.gallery, self._sample, upload, _help(), self._job.widget)
        self.widget = kit.styled(kit.column(bar, self.message, self.viewer), "chase-debug")
        self._open_slip()

    def open_file(self, name: str, data: bytes) -> None:
        """Search an uploaded file. What is on the page stays until that has worked."""
        kind, tol = self._kind.value or None, self._tolerance()

        def work(report: Report) -> _Case:
            report(0, "Reading…")
            try:
                chase = read_snapshots(data, MAX_UNPACKED_BYTES, kind=kind, tol=tol)
                found = examine(chase)
                found.complete(lambda done: report(done, "Checking the steps…"))
            except InputError as error:
                raise InputError(f"Cannot use {name}: {error}") from None
            return _Case(chase, found, None)

        def done(case: _Case) -> None:
            self.gallery.value, self._file = None, (name, data)
            self._show(case, f"{name}: {len(case.chase) + 1} snapshots.")
            self.jump()

        self.message.clear()
        self._job.start(work, done)

    def _tolerance(self) -> float | None:
        if not self._tol.value.strip():
            return None
        tol = parse_number(self._tol.value, "tolerance")
        check_options(None, tol if tol.imag else tol.real)
        return tol.real

    def _search_again(self) -> None:
        if self._file:
            self.open_file(*self._file)

    def jump(self) -> None:
        """Give the answer, and go to the first wrong step if there is one."""
        _, found, slip = self._case
        self.viewer.player.hide = ["plane", "turn"]
        items = "".join(f"<li>{escape(remark.message)}</li>" for remark in found.remarks)
        self._remarks.value = f'<ul class="tex2jax_ignore">{items}</ul>' if items else ""
        doubt = found.findings.lost_at or (found.remarks and not found.fault)
        (self.verdict.warn if doubt else self.verdict.info)(found.verdict)
        if not self._revealed:
            step = found.fault.step if found.fault else found.findings.lost_at or self.viewer.step
            self.viewer.load(self._case.chase, step, found.fault)
        self._revealed = True
        if found.fault:
            self.viewer.go(found.fault.step)
        if slip and slip.written:
            self._code.value = (
                f"{'In this one pass the' if found.fault else 'The'} code said"
                f"<pre>{escape(slip.written)}</pre>"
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
            chase = Chase.from_snapshots(**slip.snapshots())
            self._file = None
            self._kind.value = self._tol.value = ""
            # The plots would give the answer away.
            self.viewer.player.hide = ["plane", "turn", "metrics", "convergence"]
            self.viewer.load(chase)
            self._show(_Case(chase, examine(chase), slip), slip.story)

    def _show(self, case: _Case, story: str) -> None:
        self._case, self._revealed = case, False
        self._story.value = f'<div class="tex2jax_ignore">{escape(story)}</div>'
        self._code.value = self._remarks.value = ""
        self.verdict.hint("Step through it, and say where it first goes wrong.")
        for part in (self._guess, self._sample):
            kit.set_visible(part, case.slip is not None)
        kit.set_visible(self._options, case.slip is None)
        self._jump.disabled = case.slip is None and case.found.fault is None

    def _saved(self) -> tuple[str, bytes]:
        file = io.BytesIO()
        np.savez(file, **GALLERY[self.gallery.value].snapshots())
        return "chase.npz", file.getvalue()


def _help() -> widgets.HTML:
    recipes = "".join(
        f"<b>{name}</b><pre>{'<br>'.join(map(escape, lines))}</pre>"
        for name, lines in SAVING.items()
    )
    return kit.styled(
        widgets.HTML(
            "<details><summary>How to save yours</summary><div>Keep the matrix after each "
            f"rotation, reflector or similarity. For a pencil, save <code>Ks</code> too, "
            "and <code>Qs</code> and <code>Zs</code> to have them checked. Python code in a "
            f"notebook needs no saving: see <code>explorer.watch</code>.{recipes}"
            "</div></details>"
        ),
        "chase-help",
        "chase-code",
    )
