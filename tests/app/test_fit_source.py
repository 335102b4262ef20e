import re

import pytest

from explorer.app.fit.source import Source
from explorer.widgets.kit import Message
from tests.files.tables.test_table import xlsx


class Tab:
    def __init__(self):
        self.message, self.series = Message(), None
        self.source = Source(self.message, self.load, lambda: None)
        self.controls = self.source.controls

    def load(self, series, *_):
        self.series = series

    def upload(self, data):
        self.source.receive("a.csv", data.encode() if isinstance(data, str) else data)

    def marked(self):
        return re.findall(r"<b>(.*?)</b> (.*?)</th>", self.source.preview.value)


@pytest.fixture
def tab():
    return Tab()


def test_the_preview_marks_the_columns_and_keeps_text_as_text(tab):
    tab.upload("Year,Month,<i>v,note\n1990,11,5,<script>\n1990,12,6,a\n")
    assert tab.marked() == [("x", "Year"), ("x", "Month"), ("y", "&lt;i&gt;v")]
    assert "&lt;script&gt;" in tab.source.preview.value
    tab.controls["x"].label = "row"
    assert tab.marked() == [("x", "row"), ("y", "&lt;i&gt;v")]
    assert tab.series.x.tolist() == [1, 2]


def test_sheets_and_tables(tab):
    twice = [["t", "v"], [1, 5], [2, 6], ["t", "v"], [1, 7], [2, 8]]
    tab.upload(xlsx([[1, 2], [3, 4]], twice))
    assert tab.series.y.tolist() == [2, 4]
    tab.controls["sheet"].value = "Sheet2"
    assert tab.series.y.tolist() == [5, 6]
    assert "2 tables, and table 1 is fitted; see Table" in tab.series.summary()
    tab.controls["table"].value = "2"
    assert tab.series.y.tolist() == [7, 8]
    tab.controls["sheet"].value = "Sheet"
    assert "the file is empty" in tab.message.value
    tab.controls["sheet"].value = "Sheet1"
    assert tab.series.y.tolist() == [2, 4]


def test_a_refusal_names_the_control_that_mends_it(tab):
    tab.upload("3 runs\n1 5\n2 ERR\n3 -999\n4 7\n")
    assert "set Missing, and for a preamble Skip" in tab.message.value
    tab.controls["skip"].value = 1
    tab.controls["missing"].value = "ERR"
    assert tab.series.y.tolist() == [5, -999, 7]
    tab.upload("1 5\n2 6\n3 -999\n")
    assert tab.series.y.tolist() == [5, 6]
    assert "--" not in tab.series.summary()


def test_an_upload_that_is_no_table_leaves_the_last_one(tab):
    tab.upload("a,b,c\n1,2,3\n4,5,6\n")
    tab.upload(b"%PDF-1.7")
    assert "PDF" in tab.message.value
    tab.controls["y"].value = 2
    assert tab.series.y.tolist() == [3, 6]
