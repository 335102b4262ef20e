from pathlib import Path

from explorer import Polynomials
from explorer.files.exports import chase_gif, chase_mat, chase_npz, frame_png, frame_svg

chase = Polynomials([-1, 0, 1, 2]).update(0.5).chase
Path("chase.npz").write_bytes(chase_npz(chase))
Path("step-2.svg").write_bytes(frame_svg(chase, 2))

import numpy as np

saved = np.load("chase.npz")
H = saved["start_H"]
for side, i, c, s in zip(*(saved[f"step_{name}"] for name in ("side", "index", "c", "s"))):
    G = np.array([[c, s], [-np.conj(s), c]])
    if side == 1:
        H[i : i + 2] = G @ H[i : i + 2]
    elif side == 2:
        H[:, i : i + 2] = H[:, i : i + 2] @ G.conj().T
assert np.allclose(abs(H), abs(saved["H"]))
