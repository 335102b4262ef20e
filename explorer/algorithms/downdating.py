"""Removing a node: run a method, measure what it would discard, and deflate or try again."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from explorer.algorithms import checks, hessenberg, narration, updating
from explorer.algorithms.compiled import Array
from explorer.algorithms.exceptions import AccuracyWarning, InputError
from explorer.algorithms.methods import FOR_MATRICES, FOR_PENCILS, Attempt, Options
from explorer.algorithms.metrics import length
from explorer.algorithms.recurrence import Bands, Recurrence
from explorer.algorithms.steps import Step
from explorer.algorithms.tape import Chase
from explorer.algorithms.workspace import Workspace, pin_poles, rounding_level

OPTIONS = {
    "auto": (),
    "explicit": ("steps",),
    "implicit": ("steps",),
    "eigenvector": ("refinements", "batch", "first"),
    "twisted": (),
}
MAX_REFINEMENTS = 100


def check_options(method: Any, options: Options, pencil: bool) -> None:
    names = ("auto", *(FOR_PENCILS if pencil else FOR_MATRICES))
    if not isinstance(method, str) or method not in names:
        kind = "rational functions" if pencil else "polynomials"
        raise InputError(f"there is no method {method!r} for {kind}: choose {', '.join(names)}")
    checks.whole(options.steps, "steps", 1, 2)
    checks.whole(options.refinements, "refinements", 0, MAX_REFINEMENTS)
    checks.whole(options.batch, "batch", 1, MAX_REFINEMENTS)
    if options.first not in ("left", "right"):
        raise InputError(f"first must be 'left' or 'right', not {options.first!r}")
    for option, value, default in zip(Options._fields, options, Options(), strict=True):
        if value != default and option not in OPTIONS[method]:
            takers = " and ".join(name for name in names if option in OPTIONS[name])
            raise InputError(f"{option} does not apply to the method {method}, only to {takers}")


class Removal(NamedTuple):
    """Which node goes, and the position of the pole that goes with it."""

    old: Recurrence
    node: int
    pole: int

    @property
    def z(self) -> complex:
        return self.old.nodes[self.node].item()

    def remaining(self) -> tuple[Array, Array, Array]:
        old = self.old
        pairs = (old.nodes, self.node), (old.weights, self.node), (old.poles, self.pole)
        nodes, weights, poles = (checks.tidy(np.delete(array, i)) for array, i in pairs)
        return nodes, weights, poles

    def about(self, method: str) -> dict[str, Any]:
        return {
            "title": f"Removing the node {checks.spell(self.z, 4)}",
            "shift": self.z,
            "method": method,
        }


class Outcome(NamedTuple):
    """An attempt that has been deflated, with the two signs of how well it went."""

    attempt: Attempt
    method: str
    discarded: float
    """The entries that were thrown away, relative to the norm."""
    mismatch: float
    """The relative error in the weight that left with the node, or in those that stayed."""

    def complaint(self, slack: float = 1) -> str | None:
        m = len(self.attempt.nodes)
        if not self.discarded <= slack * rounding_level(m):
            return f"discards entries of size {self.discarded:.1e} relative to the norm"
        if not self.mismatch <= slack * weight_tolerance(m):
            return f"gets the node's weight wrong by a relative {self.mismatch:.1e}"
        return None


def weight_tolerance(m: int) -> float:
    """An eigenvector is only as good as the gap to the next node, often 1/m² of the norm."""
    return max(m, 100) * rounding_level(m)


def downdate(removal: Removal, method: str, options: Options) -> tuple[Recurrence, Chase]:
    if method == "auto":
        return _auto(removal)
    outcome = _try(removal, method, options)
    if not np.isfinite(outcome.discarded + outcome.mismatch):
        raise InputError(f"the {method} method broke down on this node: use method='auto'")
    if complaint := outcome.complaint(slack=10):
        warnings.warn(
            f"Removing the node {checks.spell(removal.z)}, the {method} method {complaint}. "
            "method='auto' avoids this.",
            AccuracyWarning,
            stacklevel=4,
        )
    return _keep(removal, outcome, pin=method == "twisted")


def _auto(removal: Removal) -> tuple[Recurrence, Chase]:
    reason = ""
    for method in ("implicit", "twisted"):
        if method == "twisted" and len(removal.old.nodes) > checks.MAX_DENSE_NODES:
            break
        outcome = _try(removal, method, Options(), reason, structured=True)
        if not (complaint := outcome.complaint()):
            return _keep(removal, outcome, pin=True)
        reason += f"{', and the' if reason else 'The'} {method} step {complaint}"
        del outcome  # or its matrices would outlive the next attempt's
    return _rebuild(removal, reason)


def _try(
    removal: Removal, method: str, options: Options, reason: str = "", structured: bool = False
) -> Outcome:
    old, j = removal.old, removal.node
    work = Workspace(old, dense=not (structured and method == "implicit"))
    work.v[0] = 1
    if reason:
        work.tape.tell(narration.note, "trying again", f"{reason}, so this is the {method} one.")
    if old.pencil and removal.pole < len(old.poles) - 1:
        updating.sink_pole(work, removal.pole, old.poles[removal.pole].item())
    attempt = Attempt(work, work.number(removal.z), old.nodes, old.scale, options)
    (FOR_PENCILS if old.pencil else FOR_MATRICES)[method](attempt)

    discarded = length(np.array([attempt.bulges, *_coupling(work, attempt.z, old.scale)]))
    shares = np.array([abs(old.weights[j]), length(np.delete(old.weights, j))])
    found = np.array([abs(work.v[0, 0]), length(work.v[1:, 0])])
    mismatch = float(np.abs(found / (shares / length(shares)) - 1).max())

    poles = checks.tidy(np.delete(old.poles, removal.pole))
    restore = options.steps == 2 and len(poles) > 0
    if not restore:
        work.normalise(first=1)
    work.drop_first()
    work.tape.tell(narration.deflate, removal.z, j, poles, old.pencil, discarded)
    if restore:
        # The second sweep spread the weight vector, and pushed a pencil's last pole off the end.
        work.H, work.K = (None if A is None else A.copy() for A in (work.H, work.K))
        updating.absorb_weight(work, poles[-1].item(), *["restoring the weight vector"] * 2)
        work.normalise()
    if structured and isinstance(old.matrix, Bands) and not work.banded:
        work.H = Bands(work.H.diagonal().copy(), work.H.diagonal(-1).copy())
    return Outcome(attempt, method, discarded, mismatch)


def _coupling(work: Workspace, z: complex, scale: float) -> list[float]:
    """What still ties the corner to the rest, and how far the corner is from z."""
    H, K = work.H, work.K
    if work.banded:
        return [H.b[0] / scale, abs(H.a[0] - z) / scale]
    sizes = [abs(H[1, 0]), length(H[0, 1:]), abs(H[0, 0] - z * (1 if K is None else K[0, 0]))]
    return [size / scale for size in sizes] + (
        [] if K is None else [abs(K[1, 0]), length(K[0, 1:])]
    )


def _keep(removal: Removal, outcome: Outcome, pin: bool) -> tuple[Recurrence, Chase]:
    old, work = removal.old, outcome.attempt.work
    nodes, weights, poles = removal.remaining()
    if pin and old.pencil:
        pin_poles(work.H, work.K, poles, old.scale)
    Qh = None if old.Qh is None else work.tape.apply(np.delete(old.Qh, removal.node, axis=1))
    new = Recurrence(nodes, weights, poles, work.H, work.K, Qh)
    return new, work.chase(
        old.state,
        new,
        discarded=outcome.discarded,
        conditions=tuple(outcome.attempt.conditions),
        **removal.about(outcome.method),
    )


def _rebuild(removal: Removal, reason: str) -> tuple[Recurrence, Chase]:
    old = removal.old
    new = updating.build(*removal.remaining(), old.pencil, keep_q=old.Qh is not None)
    text = f"{reason}, so the recurrence is rebuilt from the nodes that remain."
    steps = [Step("rebuild", phase="rebuilding", text=text)]
    about = removal.about("rebuild")
    return new, Chase(old.state, steps, pencil=old.pencil, result=new.state, carry=_lost, **about)


def _lost(vector: Array, new: complex) -> None:
    """A rebuild has no rotations for a vector to follow."""


def qr_step(old: Recurrence, node: int) -> Chase:
    """The wrong way (section 3.2): the same shift from the top, which scatters the weights."""
    work = Workspace(old, dense=True)
    H, z = work.H, work.number(old.nodes[node])
    G = hessenberg.chase_down(H, 0, H[0, 0].item() - z, H[1, 0].item())
    work.tape.tell(narration.chase_down, G, "introducing the shift", "chasing downward", z)
    text = (
        f"The node is in the bottom corner, tied on by {abs(H[-1, -2]) / old.scale:.1e} of the "
        "norm, but the weight vector has filled up: the rest belongs to other weights."
    )
    work.tape.tell(narration.note, "ruining the weights", text)
    title = f"The wrong way: a QR step with the shift {checks.spell(z, 4)}"
    return Chase(old.state, work.tape.steps, pencil=False, title=title, shift=z)
