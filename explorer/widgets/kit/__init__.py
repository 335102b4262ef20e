"""Small parts that every tab uses."""

from explorer.widgets.kit.controls import Bound, menu
from explorer.widgets.kit.job import Job
from explorer.widgets.kit.layout import (
    button,
    card,
    column,
    field,
    heading,
    note,
    row,
    set_class,
    set_visible,
    styled,
    switch,
)
from explorer.widgets.kit.message import Message
from explorer.widgets.kit.plot import LogPlot
from explorer.widgets.kit.redraw import Redraw
from explorer.widgets.kit.transfer import Download, Upload

__all__ = [
    "Bound",
    "Download",
    "Job",
    "LogPlot",
    "Message",
    "Redraw",
    "Upload",
    "button",
    "card",
    "column",
    "field",
    "heading",
    "menu",
    "note",
    "row",
    "set_class",
    "set_visible",
    "styled",
    "switch",
]
