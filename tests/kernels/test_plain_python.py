"""With NUMBA_DISABLE_JIT=1 a debugger can step through a sweep."""

import os
import subprocess
import sys

SCRIPT = """
import inspect
import numpy as np
from explorer import Polynomials, Rationals
from explorer.algorithms.implicit import chase_up

assert inspect.isfunction(chase_up)
line = np.cos(np.arange(19.0))  # more than one block of postponed rotations
for nodes in line, line + 1j * np.sin(np.arange(19) ** 2):
    for basis in Polynomials(nodes), Rationals(nodes, poles=np.append(np.inf, 2 + np.arange(17))):
        for method in basis.METHODS:
            result = basis.downdate(nodes[5], method=method).update(1.5)
            assert max(result.errors()) < 1e-11, (method, result.errors())
H = Polynomials([-1, 0, 1], [1e200] * 3).H
assert np.allclose(H.diagonal(-1) ** 2, [2 / 3, 1 / 3])
"""


def test_the_library_runs_without_the_compiler():
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT]
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    result = subprocess.run(command, env=env, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
