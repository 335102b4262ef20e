"""Live views and questions for lessons. See docs/teaching.md."""

from explorer.widgets.lessons.controls import choice, slider, window
from explorer.widgets.lessons.live import matrix, stepper
from explorer.widgets.lessons.plots import curves, error_plot
from explorer.widgets.lessons.questions import ask_number, predict
from explorer.widgets.lessons.sandbox import sandbox
from explorer.widgets.lessons.turntable import turntable

__all__ = [
    "ask_number",
    "choice",
    "curves",
    "error_plot",
    "matrix",
    "predict",
    "sandbox",
    "slider",
    "stepper",
    "turntable",
    "window",
]
