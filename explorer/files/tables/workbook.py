"""From an xlsx workbook to rows.

The XML is streamed here, under limits. openpyxl builds a tree for each row and for the styles, and
calamine copies a shared string into each cell, so with either a small file can take gigabytes.
"""

import datetime
import io
import posixpath
import zipfile
from collections.abc import Callable
from functools import partial
from xml.parsers import expat

from explorer.exceptions import InputError
from explorer.files.tables.cells import LONGEST_VALUE, shape_of, tidy
from explorer.files.tables.rows import MAX_COLUMNS, Rows, Stored, check_size, quoted

MAX_UNPACKED_BYTES = 100_000_000
MAX_TAGS, _FREE_TAGS, _TAGS_PER_BYTE = 8_000_000, 1_000_000, 2  # real data pack to 1 a byte
_TALLEST = 1_048_576
_MOST_PARTS, _MOST_NAMES, _MOST_LISTED, _DEEPEST, _WIDEST = 20_000, 5_000, 200_000, 64, 16_384
_CHUNK, _LONGEST_TAG = 2**16, 2**20
Attributes = dict[str, str]


def read_sheet(data: bytes, wanted: str | None, skip: int) -> Rows:
    """The sheet of that name or number, else the first visible one that holds a table."""
    try:
        book = _Workbook(data)
        titles = [title for title, _, _ in book.sheets]
        places = [k for k, (_, _, is_visible) in enumerate(book.sheets) if is_visible]
        if wanted is not None:
            places = [k for k, t in enumerate(titles) if t.casefold() == wanted.strip().casefold()]
            places = (places + [k for k in range(len(titles)) if str(k + 1) == wanted])[:1]
            if not places:
                listed = ", ".join(map(quoted, titles[:20]))
                raise InputError(f"there is no sheet {quoted(wanted)}: --sheet takes {listed}")
        best, most = Rows(), -1
        for place in places:
            rows = book.rows(place, skip)
            rows.sheets, rows.sheet = titles, titles[place]
            counts = [shape_of(row[:50]).count("v") for row in rows.cells[:500]]
            if sum(count > 1 for count in counts) > 1:
                return rows
            if sum(counts) > most:
                best, most = rows, sum(counts)
        return best
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive can raise nearly anything
        if "out of memory" in str(error) or "Error -4 " in str(error):  # expat's and zlib's words
            raise MemoryError from error
        raise InputError("the file is damaged, or is no xlsx workbook: save it again") from error


def _limit(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"unpacked, the workbook is past the limit of {most:,} {what}")


def _short(text: str) -> str:
    """Any number of cells can share one text, so it is trimmed once, and cut if it is long."""
    text = tidy(text.strip()[: 2 * LONGEST_VALUE])
    return text if len(text) <= LONGEST_VALUE else text[:LONGEST_VALUE] + "..."


class _Workbook:
    """`sheets` has each sheet's title, its part of the archive, and whether it is visible."""

    def __init__(self, data: bytes) -> None:
        from openpyxl.styles import numbers

        _limit(data.count(b"PK\x01\x02"), _MOST_PARTS, "parts")
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._bytes = self._tags = self._rows = self._cells = 0
        self._most_tags = min(MAX_TAGS, _FREE_TAGS + _TAGS_PER_BYTE * len(data))
        size = sum(item.file_size for item in self._archive.infolist())
        _limit(-(-size // 10**6), MAX_UNPACKED_BYTES // 10**6, "MB")
        main = dict(self._links("").values()).get("officeDocument", "xl/workbook.xml")
        links = self._links(main)
        usual = [(kind, f"xl/{kind}.xml") for kind in ("sharedStrings", "styles")]
        names = set(self._archive.namelist())
        parts = {kind: part for kind, part in [*usual, *links.values()] if part in names}
        listed = self._list(main, "sheet", "workbookPr")
        self.sheets: list[tuple[str, str, bool]] = []
        for sheet in listed["sheet"]:
            link = next((value for name, value in sheet.items() if name.endswith(":id")), "")
            kind, part = links.get(link, ("", ""))
            if kind == "worksheet" and part in names:
                self.sheets.append(
                    (sheet["name"], part, sheet.get("state", "visible") == "visible")
                )
        _limit(len(self.sheets), _MOST_NAMES, "sheets")
        is_1904 = any(item.get("date1904") in ("1", "true") for item in listed["workbookPr"])
        self._epoch = datetime.datetime(*((1904, 1, 1) if is_1904 else (1899, 12, 30)))

        self._strings: list[str] = []
        if "sharedStrings" in parts:
            self._parse(
                parts["sharedStrings"], {"si": lambda _, text: self._strings.append(_short(text))}
            )
        self._is_duration: dict[str, bool] = {}  # for each style that shows a date or a time
        if "styles" in parts:
            listed = self._list(parts["styles"], "numFmts/numFmt", "cellXfs/xf")
            codes = numbers.BUILTIN_FORMATS | {
                int(item["numFmtId"]): item["formatCode"][:255] for item in listed["numFmts/numFmt"]
            }
            _limit(len(codes), _MOST_NAMES, "number formats")
            times = {k: code for k, code in codes.items() if numbers.is_date_format(code)}
            durations = {k: numbers.is_timedelta_format(code) for k, code in times.items()}
            for index, style in enumerate(listed["cellXfs/xf"]):
                if (k := int(style.get("numFmtId", 0))) in durations:
                    self._is_duration[str(index)] = durations[k]

    def _parse(self, part: str, handlers: dict[str, Callable[[Attributes, str], object]]) -> None:
        """At the end of a tag, call its handler with its attributes and the text in v and t."""
        parser = expat.ParserCreate()
        path: list[tuple[str, Attributes]] = [("", {})]
        text, tags = "", self._tags
        parents = {key.rpartition("/")[2]: key.rpartition("/")[0] for key in handlers}
        calls = {key.rpartition("/")[2]: handler for key, handler in handlers.items()}

        def start(name: str, attributes: Attributes) -> None:
            nonlocal tags
            tags += 1
            path.append((name.rpartition(":")[2] if ":" in name else name, attributes))

        def characters(more: str) -> None:
            nonlocal text
            if path[-1][0] in ("v", "t") and path[-2][0] != "rPh" and len(text) < 1000:
                text += more[:1000]

        def end(_: str) -> None:
            nonlocal text
            name, attributes = path.pop()
            if name in calls and parents[name] in ("", path[-1][0]):
                calls[name](attributes, text)
                text = ""

        def refuse(*_: object) -> None:
            raise ValueError("a document type can define entities that grow without bound")

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, refuse
        parser.buffer_text = True
        if self._archive.getinfo(part).compress_type not in (0, zipfile.ZIP_DEFLATED):
            raise ValueError("other methods unpack without bound, and no workbook has them")
        with self._archive.open(part) as file:
            while chunk := file.read(_CHUNK):
                parser.Parse(chunk)
                self._bytes, self._tags = self._bytes + len(chunk), tags
                _limit(self._bytes // 10**6, MAX_UNPACKED_BYTES // 10**6, "MB")
                _limit(tags, self._most_tags, "tags for a file of its size")
                _limit(len(path), _DEEPEST, "tags within one another")
                _limit(len(parser.intern), _MOST_NAMES, "names of tags")
                _limit(file.tell() - parser.CurrentByteIndex, _LONGEST_TAG, "bytes in a tag")
            parser.Parse(b"", True)

    def _list(self, part: str, *names: str) -> dict[str, list[Attributes]]:
        """The attributes of all tags with these names."""
        found: dict[str, list[Attributes]] = {name: [] for name in names}

        def keep(name: str, attributes: Attributes, _: str) -> None:
            found[name].append(attributes)
            _limit(len(found[name]), _MOST_LISTED, "styles or links")
            _limit(len(attributes), _DEEPEST, "attributes in a tag")

        self._parse(part, {name: partial(keep, name) for name in names})
        return found

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By their ids, the kind and the path of the parts that this one refers to."""
        folder, name = posixpath.split(part)
        path, links = posixpath.join(folder, "_rels", f"{name}.rels"), {}
        if path in self._archive.namelist():
            for link in self._list(path, "Relationship")["Relationship"]:
                target = posixpath.normpath(posixpath.join("/", folder, link["Target"]))
                links[link["Id"]] = link["Type"].rpartition("/")[2], target.lstrip("/")
        return links

    def rows(self, place: int, skip: int) -> Rows:
        from openpyxl.utils import column_index_from_string

        rows, line, column, count = Rows(), 0, 0, 0
        cells: list[str] = []

        def end_cell(attributes: Attributes, text: str) -> None:
            nonlocal column, count
            letters = attributes.get("r", "").rstrip("0123456789")
            column, count = column_index_from_string(letters) if letters else column + 1, count + 1
            if count > _WIDEST or (text and column > MAX_COLUMNS):
                raise InputError(f"a row is past the limit of {MAX_COLUMNS:,} columns")
            if text:
                if column > len(cells):
                    cells.extend([""] * (column - len(cells)))
                cells[column - 1] = self._text(text, attributes)

        def end_row(attributes: Attributes, _: str) -> None:
            nonlocal cells, line, column, count
            line = int(float(attributes.get("r", line + 1)))
            self._rows, self._cells = self._rows + 1, self._cells + len(cells)
            check_size(self._rows, self._cells)
            _limit(max(line, len(rows.lines)), _TALLEST, "rows in a sheet")
            if line > skip:
                rows.append(line, cells)
            cells, column, count = [], 0, 0

        self._parse(self.sheets[place][1], {"c": end_cell, "row": end_row})
        return rows

    def _text(self, text: str, attributes: Attributes) -> str:
        kind, style = attributes.get("t", "n"), attributes.get("s", "0")
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return str(text != "0")
        if kind != "n" or len(text) > LONGEST_VALUE:
            return _short(text)
        number = float(text)
        if style not in self._is_duration:
            return Stored(text.strip())
        return _time_text(number, self._epoch, self._is_duration[style])


def _time_text(days: float, epoch: datetime.datetime, is_duration: bool) -> str:
    from openpyxl.utils.datetime import from_excel

    try:
        value = from_excel(days, epoch, is_duration)
    except (OverflowError, ValueError):
        return "#VALUE!"
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).removesuffix(" 00:00:00")
