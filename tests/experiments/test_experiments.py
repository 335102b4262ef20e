import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from explorer.commands.cli import main
from explorer.experiments import downdates, node_sets
from explorer.experiments.catalogue import EXPERIMENTS
from explorer.experiments.results import Results
from explorer.experiments.trials import run_trials


def at_the_end(name, methods=None):
    """The last measurements at the paper's size, with no others taken on the way."""
    trials = [t for t in EXPERIMENTS[name].trials(True) if not methods or t.method in methods]
    return {(t.case, t.method): t.stage(t.length).measure() for t in trials}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPERIMENTS)
def test_our_methods_hold_in_every_small_experiment(name):
    results = Results(EXPERIMENTS[name], full=False)
    for point in run_trials(results.trials):
        results.add(point)
    for trial, points in results.points.items():
        assert [point.k for point in points] == list(range(trial.length + 1))
        errors = [v for k, v in points[-1].values.items() if k.endswith("error") and "fit" not in k]
        warned = any(point.warned for point in points)
        assert len(errors) >= 4 and (warned or max(errors) < 1e-9)
        if trial.method.endswith(("auto", "twisted")):
            assert max(errors) < 1e-10 and not warned
    for case in results.cases:
        assert any(panel.bound for panel in results.panels(case).values())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["circle", "chebyshev"])
def test_the_tables_of_the_paper(name):
    paper, metric = EXPERIMENTS[name].paper, EXPERIMENTS[name].headline
    ours = {method: values[metric] for (_, method), values in at_the_end(name).items()}
    for method, figure in paper.items():
        assert ours[method] <= max(3 * figure, 1.5e-15)
    assert ours["auto"] <= min(paper.values())


def test_one_refinement_breaks_down_and_two_do_not():
    ends = at_the_end("unbalanced", ["eigenvector", "eigenvector, n_IR = 2"])
    assert ends["", "eigenvector"]["recurrence error"] > 1e-6
    assert ends["", "eigenvector, n_IR = 2"]["recurrence error"] < 1e-13


def test_with_two_rounds_a_batch_of_one_breaks_down_at_once():
    trials = {trial.method: trial for trial in EXPERIMENTS["equidistant"].trials(True)}
    for method, breaks in {
        "b = 1, 2 rounds": True,
        "b = 5, 2 rounds": False,
        "b = 1": False,
    }.items():
        error = trials[f"eigenvector, n_IR = 10, {method}"].stage(1).measure()["recurrence error"]
        assert error > 1e-6 if breaks else error < 1e-13


@pytest.mark.slow
def test_the_rational_window_does_not_drift():
    ends = at_the_end("rational-window", ["implicit", "auto", "eigenvector, right first"])
    assert len(ends) == 3 and all(max(values.values()) < 1e-12 for values in ends.values())


@pytest.mark.slow
def test_poles_that_follow_the_window_keep_the_fit():
    ends = at_the_end("window-fit", ["rational, implicit"])
    assert ends["α = 6", "rational, implicit"]["fit error"] < 1e-9
    assert ends["α = 1", "rational, implicit"]["fit error"] < 1e-12


def test_a_stage_is_reached_again_to_the_bit():
    trial = downdates.circle(12)[1]
    points = list(run_trials([trial]))
    assert trial.stage(4).removal.chase.discarded == points[4].values["discarded"]
    assert len(trial.stage(4).removal) == 8


def test_the_balanced_order_leaves_even_spacing():
    assert node_sets.balanced_order(8).tolist() == [0, 4, 2, 6, 1, 5, 3, 7]
    assert_allclose(node_sets.roots_of_unity(500).nodes[:250] ** 250, np.ones(250), atol=1e-12)


def test_the_command_lists_runs_and_refuses(tmp_path, capsys):
    assert main(["experiment"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(EXPERIMENTS)
    assert main(["experiment", "circle", "--small", "--out", str(tmp_path / "out")]) == 0
    assert (tmp_path / "out/circle.txt").read_text(encoding="utf-8") in capsys.readouterr().out
    with (tmp_path / "out/circle.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["metric"] == "‖HᴴH − I‖"]
    assert len(rows) == 6 * 21 and all(float(row["value"]) < 1e-13 for row in rows)
    with Image.open(tmp_path / "out/circle.png") as figure:
        assert figure.width > 800
    assert main(["experiment", "square"]) == 2
    assert "choose circle" in capsys.readouterr().err
