"""Where an exercise's cells now lie in a submitted workbook."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from sheetgen.classroom.task import Task
from sheetgen.core.formats import anchor
from sheetgen.xlsx.book import Address, Book, Sheet, Value
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.tokenizer import Area

#: How far some rows, or some columns, have moved.
Shifts = dict[int, int]
_MOST_INSERTED = 10_000


class Locator:
    """Goes by the defined names. Where those are gone or were left behind, it goes by the headings."""

    def __init__(self, book: Book, task: Task, figures: Sequence[object] = ()) -> None:
        """`figures` are the data that were handed out, if it is known to whom."""
        self.book, self.task, self._figures = book, task, figures
        self._names = DefinedNames(book)

    def named(self, name: str, home: str = "") -> Area | None:
        """The cells of one column that a defined name stands for."""
        area = self._names.area(name, home)
        return area if area and area.left == area.right else None

    def values(self, area: Area | None) -> list[Value]:
        return [self.book.value(area.first._replace(row=row)) for row in self._held(area)] if area else []

    def data(self) -> list[Value]:
        cells = self.cells.get("value")
        return list(map(self.book.value, cells)) if cells else self.values(self._areas.get("value"))

    @cached_property
    def cells(self) -> dict[str, list[Address]]:
        """The cell of each row of each block that is still there."""
        cells = {}
        for name, area in self._areas.items():
            rows: Sequence[int] = range(area.top, area.bottom + 1)
            if name in self.stretched:
                rows = [row for row in rows if row not in self.inserted[area.sheet]]
            if len(rows) == self.task.blocks[name].length:
                cells[name] = [Address(area.sheet, row, area.left) for row in rows]
        return cells

    @cached_property
    def stretched(self) -> dict[str, Area]:
        """The blocks among whose cells rows were inserted."""
        blocks = self.task.blocks
        return {
            n: area for n, area in self._areas.items() if 0 < area.size - blocks[n].length <= _MOST_INSERTED
        }

    @cached_property
    def inserted(self) -> dict[str, set[int]]:
        """Those rows, by sheet. Any block that shows them does so for all that stand beside it."""
        found: dict[str, set[int]] = defaultdict(set)
        # What was handed out full is the better witness.
        for name in sorted(self.stretched, key=lambda name: name in self.task.answers):
            area, length = self.stretched[name], self.task.blocks[name].length
            rows = set(range(area.top, area.bottom + 1))
            if len(rows - found[area.sheet]) > length:
                own = next((own for own in self._own_rows(name, area) if len(own) == length), rows)
                found[area.sheet] |= rows.difference(own)
        return found

    def _own_rows(self, name: str, area: Area) -> Iterator[Sequence[int]]:
        """Guesses at a block's own rows. An inserted one may be empty, or hold a subtotal or a figure."""
        sheet, held = self.book.sheets[area.sheet], self._held(area)
        if name not in self.task.answers:
            yield held
            yield [row for row in held if isinstance(sheet.value(row, area.left), float)]
            yield [row for row in held if not sheet.formula(row, area.left)]
        if name == "value":
            rest = iter(held)
            found = (
                next((row for row in rest if sheet.value(row, area.left) == x), None) for x in self._figures
            )
            yield [row for row in found if row is not None]
        beside = (other for other in self.stretched.values() if other.sheet == area.sheet)
        yield sorted({row for other in beside for row in self._held(area._replace(left=other.left))})

    @cached_property
    def copies(self) -> dict[str, str]:
        """For a sheet that is gone, the one that took its place."""
        homes, own = {}, defaultdict(list)
        for name, place in self.task.places.items():
            own[place.sheet].append(name)
        for sheet, names in own.items():
            homes[sheet] = {area.sheet for name in names if (area := self._by_own_name(name))}
        free = [title for title in self.book.sheets if not any(title in used for used in homes.values())]
        free.sort(key=lambda title: -sum(map(len, self.book.sheets[title].formulas.values())))
        found = {}
        for sheet in (sheet for sheet in own if not homes[sheet]):
            if copy := next((title for title in free if self._is_copy(title, sheet, own[sheet])), None):
                found[sheet] = copy
                free.remove(copy)
        return found

    def _is_copy(self, title: str, sheet: str, names: Sequence[str]) -> bool:
        """Excel gives a copy its own set of the names. Other programs give it only the headings."""
        if any(self.named(anchor(name), title) for name in names):
            return True
        texts = {value for column in self.book.sheets[title].values.values() for value in column.values()}
        headings = [text for _, _, text in self.task.headings.get(sheet, ())]
        return 4 * sum(text in texts for text in headings) > 3 * len(headings)

    def with_inserted_rows(self) -> list[str]:
        """The sheets with a row inserted inside a table, which neither names nor headings show.

        Columns that were handed out full then have a hole, and go on below their end.
        """
        cells = self.cells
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
            if (title := self._title(sheet)) and all(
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
        return {name: self._by_own_name(name) or self._on_copy(name) for name in self.task.blocks}

    def _by_own_name(self, name: str) -> Area | None:
        if self._names.meaning(anchor(name)):
            return self.named(anchor(name))
        # Some programs drop defined names, and so does copying the cells to a new workbook.
        return self._on(self.book.sheet_named(self.task.places[name].sheet), name)

    def _on_copy(self, name: str) -> Area | None:
        copy = self.copies.get(self.task.places[name].sheet)
        if copy in self._names.scopes.get(anchor(name).casefold(), {}):
            return self.named(anchor(name), copy)
        return self._on(copy, name)

    def _title(self, sheet: str) -> str | None:
        return self.copies.get(sheet) or self.book.sheet_named(sheet)

    def _as_handed_out(self, name: str) -> Area | None:
        return self._on(self._title(self.task.places[name].sheet), name)

    def _on(self, sheet: str | None, name: str) -> Area | None:
        place, length = self.task.places[name], self.task.blocks[name].length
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
