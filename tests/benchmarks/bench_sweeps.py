"""Updates and downdates against a rebuild, against a copy of H, and against the size."""

import time
import tracemalloc
import warnings
from functools import partial

import numpy as np
import scipy.linalg

from explorer import Polynomials, Rationals
from explorer.experiments import node_sets
from tests.oracles import bordered, rational_arnoldi


def best(job, repeats):
    """The least of several runs in a row, in seconds: the first pays for fresh memory."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def against_rebuild(name, basis, new, rebuild, target, dense=True):
    old = basis.nodes[len(basis) // 3]
    # The sides take turns, so that a busy spell of the machine falls on both.
    turns = [
        (
            best(lambda: basis.update(new), 20),
            best(lambda: basis.downdate(old), 20),
            best(rebuild, 1),
        )
        for _ in range(20 if len(basis) <= 500 else 2)
    ]
    up, down, whole = np.min(turns, axis=0)
    line = (
        f"{name}: update {up * 1e3:.3f} ms, downdate {down * 1e3:.3f} ms, rebuild "
        f"{whole * 1e3:.0f} ms: {whole / up:.0f} and {whole / down:.0f} times (target {target})"
    )
    if dense:
        copy = best(np.ascontiguousarray(basis.H).copy, 40)
        line += f"; {up / copy:.1f} and {down / copy:.1f} copies of H"
    print(line, flush=True)


def on_circle(m, keep_q=False):
    nodes = node_sets.roots_of_unity(m).nodes
    return Polynomials(nodes, keep_q=keep_q)


def pencil(m):
    nodes, weights, poles = node_sets.rational_circle(m)
    return Rationals(nodes, weights, poles=poles, keep_q=False)


def speeds():
    for m, target in (500, 70), (2000, 150):
        basis = on_circle(m)
        rebuild = partial(scipy.linalg.hessenberg, bordered(basis.nodes, basis.weights))
        against_rebuild(f"complex, m = {m}", basis, 0.3j, rebuild, target)
    basis = on_circle(500, keep_q=True)
    rebuild = partial(scipy.linalg.hessenberg, bordered(basis.nodes, basis.weights), calc_q=True)
    against_rebuild("complex, m = 500, with Q", basis, 0.3j, rebuild, 30, dense=False)
    basis = Polynomials(node_sets.chebyshev(2000).nodes, keep_q=False)
    rebuild = partial(scipy.linalg.hessenberg, bordered(basis.nodes, basis.weights))
    against_rebuild("real, m = 2000", basis, 0.3, rebuild, 2000, dense=False)
    basis = pencil(500)
    rebuild = partial(rational_arnoldi, basis.nodes, basis.weights, basis.poles)
    against_rebuild("pencil, m = 500", basis, 0.3j, rebuild, 50)


def graded():
    """Removing the lightest of m even nodes, whose weights grow by a factor from end to end."""
    for m, gradings in (5000, (1e3, 1e10, 1e30)), (50_000, (1e30,)):
        x = np.arange(m) / m
        even = best(partial(Polynomials(x, keep_q=False).downdate, 0), 20)
        for grading in gradings:
            job = partial(Polynomials(x, grading**x, keep_q=False).downdate, 0)
            seconds = best(job, 20)
            tracemalloc.start()
            method = job().chase.method
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(
                f"real, m = {m}, weights graded by {grading:.0e}: {seconds * 1e3:.2f} ms and "
                f"{peak / 1e6:.1f} MB by {method}, {seconds / even:.1f} times equal "
                "weights (target 5)",
                flush=True,
            )


def growth():
    sizes = 100, 300, 1000
    print(f"one downdate in ms at m = {sizes}, and the exponent between the last two")
    for bases in [on_circle(m) for m in sizes], [pencil(m) for m in sizes]:
        for method in bases[0].METHODS:
            with warnings.catch_warnings(action="ignore"):
                times = [best(partial(b.downdate, b.nodes[7], method=method), 5) for b in bases]
            exponent = np.log(times[2] / times[1]) / np.log(sizes[2] / sizes[1])
            figures = " ".join(f"{t * 1e3:7.2f}" for t in times)
            print(f"  {type(bases[0]).__name__:12}{method:12}{figures}   m^{exponent:.1f}")


def memory():
    nodes = node_sets.roots_of_unity(500).nodes
    for keep_q in False, True:
        basis = Polynomials(nodes, keep_q=keep_q)
        tracemalloc.start()
        result = basis.update(0.3j)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        ratio = peak / (result.H.nbytes * (1 + keep_q))
        print(f"peak memory of an update, keep_q={keep_q}: {ratio:.2f} times its result (target 3)")


def main():
    speeds()
    graded()
    growth()
    memory()


if __name__ == "__main__":
    main()
