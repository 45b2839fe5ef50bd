"""Takes the numbers of a column, and finds those such as -999 that only mark a missing value.

Scientific files use such sentinels, and one that is taken for a value ruins a series. A low one is made a
gap. A high one, such as 9999, may as well be a price, so it is kept and only pointed out.
"""

from collections.abc import Callable

import numpy as np

from sheetgen.reading.arrays import Floats

_LOW = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0)
_HIGH = (999.0, 999.9, 9999.0, 9999.9, 99999.0, 99999.9, 999999.0)
#: A sentinel lies at least so many times as far from zero as any real number on its side.
_LOW_FACTOR = 2
_HIGH_FACTOR = 5


def blank_low_sentinels(numbers: Floats) -> list[str]:
    """Put NaN in place of a number such as -999 that is far below the real ones, and give a note on it."""
    marked = np.isin(numbers, _LOW)
    real = numbers[np.isfinite(numbers) & ~marked]
    if not marked.any() or not len(real):
        return []
    sentinel = numbers[marked].max()
    is_far_below = real.min() >= sentinel / _LOW_FACTOR
    # A profit that swings between -20 and 500 may well be -99.
    swings_as_far = real.min() < 0 and real.max() > -sentinel
    if not is_far_below or swings_as_far:
        return []
    note = f"Took {numbers[marked][0]:g} for a mark of a missing value."
    numbers[marked] = np.nan
    return [note]


def note_on_high_sentinel(numbers: Floats, place: Callable[[int], str]) -> list[str]:
    """A note on the first number such as 9999 that is far above the rest. `place` names a row."""
    marked = np.isin(numbers, _HIGH)
    real = numbers[np.isfinite(numbers) & ~marked]
    if not marked.any() or not len(real) or real.max() > numbers[marked].min() / _HIGH_FACTOR:
        return []
    row = int(marked.argmax())
    return [f"Read {numbers[row]:g} in {place(row)} as a number. If it marks a missing value, delete it."]
