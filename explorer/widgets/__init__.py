"""The parts that notebooks combine."""

from explorer.widgets.player import Player
from explorer.widgets.viewer import show

__all__ = ["Player", "show"]
