"""Input past a limit is refused by a process that has little memory and time to spare."""

import base64
import io
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest

from tests.files.tables.test_table import with_parts, xlsx

SPARE_BYTES, SPARE_SECONDS = 400_000_000, 10
CAPPED = f"""
import resource, sys, time
from pathlib import Path
import numpy as np, psutil
from explorer import *
from explorer.files.links import read_link
from explorer.files.scenes_json import read_scene
from explorer.files.snapshots import load_snapshots
from explorer.files.tables import read_table
from explorer.notation import parse_number

resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + {SPARE_BYTES},) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + {SPARE_SECONDS},) * 2)
try:
    exec(sys.argv[1])
except InputError as error:
    print(error)
"""
CASES = {
    "dense nodes": ("Polynomials(1j * np.arange(40_000))", "5,000"),
    "real nodes": ("Polynomials(range(10**12), keep_q=False)", "50,000"),
    "degree": ("fit(np.arange(9), np.arange(9), 10**9)", "1000"),
    "snapshots": ("Chase.from_snapshots(np.broadcast_to(1.0, (10**8, 4, 4)))", "50,000"),
    "snapshot rows": ("Chase.from_snapshots(np.broadcast_to(1.0, (2, 10**5, 10**5)))", "1,000"),
    "npz": ("load_snapshots('bomb.npz')", "500,000,000"),
    "mat": ("load_snapshots('bomb.mat')", "500,000,000"),
    "xlsx": ("read_table(Path('bomb.xlsx').read_bytes())", "100 MB"),
    "table bytes": ("read_table(b'1' * 100_000_001)", "100 MB"),
    "table rows": ("read_table(b'1,2\\n' * 3_000_000)", "2,000,000"),
    "table columns": ("read_table((b'1,' * 3000 + b'1\\n') * 3)", "2,000"),
    "scene": ("read_scene(b'[' * 10**7)", "1,000,000"),
    "link": ("read_link('#scene=' + 'A' * 10**7)", "8,000"),
    "packed link": ("read_link(Path('bomb.link').read_text())", "1,000,000"),
    "typed number": ("parse_number('1' * 10**7)", "200"),
}


@pytest.fixture(scope="module")
def bombs(tmp_path_factory):
    """Small files that unpack to more than the process may hold."""
    folder, megabyte, count = tmp_path_factory.mktemp("bombs"), bytes(10**6), 520
    header = io.BytesIO()
    shape = {"descr": "<f8", "fortran_order": False, "shape": (count * 50, 50, 50)}
    np.lib.format.write_array_header_1_0(header, shape)
    with (
        zipfile.ZipFile(folder / "bomb.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("Hs.npy", "w") as member,
    ):
        member.writelines([header.getvalue(), *[megabyte] * count])
    with zipfile.ZipFile(folder / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/workbook.xml", megabyte * 101)
    packer = zlib.compressobj(1)
    parts = [np.uint32([14, count * len(megabyte)]).tobytes(), *[megabyte] * count]
    packed = b"".join(map(packer.compress, parts)) + packer.flush()
    opening = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
    (folder / "bomb.mat").write_bytes(opening + np.uint32([15, len(packed)]).tobytes() + packed)
    link = base64.urlsafe_b64encode(zlib.compress(b" " * 5 * 10**6))
    (folder / "bomb.link").write_bytes(b"#scene=" + link)
    return folder


def capped(code, folder):
    done = subprocess.run([sys.executable, "-c", CAPPED, code], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()[-2000:]
    return done.stdout.decode()


pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not Path("/proc").is_dir(), reason="only Linux caps memory"),
]


@pytest.mark.parametrize("case", CASES)
def test_the_refusal_is_cheap_and_names_the_limit(case, bombs):
    code, limit = CASES[case]
    assert limit.replace(",", "") in capped(code, bombs).replace(",", "")


SHEET, STRINGS, STYLES = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml"
SHARING_ROW = '<row><c><v>1</v></c><c><v>2</v></c><c t="s"><v>0</v></c></row>'
TITLE_ROW = '<row><c t="str"><v>a</v></c></row>'
WORKBOOKS = {  # for each part, a piece of XML and how often it is repeated
    "one long string": (
        {SHEET: (SHARING_ROW, 100_000), STRINGS: (f"<si><t>{'a' * 31_999} </t></si>", 1)},
        "100,000 samples",
    ),
    "empty cells": ({SHEET: ("<c/>", 20_000_000)}, "2,000 columns"),
    "nested tags": ({SHEET: ("<a>", 5_000_000)}, "64 tags within"),
    "many tags": ({SHEET: ("<a/>", 20_000_000)}, "tags for a file of its size"),
    "one long tag": ({SHEET: (f"<a b='{'c' * 5_000_000}'/>", 10)}, "bytes in a tag"),
    "many tables": ({SHEET: (f"{SHARING_ROW}{TITLE_ROW}", 20_000), STRINGS: ("<si/>", 1)}, "5,000"),
    "far cells": ({SHEET: ('<row><c r="BXX1"><v>1</v></c></row>', 10**5)}, "10,000,000 cells"),
    "many styles": ({STYLES: (f"<cellXfs>{'<xf/>' * 1000}</cellXfs>", 10**4)}, "200,000 styles"),
}


def test_rows_of_every_width_are_cheap(tmp_path):
    (tmp_path / "a.txt").write_text("".join("1 " * width + "\n" for width in range(1, 1500)))
    assert "make a table" in capped("print(read_table(Path('a.txt')).series().summary())", tmp_path)


@pytest.mark.parametrize("case", WORKBOOKS)
def test_a_small_workbook_is_read_or_refused_cheaply(case, tmp_path):
    pieces, outcome = WORKBOOKS[case]
    parts = {name: f"<root>{piece * count}</root>" for name, (piece, count) in pieces.items()}
    (tmp_path / "book.xlsx").write_bytes(with_parts(xlsx([["a"]]), {SHEET: "<root/>"} | parts))
    assert outcome in capped("print(read_table(Path('book.xlsx')).series().summary())", tmp_path)
