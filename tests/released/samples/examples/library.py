import numpy as np
from explorer import Polynomials, Rationals

p = Polynomials([-1, 0, 1, 2j], weights=[1, 2, 1, 0.5])
p = p.update(0.5, weight=3).downdate(2j)
assert np.allclose(np.diag(p.nodes) @ p.Q, p.Q @ p.H)

r = Rationals([0, 1, 2, 3], poles=[-1, np.inf, 5j])
r = r.update(4, pole=-2).downdate(0, pole=5j).replace_pole(np.inf, 7)
assert r.poles.tolist() == [-1, 7, -2]
assert max(r.errors()) < 1e-13

chase = Polynomials([0, 1, 2, 1j]).update(3).chase
for step in chase[:3]:
    print(step.kind, step.index, step.phase, step.text)

assert chase.frame(0).H[0, 0] == 3  # the bordered matrix
assert chase.frame(2).H[2, 0] != 0  # the bulge
assert chase.frame(3).H[2, 0] == 0
