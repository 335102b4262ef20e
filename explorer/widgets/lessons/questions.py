"""A question to answer before looking."""

from collections.abc import Mapping
from functools import partial
from html import escape

import ipywidgets as widgets

from explorer.exceptions import InputError
from explorer.widgets.kit import Message, button, card, row, styled


def predict(question: str, replies: Mapping[str, str], answer: str) -> widgets.Box:
    """A button for each key of `replies`. Its value is what a student who picks it is told."""
    if answer not in replies:
        raise InputError(f"the answer {answer!r} is not one of the options {list(replies)}")
    verdict = Message()

    def pick(option: str) -> None:
        if option == answer:
            verdict.info(f"✓ Yes. {replies[option]}")
        else:
            verdict.warn(f"Not quite. {replies[option]}")

    options = [button(option, "Choose this answer", partial(pick, option)) for option in replies]
    text = styled(widgets.HTML(escape(question)), "chase-lesson-text")
    return styled(card("Predict", text, row(*options), verdict), "chase-lesson", "chase-predict")
