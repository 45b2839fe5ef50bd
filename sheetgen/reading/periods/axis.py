"""Where each row of a table lies in time."""

from collections.abc import Callable
from dataclasses import dataclass, field

from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells.labels import Grain

FREQUENCIES = {Grain.YEAR: "yearly", Grain.QUARTER: "quarterly", Grain.MONTH: "monthly", Grain.WEEK: "weekly"}


@dataclass(frozen=True)
class Axis:
    #: Seconds from 1970 if `dated`, else a count of periods. None where only the order of the rows tells.
    ticks: Ints | None
    #: What each row's label names; Grain.NONE where it names nothing.
    grains: Ints
    #: The text that a row's period was read from.
    label: Callable[[int], str]
    dated: bool = False
    #: For a count, its frequency, and the length of a cycle that starts where the count is 0.
    frequency: str | None = None
    cycle: int | None = None
    #: Seconds ahead of UTC.
    offsets: Ints | None = None
    #: Whether the year is the reader's guess, so that --start may move it.
    guessed: bool = False
    #: Whether the dates are spreadsheet serial numbers of an unstated system.
    serial: bool = False
    notes: list[str] = field(default_factory=list)
    #: Whether the month is a guess too.
    floating: bool = False
    #: Where the years were taken for fiscal ones, the ticks if they were not.
    calendar_ticks: Ints | None = None
    #: The header of the column of dates.
    heading: str = ""
