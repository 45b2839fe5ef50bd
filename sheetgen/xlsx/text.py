"""Text as it is shown: made harmless, and measured."""

import textwrap
from functools import lru_cache
from unicodedata import east_asian_width


def printable(text: str, most: int = 400) -> str:
    """On one line, cut short, and with no control character that a terminal would obey."""
    shown = "".join(char if char.isprintable() else " " for char in text[:most])
    return f"{shown}…" if len(text) > most else shown


def text_width(text: str) -> int:
    """In characters; East Asian ones take two."""
    return len(text) if text.isascii() else sum(1 + (east_asian_width(char) in "WF") for char in text)


@lru_cache(maxsize=4096)
def line_count(text: str, room: float) -> int:
    columns = max(int(room * len(text) / (text_width(text) or 1)), 1)
    return sum(
        1 if len(line) <= columns else len(textwrap.wrap(line, columns)) or 1 for line in text.split("\n")
    )
