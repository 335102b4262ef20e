"""The parts that notebooks combine."""

from explorer.widgets.plane_editor import PlaneEditor
from explorer.widgets.player import Player
from explorer.widgets.viewer import show

__all__ = ["PlaneEditor", "Player", "show"]
