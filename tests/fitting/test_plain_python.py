"""With NUMBA_DISABLE_JIT=1 a debugger can step through the fits too."""

import os
import subprocess
import sys

SCRIPT = """
import numpy as np
from explorer import SlidingFit, fit, rolling_fit

x = np.array([0, 1, 1, 2, 3, 4, 5, 6, 7, 30.0])
y = np.c_[x**2, 1 - x]
for poles in (), (3j,):
    degree = 2 + len(poles)
    for w in np.ones(10), 1e-9**x:
        assert np.allclose(fit(x, y, degree, w, poles=poles)(x), y)
        assert np.allclose(rolling_fit(x, y, 6, degree, w, poles=poles), y)
    found = rolling_fit(x, y, None, degree, span=9, poles=poles)
    assert np.allclose(found[:-1], y[:-1]) and np.isnan(found[-1]).all()
    window = SlidingFit(x[:7], y[:7], degree, poles=poles)
    window.add(x[7], y[7])
    window.remove(0)
    assert np.allclose(window.fit(x), y)
assert np.allclose(fit(x, 1 / (x + 2), 1, poles="auto").poles, -2)
"""


def test_the_fits_run_without_the_compiler():
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT]
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    result = subprocess.run(command, env=env, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
