"""Which number of a label is the day, which the month and which the year.

An order is a string of letters such as "dmy". This takes a column as read in each possible order, and gives
the reading under which its dates exist and are regular. Where two do equally well, the user is asked.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sheetgen.core.remedies import Note, Remedy
from sheetgen.reading.arrays import Ints, Mask
from sheetgen.reading.cells.labels import Form, Grain
from sheetgen.reading.cells.shapes import shapes_of
from sheetgen.reading.messages import order_mixed, order_unknown
from sheetgen.reading.periods.regularity import coverage, infer
from sheetgen.reading.periods.spacing import DAY
from sheetgen.reading.periods.stamps import Stamps

#: Of orders that do equally well, the earliest here is taken.
_PREFERRED = ("dmy", "mdy", "ymd", "ym", "my", "md", "dm")
#: The orders that take the 01 of 2020-01 for something other than a month.
_NOT_MONTHS = {"yq": "quarter", "qy": "quarter", "yw": "week", "wy": "week"}
#: Each order's rival has the day and the month the other way round.
_RIVALS = {"dmy": "mdy", "mdy": "dmy", "dm": "md", "md": "dm"}

#: An order stays in the running with this share of the most dates that exist under any. So one mistyped
#: date cannot hand the column to an order that makes nonsense of the rest.
_ENOUGH_EXIST = 0.9
#: From this regularity on, dates pass for a series.
_REGULAR = 0.6
#: Days misread as years make a flawless yearly series. So years only just pass, and days in a row beat them.
_YEARLY_REGULARITY = 0.61
#: To be taken without asking, an order must be so many times as regular as its rival.
_CLEAR_LEAD = 1.5
#: So many cells are enough to show that a column has dates of two shapes.
_SAMPLE = 2000


@dataclass(frozen=True)
class _Reading:
    """A column as read in one order, and how well that went."""

    order: str
    stamps: Stamps
    moments: Ints
    exists: Mask
    #: How many of the labels exist.
    count: int
    #: From 0 for dates that keep to no step, to 1 for a series with no gaps.
    regularity: float

    @classmethod
    def of(cls, order: str, stamps: Stamps) -> "_Reading":
        moments, exists = stamps.moments()
        return cls(order, stamps, moments, exists, int(exists.sum()), _regularity(stamps, moments, exists))


def possible_orders(forms: list[Form], dayfirst: bool | None, months: bool) -> list[str]:
    """The orders that the forms leave open and the user has not ruled out, the preferred ones first."""
    found = dict.fromkeys(order for form in forms if len(form.orders) > 1 for order in form.orders)
    orders = sorted(found, key=_preference)
    if dayfirst is not None:
        orders = _as_said(orders, dayfirst)
    if months:
        orders = [order for order in orders if order not in _NOT_MONTHS]
    return orders


def _preference(order: str) -> int:
    return _PREFERRED.index(order) if order in _PREFERRED else len(_PREFERRED)


def _as_said(orders: list[str], dayfirst: bool) -> list[str]:
    """--dayfirst settles 05/06/23. Of 05/06 it rules out only 6 May, since that may still be May 2006."""
    said = "dmy" if dayfirst else "mdy"
    if said in orders:
        return [said]
    ruled_out = "md" if dayfirst else "dm"
    return [order for order in orders if order != ruled_out]


def best_reading(by_order: dict[str, Stamps], cells: Sequence[str], place: Callable[[int], str]) -> Stamps:
    """The stamps of the order that suits the column best, with a note if that was a guess."""
    readings = {order: _Reading.of(order, stamps) for order, stamps in by_order.items()}
    most = max(reading.count for reading in readings.values())
    best = max((one for one in readings.values() if one.count >= _ENOUGH_EXIST * most), key=_merit)
    rival = readings.get(_RIVALS.get(best.order, ""))
    if rival:
        _check_not_mixed(best, rival, cells, place)
        if rival.count >= best.count:
            return _day_or_month_first(best, readings, cells, place)
    _note_unusual_order(best, cells[-1])
    return best.stamps


def _regularity(stamps: Stamps, moments: Ints, exists: Mask) -> float:
    are_days = (stamps.grain[exists] == Grain.DAY).all()
    if are_days and (stamps.digits[exists] == 1).any() and stamps.digits.max() < 4:
        return 0.0  # Nobody writes a date's year with one digit.
    moments = moments[exists]
    spacing = infer(moments)
    if spacing and spacing.months == 12:
        return coverage(moments) * _YEARLY_REGULARITY
    return coverage(moments)


def _merit(reading: _Reading) -> tuple[bool, int, float]:
    """A regular reading comes first, then that with the most dates, then the more regular."""
    count = reading.count
    if reading.order == "ymd":
        count -= 1  # 21/03/05 seldom starts with its year, so that order loses a tie.
    return reading.regularity >= _REGULAR, count, reading.regularity


def _check_not_mixed(
    best: _Reading, rival: _Reading, cells: Sequence[str], place: Callable[[int], str]
) -> None:
    """Refuse a column that has both 13/01/2020 and 01/14/2020."""
    only_best = best.exists & ~rival.exists
    only_rival = rival.exists & ~best.exists
    if only_best.any() and only_rival.any():
        first, second = sorted([int(only_best.argmax()), int(only_rival.argmax())])
        raise order_mixed(f"{cells[first]} ({place(first)})", f"{cells[second]} ({place(second)})")


def _day_or_month_first(
    best: _Reading, readings: dict[str, _Reading], cells: Sequence[str], place: Callable[[int], str]
) -> Stamps:
    """Decide where every date exists in both orders, as 01/02/2020 and 01/03/2020 do."""
    rival = readings[_RIVALS[best.order]]
    differ = (best.moments != rival.moments) & best.exists
    if not differ.any():
        return best.stamps
    row = int(differ.argmax())
    example = cells[row]
    if best.regularity >= max(_REGULAR, _CLEAR_LEAD * rival.regularity):
        chosen = best
    elif example.count(".") >= 2 and "dmy" in readings:
        # A date with points, such as 01.02.2020, has its day first.
        chosen = readings["dmy"]
    else:
        raise order_unknown(f"{example} ({place(row)})")
    chosen.stamps.notes.append(_order_note(example, chosen.order))
    return chosen.stamps


def _order_note(example: str, order: str) -> Note:
    if order in ("dmy", "dm"):
        first = "day"
        other = Remedy.of(monthfirst=True)
    else:
        first = "month"
        other = Remedy.of(dayfirst=True)
    return Note(f"Read {example} with the {first} first. If that is wrong, use {other.flags}.", [other])


def _note_unusual_order(reading: _Reading, example: str) -> None:
    """Say so if 2020-3 was read as a quarter or a week, or 21/03/05 with its year first."""
    if reading.order in _NOT_MONTHS and not any(map(str.isalpha, example)):
        reading.stamps.notes.append(f"Read {example} as a year and a {_NOT_MONTHS[reading.order]}.")
    if reading.order == "ymd":
        reading.stamps.notes.append(f"Read {example} as year, month, day.")


def undo_swaps(stamps: Stamps, cells: list[str]) -> None:
    """Mend a column that has been through a spreadsheet which expects the other order.

    Such a spreadsheet turns 03/01/2021 into the wrong date 2021-03-01, and leaves 13/01/2021 as text.
    """
    days = stamps.grain == Grain.DAY
    if not days.any() or len(set(shapes_of(cells[:_SAMPLE]))) < 2:
        return
    converted = days & np.array([cell[4:5] == "-" for cell in cells])
    left_as_text = days & ~converted
    if not converted.any() or not left_as_text.any():
        return
    if not stamps.day[converted].max() <= 12 < stamps.day[left_as_text].min():
        return
    swapped = replace(
        stamps,
        day=np.where(converted, stamps.season, stamps.day),
        season=np.where(converted, stamps.day, stamps.season),
    )
    if _disorder(swapped, days) < _disorder(stamps, days):
        stamps.day = swapped.day
        stamps.season = swapped.season
        stamps.notes.append(
            "A spreadsheet had swapped the day and month of dates up to the 12th. Swapped them back."
        )


def _disorder(stamps: Stamps, rows: Mask) -> int:
    """The days that one travels, back and forth, in going down these rows."""
    moments, _ = stamps.moments()
    return int(np.abs(np.diff(moments[rows] // DAY)).sum())
