"""Printing to a stream whose encoding lacks mathematical signs, as Windows' code pages do."""

import codecs
import io
import sys
import unicodedata

_SIGNS = {
    "−": "-", "–": "-", "±": "+-", "×": "x", "·": "*", "‖": "||", "≤": "<=", "≥": ">=", "≈": "~",
    "∞": "inf", "→": "->", "…": "...", "’": "'", "“": '"', "”": '"',
}  # fmt: skip


def _in_ascii(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    name = unicodedata.name(character, "").split()
    if name[:3] == ["GREEK", "SMALL", "LETTER"] and len(name) == 4:
        return name[3].lower().replace("lamda", "lambda")
    form, _, code = unicodedata.decomposition(character).partition(" ")
    if form in ("<super>", "<sub>") and " " not in code:
        return ("^" if form == "<super>" else "_") + _in_ascii(chr(int(code, 16)))
    return character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return _in_ascii(error.object[error.start]), error.start + 1


def tolerate_any_encoding() -> None:
    """Let standard output and error write σ as sigma where they must, and the rest as escapes."""
    codecs.register_error("spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")
