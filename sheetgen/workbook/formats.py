"""Number formats that suit the data's size, and the column widths that those need."""

import math
import re
from collections.abc import Sequence
from statistics import median

from sheetgen.formula.blocks import Scalar, Unit

DATES = {
    "monthly": "mmm yyyy",
    "hourly": "yyyy-mm-dd hh:mm",
    "daily": "ddd yyyy-mm-dd",
    "business": "ddd yyyy-mm-dd",
}
_FIXED = {
    Unit.RATIO: "0.0000",
    Unit.RATE: "0.0000",
    Unit.STATISTIC: "0.0000",
    Unit.FACTOR: "0.0000000",
    Unit.HUNDRED: "0.00",
    Unit.LOG: "0.00000",
    Unit.PERCENT: "0.00%",
    Unit.LEVEL: "0.0%",
    Unit.COUNT: "0",
    Unit.TINY: "0E+00",
}
_SCIENTIFIC = "0.0000E+00"


class Formats:
    def __init__(self, data: Sequence[Scalar], frequency: str | None) -> None:
        numbers = _numbers(data)
        self._frequency = frequency
        self._size = median([abs(number) for number in numbers[-2000:] if number] or [1])
        self._own_decimals = _decimals_in(numbers[-2000:], _decimals(self._size, 5) + 2)

    def of(self, unit: Unit, values: Sequence[Scalar] = ()) -> str:
        if unit.is_text:
            return "General"
        if unit == Unit.DATE:
            return DATES.get(self._frequency or "", "yyyy-mm-dd")
        if unit in _FIXED:
            return _FIXED[unit]
        if unit in (Unit.DATA, Unit.VALUE):
            decimals = self._own_decimals
            if unit == Unit.VALUE and decimals is not None:
                # What is worked out from whole numbers needs no more than two decimals.
                decimals = min(_decimals(self._size, 5), decimals + 2)
            return _for_size(self._size, 5, decimals)
        return _for_size(max(map(abs, _numbers(values)), default=0) or 1, 6)

    def of_axis(self, unit: Unit, values: Sequence[Scalar]) -> str:
        """Just enough digits to tell an axis's gridlines apart."""
        numbers = _numbers(values)
        size = max(map(abs, numbers), default=0)
        spread = max(numbers, default=0) - min(numbers, default=0)
        # The axis of a level line starts from 0.
        spread = max(spread, size / 1000) if spread > 1e-9 * size else size or 1
        if unit == Unit.PERCENT:
            return "0.0%"
        return _for_size(size or 1, 0, _decimals(spread / 10, 1))


def width_of(number_format: str, values: Sequence[Scalar]) -> float:
    """In characters, with room for the figures to grow tenfold."""
    numbers = _numbers(values)
    widest = max((len(value) for value in values if isinstance(value, str)), default=0)
    pattern = number_format.split(";")[0]
    # A column of dates that is empty so far needs its room too, or a typed one shows as ####.
    if not numbers and "y" not in pattern:
        return widest + 3.0
    if not numbers or "E+" in pattern or not re.search("[0#]", pattern):
        return max(len(pattern), 9) + 3.0
    largest = max(max(numbers), -min(numbers)) * (100 if "%" in pattern else 1)
    digits = len(f"{largest:,.0f}")
    rest = len(re.sub(r'^[#,0]*|["\\]', "", pattern))
    return max(digits + rest + 3.5, widest + 2.0)


def _numbers(values: Sequence[Scalar]) -> list[float]:
    return [value for value in values if isinstance(value, int | float)]


def _decimals(size: float, significant: int) -> int:
    return max(significant - 1 - math.floor(math.log10(size)), 0)


def _decimals_in(numbers: list[float], most: int) -> int | None:
    """The decimals that the data were typed with, if they are few."""
    return next((d for d in range(min(most, 12) + 1) if all(round(x, d) == x for x in numbers)), None)


def _for_size(size: float, significant: int, decimals: int | None = None) -> str:
    if not 1e-6 <= size < 1e15:
        return _SCIENTIFIC
    decimals = _decimals(size, significant) if decimals is None else decimals
    return "#,##0" + ("." + "0" * decimals if decimals else "")
