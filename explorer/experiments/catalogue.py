"""Every experiment, with its two sizes and the paper's tables."""

from explorer.experiments import downdates, window_fit
from explorer.experiments.trials import Experiment

_TABLED = ("explicit", "implicit", "implicit, 2 steps", "eigenvector")

_ALL = [
    Experiment(
        "circle",
        "Unit circle",
        "Every second root of unity is removed, in a balanced order. H should stay unitary.",
        lambda full: downdates.circle(500 if full else 40),
        headline=downdates.UNITARITY,
        paper=dict(zip(_TABLED, (2.79e-14, 3.44e-14, 1.59e-14, 1.63e-14), strict=True)),
    ),
    Experiment(
        "chebyshev",
        "Chebyshev nodes",
        "Every second Chebyshev node is removed, in a balanced order. H should stay tridiagonal.",
        lambda full: downdates.chebyshev(500 if full else 40),
        headline=downdates.BANDEDNESS,
        paper=dict(zip(_TABLED, (1.46e-14, 1.40e-15, 3.69e-16, 2.13e-15), strict=True)),
    ),
    Experiment(
        "unbalanced",
        "Chebyshev nodes, unbalanced",
        "Every second Chebyshev node is removed, from one end. The eigenvector method "
        "breaks down with one refinement, and holds with two.",
        lambda full: downdates.unbalanced(200, 100 if full else 20),
        headline=downdates.BANDEDNESS,
    ),
    Experiment(
        "equidistant",
        "Equidistant nodes",
        "Every second node is removed, from both ends inward. The eigenvector method checks "
        "its residual after every b refinements, and repeats its second step up to 20 times, "
        "or in 2 rounds at most.",
        lambda full: downdates.equidistant(250 if full else 60),
    ),
    Experiment(
        "rational-circle",
        "Rational functions on the circle",
        "Half of the roots of unity are removed, each with one of the poles beside the circle.",
        lambda full: downdates.rational_circle(201 if full else 41),
    ),
    Experiment(
        "rational-window",
        "A rational window on the line",
        "At each slide two nodes and two poles leave on the left, and as many enter on the right.",
        lambda full: downdates.rational_window(*((201, 100) if full else (41, 20))),
        stage_name="slides",
    ),
    Experiment(
        "small-weights",
        "Small weights",
        "Not in the paper: half of the nodes are removed at random, where some have tiny weights.",
        lambda full: downdates.small_weights(*((150, 80, 200) if full else (40, 24, 40))),
        headline=downdates.DISTANCE,
    ),
    Experiment(
        "window-fit",
        "A fit in a sliding window",
        "1/(cos²x + 1) is fitted on a window of width απ, by a polynomial and by a rational "
        "function whose poles follow the window.",
        lambda full: window_fit.trials(*((201, 64) if full else (61, 30))),
        stage_name="slides",
    ),
]
EXPERIMENTS = {experiment.name: experiment for experiment in _ALL}
