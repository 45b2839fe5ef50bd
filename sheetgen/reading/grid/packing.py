"""Takes the rows and columns that a sheet uses, and renumbers them without the long empty stretches.

Calamine allocates the whole rectangle in use, so one stray cell in the millionth row would cost gigabytes.
Such a sheet is packed before Calamine sees it, and each stretch that is kept becomes a grid of its own.
"""

from bisect import bisect_right
from collections.abc import Collection
from itertools import accumulate, pairwise
from typing import NamedTuple

from sheetgen.reading.grid.grid import VOID_ROWS

#: So many empty columns part what lies to their right from the rest, as `VOID_ROWS` do for rows.
_VOID_COLUMNS = 50


class Stretch(NamedTuple):
    """Neighboring rows, or columns, that are kept."""

    #: Its first line in the sheet, from 0.
    start: int
    #: Where it lies once the sheet is packed.
    packed: slice


class Packing:
    """A sheet's lines, which are its rows or its columns, with every long empty stretch taken out."""

    def __init__(self, used: Collection[int], void: int) -> None:
        """An empty stretch is long if it has `void` lines or more."""
        ordered = sorted(used)
        jumps = [(before, after) for before, after in pairwise([-1, *ordered]) if after - before > void]
        self._starts = [0, *(after for _, after in jumps)]
        lasts = [*(before for before, _ in jumps), *ordered[-1:]]
        self._lengths = [last - start + 1 for start, last in zip(self._starts, lasts, strict=False)]
        self._packed_starts = list(accumulate(self._lengths, initial=0))
        #: How many lines are kept.
        self.size = sum(self._lengths)

    @property
    def has_voids(self) -> bool:
        return len(self._lengths) > 1

    def position_of(self, line: int) -> int:
        """How many lines are kept before this one, which is its number in the packed sheet."""
        if not self._lengths:
            return 0
        at = bisect_right(self._starts, line) - 1
        return self._packed_starts[at] + min(line - self._starts[at], self._lengths[at])

    def stretches(self) -> list[Stretch]:
        if not self.has_voids:
            return [Stretch(0, slice(None))]
        return [
            Stretch(start, slice(packed_start, packed_end))
            for start, (packed_start, packed_end) in zip(
                self._starts, pairwise(self._packed_starts), strict=True
            )
        ]


class SheetPacking:
    """The packing of both the rows and the columns of a sheet."""

    def __init__(self, used_rows: Collection[int], used_columns: Collection[int]) -> None:
        self.rows = Packing(used_rows, VOID_ROWS)
        self.columns = Packing(used_columns, _VOID_COLUMNS)

    @property
    def has_voids(self) -> bool:
        return self.rows.has_voids or self.columns.has_voids
