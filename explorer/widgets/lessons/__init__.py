"""Live views and questions for lessons. See docs/teaching.md."""

from explorer.widgets.lessons.live import choice, curves, error_plot, slider, stepper
from explorer.widgets.lessons.questions import predict
from explorer.widgets.lessons.sandbox import sandbox
from explorer.widgets.lessons.turntable import turntable

__all__ = [
    "choice",
    "curves",
    "error_plot",
    "predict",
    "sandbox",
    "slider",
    "stepper",
    "turntable",
]
