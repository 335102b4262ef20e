"""The page, and the viewer for notebooks."""

from explorer.widgets.viewer import show

__all__ = ["show"]
