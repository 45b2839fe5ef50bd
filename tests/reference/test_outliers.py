"""The search for outliers: it finds those that were planted, and seldom any in plain noise."""

import numpy as np
import pytest

from sheetgen.reference.data.outliers import find_outliers


def rows_found(values, period, additive):
    return [one.row for one in find_outliers(values, np.arange(len(values)) % period, period, additive)]


def growing(noise, period, additive):
    t = np.arange(len(noise))
    trend, wave = 100 + 200 * t / len(t), np.sin(2 * np.pi * t / period + 1)
    return trend + 40 * wave + 200 * noise if additive else trend * (1 + 0.2 * wave) * (1 + noise)


@pytest.mark.parametrize(("n", "period"), [(72, 12), (24, 4), (70, 7), (30, 2)])
@pytest.mark.parametrize("additive", [True, False])
@pytest.mark.parametrize("rows", [[], [0], [-1], [9], [5, 14]])
def test_planted_outliers_are_found_and_nothing_else(n, period, additive, rows):
    # Bounded noise holds no outlier of its own.
    values = growing(np.random.default_rng(1).uniform(-0.02, 0.02, n), period, additive)
    values[rows] *= [10, 0.5][: len(rows)]
    assert rows_found(values, period, additive) == [row % n for row in rows]


def test_few_series_with_normal_noise_are_told_of_an_outlier():
    noises = np.random.default_rng(0).normal(0, 0.02, (100, 72))
    assert sum(bool(rows_found(growing(noise, 12, False), 12, False)) for noise in noises) <= 5


def test_exact_data_have_outliers_only_where_they_break_the_pattern():
    values = np.tile([1.0, 5, 2, 3], 6) + 0.1 * np.arange(24)
    assert rows_found(values, 4, True) == []
    values[10] += 1
    assert rows_found(values, 4, True) == [10]
