"""Small things that every stage asks of an array."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def distinct(numbers: Ints) -> Ints:
    """Sorted, without repeats. `np.unique` would load NumPy's masked arrays, which is slow."""
    ordered, new = np.sort(numbers), np.ones(len(numbers), bool)
    new[1:] = ordered[1:] != ordered[:-1]
    return ordered.compress(new)


def commonest(numbers: Ints) -> int:
    values, counts = np.unique(numbers, return_counts=True)
    return int(values[counts.argmax()])


def typical_step(numbers: Ints) -> int:
    """The lower median of the steps from each number to the next."""
    return int(np.sort(np.diff(numbers))[(len(numbers) - 2) // 2])


def share_in_order(numbers: Floats) -> float:
    """The share of the steps that do not fall, or if that is more, of those that do not rise."""
    steps = np.diff(numbers)
    return float(max((steps >= 0).mean(), (steps <= 0).mean())) if len(steps) else 0.0
