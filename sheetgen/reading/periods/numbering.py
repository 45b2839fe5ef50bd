"""What the whole numbers of a column look like: months, years, or a count of the rows.

Each rule takes a column, or its numbers, and says which part of a date they could be. `time_fields.py`
needs this because neither a header nor the size of the numbers is proof by itself.
"""

import re
from itertools import pairwise

import numpy as np

from sheetgen.core.timeline import MAX_PERIOD
from sheetgen.reading.arrays import Ints, share_in_order
from sheetgen.reading.cells.kinds import ABSENT
from sheetgen.reading.table.table import Field

#: The numbers that are taken for calendar years. A count starts below them.
FIRST_YEAR = 1000
LAST_YEAR = 2200
#: The highest number that each part of a date can have.
HIGHEST = {
    "half": 2,
    "quarter": 4,
    "month": 12,
    "week": 53,
    "weekday": 7,
    "day": 31,
    "hour": 24,
    "minute": 59,
}
#: So many rows are enough to tell what a column holds.
SAMPLE = 3000

_TRIMMINGS = re.compile(r"^(period|per|p)\.? ?|(\.0?|st|nd|rd|th)$", re.IGNORECASE)
#: A number with more digits is no part of a date.
_MOST_DIGITS = 9
# Each of these shares leaves room for typos, gaps, and the place where a panel's next group starts.
#: Of the cells, those that must be whole numbers.
_WHOLE_SHARE = 0.8
#: Of the numbers, those that must be no higher than their header allows.
_FITTING_SHARE = 0.9
#: Of the steps from row to row, those that must keep to the pattern.
_IN_STEP_SHARE = 0.85
#: The same for years, and for a count in which no number comes twice.
_YEARS_IN_STEP_SHARE = 0.9
_COUNT_IN_STEP_SHARE = 0.7
#: A round may end so far below its highest number, as February does among the days of the month.
_SHORT_ROUND = 3


def whole_numbers(cells: list[str]) -> Ints:
    """The number in each cell, or -1 if it has no whole number. 1st and P01 are 1."""
    numbers = {cell: _whole_number(cell) for cell in set(cells)}
    return np.array([numbers[cell] for cell in cells], np.int64)


def _whole_number(cell: str) -> int:
    digits = _TRIMMINGS.sub("", cell)
    return int(digits) if digits.isdecimal() and len(digits) <= _MOST_DIGITS else -1


def leading_numbers(column: Field) -> list[int]:
    """The whole numbers in a column's first rows. Empty unless nearly all of their cells have one."""
    cells = [cell for at, cell in enumerate(column.cells[:SAMPLE]) if column.kinds[at] not in ABSENT]
    numbers = [number for number in whole_numbers(cells).tolist() if number >= 0]
    return numbers if len(numbers) > _WHOLE_SHARE * len(cells) else []


def run_in_order(column: Field) -> bool:
    """Whether a column's numbers nearly always rise, or nearly always fall, as dates do."""
    cells = [cell for cell in column.cells[:SAMPLE] if re.fullmatch(r"\d{1,20}(\.\d*)?", cell)]
    return share_in_order(np.array(cells, float)) >= _IN_STEP_SHARE


def counts_steps(column: Field) -> bool:
    """Whether numbers go 1, 2, 3 and so on, perhaps once for each group of a panel."""
    numbers = leading_numbers(column)
    if len(set(numbers)) <= 2 or min(numbers) >= FIRST_YEAR:
        return False
    return bool((np.abs(np.diff(numbers)) <= 1).mean() > _IN_STEP_SHARE)


def are_year_sized(numbers: list[int]) -> bool:
    return bool(numbers) and all(FIRST_YEAR <= number <= LAST_YEAR for number in numbers)


def go_year_by_year(numbers: list[int]) -> bool:
    """Whether nearly every number is the one before it or next to that: 2019, 2019, 2020."""
    steps = np.abs(np.diff(numbers))
    return bool((steps <= 1).sum() >= _YEARS_IN_STEP_SHARE * len(steps))


def go_round(numbers: list[int]) -> bool:
    """Whether numbers go up to some highest and start again at 1, as 11, 12, 1, 2 do; or backwards."""
    if len(set(numbers)) < 2 or min(numbers) < 1:
        return False
    lowest_end = max(numbers) - _SHORT_ROUND

    def follow(earlier: int, later: int) -> bool:
        start_again = min(earlier, later) == 1 and max(earlier, later) >= lowest_end
        return abs(later - earlier) <= 1 or start_again

    in_step = [pair for pair in pairwise(numbers) if follow(*pair)]
    return len(in_step) >= _IN_STEP_SHARE * (len(numbers) - 1)


def part_of_date(column: Field, role: str) -> str | None:
    """What a column of whole numbers gives, if its header has this role. None if they do not suit it.

    Under Month, 1 to 12 give the "month", but 1 to 36 are a "count". Under Date, 1 to 31 over and over give
    the "day".
    """
    numbers = leading_numbers(column)
    if not numbers:
        return None
    highest = max(numbers)
    if _count_rows(numbers) and highest > HIGHEST.get(role, 0):
        return "count"
    if role == "date":
        return "day" if min(numbers) >= 1 and highest <= HIGHEST["day"] else None
    if role == "season" and highest > MAX_PERIOD:
        return None
    if _nearly_all_fit(numbers, HIGHEST.get(role, MAX_PERIOD)):
        return role
    # A panel has several rows for each of the months 1 to 36. Hours above 24 are likelier hours worked.
    if role != "hour" and highest < FIRST_YEAR:
        return "count"
    return None


def _nearly_all_fit(numbers: list[int], limit: int) -> bool:
    fitting = [number for number in numbers if number <= limit]
    return len(fitting) >= _FITTING_SHARE * len(numbers)


def _count_rows(numbers: list[int]) -> bool:
    """Whether each row has a number of its own, mostly next to that of the row before: 1, 2, 3, 5, 6."""
    if len(numbers) < 2 or len(set(numbers)) < len(numbers) or min(numbers) >= FIRST_YEAR:
        return False
    return bool((np.abs(np.diff(numbers)) == 1).mean() > _COUNT_IN_STEP_SHARE)
