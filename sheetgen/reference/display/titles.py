"""Takes the heading that is typed over a blank workbook's figures, and gives their name and the title."""

from collections.abc import Mapping
from typing import Any

from sheetgen.core.titles import UNNAMED
from sheetgen.reference.case import Known


def run(given: Mapping[str, Any]) -> Known:
    heading = _text(given.get("value_heading"))
    # A spreadsheet's TRIM knows only the plain space.
    words = [word for word in heading.split(" ") if word]
    name = " ".join(words) or UNNAMED
    return {"shown_name": name, "title": name + _text(given.get("title_ending"))}


def _text(cell: Any) -> str:
    """The words in a single cell, which may come as a list of one. A number or an empty cell has none."""
    held = cell[0] if isinstance(cell, list) else cell
    return held if isinstance(held, str) else ""
