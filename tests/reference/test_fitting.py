"""The recursive filter and the optimizer behind the fitted parameters."""

import numpy as np
import pytest
from scipy.signal import lfilter

from sheetgen.reference.numerics.fitting import best_of, descend, recursive_filter


@pytest.mark.parametrize("weights", [[], [0.5], [-0.99], [-1.9, 0.91], [0.3, -0.2, -0.4]])
@pytest.mark.parametrize("length", [1, 2, 5, 1000])
def test_feed_back_is_a_recursive_filter(weights, length):
    inputs = np.random.default_rng(0).normal(size=(1, length))
    assert recursive_filter(inputs, np.array([weights])) == pytest.approx(
        lfilter([1], [1, *weights], inputs), abs=1e-8
    )


def valley(candidates):
    x, y = candidates.T
    return np.column_stack([10 * (y - x**2), 1 - x])


def test_descend_follows_a_curved_valley_and_stops_at_a_bound():
    start, low = np.array([-1.2, 1.0]), np.array([-2.0, -2.0])
    assert descend(valley, start, low, np.array([2.0, 2.0])) == pytest.approx([1, 1], abs=1e-5)
    assert descend(valley, start, low, np.array([0.5, 2.0])) == pytest.approx([0.5, 0.25], abs=1e-5)


def test_best_of_looks_at_every_batch():
    candidates = np.array([[0.0, 0.0], [2.0, 2.0], [1.0, 1.0]])
    assert best_of(valley, candidates, length=10**6).tolist() == [1, 1]
