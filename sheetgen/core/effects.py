"""Which calendar effects a workbook has: a second season, holidays, events and trading days."""

from dataclasses import dataclass

#: Periods in a year, and in the second season that each frequency has by nature.
YEAR = {"hourly": 8766, "daily": 365, "business": 261}
NATURAL_SECOND = {**YEAR, "hourly": 168}
#: A second season is sought from this many of its cycles, and can be forced from this many.
SOUGHT_FROM, FORCED_FROM = 1.9, 1.5
WEEKS = 52
#: An event is measured against the ordinary periods within this many on either side.
BASELINE = {"hourly": 84, "daily": 14, "business": 10, "weekly": 4}
#: The name of an event on which nothing happens at all.
CLOSED = "closed"
#: The key of an event that has no name.
UNNAMED = "(no name)"
#: A typed factor above this was meant as a percentage.
LARGEST_FACTOR = 10
#: What a spreadsheet's lookups would take for wildcards, and what an event's key has instead.
WILDCARDS = {"~": "(tilde)", "*": "(star)", "?": "(query)"}


@dataclass(frozen=True)
class Effects:
    #: The second season's length; 0 for none.
    second: int = 0
    #: Whether it is the time of year, which goes by weeks.
    yearly: bool = False
    #: Keys of `TRADING` in trading_days.py.
    trading: tuple[str, ...] = ()
    #: Rows in the lists of holidays and of the user's events, and in the tables of their names.
    holidays: int = 0
    holiday_names: int = 0
    events: int = 0
    event_names: int = 0
    #: The columns that keep a period's ratio out of its season's index where they are above 0.
    apart: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.second or self.trading or self.events)
