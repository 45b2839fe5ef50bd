"""What a look inside a workbook shows that Calamine would choke on or pass over."""

from bisect import bisect_right
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Protocol

from sheetgen.reading.grid.formulas import Cell, Formula
from sheetgen.reading.grid.grid import VOID_ROWS

_VOID_COLUMNS = 50


@dataclass
class Survey:
    """Of one sheet. Rows and columns count from 0."""

    #: Those that hold something.
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    formulas: dict[Cell, Formula] = field(default_factory=dict)
    #: The formulas that no program has calculated.
    uncalculated: set[Cell] = field(default_factory=set)
    #: Whether it keeps a record of having been sorted.
    was_sorted: bool = False


class Packing:
    """Rows, or columns, with every long empty stretch taken out."""

    def __init__(self, used: Collection[int], void: int) -> None:
        ordered = sorted(used)
        breaks = [pair for pair in pairwise([-1, *ordered]) if pair[1] - pair[0] > void]
        self._starts = [0, *(after for _, after in breaks)]
        ends = [*(before for before, _ in breaks), *ordered[-1:]]
        #: The stretches that are kept, and where each starts once they are packed.
        self.runs = [range(start, end + 1) for start, end in zip(self._starts, ends, strict=False)]
        *self.places, self.size = accumulate(map(len, self.runs), initial=0)

    def __bool__(self) -> bool:
        return len(self.runs) > 1

    def __call__(self, line: int) -> int:
        """How many lines are kept before this one."""
        at = bisect_right(self._starts, line) - 1
        return self.places[at] + min(line - self._starts[at], len(self.runs[at])) if self.runs else 0


def packings(survey: Survey) -> tuple[Packing, Packing]:
    return Packing(survey.rows, VOID_ROWS), Packing(survey.columns, _VOID_COLUMNS)


class Inside(Protocol):
    """A workbook of one format."""

    #: What each defined name stands for, as .xlsx spells it.
    names: dict[str, str]
    #: Whether it counts its days from 1904. None where that does not matter.
    date1904: bool | None
    #: Whether a formula whose result is an error may have been saved as 0, as LibreOffice does.
    hides_errors: bool

    @property
    def sheets(self) -> Collection[str]: ...

    def survey(self, sheet: str) -> Survey: ...

    def packed(self, sheets: Mapping[str, tuple[Packing, Packing]]) -> bytes:
        """The file, with the rows and the columns of these sheets renumbered."""
