"""Takes rows with dates, and undoes what summer time has done to their moments.

When the clocks change, an hour repeats or is missing, and a midnight that was saved in UTC moves. Either
would hide that the series is regular.
"""

from sheetgen.reading.arrays import distinct
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.periods.regularity import coverage, several_a_day
from sheetgen.reading.periods.spacing import DAY, HOUR, MINUTE, midnight_of
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.settings import Settings

#: Times that cover more than this share of their steps are a logger's. Those of sales stay local.
_LOGGED_COVERAGE = 0.5
#: The two hours in UTC at which midnight comes over a year: in eastern, central and western Europe.
_EUROPEAN_MIDNIGHTS = ([21, 22], [22, 23], [0, 23])
#: Enough to carry the earliest of those hours into its day.
_MOST_AHEAD = 3 * HOUR
#: Fewer days than this may have such times by chance.
_FEWEST_DAYS = 4


def steady_clock(rows: Rows, axis: Axis, settings: Settings) -> None:
    """Give all times in the first one's zone, where they go from 01:00+01:00 to 03:00+02:00."""
    assert axis.offsets is not None
    offsets = axis.offsets[rows.index]
    if (offsets == offsets[0]).all():
        return
    by_hours = settings.frequency in (None, "hourly") and several_a_day(rows.ticks)
    in_utc = rows.ticks - offsets
    if by_hours and coverage(in_utc) > _LOGGED_COVERAGE:
        first = int(offsets[rows.ticks.argmin()])
        rows.ticks = in_utc + first
        rows.notes.append(
            f"The clocks change within the series, so all times are given in {_zone(first)}, as the first is."
        )


def _zone(offset: int) -> str:
    """Such as UTC+05:30."""
    sign = "-" if offset < 0 else "+"
    hours, seconds = divmod(abs(offset), HOUR)
    return f"UTC{sign}{hours:02}:{seconds // MINUTE:02}"


def restore_midnights(rows: Rows) -> None:
    """Read 23:00 in winter and 22:00 in summer as the next day. They are local midnights, saved in UTC."""
    hours = (distinct(rows.ticks % DAY) / HOUR).tolist()
    if hours not in _EUROPEAN_MIDNIGHTS:
        return
    days = midnight_of(rows.ticks + _MOST_AHEAD)
    count = len(distinct(days))
    if count >= _FEWEST_DAYS and count == len(distinct(rows.ticks)):
        rows.ticks = days
        rows.notes.append("The times look like local midnights in UTC, so each was read as the nearest day.")
