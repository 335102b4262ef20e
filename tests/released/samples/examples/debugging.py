import numpy as np
from explorer import Chase

rng = np.random.default_rng(0)
H = np.triu(rng.normal(size=(6, 6)) + 1j * rng.normal(size=(6, 6)), -1)
Hs = [H.copy()]
for k in range(5):
    a, b = H[k : k + 2, max(k - 1, 0)]
    G = np.array([[a.conj(), b.conj()], [-b, a]]) / np.hypot(abs(a), abs(b))
    H[k : k + 2] = G @ H[k : k + 2]
    Hs.append(H.copy())
    H[:, k : k + 2] = H[:, k : k + 2] @ G.T
    Hs.append(H.copy())

chase = Chase.from_snapshots(Hs)
fault = chase.first_fault()
assert fault.step == 2
print(fault.message)  # The left and right sides do not match, so this is no similarity: …

from explorer import Recorder

recorder = Recorder(Hs[0])
recorder.left(0, 0.6, 0.8j)
recorder.right(0, 0.6, -0.8j)
assert "conjugate" in recorder.chase.first_fault().message

np.savez("chase.npz", Hs=Hs)  # Hs.append(H.copy()) after each step, as above
