"""The line above the Explore tab, which says what is on show and what to do."""

import numpy as np

from explorer.arrays import length
from explorer.scene.history import History
from explorer.tape import Chase

LIGHT = 1e-4  # of the weights' norm
_METHODS = {
    "auto": "auto checks its result, and tries another method if that is poor.",
    "implicit": "implicit takes each rotation from the bulge.",
    "explicit": "explicit takes its rotations from factoring H − zI, for the node z.",
    "eigenvector": "eigenvector takes its rotations from the node’s eigenvector.",
    "twisted": "twisted factors the lower rows, and takes the upper ones from the eigenvector.",
}


def lightness(downdate: Chase) -> str:
    """A sentence on the weight of the node that leaves, if it is small enough to cost accuracy."""
    start = downdate.frame(0)
    share = abs(start.weights[np.abs(start.nodes - downdate.shift).argmin()]) / length(
        start.weights
    )
    if share > LIGHT:
        return ""
    return f" The node’s weight is {share:.0e} of the whole, and that blurs a perfect shift."


def hint(history: History) -> str:
    last = history.operation
    if last is None or last.kind == "update":
        if history.pencil:
            return (
                "Rational functions need two matrices, H and K: pole k is H ÷ K at (k + 1, k). "
                "A pole at ∞ gives a polynomial. Drag one off the ∞ shelf."
            )
        return (
            "Press Next, and watch rotations fit the new node into the matrix H and into the "
            "polynomials under the plane. Then add, drag or remove a node yourself."
        )
    if last.kind == "downdate":
        return (
            "No row of H belongs to one node, so rotations first bring it to the top corner, to be "
            f"cut off. The method {_METHODS[last.method.name]}"
        )
    if last.kind == "replace_pole":
        return (
            "Pole k enters function k and all later ones. Only the last pole can be changed, so "
            "any other is swapped down, changed, and swapped back. Equal poles need no swap."
        )
    return (
        "A QR step also cuts the node off, at the bottom. But it fills the weight vector Qᴴw, so "
        "what is left belongs to the wrong weights. Your nodes stay as they are."
    )
