"""The whole page: the tabs, and what they may ask of one another."""

import json
from collections.abc import Callable
from html import escape
from importlib import import_module
from typing import Any

import ipywidgets as widgets

from explorer.algorithms.basis import Basis
from explorer.app.explore import ExplorePage
from explorer.files.notebooks import NOTEBOOKS
from explorer.tape import Chase
from explorer.widgets.kit import Message, button, column, note, row, styled
from explorer.widgets.kit.layout import load_styles

TABS = ("Explore", "Compare", "Experiments", "Fit", "Debug")


class App:
    """Each tab but Explore is `<name>.<Name>Page(app)`, made when it is first opened."""

    def __init__(self) -> None:
        self.explore = ExplorePage()
        load_styles("explorer.app")
        self.pages: dict[str, Any] = {"Explore": self.explore}
        self._message = Message()
        waiting = [column(note("Loading…")) for _ in TABS[1:]]
        self.tabs = widgets.Tab([self.explore.widget, *waiting], titles=TABS)
        self.tabs.observe(self.guard(self._opened), "selected_index")
        notice = row(
            styled(self._message, "chase-grow"),
            button("Dismiss", "Close this message", self._message.clear),
        )
        self.widget = widgets.Box(
            [
                styled(widgets.HTML("<h1>Chase Explorer</h1>"), "chase-brand"),
                styled(widgets.HTML(_lessons_menu()), "chase-menu"),
                styled(self.tabs, "chase-tabs"),
                styled(notice, "chase-notice"),
            ]
        )
        styled(self.widget, "chase-app")

    @property
    def basis(self) -> Basis:
        """The basis of the scene on the Explore tab."""
        return self.explore.state.basis

    @property
    def selected(self) -> int | None:
        """The index of the node that is selected there."""
        point = self.explore.state.selected
        return point.position if point and point.kind == "node" else None

    def open(self, basis_or_chase: Basis | Chase, caption: str) -> None:
        """Go to the Explore tab, and show this chase there."""
        self.explore.open(basis_or_chase, caption)
        self.tabs.selected_index = 0

    def guard(self, callback: Callable[..., Any]) -> Callable[..., Any]:
        """Wrap a callback so that its exceptions show at the foot of the window."""
        return self._message.guard(callback)

    def _opened(self, _: object) -> None:
        self._message.clear()
        self.explore.viewer.pause()
        name = TABS[self.tabs.selected_index]
        if name not in self.pages:
            module = import_module(f"explorer.app.{name.lower()}")
            self.pages[name] = getattr(module, f"{name}Page")(self)
            self.tabs.children[self.tabs.selected_index].children = [self.pages[name].widget]
        if shown := getattr(self.pages[name], "shown", None):
            shown()


def _lessons_menu() -> str:
    """Links to the lessons that ship with the package, under their own titles."""
    links = []
    for path in [*sorted(NOTEBOOKS.glob("lessons/*.ipynb")), NOTEBOOKS / "explore.ipynb"]:
        address = path.relative_to(NOTEBOOKS).as_posix()
        title = json.loads(path.read_bytes())["metadata"].get("title", path.stem)
        links.append(f'<a href="{escape(address)}" target="_blank">{escape(title)}</a>')
    return f"<details><summary>Lessons</summary><nav>{''.join(links)}</nav></details>"


def app() -> widgets.Box:
    """Make the whole app, with its five tabs.

    Returns
    -------
    ipywidgets.Box
        The page. Leave it as the last value of a notebook's cell.

    Examples
    --------
    >>> from explorer.widgets.app import app
    >>> page = app()
    """
    return App().widget
