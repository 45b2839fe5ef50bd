"""Takes a submitted workbook and its task, and gives the cell of each row of each block.

An audit gives up on a block that is not whole. Marking must not, because students insert rows, replace a
sheet by a copy, and use programs that drop the defined names or leave them behind.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from sheetgen.classroom.grade.heading_shifts import Shifts, heading_shifts
from sheetgen.classroom.task import Task
from sheetgen.opening.workbook import OpenedWorkbook
from sheetgen.xlsx.book import Address, Value
from sheetgen.xlsx.tokenizer import Area

#: A block that has grown by more rows than this counts as lost, which bounds the work on one file.
_MOST_INSERTED = 10_000
#: A sheet is a copy of another if it has more than this share of its headings. A student may reword a few.
_SHARE_OF_HEADINGS = 0.75
#: It takes this many pushed columns to show an inserted row. One alone may be a student's own edit.
_FEWEST_PUSHED = 2


class Locator:
    """Finds an exercise's blocks by their anchors, and by the headings where those are gone or are wrong."""

    def __init__(self, opened: OpenedWorkbook, task: Task, figures: Sequence[object] = ()) -> None:
        """`figures` are the data that were handed out, if it is known to whom."""
        self.book = opened.book
        self.task = task
        self._anchors = opened.anchors
        self._figures = figures

    def data(self) -> list[Value]:
        """The student's figures. If their rows cannot be told, everything in the range that they had."""
        if cells := self.cells.get("value"):
            return list(map(self.book.value, cells))
        if area := self._areas.get("value"):
            return [self.book.value(area.first._replace(row=row)) for row in self._filled_rows(area)]
        return []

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

    # Rows that were inserted, with the anchors following.

    @cached_property
    def stretched(self) -> dict[str, Area]:
        """The blocks among whose cells rows were inserted."""
        return {
            name: area
            for name, area in self._areas.items()
            if 0 < area.size - self.task.blocks[name].length <= _MOST_INSERTED
        }

    @cached_property
    def inserted(self) -> dict[str, set[int]]:
        """The inserted rows, by sheet. Any block that shows them does so for all that stand beside it."""
        found: dict[str, set[int]] = defaultdict(set)
        # Blocks that were handed out full come first, because a gap in them means more than one in an answer.
        for name in sorted(self.stretched, key=lambda name: name in self.task.answers):
            area = self.stretched[name]
            length = self.task.blocks[name].length
            rows = set(range(area.top, area.bottom + 1))
            if len(rows - found[area.sheet]) <= length:
                continue
            for guess in self._guesses_at_own_rows(name, area):
                if len(guess) == length:
                    found[area.sheet] |= rows.difference(guess)
                    break
        return found

    def _guesses_at_own_rows(self, name: str, area: Area) -> Iterator[Sequence[int]]:
        """Which rows of a stretched block may be its own, by what an inserted row may hold."""
        sheet = self.book.sheets[area.sheet]
        filled = self._filled_rows(area)
        if name not in self.task.answers:
            # The inserted row is empty.
            yield filled
            # It holds a text, such as "Year 2".
            yield [row for row in filled if isinstance(sheet.value(row, area.left), float)]
            # It holds a formula, such as a subtotal.
            yield [row for row in filled if not sheet.formula(row, area.left)]
        if name == "value":
            # It holds a typed number.
            yield self._rows_with_the_figures(area)
        # It is empty in all the stretched blocks of the sheet.
        yield self._rows_filled_beside(area)

    def _rows_with_the_figures(self, area: Area) -> list[int]:
        """The rows in which the figures that were handed out are found, one after another."""
        sheet = self.book.sheets[area.sheet]
        rows: list[int] = []
        for row in self._filled_rows(area):
            if len(rows) < len(self._figures) and sheet.value(row, area.left) == self._figures[len(rows)]:
                rows.append(row)
        return rows

    def _rows_filled_beside(self, area: Area) -> list[int]:
        cols = {other.left for other in self.stretched.values() if other.sheet == area.sheet}
        return sorted({row for col in cols for row in self._filled_rows(area._replace(left=col))})

    # Sheets that were replaced by a copy.

    @cached_property
    def copies(self) -> dict[str, str]:
        """For a sheet that is gone, the one that took its place."""
        homes = {sheet: self._sheets_holding(names) for sheet, names in self._blocks_by_sheet.items()}
        taken = set[str]().union(*homes.values())
        # Of several copies, the one with the most formulas is the one that was worked on.
        free = [title for title in self.book.sheets if title not in taken]
        free.sort(key=self._formula_count, reverse=True)
        found = {}
        for sheet, home in homes.items():
            if home:
                continue
            if copy := next((title for title in free if self._is_copy(title, sheet)), None):
                found[sheet] = copy
                free.remove(copy)
        return found

    def _sheets_holding(self, names: Sequence[str]) -> set[str]:
        return {area.sheet for area in map(self._by_anchor, names) if area}

    def _formula_count(self, title: str) -> int:
        return sum(map(len, self.book.sheets[title].formulas.values()))

    def _is_copy(self, title: str, sheet: str) -> bool:
        """Excel gives a copy its own set of the anchors. Other programs give it only the headings."""
        if any(self._anchors.column(name, title) for name in self._blocks_by_sheet[sheet]):
            return True
        texts = {value for column in self.book.sheets[title].values.values() for value in column.values()}
        headings = [text for _, _, text in self.task.headings.get(sheet, ())]
        present = [text for text in headings if text in texts]
        return len(present) > _SHARE_OF_HEADINGS * len(headings)

    # Rows and columns that were inserted, with the anchors left behind.

    @cached_property
    def moved(self) -> dict[str, Shifts]:
        """The sheets on which the headings moved while no anchor did."""
        found = {}
        for sheet, headings in self.task.headings.items():
            title = self._title(sheet)
            names = self._blocks_by_sheet.get(sheet, ())
            if title is None or any(self._unshifted[name] != self._on(title, name) for name in names):
                continue
            if shifts := heading_shifts(self.book.sheets[title], headings):
                found[title] = shifts
        return found

    def with_inserted_rows(self) -> list[str]:
        """The sheets with a row inserted inside a table, which neither anchors nor headings show."""
        claimed = {at for column in self.cells.values() for at in column}
        pushed = Counter(
            column[-1].sheet
            for name, column in self.cells.items()
            if name not in self.task.answers and self._is_pushed_down(name, claimed)
        )
        return sorted(sheet for sheet, count in pushed.items() if count >= _FEWEST_PUSHED)

    def _is_pushed_down(self, name: str, claimed: set[Address]) -> bool:
        """Whether a column that was handed out full has a hole, and goes on below its end."""
        block = self.task.blocks[name]
        column = self.cells[name]
        below = column[-1]._replace(row=column[-1].row + 1)
        if block.length <= 1 or below in claimed or not self.book.holds(below):
            return False
        return not all(self.book.holds(column[row]) for part in block.parts for row in part.rows)

    # The range of each block, with any inserted rows still in it.

    @cached_property
    def _areas(self) -> dict[str, Area]:
        areas = {}
        for name, area in self._unshifted.items():
            if area is None:
                continue
            shifts = self.moved.get(area.sheet)
            areas[name] = shifts.applied_to(area) if shifts else area
        return areas

    @cached_property
    def _unshifted(self) -> dict[str, Area | None]:
        """Where each block is if the headings are not asked."""
        return {name: self._by_anchor(name) or self._on_copy(name) for name in self.task.blocks}

    def _by_anchor(self, name: str) -> Area | None:
        if self._anchors.target(name):
            return self._anchors.column(name)
        # Some programs drop defined names, and so does copying the cells to a new workbook.
        return self._on(self.book.sheet_named(self.task.places[name].sheet), name)

    def _on_copy(self, name: str) -> Area | None:
        copy = self.copies.get(self.task.places[name].sheet)
        if copy and self._anchors.belongs_to(name, copy):
            return self._anchors.column(name, copy)
        return self._on(copy, name)

    def _on(self, title: str | None, name: str) -> Area | None:
        """The cells that a block was handed out in, on the sheet of this title."""
        if not title:
            return None
        place = self.task.places[name]
        bottom = place.row + self.task.blocks[name].length - 1
        return Area(title, place.row, place.col, bottom, place.col)

    def _title(self, sheet: str) -> str | None:
        """What the submission calls a sheet of the exercise, or the copy that took its place."""
        return self.copies.get(sheet) or self.book.sheet_named(sheet)

    @cached_property
    def _blocks_by_sheet(self) -> dict[str, list[str]]:
        """The names of the blocks on each sheet, as they were handed out."""
        names: dict[str, list[str]] = {}
        for name, place in self.task.places.items():
            names.setdefault(place.sheet, []).append(name)
        return names

    def _filled_rows(self, area: Area) -> list[int]:
        """The rows of an area in whose first column there is something."""
        return self.book.sheets[area.sheet].rows(area.left, area.top, area.bottom)
