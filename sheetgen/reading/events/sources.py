"""Takes text, the sheets of a workbook or a Python object, and gives the events in it as they were written.

Text and sheets become grids, as data do. But here it is the dates that show the separator and the sheet.
"""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from itertools import islice
from typing import Any

from sheetgen.core.errors import SheetgenError
from sheetgen.core.series import Event
from sheetgen.core.text import printable
from sheetgen.reading.cells.words import fold
from sheetgen.reading.events.dates import is_date
from sheetgen.reading.events.days import Written
from sheetgen.reading.events.header import TITLE_ROWS
from sheetgen.reading.events.rows import MAX_ROWS, listed, too_many
from sheetgen.reading.events.spaced_lines import SpacedLine, split_line
from sheetgen.reading.grid.delimited import grids_from_text
from sheetgen.reading.grid.grid import Grid, plain, text_of
from sheetgen.reading.grid.objects import is_absent
from sheetgen.reading.grid.separators import MARKS
from sheetgen.reading.settings import Settings

#: No more lines than this are searched for dates. It leaves room for comments, and names of several lines.
_MOST_LINES = 4 * MAX_ROWS


def in_text(content: str, settings: Settings) -> list[Written]:
    text = content.lstrip("\ufeff")
    cleaned = plain(text)
    return [entry for grid in _split(text, settings) for entry in listed(grid, cleaned)]


def in_sheets(grids: list[Grid]) -> list[Written]:
    visible = [grid for grid in grids if not grid.hidden]
    return [entry for grid in _events_sheet(visible) for entry in listed(grid)]


def in_object(source: Any) -> list[Written]:
    """The events in a pandas Series or DataFrame, a mapping from dates to names, or any iterable of rows."""
    if hasattr(source, "iloc"):
        return listed(_grid_of_frame(source))
    if not isinstance(source, Iterable) or isinstance(source, bytes | bytearray):
        raise SheetgenError("Give a file, a DataFrame, or rows of (date, name) or (first, last, name).")
    items = source.items() if isinstance(source, Mapping) else source
    # One row more than the limit is enough to show that it is passed.
    return [_item(item, f"row {at}") for at, item in enumerate(islice(items, MAX_ROWS + 1), 1)]


def _split(text: str, settings: Settings) -> list[Grid]:
    """The text cut at whichever separator, or else at the spaces, leaves the most rows with a date."""
    lines = re.split(r"\r*\n|\r", text)
    if sum(bool(line.strip(",;|\t ")) for line in lines) > _MOST_LINES:
        raise too_many()
    if not text.strip():
        raise SheetgenError("The file is empty. Give each event a row with a date and a name.")
    splits = [grids_from_text(text, settings, mark) for mark in _separators(text, lines)]
    best = max(splits, key=_dated_rows)
    dated = _dated_rows(best)
    lines_below_a_header = sum(map(bool, lines)) - 1
    if dated and dated >= lines_below_a_header:
        return best
    spaced = [split_line(plain(line)) for line in lines]
    if sum(bool(line.first) for line in spaced) > dated:
        return [_grid_of_spaced(spaced)]
    return best


def _separators(text: str, lines: list[str]) -> list[str]:
    """Those that are in the text, the one on the most lines first. With none, a tab keeps lines whole."""
    present = [mark for mark in MARKS if mark in text]
    return sorted(present, key=lambda mark: sum(mark not in line for line in lines)) or ["\t"]


def _grid_of_spaced(lines: list[SpacedLine]) -> Grid:
    """A line with no date stays whole in the first column, to be a title or to be refused as it was typed."""
    rows = [tuple(line) if line.first else (line.name, "", "") for line in lines]
    return Grid([list(column) for column in zip(*rows, strict=True)], separator=" ")


def _events_sheet(grids: list[Grid]) -> list[Grid]:
    """The grids of the sheet called Events, or else of the one sheet with dates, or else the first grid."""
    named = [grid for grid in grids if fold(grid.sheet) == "events"]
    chosen = named or [grid for grid in grids if _dated_rows([grid])] or grids[:1]
    sheets = list(dict.fromkeys(grid.sheet for grid in chosen))
    if len(sheets) > 1:
        raise SheetgenError(
            f"Sheets {sheets[0]!r} and {sheets[1]!r} both hold dates. Name one of them Events."
        )
    return chosen


def _dated_rows(grids: list[Grid]) -> int:
    rows = (grid.row(at) for grid in grids for at in range(min(grid.height, _MOST_LINES)))
    return sum(any(map(is_date, row)) for row in rows)


def _grid_of_frame(source: Any) -> Grid:
    """A pandas Series or DataFrame under the names of its columns, with its index unless that only counts."""
    frame = source.to_frame() if source.ndim == 1 else source
    index_is_whole_numbers = source.index.dtype.kind in "iu"
    if not index_is_whole_numbers:
        frame = frame.reset_index(allow_duplicates=True)
    frame = frame.iloc[: MAX_ROWS + TITLE_ROWS + 1]
    columns = [[str(name), *map(_text, cells)] for name, cells in frame.items()]
    return Grid(columns, first_row=0, in_memory=True)


def _item(item: Any, place: str) -> Written:
    """One row from Python: a date, (first, last), (date, name) or (first, last, name)."""
    if isinstance(item, Event):
        item = (item.first, item.last, item.name)
    is_row = isinstance(item, Iterable) and not isinstance(item, str | Mapping)
    parts = list(item) if is_row else [item]
    match parts:
        case [first]:
            return Written(place, _text(first), "", None)
        case [first, date() as last]:
            return Written(place, _text(first), _text(last), None)
        case [first, name] if not isinstance(name, list | tuple):
            return Written(place, _text(first), "", _text(name))
        case [first, last, name]:
            return Written(place, _text(first), _text(last), _text(name))
    raise SheetgenError(
        f"In {place}, give (date, name) or (first, last, name), not {printable(repr(item), 80)}."
    )


def _text(value: Any) -> str:
    """A Python value as a cell. The types of pandas are told by name, so that it need not be imported."""
    kind = type(value).__name__
    is_nan = kind.startswith(("float", "datetime64")) and value != value
    if is_absent(value) or is_nan:
        return ""
    if kind == "Period":
        return f"{value.start_time.date()} to {value.end_time.date()}"
    if isinstance(value, datetime):
        value = value.date()
    return text_of(value).strip()
