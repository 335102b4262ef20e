"""The row that chooses a preset, the family and the method, with Undo and Redo."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import ipywidgets as widgets

from explorer.algorithms.rationals import Rationals
from explorer.app.explore.state import (
    MAX_PRESET_SIZE,
    MAX_UNDO,
    OPENING_PRESET,
    PRESETS,
    ExploreState,
)
from explorer.scene import MAX_REFINEMENTS
from explorer.widgets.kit import button, field, row, set_visible, styled

Act = Callable[
    ..., None
]  # act(action, size=0, edits=False): run an action on the state, then redraw
OWN = "(your own)"


class Toolbar:
    def __init__(self, state: ExploreState, act: Act) -> None:
        self._state, self._act, self._echo = state, act, False
        self._last_preset = OPENING_PRESET
        self._preset = field(widgets.Dropdown(description="Preset"), "Start from a set of nodes")
        self._size = field(
            widgets.IntText(description="Size"), f"The preset’s nodes, from 2 to {MAX_PRESET_SIZE}"
        )
        self._family = widgets.ToggleButtons(
            options=[("Polynomials", False), ("Rationals", True)],
            tooltips=["One Hessenberg matrix H", "Rational functions: a pencil (H, K), and poles"],
        )
        self._method = {
            "name": field(
                widgets.Dropdown(description="Method"),
                "How a node is removed. A removal that is on show is done again",
            ),
            "steps": field(
                widgets.Dropdown(description="Steps", options=[1, 2]), "How many RQ steps to take"
            ),
            "refinements": field(
                widgets.IntText(description="Refinements"),
                f"The paper’s n_IR: the most inverse iterations, up to {MAX_REFINEMENTS}",
            ),
            "batch": field(
                widgets.IntText(description="Batch"),
                "The paper’s b: inverse iterations between two checks of the condition",
            ),
            "first": field(
                widgets.Dropdown(description="First", options=["left", "right"]),
                "Which eigenvector of the pencil is folded first",
            ),
        }
        self._undo = button("Undo", f"Undo, up to {MAX_UNDO} changes", partial(act, state.undo))
        self._redo = button("Redo", "Redo what was undone", partial(act, state.redo))
        for control in (self._preset, self._size):
            self._on_change(control, self._load_preset)
        self._on_change(self._family, lambda: act(partial(state.set_pencil, self._family.value)))
        for control in self._method.values():
            self._on_change(control, partial(act, self._set_method))
        self.widget = row(
            styled(self._preset, "chase-preset"),
            self._size,
            styled(self._family, "chase-choice"),
            *self._method.values(),
            styled(row(self._undo, self._redo), "chase-right"),
        )
        styled(self.widget, "chase-toolbar")

    def draw(self) -> None:
        state, scene = self._state, self._state.scene
        known = scene.preset in PRESETS
        self._echo = True
        try:
            offer(self._preset, (*PRESETS, *[OWN] * (not known)), scene.preset if known else OWN)
            self._last_preset = scene.preset if known else self._last_preset
            self._size.value, self._family.value = len(state.basis), state.pencil
            # The browser sends a choice by its index, so the one that pencils lack comes last.
            methods = sorted(state.basis.METHODS, key=lambda name: name not in Rationals.METHODS)
            offer(self._method["name"], tuple(methods), scene.method.name)
            for option, control in self._method.items():
                control.value = getattr(scene.method, option)
                set_visible(control, option in ("name", *scene.method.options(state.pencil)))
        finally:
            self._echo = False
        self._undo.disabled, self._redo.disabled = not state.can_undo, not state.can_redo

    def _on_change(self, control: widgets.Widget, action: Callable[[], object]) -> None:
        control.observe(lambda _: self._echo or action(), "value")

    def _load_preset(self) -> None:
        name = self._last_preset if self._preset.value == OWN else self._preset.value
        size = self._size.value
        if size == len(self._state.basis):  # not typed, but left over from the user's own scene
            size = max(2, min(size, MAX_PRESET_SIZE))
        self._act(partial(self._state.load_preset, name, size), size)

    def _set_method(self) -> None:
        chosen = {option: control.value for option, control in self._method.items()}
        self._state.set_method(replace(self._state.scene.method, **chosen))


def offer(dropdown: widgets.Dropdown, options: tuple[object, ...], value: object) -> None:
    """Set a dropdown's choices and value in one message."""
    with dropdown.hold_sync():
        if dropdown.options != options:
            dropdown.options = options
        dropdown.value = value
