"""Takes stamps whose years have two digits, as in Jan-49, and gives those years their century.

A fixed cut-off would break a long series in two, so the years are first joined up, and then moved together.
"""

from datetime import date

import numpy as np

from sheetgen.reading.arrays import Ints, Mask, distinct
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.messages import start_note
from sheetgen.reading.periods.stamps import Stamps

#: Years that are counted from 1 are taken to stay below this.
_MOST_COUNTED_YEARS = 50
#: Rows are in order of time if their years run one way, and never jump by more than this.
_LONGEST_JUMP = 10
#: A figure may be dated so many years after this one, as that of a fiscal year may.
_YEARS_AHEAD = 1


def settle_century(stamps: Stamps, live: Mask) -> None:
    """Give two-digit years the century of the full years among them, or else the latest that is possible.

    `live` marks the rows that hold a value. Only those must not lie in the future.
    """
    short = (stamps.digits > 0) & (stamps.digits <= 2)
    if not short.any() or _are_counted(stamps, short):
        return
    years = _joined_up(stamps.year[short])
    full_years = stamps.year[stamps.digits == 4]
    if len(full_years):
        years += round((full_years.mean() - years.mean()) / 100) * 100
    else:
        years = _in_latest_century(years, live[short])
        span = " to ".join(map(str, sorted({int(years.min()), int(years.max())})))
        stamps.notes.append(start_note(f"Read the two-digit years as {span}. If that is wrong, use --start."))
        stamps.guessed = True
    stamps.year[short] = years


def _are_counted(stamps: Stamps, short: Mask) -> bool:
    """Whether the years are those of no calendar, as in a textbook's 1-Jan to 3-Dec."""
    if not (stamps.digits == 1).any() or stamps.digits.max() > 2:
        return False
    years = stamps.year[short]
    count_from_one = years.min() > 0 and years.max() < _MOST_COUNTED_YEARS
    return bool(count_from_one and (stamps.grain[short] != Grain.DAY).all())


def _joined_up(years: Ints) -> Ints:
    """Two-digit years counted on over the turn of a century: 98, 99, 00 become 98, 99, 100."""
    steps = (np.diff(years) + 50) % 100 - 50
    run_one_way = (steps >= 0).all() or (steps <= 0).all()
    if run_one_way and (np.abs(steps) <= _LONGEST_JUMP).all():
        return np.asarray(years[0] + np.concatenate([[0], np.cumsum(steps)]))
    # Rows in no order start after the longest stretch of the century in which there is none.
    seen = distinct(years)
    stretches = np.diff(seen, append=seen[0] + 100)
    first = seen[(stretches.argmax() + 1) % len(seen)]
    return np.asarray((years - first) % 100 + first)


def _in_latest_century(years: Ints, live: Mask) -> Ints:
    last = years[live].max() if live.any() else years.max()
    centuries = (date.today().year + _YEARS_AHEAD - last) // 100
    return np.asarray(years + centuries * 100)
