"""The year of each row, where a table keeps it apart from the season."""

import numpy as np
from numpy.typing import NDArray

from sheetgen.reading.cells.kinds import year_of
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.periods.spacing import Ints
from sheetgen.reading.periods.stamps import NO_YEAR, Stamps, settle_century

_AS_ABOVE = frozenset({"", "-", "–", '"', "''", "〃"})


def add_years(stamps: Stamps, cells: list[str], live: NDArray[np.bool_]) -> None:
    """Give each season the year beside it, or else the last one above it."""
    known = {cell: NO_YEAR if (year := year_of(cell)) is None else year for cell in set(cells)}
    years = np.array([known[cell] for cell in cells], np.int64)
    stated = years != NO_YEAR
    if not stated.any():
        return
    above = np.maximum.accumulate(np.where(stated, np.arange(len(cells)), -1))
    years = years[np.where(above < 0, stated.argmax(), above)]
    lacking = stamps.year == NO_YEAR
    rows = np.flatnonzero(lacking & (stamps.grain == stamps.grain[lacking].max(initial=1)))
    if len(rows) > 1:
        order = stamps.season[rows] * 32 + stamps.day[rows]
        fiscal = _fiscal_turns(order, years[rows]) if stamps.grain[rows[0]] != Grain.WEEK else None
        if fiscal is None or not _stated_throughout(above[rows], order):
            years[rows] += _turns(order, above[rows])
        else:
            # FY2020 is by custom the one that ends in 2020, and 2019/20 has been read as 2019.
            label = cells[int(stated.argmax())]
            years[rows] += fiscal - (label.upper().startswith("FY") and label[2:].strip().isdecimal())
            stamps.guessed = True
            stamps.notes.append(
                f"The years run across New Year, and {label} was taken to start in "
                f"{years[rows[0]] - fiscal[0]}. If that is wrong, use --start."
            )
    stamps.year[lacking] = years[lacking]
    stamps.grain[~stated & np.array([cell not in _AS_ABOVE for cell in cells])] = Grain.NONE
    if years.max() < 100 and (years.min() > 9 or years.max() - years.min() > len(known)):
        stamps.digits[lacking] = 2
        settle_century(stamps, live)


def _stated_throughout(above: Ints, order: Ints) -> bool:
    """Whether the year is given again each time round, rather than once at the top."""
    return bool(above[0] >= 0 and (above[0] != above[-1] or len(set(order.tolist())) == len(order)))


def _is_rising(order: Ints) -> bool:
    steps = np.diff(order)
    return bool((steps > 0).sum() >= 2 * (steps < 0).sum())


def _turns(order: Ints, above: Ints) -> Ints:
    """Years to add where the seasons start again under one stated year, or before the first."""
    if not _is_rising(order):
        return np.zeros(len(order), np.int64)
    turned = np.cumsum(np.diff(order, prepend=order[0]) < 0)
    first = np.searchsorted(above, np.maximum(above, above[above >= 0].min(initial=above[-1])))
    return np.asarray(turned - turned[np.minimum(first, len(order) - 1)])


def _fiscal_turns(order: Ints, years: Ints) -> Ints | None:
    """Where every year's seasons run like July to June, 1 for those that fall after New Year."""
    if _is_rising(order[::-1]) and not _is_rising(order):
        turns = _fiscal_turns(order[::-1], years[::-1])
        return None if turns is None else turns[::-1]
    changes = np.flatnonzero(np.diff(years)) + 1
    wraps = np.flatnonzero((np.diff(order) < 0) & (np.diff(years) == 0)) + 1
    if not len(wraps) or not _is_rising(order) or (order[wraps] // 32 != order.min() // 32).any():
        return None
    opens = order[changes].max() if len(changes) else order[0]
    runs = np.searchsorted(changes, wraps, side="right")
    if len(set(runs.tolist())) < len(runs) or opens // 32 == order.min() // 32:
        return None
    if len(changes) and (order[changes] == opens).mean() < 0.6:
        return None
    return np.asarray(order < opens, np.int64)
