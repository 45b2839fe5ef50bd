"""A hand-made workbook's cells, with their values and the graph of their references.

It takes the book and what each cell comes to, and answers the questions that the search asks many times:
what number a cell holds, which cells hold a number, and which functions a formula uses.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from sheetgen.reference.case import Floats
from sheetgen.xlsx.analysis.graph import CellGraph, Links
from sheetgen.xlsx.book import Address, Book, CellError, Value
from sheetgen.xlsx.tokenizer import Area, function_name, tokenize

#: A value that more cells than this hold says nothing about which of them is meant.
_MOST_HOLDERS = 200


class Words(NamedTuple):
    """What a formula is made of, apart from its references."""

    functions: frozenset[str]
    literals: tuple[float, ...]
    #: The formula with @ for each reference, which filling down leaves the same.
    shape: str


@lru_cache(maxsize=50_000)
def _words(formula: str) -> Words:
    tokens = tokenize(formula)
    return Words(
        frozenset(function_name(text) for kind, text in tokens if kind == "function"),
        tuple(float(text) for kind, text in tokens if kind == "number"),
        "".join("@" if kind == "reference" else text for kind, text in tokens if kind != "space"),
    )


class Cells(CellGraph):
    """The graph of a workbook's cells, together with the value of every cell that holds something."""

    def __init__(self, book: Book, values: dict[Address, Value]) -> None:
        self.values = values
        self.numbers = {at: value for at, value in values.items() if isinstance(value, float)}
        self.formulas = {at: formula for at in values if (formula := book.formula(at))}
        super().__init__(book, Links.VALUES_AND_ORIGINS, self.formulas.get)
        self.columns = {name: sheet.columns() for name, sheet in book.sheets.items()}
        self.rows = {name: sorted({row for row, _ in s.positions()}) for name, s in book.sheets.items()}
        self.origin = cache(self._origin)
        self._holders: dict[float, list[Address]] = defaultdict(list)
        for at, number in self.numbers.items():
            self._holders[_key(number)].append(at)
        #: The lines of typed figures by their length. They are kept, since every series asks for them.
        self.typed_lines: dict[int, list[list[Address]]] = {}

    def _origin(self, at: Address) -> Address:
        """The cell that this one is a plain link to, through any number of links."""
        seen = {at}
        while len(areas := self.areas(at)) == 1 and areas[0].size == 1:
            source = areas[0].first
            if source in seen or self.values.get(source) != self.values[at]:
                break
            seen.add(source)
            at = source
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
        return not self.areas(at)

    def words(self, at: Address) -> Words:
        return _words(self.formulas.get(at, ""))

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


def _key(number: float) -> float:
    return float(f"{number:.8g}")
