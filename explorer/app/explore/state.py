"""The Explore tab's scene, and the presets that it can start from."""

from collections.abc import Callable

import numpy as np

from explorer.exceptions import InputError
from explorer.experiments import node_sets
from explorer.notation import INFINITY
from explorer.scene import Replayed, Scene
from explorer.scene.history import History

MAX_PRESET_SIZE = 500
OPENING_PRESET, OPENING_SIZE = "On the real line", 7


def _on_the_line(m: int) -> node_sets.NodeSet:
    """Uneven nodes, so that H has a diagonal. The last, which the chase adds, is an inner one."""
    k = np.arange(m)
    nodes = 2 * ((k + 0.2 * np.sin(4 * k) * (k < m - 1)) / (m - 1)) ** 1.25 - 1
    inner = 2 * m // 3
    nodes = np.append(np.delete(nodes, inner), nodes[inner])
    return node_sets.NodeSet(nodes.round(2 if m < 50 else 4), np.ones(m))


def _sunflower(m: int) -> node_sets.NodeSet:
    """Nodes with no symmetry, so that H is a full Hessenberg matrix."""
    k = np.arange(m)
    nodes = 0.9 * np.sqrt((k + 1) / m) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * (k + 1))
    return node_sets.NodeSet(nodes.round(2 if m < 50 else 4), np.ones(m))


PRESETS: dict[str, Callable[[int], node_sets.NodeSet]] = {
    OPENING_PRESET: _on_the_line,
    "Sunflower": _sunflower,
    **node_sets.PRESETS,
}


class ExploreState(History):
    def __init__(self, replay: Callable[[Scene], Replayed] | None = None) -> None:
        points = PRESETS[OPENING_PRESET](OPENING_SIZE)
        super().__init__(Scene.of(*points, preset=OPENING_PRESET), replay)

    def load_preset(self, name: str, size: int) -> None:
        """A preset without poles stays with the family that is in use."""
        if not 2 <= size <= MAX_PRESET_SIZE:
            raise InputError(f"A preset has from 2 to {MAX_PRESET_SIZE} nodes, not {size}.")
        nodes, weights, poles = PRESETS[name](size)
        if poles is None and self.pencil:
            poles = np.full(len(nodes) - 1, INFINITY)
        self.adopt(nodes, weights, poles, name)
