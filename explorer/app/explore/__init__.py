"""The Explore tab."""

from explorer.app.explore.page import ExplorePage

__all__ = ["ExplorePage"]
