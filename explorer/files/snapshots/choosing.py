"""Which of a file's variables are the snapshots, and along which axis they run."""

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.files.snapshots.budget import Variable

Series = Array | list[Array]

# In order of preference, in any letter case.
_H_NAMES, _K_NAMES = ("hs", "h", "as", "a"), ("ks", "k", "bs", "b")


def choose(variables: Mapping[str, Variable], *, matlab: bool) -> tuple[Series, Series | None]:
    """The snapshots of H, and those of K if there are any."""
    found = _numbered(variables)
    for name, value in variables.items():
        if isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim == 3):
            found[name] = value
    H, K = (_named(found, names) for names in (_H_NAMES, _K_NAMES))
    if H is None and len(others := [name for name in found if name != K]) == 1:
        H = others[0]
    if H is None:
        layout = "an m × m × n array or a cell array" if matlab else "an array of shape (n, m, m)"
        raise InputError(
            f"expected the snapshots as {layout}, named Hs, and Ks too for a pencil; "
            f"but the file holds {_contents(variables)}"
        )
    # Going on without a K that was meant would report a fault in a correct chase.
    for name in () if K else ("Ks", "K"):
        value = variables.get(name, np.zeros(1))
        if isinstance(value, str) or np.size(value) > 1:
            raise InputError(
                f"expected as many snapshots of K as of H, but {name} is {_describe(value)}"
            )
    return _ordered(H, found[H], matlab), _ordered(K, found[K], matlab) if K else None


def _named(found: Mapping[str, Series], names: tuple[str, ...]) -> str | None:
    return next((key for name in names for key in found if key.lower() == name), None)


def _numbered(variables: Mapping[str, Variable]) -> dict[str, Series]:
    """Matrices named H0, H1, … or arr_0, arr_1, …, as lists under their common name."""
    groups: dict[str, dict[int, Array]] = defaultdict(dict)
    for name, value in variables.items():
        match = re.fullmatch(r"([^0-9]*?)_?([0-9]{1,9})", name[:100])
        if match and isinstance(value, np.ndarray) and value.ndim == 2:
            groups[match[1]][int(match[2])] = value
    return {
        stem: [group[number] for number in sorted(group)]
        for stem, group in groups.items()
        if len(group) > 1
    }


def _ordered(name: str, series: Series, matlab: bool) -> Series:
    """With the snapshots along the first axis."""
    if isinstance(series, list):
        return series
    a, b, c = series.shape
    if a != b and b != c:
        raise InputError(
            f"expected square snapshots, in an array of shape (n, m, m) or (m, m, n); "
            f"but {name} has shape {series.shape}"
        )
    last = np.moveaxis(series, 2, 0)
    if a != c:
        return last if a == b else series
    usual, other = (last, series) if matlab else (series, last)
    # A cube fits both layouts. Along the true axis the norm stays put, but for a fault.
    return other if _drift(other) < 1e-3 * _drift(usual) else usual


def _drift(series: Array) -> float:
    with np.errstate(all="ignore"):
        sizes = np.nan_to_num(np.abs(series[:32].astype(complex)), posinf=0)
        norms = np.linalg.norm(sizes / (sizes.max() or 1), axis=(1, 2))
    return float(np.median(np.abs(np.diff(norms)))) + 1e-9 if len(norms) > 1 else 0.0


def _contents(variables: Mapping[str, Variable]) -> str:
    listed = [f"{name[:40]!r}: {_describe(value)}" for name, value in list(variables.items())[:6]]
    more = f"; and {len(variables) - 6} more" if len(variables) > 6 else ""
    return "; ".join(listed) + more if listed else "no arrays"


def _describe(value: Variable) -> str:
    if isinstance(value, list):
        return f"{len(value)} cells"
    return value if isinstance(value, str) else f"an array of shape {value.shape}"
