"""The data in a workbook that sheetgen wrote, found by the names that it gives its ranges."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from html import unescape

from sheetgen.reading.grid.grid import Grid
from sheetgen.xlsx.book import column_number

_NAME = re.compile(
    r'<(?:\w+:)?definedName [^>]*?name="sg_(value|period)"[^>]*>([^<]+)!\$([A-Z]{1,3})\$(\d+):\$\3\$(\d+)<'
)
_NOTE = "This is a sheetgen workbook. Took only its data: no adjustments, inputs or options."


@dataclass(frozen=True)
class Range:
    sheet: str
    letter: str
    first: int
    last: int


def data_ranges(book: str) -> tuple[Range, Range] | None:
    """The periods and the values, if the workbook's XML names both."""
    found = {
        name: Range(_sheet_name(sheet), letter, int(first), int(last))
        for name, sheet, letter, first, last in _NAME.findall(book)
    }
    return (found["period"], found["value"]) if len(found) == 2 else None


def own_grid(periods: Range, values: Range, sheets: Mapping[str, Grid], xml: bytes) -> Grid | None:
    """The two columns down to the last figure. `xml` is that of the values' sheet."""
    labels, cells = (_headed(found, sheets[found.sheet]) for found in (periods, values))
    if len(labels) < 2 or len(cells) < 2:
        return None
    end = min(max(found.last - found.first for found in (periods, values)) + 2, len(cells))
    # Figures may have been typed on past the spare rows.
    while end < len(cells) and cells[end - 1] and cells[end]:
        end += 1
    while end > 2 and not cells[end - 1]:
        end -= 1
    top = values.first - 1
    for row in _interpolated(xml, values.letter):
        if 1 < row - top < end - 1:
            cells[row - top] = ""
    columns = [(labels + [""] * end)[:end], cells[:end]]
    return replace(sheets[values.sheet], columns=columns, first_row=top, notes=(_NOTE,))


def _headed(found: Range, grid: Grid) -> list[str]:
    """The cells from a range's header to the foot of its sheet."""
    place = column_number(found.letter)
    return grid.columns[place][found.first - 2 :] if place < len(grid.columns) and found.first > 1 else []


def _sheet_name(written: str) -> str:
    name = unescape(written)
    return name[1:-1].replace("''", "'") if name.startswith("'") else name


def _interpolated(xml: bytes, letter: str) -> list[int]:
    """The rows whose formula draws on figures above and below. Any other formula is the user's own figure."""
    column, rows, shared = letter.encode(), [], set[bytes]()
    for row, attributes, text in re.findall(rb'<c r="%b(\d+)"[^>]*><f([^>]*)>([^<]*)' % column, xml):
        used = [int(found) for found in re.findall(rb"(?<![A-Z!$])\$?%b\$?(\d+)" % column, text)]
        # Excel writes a run of like formulas once, and numbers the run.
        run = re.findall(rb'si="(\d+)"', attributes)
        if (used and min(used) < int(row) < max(used)) or shared.intersection(run):
            rows.append(int(row))
            shared.update(run)
    return rows
