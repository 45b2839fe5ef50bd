"""The rows of one series, on their way to becoming one value for each period."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.reading.arrays import Floats, Ints, Mask, distinct
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table


@dataclass
class Rows:
    table: Table
    #: Which rows of the table these are.
    index: Ints
    values: Floats
    #: Each row's place on the axis.
    ticks: Ints
    notes: list[str] = field(default_factory=list)
    #: Where the values are from.
    column: Field | None = None
    #: What was typed beside them in a sheetgen workbook, by block and the number of the period.
    typed: dict[str, dict[int, float | str]] = field(default_factory=dict)

    @property
    def present(self) -> Mask:
        return ~np.isnan(self.values)

    @property
    def repeat(self) -> bool:
        """Whether any two have the same place on the axis."""
        return len(distinct(self.ticks)) < len(self.ticks)

    def place_typed(self, numbers: Ints) -> None:
        periods = dict(zip(self.index.tolist(), numbers.tolist(), strict=True)) if self.table.typed else {}
        for block, content, rows, ahead in self.table.typed:
            if known := [periods[row] for row in rows if row in periods]:
                self.typed.setdefault(block, {})[max(known) + ahead] = content

    def keep(self, wanted: Mask) -> None:
        self.index, self.values, self.ticks = self.index[wanted], self.values[wanted], self.ticks[wanted]

    def place(self, at: int | np.integer) -> str:
        return self.table.place(int(self.index[at]))

    def cells(self, column: Field) -> list[str]:
        return list(map(column.cells.__getitem__, self.index.tolist()))


@dataclass(frozen=True)
class Frame:
    """What the numbers of the periods mean."""

    frequency: str | None
    label: Callable[[int], str]
    start: Callable[[int], datetime | None] = lambda _: None
    #: The length of a cycle whose first season is period 0, where there are seasons but no dates.
    cycle: int | None = None
    #: Advice to add when there are too many gaps.
    hint: str = ""
    #: What to do instead, where the gaps come at the same times in every cycle.
    shut: str = ""


def cannot_convert(own: str, settings: Settings, why: str = "") -> SheetgenError:
    said = f"The data are {own}{why} and cannot be made {settings.frequency}. Leave out {spell('frequency')}."
    return SheetgenError(said, option="frequency", choices=[own])
