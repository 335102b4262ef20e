"""What the functions view is given to draw, against the library's own values."""

import numpy as np
import pytest

from explorer import Chase, Polynomials, Rationals
from explorer.exceptions import collected_warnings
from explorer.files.exports import chase_npz
from explorer.files.snapshots import read_snapshots
from explorer.player.bases import subscript
from explorer.player.functions import FEW_COLUMNS, MOST_DOTS, functions_of

LINE = np.array([-1, -0.6, -0.1, 0.2, 0.7, 1])
CLOUD = np.exp(2j * np.pi * np.arange(6) / 6) * [1, 0.8, 1.1, 0.9, 1, 0.7]
WEIGHTS = [1, 2, 0.5j, -1, 3, 1]
BASES = {
    "real": lambda: Polynomials(LINE, np.abs(WEIGHTS)),
    "complex": lambda: Polynomials(CLOUD, WEIGHTS),
    "real pencil": lambda: Rationals(LINE, poles=[1.5, np.inf, -2, 0.05, 1.5]),
    "complex poles": lambda: Rationals(LINE, poles=[1j, -1j, 2, np.inf, 3]),
    "complex pencil": lambda: Rationals(CLOUD, WEIGHTS, poles=[2, np.inf, 0, -3j, 2]),
}
POINTS = np.array([-0.83, 0.31, 0.9, 0.2 + 0.4j])


def operations():
    for name, make in BASES.items():
        pencil = name not in ("real", "complex")
        yield pytest.param(make, lambda p: p.update(0.45, 1.5), id=f"{name} update")
        for method in (Rationals if pencil else Polynomials).METHODS:
            options = {"method": method} | ({"position": 1} if pencil else {})
            remove = lambda p, options=options: p.downdate(p.nodes[2], **options)  # noqa: E731
            yield pytest.param(make, remove, id=f"{name} {method}")
        twice = lambda p: p.downdate(p.nodes[0], method="implicit", steps=2)  # noqa: E731
        yield pytest.param(make, twice, id=f"{name} twice")
        if pencil:
            yield pytest.param(make, lambda p: p.replace_pole(p.poles[1], 4), id=f"{name} pole")


@pytest.mark.parametrize(("make", "operate"), list(operations()))
def test_dots_are_q_over_the_weights_and_curves_are_the_librarys_functions(make, operate):
    old = make()
    new = operate(old)
    chase, found = new.chase, functions_of(new.chase)
    for step in range(len(chase) + 1):
        frame = chase.frame(step)
        columns = [column for column in found.at(step) if column.status != "gone"]
        dots = np.array([column.values for column in columns]).T
        there = np.isin(found.nodes, frame.nodes)
        assert np.allclose(dots[there], frame.Q / frame.weights[:, None], atol=1e-12)
        assert np.isnan(dots[~there]).all()
        common = np.isin(found.nodes, old.nodes) & np.isin(found.nodes, new.nodes)
        for column in columns:
            if column.factors.any():
                through = found.curve(column.factors, found.nodes[common])
                assert np.allclose(through, column.values[common], atol=1e-6)
            if column.status in ("old", "new"):
                basis = old if column.status == "old" else new
                k = column.place - (len(found.nodes) - len(basis))
                assert column.name.endswith(subscript(k))
                ratio = found.curve(column.factors, POINTS) / basis(POINTS)[:, k]
                plain = not column.name.startswith(("−", "ω"))
                assert np.allclose(ratio, 1 if plain else ratio[0] / abs(ratio[0]), atol=1e-9)
    assert [column.name for column in columns] == [
        found.letter + subscript(k) for k in range(len(new))
    ]


@pytest.mark.parametrize("name", BASES)
def test_in_an_update_each_rotation_of_rows_finishes_one_more(name):
    chase = BASES[name]().update(0.45).chase
    found = functions_of(chase)
    assert [column.status for column in found.at(0)] == ["alone"] + ["old"] * 6
    done = [sum(c.status == "new" for c in found.at(i)) for i in range(len(chase) + 1)]
    after_rows = [done[i] for i, step in enumerate(chase, 1) if step.kind == "left"]
    assert after_rows[:4] == [1, 2, 3, 4] and done[-1] == 7
    for number, step in enumerate(chase, 1):
        if step.finishes is not None:
            assert found.at(number)[step.finishes].status == "new"


def test_the_zeros_of_a_legendre_polynomial_are_the_gauss_nodes():
    x, masses = np.polynomial.legendre.leggauss(9)
    found = functions_of(Polynomials(x, np.sqrt(masses)).chase)
    zeros = found.functions[found.goals[5]].zeros
    assert np.allclose(np.sort(zeros), np.polynomial.legendre.leggauss(5)[0], atol=1e-14)


def test_a_failed_downdate_finishes_nothing_that_is_wrong():
    nodes, weights = np.arange(12.0), 0.03 ** np.arange(12)
    with collected_warnings():
        ruined = Polynomials(nodes, weights).downdate(11, method="implicit")
    right = Polynomials(nodes[:-1], weights[:-1])
    columns = functions_of(ruined.chase).at(len(ruined.chase))[1:]
    errors = np.linalg.norm(ruined.Q - right.Q, axis=0)
    assert errors.max() > 0.1
    for column, error in zip(columns, errors, strict=True):
        assert error < 1e-6 if column.name.startswith("p") else error > 1e-8
    assert "wrong" in {column.status for column in columns}

    rebuilt = ruined.downdate(3).chase
    assert {column.status for column in functions_of(rebuilt).at(1)[1:]} == {"new"}


def test_the_wrong_way_leaves_mixtures():
    chase = Polynomials(LINE).qr_step(0.2)
    found = functions_of(chase)
    assert {column.status for column in found.at(0)} == {"new"}
    assert {column.status for column in found.at(len(chase))} == {"mixed"}


@pytest.mark.parametrize(("scale", "weight"), [(1e150, 1e200), (1e-150, 1e-100)])
def test_scale_does_no_harm(scale, weight):
    basis = Polynomials(scale * LINE, [weight] * 6)
    found, x = functions_of(basis.chase), scale * POINTS.real
    curves = [found.curve(column.factors, x) for column in found.at(len(basis.chase))]
    assert np.allclose(weight * np.transpose(curves), weight * basis(x))


def test_a_large_chase_shows_its_first_functions_at_some_nodes():
    basis = Polynomials(np.linspace(-1, 1, 200)).downdate(-1)
    found = functions_of(basis.chase)
    assert found.shown == FEW_COLUMNS and len(found.nodes) <= MOST_DOTS + 1
    assert found.nodes[found.moving] == -1
    curves = [found.curve(c.factors, POINTS) for c in found.at(len(basis.chase))[1:]]
    assert np.allclose(np.transpose(curves), basis(POINTS, FEW_COLUMNS - 2))


def test_a_saved_chase_has_the_same_functions():
    chase = BASES["real pencil"]().downdate(0.2).chase
    names = [
        [(column.step, column.name) for column in functions_of(one).columns]
        for one in (chase, read_snapshots(chase_npz(chase)))
    ]
    assert names[0] == names[1]


def test_one_node_has_one_function():
    (column,) = functions_of(Polynomials([3], [4]).chase).at(0)
    assert (column.name, column.values.tolist()) == ("p₀", [0.25])


def test_there_are_none_without_q_or_nodes():
    assert functions_of(Polynomials(LINE, keep_q=False).chase) is None
    assert functions_of(Chase.from_snapshots([np.eye(2), np.eye(2)])) is None


def test_a_new_pole_opens_on_the_first_function_that_has_it():
    before = BASES["real pencil"]()
    after = before.replace_pole(-2, 3)
    changed = np.abs(np.abs(after.Q) - np.abs(before.Q)).max(axis=0) > 1e-8
    focus = functions_of(after.chase).focus
    assert focus[0] == focus[-1] == changed.argmax()
