"""Takes the rows that were left out of a table, and gives the notes that tell the user so.

No row with figures is dropped without a word, since what looks like a total may be data.
"""

from collections.abc import Collection

from sheetgen.reading.cells.kinds import EMPTY, NUMBER
from sheetgen.reading.grid.grid import Grid
from sheetgen.reading.messages import first_few
from sheetgen.reading.table.body import Body
from sheetgen.reading.table.scan import Scan

#: A note names so many rows, each with so many characters of its first cell.
_ROWS_NAMED = 3
_CHARACTERS_SHOWN = 30


def left_out(grid: Grid, rows: Collection[int]) -> list[str]:
    """A note on rows that had something in them and are not part of the series."""

    def shown(row: int) -> str:
        first_cell = next(filter(None, grid.row(row)), "")
        return f"{grid.row_name(row)} ({first_cell[:_CHARACTERS_SHOWN]!r})"

    return [f"Left out {first_few(sorted(rows), _ROWS_NAMED, shown)}."] if rows else []


def left_out_of_body(scan: Scan, body: Body, rows: list[int]) -> list[str]:
    """As `left_out`, but figures with no label at all get a note of their own: they may only lack a date."""
    undated = [row for row in rows if _lacks_only_date(scan, body, row)]
    notes = left_out(scan.grid, set(rows) - set(undated))
    if undated:
        places = first_few(sorted(undated), _ROWS_NAMED, scan.grid.row_name)
        notes.append(f"Left out {places}, where the date is missing. Unless it is a total, fill that in.")
    return notes


def _lacks_only_date(scan: Scan, body: Body, row: int) -> bool:
    if not body.has_periods or scan.kinds[body.anchor][row] != EMPTY:
        return False
    return set(scan.kinds_in(row)) == {NUMBER, EMPTY}
