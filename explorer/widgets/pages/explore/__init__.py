"""The Explore tab."""

from explorer.widgets.pages.explore.page import ExplorePage

__all__ = ["ExplorePage"]
