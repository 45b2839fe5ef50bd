"""Takes a text, and gives it as a workbook's XML stores it, or the room that it takes in a cell.

The writers set each column's width and each row's height themselves, so they have to measure their texts.
"""

import textwrap
from functools import lru_cache
from unicodedata import east_asian_width

from sheetgen.core.text import LOOKS_ESCAPED, cleaned


def as_xml(text: str) -> str:
    """The content of an element that spreadsheet programs read back as this text."""
    if "_x" in text or not text.isprintable():
        text = LOOKS_ESCAPED.sub("_x005F_", cleaned(text))
    return escaped(text)


def escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def text_width(text: str) -> int:
    """In characters, of which an East Asian one counts as two."""
    if text.isascii():
        return len(text)
    return sum(2 if east_asian_width(char) in "WF" else 1 for char in text)


@lru_cache(maxsize=4096)
def line_count(text: str, room: float) -> int:
    """How many lines a text takes when it is wrapped in a cell that is `room` characters wide."""
    per_line = max(int(room * len(text) / (text_width(text) or 1)), 1)
    return sum(_wrapped_lines(paragraph, per_line) for paragraph in text.split("\n"))


def _wrapped_lines(paragraph: str, per_line: int) -> int:
    if len(paragraph) <= per_line:
        return 1
    return max(len(textwrap.wrap(paragraph, per_line)), 1)
