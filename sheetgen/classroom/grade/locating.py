"""Where an exercise's cells now lie in a submitted workbook."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from sheetgen.classroom.task import Task
from sheetgen.workbook.blueprint import anchor
from sheetgen.xlsx.book import Address, Book, Sheet, Value
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.tokenizer import Area

#: How far some rows, or some columns, have moved.
Shifts = dict[int, int]


class Locator:
    """Goes by the defined names. Where those are gone or were left behind, it goes by the headings."""

    def __init__(self, book: Book, task: Task) -> None:
        self.book, self.task = book, task
        self._names = DefinedNames(book)

    def named(self, name: str) -> Area | None:
        """The cells of one column that a defined name stands for."""
        area = self._names.area(name)
        return area if area and area.left == area.right else None

    def values(self, area: Area | None) -> list[Value]:
        return [self.book.value(area.first._replace(row=row)) for row in self._held(area)] if area else []

    def data(self) -> list[Value]:
        area = self._areas.get("value")
        if area and area.size == self.task.spec.n:
            return [self.book.value(at) for (at,) in area.addresses()]
        return self.values(area)

    def cells(self) -> dict[str, list[Address]]:
        """The cell of each row of each block that is still there."""
        cells = {}
        for name, area in self._areas.items():
            length = self.task.blocks[name].length
            rows: Sequence[int] = range(area.top, area.bottom + 1)
            if len(rows) > length:
                # Rows were inserted. A neighbour that was handed out full tells which are the table's own.
                full = (
                    self._held(other)
                    for neighbour, other in self._areas.items()
                    if (other.sheet, other.top, other.bottom) == (area.sheet, area.top, area.bottom)
                    and neighbour not in self.task.answers
                )
                rows = next((held for held in full if len(held) == length), [])
            if len(rows) == length:
                cells[name] = [Address(area.sheet, row, area.left) for row in rows]
        return cells

    def with_inserted_rows(self, cells: Mapping[str, list[Address]]) -> list[str]:
        """The sheets with a row inserted inside a table, which neither names nor headings show.

        Columns that were handed out full then have a hole, and go on below their end.
        """
        own = {at for column in cells.values() for at in column}
        pushed: Counter[str] = Counter()
        for name in cells.keys() - self.task.answers.keys():
            block, last = self.task.blocks[name], cells[name][-1]
            below = last._replace(row=last.row + 1)
            if block.length > 1 and below not in own and self.book.holds(below):
                given = (cells[name][row] for part in block.parts for row in part.rows)
                pushed[last.sheet] += not all(map(self.book.holds, given))
        return sorted(sheet for sheet, columns in pushed.items() if columns > 1)

    @cached_property
    def moved(self) -> dict[str, tuple[Shifts, Shifts]]:
        """The sheets on which rows or columns moved while no defined name did."""
        found = {}
        for sheet, headings in self.task.headings.items():
            own = [name for name, place in self.task.places.items() if place.sheet == sheet]
            if (title := self.book.sheet_named(sheet)) and all(
                self._by_name[name] == self._as_handed_out(name) for name in own
            ):
                rows, cols = _shifts(self.book.sheets[title], headings)
                if any(rows.values()) or any(cols.values()):
                    found[title] = rows, cols
        return found

    @cached_property
    def _areas(self) -> dict[str, Area]:
        areas = {name: area for name, area in self._by_name.items() if area}
        return {name: _shifted(area, *self.moved.get(area.sheet, ({}, {}))) for name, area in areas.items()}

    @cached_property
    def _by_name(self) -> dict[str, Area | None]:
        # Some programs drop defined names, and so does copying the cells to a new workbook.
        return {
            name: self.named(anchor(name)) if self._names.meaning(anchor(name)) else self._as_handed_out(name)
            for name in self.task.blocks
        }

    def _as_handed_out(self, name: str) -> Area | None:
        place, length = self.task.places[name], self.task.blocks[name].length
        sheet = self.book.sheet_named(place.sheet)
        return Area(sheet, place.row, place.col, place.row + length - 1, place.col) if sheet else None

    def _held(self, area: Area) -> list[int]:
        """The rows of an area in which there is something."""
        return self.book.sheets[area.sheet].rows(area.left, area.top, area.bottom)


def _shifts(sheet: Sheet, headings: Sequence[tuple[int, int, str]]) -> tuple[Shifts, Shifts]:
    """Nothing, unless the headings moved as whole rows and columns do."""
    before, now = defaultdict(list), defaultdict(list)
    for row, col, text in headings:
        before[text].append((row, col))
    for col, column in sheet.values.items():
        for row, value in column.items():
            if isinstance(value, str) and value in before and not sheet.formula(row, col):
                now[value].append((row, col))
    rows, cols = Shifts(), Shifts()
    for text in (text for text in before if len(before[text]) == len(now[text])):
        for (row, col), (new_row, new_col) in zip(sorted(before[text]), sorted(now[text]), strict=True):
            down, across = new_row - row, new_col - col
            if (rows.setdefault(row, down), cols.setdefault(col, across)) != (down, across):
                return {}, {}
    return (rows, cols) if _keep_order(rows) and _keep_order(cols) else ({}, {})


def _keep_order(shifts: Mapping[int, int]) -> bool:
    places = [at + shifts[at] for at in sorted(shifts)]
    return places == sorted(places)


def _shifted(area: Area, rows: Shifts, cols: Shifts) -> Area:
    """As far as the nearest heading above it, and to its left."""
    down, across = (
        shifts[max((known for known in shifts if known <= at), default=min(shifts))] if shifts else 0
        for shifts, at in ((rows, area.top), (cols, area.left))
    )
    top, col = max(area.top + down, 0), max(area.left + across, 0)
    return Area(area.sheet, top, col, top + area.bottom - area.top, col)
