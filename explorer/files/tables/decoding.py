"""From bytes to text."""

import codecs
import re

from explorer.exceptions import InputError

CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF-": "a PDF",
    b"\x93NUMPY": "a NumPy array",
    b"PAR1\x15": "a Parquet file",
}
_SAMPLE = 20_000


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the code page if one had to be guessed.

    Digits are the same in all code pages, so a wrong guess can only garble column names.
    """
    for start, name in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"the file is {name}: save it as CSV or xlsx")
    encoding = encoding or _wide_encoding(data)
    try:
        text, guess = data.decode(encoding or "utf-8"), ""
    except LookupError:
        raise InputError(f"there is no encoding called {encoding!r}") from None
    except ValueError:
        if encoding:
            raise InputError(
                f"the file is not valid {encoding}, or is cut short: see --encoding"
            ) from None
        guess = _guess(data)
        text = data.decode(guess, "replace")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:_SAMPLE])) > 2 + len(text[:_SAMPLE]) / 50:
        raise InputError("the file is not text: save it as CSV or xlsx")
    for invisible in "\ufeff", "\u200b", "\u200e", "\u200f", "\0", "\x1a":
        text = text.replace(invisible, "")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guess


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for low, high, encoding in (even, odd, "utf-16-le"), (odd, even, "utf-16-be"):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _guess(data: bytes) -> str:
    lenient = data[: 50 * _SAMPLE].decode("utf-8", "replace")
    broken = lenient.count("\ufffd")
    if (
        data.startswith(codecs.BOM_UTF8)
        or len(re.findall(r"[^\0-\x7f]", lenient)) >= 2 * broken > 0
    ):
        return "utf-8"  # with a few stray bytes
    foreign = b" ".join(re.findall(rb"[A-Za-z\x80-\xff]{2,}", data[:_SAMPLE]))
    if not re.search(rb"[\x80-\xff]{3}", foreign):
        return "cp1252"  # accents here and there: too few for statistics
    from charset_normalizer import from_bytes

    best = from_bytes(foreign, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "cp1252"
