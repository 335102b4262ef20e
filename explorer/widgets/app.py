"""Where users' copies of the app's notebook find the app."""

from explorer.app.shell import app

__all__ = ["app"]
