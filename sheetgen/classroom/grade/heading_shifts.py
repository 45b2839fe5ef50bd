"""Takes a sheet and the places at which its headings were handed out, and gives how far its cells moved.

Some programs insert rows and columns without bringing the defined names along. The headings are then the
only sign of where an exercise's cells went.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sheetgen.xlsx.book import Sheet
from sheetgen.xlsx.tokenizer import Area

#: The row, the column and the text of a heading as it was handed out.
Heading = tuple[int, int, str]
_Position = tuple[int, int]


class Shifts(NamedTuple):
    """How far each row and each column that has a heading has moved, by where it was handed out."""

    rows: Mapping[int, int]
    cols: Mapping[int, int]

    def applied_to(self, area: Area) -> Area:
        """A column of cells, moved as far as the nearest heading above it and the nearest to its left."""
        top = max(area.top + _shift_at(area.top, self.rows), 0)
        col = max(area.left + _shift_at(area.left, self.cols), 0)
        return Area(area.sheet, top, col, top + area.bottom - area.top, col)


def heading_shifts(sheet: Sheet, headings: Sequence[Heading]) -> Shifts | None:
    """None unless headings moved, and did so as they do when whole rows and columns come and go."""
    rows: dict[int, int] = {}
    cols: dict[int, int] = {}
    for (row, col), (new_row, new_col) in _moves(sheet, headings):
        down = rows.setdefault(row, new_row - row)
        across = cols.setdefault(col, new_col - col)
        if (row + down, col + across) != (new_row, new_col):
            return None  # Two headings of one row, or of one column, went different ways.
    any_moved = any(rows.values()) or any(cols.values())
    if any_moved and _keep_order(rows) and _keep_order(cols):
        return Shifts(rows, cols)
    return None


def _moves(sheet: Sheet, headings: Sequence[Heading]) -> Iterator[tuple[_Position, _Position]]:
    """Where each heading was and where it is. A text whose number of cells has changed is no guide."""
    before: dict[str, list[_Position]] = defaultdict(list)
    for row, col, text in headings:
        before[text].append((row, col))
    now: dict[str, list[_Position]] = defaultdict(list)
    for col, column in sheet.values.items():
        for row, value in column.items():
            if isinstance(value, str) and value in before and not sheet.formula(row, col):
                now[value].append((row, col))
    for text, positions in before.items():
        if len(positions) == len(now[text]):
            yield from zip(sorted(positions), sorted(now[text]), strict=True)


def _keep_order(shifts: Mapping[int, int]) -> bool:
    places = [at + shifts[at] for at in sorted(shifts)]
    return places == sorted(places)


def _shift_at(at: int, shifts: Mapping[int, int]) -> int:
    """That of the last heading at or before a row or column, or else that of the first heading."""
    nearest = max((known for known in shifts if known <= at), default=min(shifts))
    return shifts[nearest]
