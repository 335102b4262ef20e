"""The sentence that says what a step does."""

from html import escape

import ipywidgets as widgets

from explorer.player.marks import narrate
from explorer.tape import Chase
from explorer.widgets.kit import styled

Fault = tuple[int, str]  # a step that is wrong, and what is wrong with it


class NarrationView:
    def __init__(self) -> None:
        self.widget = styled(widgets.HTML(), "chase-narration")

    def show(self, chase: Chase, step: int, fault: Fault | None = None) -> None:
        heading, sentence, aside = map(escape, narrate(chase, step))
        if step == 0 < len(chase):
            aside = "The → key takes the first step."
        text = f'<b>{heading}</b> {sentence} <span class="chase-aside">{aside}</span>'
        if fault and fault[0] == step:
            text += f'<div class="chase-error"><b>First fault.</b> {escape(fault[1])}</div>'
        elif fault and fault[0] < step:
            text += f' <span class="chase-aside">(after the fault at step {fault[0]})</span>'
        self.widget.value = f'<div role="status">{text}</div>'
