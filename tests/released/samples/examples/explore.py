from explorer import Polynomials
from explorer.widgets import show

basis = Polynomials([0, 1, 2j, -1, 0.5]).downdate(2j)
viewer = show(basis, step=2)
viewer.go(5)
viewer
