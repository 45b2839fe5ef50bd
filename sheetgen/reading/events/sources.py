"""Files and Python objects to rows of events."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from itertools import islice
from typing import Any

from sheetgen.core.errors import SheetgenError
from sheetgen.core.series import Event
from sheetgen.core.text import printable
from sheetgen.reading.cells.words import fold
from sheetgen.reading.events.days import Written, is_date
from sheetgen.reading.events.layout import TOP
from sheetgen.reading.events.rows import MAX_ROWS, listed, too_many, words
from sheetgen.reading.grid.delimited import MARKS, grids_from_text
from sheetgen.reading.grid.grid import Grid, plain, text_of
from sheetgen.reading.grid.objects import is_absent
from sheetgen.reading.settings import Settings


def in_text(content: str, settings: Settings) -> list[Written]:
    text = content.lstrip("\ufeff")
    cleaned = plain(text)
    return [entry for grid in _split(text, settings) for entry in listed(grid, cleaned)]


def in_sheets(grids: list[Grid]) -> list[Written]:
    return [
        entry for grid in _events_sheet([one for one in grids if not one.hidden]) for entry in listed(grid)
    ]


def in_object(source: Any) -> list[Written]:
    if hasattr(source, "iloc"):
        numbered = source.index.dtype.kind in "iu"
        source = source.to_frame() if source.ndim == 1 else source
        frame = source if numbered else source.reset_index(allow_duplicates=True)
        frame = frame.iloc[: MAX_ROWS + TOP + 1]
        columns = [[str(name), *map(_text, cells)] for name, cells in frame.items()]
        return listed(Grid(columns, first_row=0, in_memory=True))
    if not isinstance(source, Iterable) or isinstance(source, bytes | bytearray):
        raise SheetgenError("Give a file, a DataFrame, or rows of (date, name) or (first, last, name).")
    items = source.items() if isinstance(source, Mapping) else source
    return [_item(item, f"row {at}") for at, item in enumerate(islice(items, MAX_ROWS + 1), 1)]


def _item(item: Any, place: str) -> Written:
    item = item[:3] if isinstance(item, Event) else item
    match list(item) if isinstance(item, Iterable) and not isinstance(item, str | Mapping) else [item]:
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
    kind = type(value).__name__
    if is_absent(value) or (kind.startswith(("float", "datetime64")) and value != value):
        return ""
    if kind == "Period":
        return f"{value.start_time.date()} to {value.end_time.date()}"
    return text_of(value.date() if isinstance(value, datetime) else value).strip()


def _split(text: str, settings: Settings) -> list[Grid]:
    lines = re.split(r"\r*\n|\r", text)
    if sum(bool(line.strip(",;|\t ")) for line in lines) > 4 * MAX_ROWS:
        raise too_many()
    if not text.strip():
        raise SheetgenError("The file is empty. Give each event a row with a date and a name.")
    # The reader finds a separator by the numbers between them. Here the dates decide.
    marks = sorted(filter(text.count, MARKS), key=lambda mark: sum(mark not in line for line in lines))
    splits = [grids_from_text(text, settings, mark) for mark in marks or "\t"]
    best = max(splits, key=lambda grids: sum(map(_dated_rows, grids)))
    if (dated := sum(map(_dated_rows, best))) < sum(map(bool, lines)) - 1 or not dated:
        rows = [words(plain(line)) for line in lines]
        if sum(bool(row[0]) for row in rows) > dated:
            return [_spaced(rows)]
    return best


def _spaced(rows: list[list[str]]) -> Grid:
    """A line with no date stays whole, so that it is a title or else is shown as it was typed."""
    rows = [row if row[0] else [row[2], "", ""] for row in rows]
    return Grid([list(column) for column in zip(*rows, strict=True)], separator=" ")


def _events_sheet(grids: list[Grid]) -> list[Grid]:
    named = [grid for grid in grids if fold(grid.sheet) == "events"]
    grids = named or [grid for grid in grids if _dated_rows(grid)] or grids[:1]
    if len(sheets := list(dict.fromkeys(grid.sheet for grid in grids))) > 1:
        raise SheetgenError(
            f"Sheets {sheets[0]!r} and {sheets[1]!r} both hold dates. Name one of them Events."
        )
    return grids


def _dated_rows(grid: Grid) -> int:
    return sum(any(map(is_date, grid.row(at))) for at in range(min(grid.height, 4 * MAX_ROWS)))
