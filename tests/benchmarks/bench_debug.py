"""The debugger: the cost of watching and of snapshots, and how many mutants it finds."""

import ast
import copy
import inspect
import io
import linecache
import time
import tracemalloc
import warnings
from collections import Counter
from itertools import pairwise

import mpmath
import numpy as np
from mpmath.matrices import eigen

from explorer import watch
from explorer.files.snapshots import read_snapshots
from tests.debugging import programs
from tests.debugging.chases import chase


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def peak(work):
    tracemalloc.start()
    work()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def watching():
    def check(n):
        H = programs.hessenberg(np.random.default_rng(0), n, complex)
        made = watch(programs.scalar_loops, H)
        assert made.first_fault() is None
        made.remarks()
        return made

    writes = {}
    for n in (20, 46):  # the second makes about ten times the writes
        made = []
        taken = seconds(lambda n=n, made=made: made.append(check(n)))
        Hs = made[0].examination.series.parts["H"]
        writes[n] = sum(np.count_nonzero(a != b) for a, b in pairwise(Hs))
        print(
            f"watch and check a scalar-loop QR, n = {n}: {writes[n]:,} writes, {len(made[0])} "
            f"steps, {taken:.2f} s, {1e6 * taken / writes[n]:.0f} µs a write"
        )
    print(f"peak memory at n = 20: {peak(lambda: check(20)) / 1e6:.0f} MB")


def snapshots():
    for m in (20, 200):
        file = io.BytesIO()
        np.save(file, *chase("QR", m=m).arguments())
        data = file.getvalue()

        def check(data=data):
            assert read_snapshots(data).first_fault() is None

        print(f"a file of one sweep, m = {m}, {len(data) / 1e6:.1f} MB: {seconds(check):.2f} s")


def changes(node):
    """Slips in one node: a sign, an index or a bound that is off by one, a lost conjugate."""
    if isinstance(node, ast.BinOp | ast.AugAssign) and isinstance(node.op, ast.Add | ast.Sub):
        other = copy.copy(node)
        other.op = ast.Sub() if isinstance(node.op, ast.Add) else ast.Add()
        yield other
    if isinstance(node, ast.Constant) and type(node.value) is int and node.value > 0:
        yield ast.Constant(node.value - 1)
    if isinstance(node, ast.Attribute) and node.attr == "T":
        yield node.value
    if isinstance(node, ast.Call) and getattr(node.func, "attr", "").startswith("conj"):
        yield node.args[0] if node.args else node.func.value


def mutants(function):
    """Each function with one such slip, and its line."""
    file = inspect.getsourcefile(function)
    tree = ast.parse("".join(linecache.getlines(file)))
    (root,) = (node for node in tree.body if getattr(node, "name", "") == function.__name__)
    for node in ast.walk(root):
        for changed in changes(node):
            twin = copy.deepcopy(root, {id(node): ast.copy_location(changed, node)})
            names = dict(function.__globals__)
            exec(compile(ast.fix_missing_locations(ast.Module([twin], [])), file, "exec"), names)
            yield names[function.__name__], node.lineno, ast.unparse(changed).partition("\n")[0]


def outcome(function, arguments):
    """What the code leaves behind, as numbers."""
    try:
        result = function(*arguments)
    except Exception:
        return None
    parts = [*arguments, *(result if isinstance(result, tuple | list) else [result])]
    return [np.array(p.tolist(), complex) for p in parts if hasattr(p, "tolist")]


def score(function, arguments, options, tally, misses):
    """Mutants that raise, and those with the original's result, are not counted."""
    right = outcome(function, arguments())
    for mutant, line, slip in mutants(function):
        made = watch(mutant, *arguments(), limit=400, **options)
        fault = made.first_fault()
        if made.exception:
            continue
        remarks = {str(remark.kind) for remark in made.remarks()}
        if not fault and "stopped" not in remarks:
            found = outcome(mutant, arguments())
            if all(
                a.shape == b.shape and np.allclose(a, b) for a, b in zip(right, found, strict=False)
            ):
                continue
        usual = (
            {str(r.kind) for r in watch(function, *arguments(), **options).remarks()}
            if not fault
            else set()
        )
        tally["mutants"] += 1
        tally["fault"] += bool(fault)
        tally["remark"] += not fault and bool(remarks - usual - {"assumed"})
        tally["line"] += bool(fault) and line in fault.lines
        tally["related"] += bool(fault) and line in fault.lines + fault.related
        if fault:
            tally["written"] += len(fault.lines)
            tally["shown"] += len(fault.lines + fault.related)
        if not fault or line not in fault.lines + fault.related:
            text = linecache.getline(function.__code__.co_filename, line).strip()
            misses.append(
                f"{line} {text[:60]} → {slip}: {fault.kind if fault else sorted(remarks)}"
            )


def report(title, cases, verbose=False):
    tally, misses = Counter(), []
    with warnings.catch_warnings(action="ignore"):
        for case in cases:
            score(*case, tally, misses)
    count, faults = tally["mutants"], tally["fault"]
    print(
        f"{count} mutants of {title}: {faults / count:.0%} get a fault, and "
        f"{tally['remark'] / count:.0%} more a new remark. Of the faults, "
        f"{tally['line'] / faults:.0%} name the line, and "
        f"{tally['related'] / faults:.0%} name it or show it as related. On average "
        f"{tally['written'] / faults:.1f} lines are named, and {tally['shown'] / faults:.1f} shown."
    )
    if verbose:
        print("\n".join(misses))


def mutation(verbose=False):
    def rng():
        return np.random.default_rng(0)

    def exact(A):
        return mpmath.matrix(A.tolist())

    own = [
        "slices",
        "full_rotations",
        "delayed",
        "stale_bulges",
        "stored_reflectors",
        "svd_sweep",
        "qz_sweep",
        "two_vectors",
    ]
    cases = [
        (
            getattr(programs, name),
            lambda name=name: programs.PROGRAMS[name][0](rng()),
            programs.PROGRAMS[name][1],
        )
        for name in own
    ]
    report("the tests' programs", cases, verbose)
    H, A = programs.hessenberg(rng(), 5, complex), programs.full(rng(), 4) + 1j * np.eye(4)[::-1]
    theirs = [
        (eigen.qr_step, lambda: [mpmath.mp, 0, 5, exact(H), mpmath.eye(5), 0.5], {"Q": "Q"}),
        (eigen.hessenberg_reduce_0, lambda: [mpmath.mp, exact(A), mpmath.zeros(4, 1)], {}),
    ]
    report("mpmath's QR step and reduction", theirs, verbose)


def main():
    watching()
    snapshots()
    mutation()
