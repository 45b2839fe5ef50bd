"""The types of NumPy arrays that the reader uses, and a few small calculations on them.

They are here because several stages need them.
"""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def distinct(numbers: Ints) -> Ints:
    """Sorted, without repeats. `np.unique` would load NumPy's masked arrays, which is slow."""
    ordered = np.sort(numbers)
    is_new = np.ones(len(numbers), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered.compress(is_new)


def commonest(numbers: Ints) -> int:
    """The number that comes most often, and the smallest of those that tie."""
    values, counts = np.unique(numbers, return_counts=True)
    return int(values[counts.argmax()])


def typical_step(numbers: Ints) -> int:
    """The lower median of the steps from each number to the next."""
    steps = np.sort(np.diff(numbers))
    return int(steps[(len(numbers) - 2) // 2])


def share_in_order(numbers: Floats) -> float:
    """The share of the steps that do not fall, or if that is more, of those that do not rise."""
    steps = np.diff(numbers)
    return float(max((steps >= 0).mean(), (steps <= 0).mean())) if len(steps) else 0.0
