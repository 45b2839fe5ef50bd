"""Takes the blocks of a workbook that sheetgen wrote, and gives the events that are listed in it.

People add events to that list and type their own factors, and building again must keep both.
"""

from collections.abc import Iterator
from typing import NamedTuple

from sheetgen.core.effects import UNNAMED
from sheetgen.core.errors import SheetgenError
from sheetgen.core.series import Event
from sheetgen.reading.blocks import Blocks
from sheetgen.reading.cells.shapes import Exact
from sheetgen.reading.events.days import Written, events_from
from sheetgen.reading.events.rows import as_date
from sheetgen.xlsx.tokenizer import Area

#: Under the additive model, this word is in the heading of the column in which effects are typed.
_ADDITIVE_WORD = "amount"


class _Columns(NamedTuple):
    """Where the four columns of the list of events lie."""

    first: Area
    last: Area
    name: Area
    #: The factor or the amount, where the user has typed one.
    typed: Area


def own_events(blocks: Blocks, dayfirst: bool | None) -> tuple[Event, ...] | None:
    """An event for each row of the list, or None if the workbook has no such list.

    Rows are neither merged nor sorted, because the first row of a name gives the others its factor.
    """
    columns = _columns(blocks)
    if columns is None:
        return None
    rows = list(_rows(blocks, columns))
    additive = _is_additive(blocks, columns)
    events = events_from([written for written, _ in rows], dayfirst)
    return tuple(
        _with_typed(event, typed, additive, written.place)
        for event, (written, typed) in zip(events, rows, strict=True)
    )


def _columns(blocks: Blocks) -> _Columns | None:
    areas = [blocks.area(f"event_{column}") for column in _Columns._fields]
    return _Columns(*filter(None, areas)) if all(areas) else None


def _is_additive(blocks: Blocks, columns: _Columns) -> bool:
    if blocks.spec:
        return blocks.spec.options.model == "additive"
    # Without the blueprint, only the heading tells whether 1.2 is an amount or a factor.
    return _ADDITIVE_WORD in blocks.cell(columns.typed, columns.typed.top - 1)


def _rows(blocks: Blocks, columns: _Columns) -> Iterator[tuple[Written, str]]:
    """Each event with its typed effect: those of the list, and any that were typed straight under it."""
    sheet = columns.first.sheet
    end = max(len(blocks.column(area)) for area in columns)
    for row in range(columns.first.top, end):
        first, last, name, typed = (blocks.cell(area, row) for area in columns)
        if row > columns.first.bottom and not first:
            return
        if first or last or name:
            grid = blocks.book.grids_of(sheet)[0]
            place = f"sheet {sheet!r}, row {row + 1}"
            yield Written(place, as_date(first, grid), as_date(last, grid), name or UNNAMED), typed


def _with_typed(event: Event, cell: str, additive: bool, place: str) -> Event:
    if not cell:
        return event
    is_number = isinstance(cell, Exact)
    if is_number and additive:
        return event._replace(amount=float(cell))
    if is_number and float(cell) > 0:
        return event._replace(factor=float(cell))
    wanted = "an amount" if additive else "a factor above 0"
    raise SheetgenError(f"In {place}, {cell[:40]!r} is not {wanted}. Correct it, or clear it.")
