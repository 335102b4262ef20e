import numpy as np
from explorer import Polynomials, Rationals, fit, rolling_fit

p = Polynomials(np.linspace(-1, 1, 9)).update(0.3j).downdate(-1)
print(p.H.shape, p.errors(), p.chase[1].text)

r = Rationals([0, 1, 2, 3], poles=[-1, 5j, np.inf]).replace_pole(5j, 7)

x = np.sort(np.random.default_rng(0).uniform(0, 10, 1000))  # uneven steps
slope = rolling_fit(x, np.sin(x), window=51, degree=5, derivative=1)
f = fit(x, 1 / (x + 1), degree=3, poles=[-1])
assert np.allclose(slope, np.cos(x), atol=1e-5) and np.isclose(f(3), 0.25)
