"""Make the README's animation: python docs/images/make_chase_gif.py"""

from pathlib import Path

import numpy as np

from explorer import Polynomials
from explorer.files.exports import chase_gif

nodes = np.cos(np.pi * (np.arange(8) + 0.5) / 8)
chase = Polynomials(nodes).update(0.3 + 0.6j).chase
Path(__file__).with_name("chase.gif").write_bytes(chase_gif(chase))
