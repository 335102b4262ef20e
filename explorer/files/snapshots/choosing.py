"""Which of a file's variables are the snapshots, and along which axis they run."""

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.files.snapshots.budget import Variable

Series = Array | list[Array]

# In order of preference, in any letter case. B alone is a bidiagonal H.
_NAMES = {
    "H": ("hs", "h", "as", "a"),
    "K": ("ks", "k", "bs", "b"),
    "Q": ("qs", "q", "us", "u"),
    "Z": ("zs", "z", "vs", "v"),
}


def choose(variables: Mapping[str, Variable], *, matlab: bool) -> dict[str, Series]:
    """The snapshots of H, and of those of K, Q and Z that are there."""
    found = _numbered(variables)
    for name, value in variables.items():
        if isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim == 3):
            found[name] = value
    roles = {role: key for role, names in _NAMES.items() if (key := _named(found, names))}
    if "H" not in roles:
        others = [name for name in found if name not in roles.values()]
        if len(others) == 1:
            roles["H"] = others[0]
        elif not others and roles.get("K", "").lower() in ("b", "bs"):
            roles["H"] = roles.pop("K")
        elif len(found) == 1 and "K" not in roles:
            roles = {"H": next(iter(found))}
    if "H" not in roles:
        layout = "an m × m × n array or a cell array" if matlab else "an array of shape (n, m, m)"
        raise InputError(
            f"expected the snapshots as {layout}, named Hs, and Ks too for a pencil; "
            f"but the file holds {_contents(variables)}"
        )
    # Without a K that was meant, a correct chase gets a fault. Without a Q, a wrong one gets none.
    for role, name in [("K", "Ks"), ("K", "K"), ("Q", "Qs"), ("Z", "Zs")]:
        value = variables.get(name, np.zeros(1))
        if role not in roles and (isinstance(value, str) or np.size(value) > 1):
            raise InputError(
                f"expected as many snapshots of {role} as of H, but {name} is {_describe(value)}"
            )
    H = found[roles["H"]]
    last = matlab if isinstance(H, list) else _runs_along_last_axis(H, matlab)
    chosen = {role: _ordered(found[name], last, H) for role, name in roles.items()}
    # Other series, such as a history of eigenvectors, may go by a factor's name.
    return {
        role: series
        for role, series in chosen.items()
        if role in "HK" or roles[role] == f"{role}s" or len(series) == len(chosen["H"])
    }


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


def _ordered(series: Series, last: bool, H: Series) -> Series:
    """With the snapshots along the first axis. `last` says where those of H are."""
    if isinstance(series, list):
        return series
    count = len(H) if isinstance(H, list) else H.shape[2 * last]
    if series.shape[2 * last] != count and series.shape[2 * (not last)] == count:
        last = not last
    return np.moveaxis(series, 2, 0) if last else series


def _runs_along_last_axis(series: Array, matlab: bool) -> bool:
    """Along the true axis the norm stays put, but for a fault. Otherwise squares are likelier."""
    a, b, c = series.shape
    usual = a == b if (a == b) != (b == c) else matlab
    layouts = series, np.moveaxis(series, 2, 0)
    if not series.size or len(layouts[not usual]) < 2:
        return usual
    return usual != (_drift(layouts[not usual]) < 1e-3 * _drift(layouts[usual]))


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
