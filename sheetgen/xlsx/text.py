"""Text as it is stored in a workbook, and as it is measured."""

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
    """In characters; East Asian ones take two."""
    return len(text) if text.isascii() else sum(1 + (east_asian_width(char) in "WF") for char in text)


@lru_cache(maxsize=4096)
def line_count(text: str, room: float) -> int:
    columns = max(int(room * len(text) / (text_width(text) or 1)), 1)
    return sum(
        1 if len(line) <= columns else len(textwrap.wrap(line, columns)) or 1 for line in text.split("\n")
    )
