"""Takes a column of labels such as "Jan 2021" or "05/06/2023 14:00", and gives its `Stamps`.

One label often cannot say which of its numbers is which, so the column is read in every order that its
labels allow, and `date_order.py` chooses. Cells of one shape are read all at once, for speed.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from sheetgen.reading.arrays import Ints, Mask
from sheetgen.reading.cells.labels import Clock, Form, Grain, clock_of, form_of
from sheetgen.reading.cells.languages import ENGLISH
from sheetgen.reading.cells.shapes import rows_by_shape
from sheetgen.reading.periods.centuries import settle_century
from sheetgen.reading.periods.date_order import best_reading, possible_orders
from sheetgen.reading.periods.spacing import HOUR, MINUTE
from sheetgen.reading.periods.stamps import Stamps

#: The letters of an order such as "dmy". A label's grain is that of the first of these that it has.
_GRAINS = {
    "d": Grain.DAY,
    "m": Grain.MONTH,
    "q": Grain.QUARTER,
    "w": Grain.WEEK,
    "h": Grain.HALF,
    "k": Grain.WEEKDAY,
    "y": Grain.YEAR,
}
#: Cells of one shape, with a row for each cell and a column for the code of each character.
_Characters = NDArray[np.uint32]


def read_stamps(
    cells: Sequence[str],
    language: str = ENGLISH,
    dayfirst: bool | None = None,
    live: Mask | None = None,
    place: Callable[[int], str] = str,
    months: bool = False,
) -> Stamps:
    """Take a column apart.

    `live` marks the rows that hold a value, which cannot lie far in the future. `place` names a row for an
    error. `months` is whether 2020-01 is known to be a month, rather than a quarter or a week.
    """
    if live is None:
        live = np.ones(len(cells), bool)
    # A panel repeats its labels, so each is read only once.
    index = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
    labels = list(index)
    label_of_row = np.fromiter(map(index.__getitem__, cells), np.int64, len(cells))
    forms = _forms_of(labels, language)

    def read_as(order: str) -> Stamps:
        stamps = _read(labels, forms, order).take(label_of_row)
        settle_century(stamps, live)
        return stamps

    orders = possible_orders([form for form, _ in forms], dayfirst, months)
    if len(orders) > 1:
        return best_reading({order: read_as(order) for order in orders}, cells, place)
    return read_as(orders[0] if orders else "")


def clock_seconds(cells: list[str]) -> Ints:
    """Seconds into the day for cells such as "14:30", and -1 for those that are no time of day."""
    seconds = np.full(len(cells), -1, np.int64)
    for shape, rows in rows_by_shape(cells).items():
        if clock := clock_of(shape):
            seconds[rows] = _seconds_into_day(_characters_of([cells[row] for row in rows]), clock)
    return seconds


def _forms_of(labels: list[str], language: str) -> list[tuple[Form, list[int]]]:
    """Each form of period that the labels have, with the positions of those that have it."""
    forms = []
    for shape, members in rows_by_shape(labels).items():
        if form := form_of(shape, language):
            forms.append((form, members))
    return forms


def _read(labels: list[str], forms: list[tuple[Form, list[int]]], order: str) -> Stamps:
    """The labels read in one order. A form that does not allow it is read in its own likeliest."""
    stamps = Stamps.blank(len(labels))
    for form, members in forms:
        places = form.orders.get(order) or next(iter(form.orders.values()))
        rows = np.array(members)
        characters = _characters_of([labels[at] for at in members])
        _enter_date(stamps, rows, characters, places)
        if form.clock:
            stamps.second[rows] = _seconds_into_day(characters, form.clock)
            stamps.offset[rows] = _seconds_ahead_of_utc(characters, form.clock)
    _read_month_13_as_year(stamps, labels)
    return stamps


def _enter_date(stamps: Stamps, rows: Ints, characters: _Characters, places: dict[str, slice | int]) -> None:
    """`places` has for each letter the place of its digits, or the number that a name stands for."""
    stamps.grain[rows] = next(grain for letter, grain in _GRAINS.items() if letter in places)
    for letter, place in places.items():
        target = {"y": stamps.year, "d": stamps.day}.get(letter, stamps.season)
        target[rows] = _number(characters, place) if isinstance(place, slice) else place
    year = places.get("y")
    if isinstance(year, slice):
        stamps.digits[rows] = year.stop - year.start


def _read_month_13_as_year(stamps: Stamps, labels: list[str]) -> None:
    """Statistical offices list the year's average as a thirteenth month: 2020 M13."""
    if stamps.season.max(initial=0) == 13:
        averages = np.array([label.endswith("M13") for label in labels])
        stamps.grain[averages] = Grain.YEAR
        stamps.season[averages] = 1


def _characters_of(cells: list[str]) -> _Characters:
    return np.frombuffer("".join(cells).encode("utf-32-le"), "<u4").reshape(len(cells), -1)


def _number(characters: _Characters, place: slice) -> Ints:
    """The number that each cell has in that place, or 0 if the place is empty."""
    digits = characters[:, place].astype(np.int64) - ord("0")
    powers_of_ten = 10 ** np.arange(digits.shape[1])[::-1]
    return np.asarray(digits @ powers_of_ten)


def _seconds_into_day(characters: _Characters, clock: Clock) -> Ints:
    """-1 for a time that does not exist. A leap second does, and so does 24:00."""
    hour = _number(characters, clock.hour)
    minute = _number(characters, clock.minute)
    second = _number(characters, clock.second)
    last_hour = 12 if clock.half else 24
    exists = (hour <= last_hour) & (minute < 60) & (second <= 60)
    if clock.half == "a":
        hour = hour % 12
    elif clock.half == "p":
        hour = hour % 12 + 12
    return np.where(exists, hour * HOUR + minute * MINUTE + second, -1)


def _seconds_ahead_of_utc(characters: _Characters, clock: Clock) -> Ints:
    sign, hours, minutes = clock.zone
    return sign * (_number(characters, hours) * HOUR + _number(characters, minutes) * MINUTE)
