"""Student's t, against SciPy."""

import math

import pytest
from scipy import stats

from sheetgen.reference.numerics.distributions import critical_t


@pytest.mark.parametrize("freedom", [1, 2, 3, 4, 7, 30, 501, 1999, 2000, 100_000])
def test_critical_t_matches_scipy(freedom):
    for level in (0.02, 0.5, 0.8, 0.95, 0.9999):
        assert critical_t(level, freedom) == pytest.approx(stats.t.isf((1 - level) / 2, freedom), rel=1e-10)


@pytest.mark.parametrize(("level", "freedom"), [(95, 5), (1, 5), (-0.1, 5), (math.nan, 5), (0.95, 0)])
def test_what_a_sheet_cannot_compute_is_nan(level, freedom):
    assert math.isnan(critical_t(level, freedom))
