import warnings

import numpy as np
from explorer import Polynomials

p = Polynomials(np.arange(40), 0.3 ** np.arange(40))
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    wrong = p.downdate(39, method="implicit")
print(caught[0].message)

right = p.downdate(39)
assert right.chase.method == "twisted"
assert right.errors().recurrence < 1e-14 < 1e-6 < wrong.errors().recurrence
