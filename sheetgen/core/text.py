"""The one rule for users' text: wherever it goes, it is cleaned and shortened, and never refused.

A character that XML cannot hold, or that a terminal would obey, becomes a space.
"""

import re

#: Control characters but tab and line feed, marks that reverse a line, and code points that XML bars.
_UNFIT = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
#: Spreadsheet files read _x0041_ as A.
LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_NAME = 120


def cleaned(text: str) -> str:
    """The text made fit for a file or a terminal, with its lines and its length kept."""
    return _UNFIT.sub(" ", text)


def printable(text: str, most: int = 400) -> str:
    """The text on one line, cut short after `most` characters."""
    shown = "".join(char if char.isprintable() else " " for char in text[:most])
    return f"{shown}…" if len(text) > most else shown


def display_name(name: str) -> str:
    """What a series is called in a title, a label or a message."""
    return shortened(" ".join(cleaned(name).split()), _LONGEST_NAME)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
