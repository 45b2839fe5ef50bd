"""The graph of a workbook's cells: which cells a formula reads, and which formulas read a cell.

It takes a `Book`, and follows references and defined names in either direction. Nothing is worked out
until it is asked for, so a question about a few cells of a large workbook costs little.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from functools import cache, cached_property
from typing import NamedTuple

from sheetgen.xlsx.book import Address, Book
from sheetgen.xlsx.names import DefinedNames, resolved
from sheetgen.xlsx.tokenizer import Area, Reference, reads, references

#: A range of at most this many cells is short. The reader of a short range is listed under each of its
#: cells, which would take too much memory for a long one.
_SHORT_RANGE = 64


class Links(Enum):
    """Which references of a formula tie it to other cells. Take `=OFFSET(A1,ROW(B1),0)+C1`."""

    #: Those whose values it takes: C1.
    VALUES = auto()
    #: Those, and the cells that OFFSET starts from: C1 and A1.
    VALUES_AND_ORIGINS = auto()
    #: All that it mentions: A1, B1 and C1. A name counts with the meaning that it has on any sheet.
    MENTIONS = auto()


class Precedents(NamedTuple):
    """What a walk from some cells back through their references has met."""

    #: The cells that it started from and those that it reached, in the order in which it visited them.
    cells: list[Address]
    #: All that those cells refer to.
    areas: set[Area]


class CellIndex:
    """Finds the cells that hold something in an area, without looking at its empty cells.

    The cells that `without` holds are left out.
    """

    def __init__(self, book: Book, without: Book | None = None) -> None:
        self._book = book
        self._without = without
        self._columns = {name: sheet.columns() for name, sheet in book.sheets.items()}
        self._rows: dict[tuple[str, int], list[int]] = {}

    def inside(self, area: Area) -> list[Address]:
        """The cells, column by column."""
        return [
            Address(area.sheet, row, col)
            for col, rows, within in self._columns_in(area)
            for row in rows[within]
        ]

    def take(self, area: Area) -> list[Address]:
        """The same cells, which then leave the index. However many ranges overlap, each cell comes once."""
        cells = self.inside(area)
        for _, rows, within in self._columns_in(area):
            del rows[within]
        return cells

    def _columns_in(self, area: Area) -> Iterator[tuple[int, list[int], slice]]:
        """Each column in the area, with all its filled rows, and the part of those that is in the area."""
        columns = self._columns[area.sheet]
        for col in columns[_between(columns, area.left, area.right)]:
            rows = self._filled_rows(area.sheet, col)
            yield col, rows, _between(rows, area.top, area.bottom)

    def _filled_rows(self, sheet: str, col: int) -> list[int]:
        if (sheet, col) not in self._rows:
            rows = self._book.sheets[sheet].rows(col)
            if self._without is not None:
                left_out = set(self._without.sheets[sheet].rows(col))
                rows = [row for row in rows if row not in left_out]
            self._rows[sheet, col] = rows
        return self._rows[sheet, col]


class _Readers(NamedTuple):
    """The graph turned round: the formulas that read each cell, and those that read each long range."""

    of_cell: dict[Address, list[Address]]
    of_long_range: dict[Area, list[Address]]


class CellGraph:
    """The cells of a workbook, tied together by the references in their formulas.

    `formula_of` gives the formula to go by, for a caller that rewrites some or distrusts them. A cell for
    which it gives none counts as typed.
    """

    def __init__(
        self,
        book: Book,
        links: Links = Links.VALUES,
        formula_of: Callable[[Address], str | None] | None = None,
    ) -> None:
        self.book = book
        self.formula_of = formula_of or book.formula
        self._links = links
        self._names = DefinedNames(book)
        self._index = CellIndex(book)
        #: What a cell's formula refers to, in the order of its text. Sheets that do not exist are left out.
        self.areas = cache(self._areas)
        #: The cells of an area that hold something, column by column.
        self.inside = cache(self._inside)

    # What one formula reads

    def reads(self, at: Address) -> list[Address]:
        """The cells that a formula reads directly, and that hold something."""
        return [read for area in self.areas(at) for read in self.inside(area)]

    def operands(self, at: Address) -> list[Address]:
        """The cells that a formula names one by one: B2 in `=B2/SUM(B2:B9)`."""
        return list(dict.fromkeys(area.first for area in self.areas(at) if area.size == 1))

    def ranges(self, at: Address) -> list[Area]:
        """The ranges that a formula names: B2:B9 in `=B2/SUM(B2:B9)`."""
        return [area for area in self.areas(at) if area.size > 1]

    def is_dynamic(self, at: Address) -> bool:
        """Whether a formula reads cells that its text does not name, as `=SUM(OFFSET(B4,-2,0,4))` does."""
        found = reads(self.formula_of(at) or "")
        meanings = (self._names.meaning(name, at.sheet) for name in found.names)
        return found.dynamic or any("OFFSET" in meaning.upper() for meaning in meanings)

    def _areas(self, at: Address) -> tuple[Area, ...]:
        formula = self.formula_of(at)
        if not formula:
            return ()
        return tuple(resolved(self.book, self._references(formula, at.sheet), at.sheet))

    def _references(self, formula: str, home: str) -> list[Reference]:
        if self._links is Links.VALUES:
            return self._names.read_by(formula, home)
        if self._links is Links.VALUES_AND_ORIGINS:
            return self._names.read_by(formula, home) + reads(formula).origins
        texts = [formula]
        for name in reads(formula).names:
            texts += self._names.scopes.get(name.casefold(), {}).values()
        return [reference for text in texts for reference in references(text)]

    def _inside(self, area: Area) -> tuple[Address, ...]:
        return tuple(self._index.inside(area))

    # Backward, to the precedents

    def precedents(
        self, starts: Iterable[Address], cells_in: Callable[[Area], Iterable[Address]] | None = None
    ) -> Precedents:
        """Walk back from these cells, as far as their references lead.

        `cells_in` gives the cells of an area that the walk goes on to. By default they are all that hold
        something. A caller that stops at the edge of its own tables gives only the others.
        """
        cells_in = cells_in or self.inside
        found = Precedents([], set())
        waiting = list(dict.fromkeys(starts))
        seen = set(waiting)
        while waiting:
            at = waiting.pop()
            found.cells.append(at)
            for area in self.areas(at):
                if area not in found.areas:
                    found.areas.add(area)
                    unseen = [cell for cell in cells_in(area) if cell not in seen]
                    seen.update(unseen)
                    waiting += unseen
        return found

    def upstream(self, cells: Iterable[Address]) -> set[Address]:
        """These cells, and all that they depend on."""
        return set(self.precedents(cells).cells)

    # Forward, to the dependents

    def readers(self, cells: Iterable[Address], *, ranges: bool = True) -> list[Address]:
        """The formulas that read any of these cells directly. Without `ranges`, long ranges do not count."""
        cells = list(cells)
        of_cell = self._readers.of_cell
        found = {reader for at in cells for reader in of_cell.get(at, ())}
        if ranges:
            found.update(self._readers_of_long_ranges(cells))
        return sorted(found)

    def downstream(self, cells: Iterable[Address]) -> set[Address]:
        """All that depends on these cells. One of them is included only if it depends on one of them."""
        found: set[Address] = set()
        newest = set(cells)
        while newest:
            newest = set(self.readers(newest)) - found
            found |= newest
        return found

    def _readers_of_long_ranges(self, cells: list[Address]) -> Iterator[Address]:
        rows_by_column: dict[tuple[str, int], list[int]] = defaultdict(list)
        for at in cells:
            rows_by_column[at.sheet, at.col].append(at.row)
        for (sheet, col), rows in rows_by_column.items():
            rows.sort()
            for area, readers in self._readers.of_long_range.items():
                if area.left <= col <= area.right and area.sheet == sheet:
                    within = _between(rows, area.top, area.bottom)
                    if within.start < within.stop:
                        yield from readers

    @cached_property
    def _readers(self) -> _Readers:
        readers = _Readers(defaultdict(list), defaultdict(list))
        for at in filter(self.formula_of, self.book.addresses(self.book.sheets)):
            for area in self.areas(at):
                if area.size > _SHORT_RANGE:
                    readers.of_long_range[area].append(at)
                else:
                    for read in self.inside(area):
                        readers.of_cell[read].append(at)
        return readers


def _between(ordered: list[int], first: int, last: int) -> slice:
    """The part of a sorted list that runs from `first` to `last`, both included."""
    return slice(bisect_left(ordered, first), bisect_right(ordered, last))
