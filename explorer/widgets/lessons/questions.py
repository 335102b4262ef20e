"""Questions that get an answer back."""

from collections.abc import Mapping
from functools import partial
from html import escape

import ipywidgets as widgets

from explorer.exceptions import InputError
from explorer.notation import parse_number
from explorer.widgets.kit import Message, button, card, field, row, styled


def predict(question: str, replies: Mapping[str, str], answer: str) -> widgets.Box:
    """Ask a question with a few answers to choose from.

    Parameters
    ----------
    question : str
    replies : mapping
        For each possible answer, what a student who picks it is told.
    answer : str
        The right one.

    Returns
    -------
    ipywidgets.Box

    Examples
    --------
    >>> view = predict("Is H unique?", {"Yes": "Up to phases.", "No": "Fix the weights."}, "Yes")
    """
    if answer not in replies:
        raise InputError(f"the answer {answer!r} is not one of the options {list(replies)}")
    verdict = Message()

    def pick(option: str) -> None:
        if option == answer:
            verdict.info(f"✓ Yes. {replies[option]}")
        else:
            verdict.warn(f"Not quite. {replies[option]}")

    options = [button(option, "Choose this answer", partial(pick, option)) for option in replies]
    return styled(_question("Predict", question, row(*options), verdict), "chase-predict")


def ask_number(question: str, answer: complex, hint: str, reply: str) -> widgets.Box:
    """Ask for a number, which is right if it is within one per cent.

    Parameters
    ----------
    question : str
    answer : complex
    hint, reply : str
        What the student is told after a wrong number, and after the right one.

    Returns
    -------
    ipywidgets.Box

    Examples
    --------
    >>> view = ask_number("How long is (3, 4)?", 5, "Ask Pythagoras.", "Rotations keep that.")
    """
    verdict = Message()
    typed = widgets.Text(description="Your answer", continuous_update=False)

    @verdict.guard
    def check(*_: object) -> None:
        if abs(parse_number(typed.value, "answer") - answer) <= 0.01 * abs(answer):
            verdict.info(f"✓ Yes. {reply}")
        else:
            verdict.warn(f"Not {typed.value.strip()}. {hint}")

    typed.observe(check, "value")
    controls = field(typed, "A number, to three digits"), button("Check", "Check it", check)
    return _question("Work it out", question, row(*controls), verdict)


def _question(title: str, question: str, *parts: widgets.Widget) -> widgets.Box:
    text = styled(widgets.HTML(escape(question)), "chase-lesson-text")
    return styled(card(title, text, *parts), "chase-lesson", "chase-question")
