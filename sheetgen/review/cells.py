"""A workbook's cells with their values, and who reads whom."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from sheetgen.reference.case import Floats
from sheetgen.xlsx.book import Address, Book, CellError, Value
from sheetgen.xlsx.names import DefinedNames, resolved
from sheetgen.xlsx.tokenizer import Area, function_name, reads, tokenize

#: A range of no more cells than this is indexed under each of them.
_SMALL = 64
#: A value that more cells hold is no fingerprint.
_MOST_HOLDERS = 200


class Words(NamedTuple):
    functions: frozenset[str]
    literals: tuple[float, ...]
    #: The formula without its references, which filling down leaves the same.
    shape: str


@lru_cache(maxsize=50_000)
def _words(formula: str) -> Words:
    tokens = tokenize(formula)
    return Words(
        frozenset(function_name(text) for kind, text in tokens if kind == "function"),
        tuple(float(text) for kind, text in tokens if kind == "number"),
        "".join("@" if kind == "reference" else text for kind, text in tokens if kind != "space"),
    )


class Cells:
    def __init__(self, book: Book, values: dict[Address, Value]) -> None:
        self.book, self.values = book, values
        self.numbers = {at: value for at, value in values.items() if isinstance(value, float)}
        self.formulas = {at: formula for at in values if (formula := book.formula(at))}
        self.columns = {name: sheet.columns() for name, sheet in book.sheets.items()}
        self.rows = {name: sorted({row for row, _ in s.positions()}) for name, s in book.sheets.items()}
        self._rows_of = cache(lambda sheet, col: book.sheets[sheet].rows(col))
        self.inside, self.origin = cache(self._inside), cache(self._origin)
        self._holders: dict[float, list[Address]] = defaultdict(list)
        for at, number in self.numbers.items():
            self._holders[_key(number)].append(at)
        #: Kept by their length, since every series that is tried asks for them.
        self.typed_lines: dict[int, list[list[Address]]] = {}
        names = DefinedNames(book)
        self.areas = {at: tuple(self._areas(at, names)) for at in self.formulas}
        self._readers: dict[Address, list[Address]] = defaultdict(list)
        self._range_readers: dict[Area, list[Address]] = defaultdict(list)
        for at, areas in self.areas.items():
            for area in areas:
                if area.size > _SMALL:
                    self._range_readers[area].append(at)
                for read in self.inside(area) if area.size <= _SMALL else ():
                    self._readers[read].append(at)

    def _areas(self, at: Address, names: DefinedNames) -> Iterator[Area]:
        formula = self.formulas[at]
        return resolved(self.book, names.read_by(formula, at.sheet) + reads(formula).origins, at.sheet)

    def _inside(self, area: Area) -> tuple[Address, ...]:
        if area.size == 1:
            return (area.first,) if area.first in self.values else ()
        return tuple(
            Address(area.sheet, row, col)
            for col in _between(self.columns[area.sheet], area.left, area.right)
            for row in _between(self._rows_of(area.sheet, col), area.top, area.bottom)
        )

    def _origin(self, at: Address) -> Address:
        """The cell that this one is a plain link to, through any number of links."""
        seen = {at}
        while len(areas := self.areas.get(at, ())) == 1 and areas[0].size == 1:
            source = areas[0].first
            if source in seen or self.values.get(source) != self.values[at]:
                break
            seen.add(at := source)
        return at

    def number(self, at: Address) -> float:
        return self.numbers.get(at, math.nan)

    def array(self, cells: Iterable[Address]) -> Floats:
        return np.array([self.numbers.get(at, math.nan) for at in cells], dtype=float)

    def is_error(self, at: Address) -> bool:
        return isinstance(self.values.get(at), CellError)

    def is_figure(self, at: Address) -> bool:
        """Whether it holds a number, or an error in place of one."""
        return at in self.numbers or self.is_error(at)

    def is_typed(self, at: Address) -> bool:
        """Whether it reads no cell, even if it is a formula."""
        return not self.areas.get(at)

    def words(self, at: Address) -> Words:
        return _words(self.formulas.get(at, ""))

    def reads(self, at: Address) -> list[Address]:
        return [read for area in self.areas.get(at, ()) for read in self.inside(area)]

    def operands(self, at: Address) -> list[Address]:
        """The cells that a formula names one by one."""
        return list(dict.fromkeys(area.first for area in self.areas.get(at, ()) if area.size == 1))

    def ranges(self, at: Address) -> list[Area]:
        return [area for area in self.areas.get(at, ()) if area.size > 1]

    def readers(self, cells: Iterable[Address], *, ranges: bool = True) -> list[Address]:
        """The formulas that read any of these cells. Without `ranges`, long ranges do not count."""
        found, rows = set[Address](), defaultdict[tuple[str, int], list[int]](list)
        for at in cells:
            found.update(self._readers.get(at, ()))
            rows[at.sheet, at.col].append(at.row)
        for (sheet, col), held in rows.items() if ranges else ():
            held.sort()
            for area, readers in self._range_readers.items():
                if area.left <= col <= area.right and area.sheet == sheet:
                    first = bisect_left(held, area.top)
                    found.update(readers if first < len(held) and held[first] <= area.bottom else ())
        return sorted(found)

    def upstream(self, cells: Iterable[Address]) -> set[Address]:
        """These cells, and all that they depend on."""
        found, seen = set(cells), set[Area]()
        waiting = list(found)
        while waiting:
            for area in set(self.areas.get(waiting.pop(), ())) - seen:
                seen.add(area)
                waiting += (new := set(self.inside(area)) - found)
                found |= new
        return found

    def downstream(self, cells: Iterable[Address]) -> set[Address]:
        """All that depends on these cells."""
        found, last = set[Address](), set(cells)
        while last := set(self.readers(last)) - found:
            found |= last
        return found

    def holding(self, number: float, *, rounded: bool = False) -> list[Address]:
        """The cells with this value, or with it `rounded` to two digits or more."""
        if not number or not math.isfinite(number):
            return []
        forms = [round(number, places) for places in range(7) if rounded and abs(number) * 10**places >= 5]
        groups = (self._holders.get(key, []) for key in dict.fromkeys(map(_key, [number, *forms])))
        return [at for group in groups for at in group[:_MOST_HOLDERS]]

    def heading(self, at: Address, down: bool) -> str:
        """The words nearest before a cell in its column, or in its row."""
        line = (
            Area(at.sheet, 0, at.col, at.row, at.col) if down else Area(at.sheet, at.row, 0, at.row, at.col)
        )
        texts = [text for cell in self.inside(line) if isinstance(text := self.values[cell], str) and text]
        return texts[-1] if texts else ""


def _between(ordered: list[int], first: int, last: int) -> list[int]:
    return ordered[bisect_left(ordered, first) : bisect_right(ordered, last)]


def _key(number: float) -> float:
    return float(f"{number:.8g}")
