from explorer import Polynomials
from explorer.widgets.lessons import predict, slider, stepper

predict(
    "Does H stay tridiagonal?", {"Yes": "Move the slider.", "No": "Only at height 0."}, answer="No"
)

basis = Polynomials([-1, 0, 1])
stepper(lambda y: basis.update(0.5 + 1j * y).chase, y=slider("Height", 0, 1, 0, 0.1))
