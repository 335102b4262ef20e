"""The Fit tab: least squares in a window that slides along the user's data."""

from explorer.app.fit.page import FitPage

__all__ = ["FitPage"]
