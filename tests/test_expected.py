import math

import numpy as np
import pytest

from sheetgen.formula.blocks import Block, Part, Role, Unit
from sheetgen.pipeline.proof import disagreeing
from sheetgen.xlsx.engines import CellError


@pytest.mark.parametrize("length", [10, 500])
@pytest.mark.parametrize(
    ("cell", "agrees"),
    [
        (100 * (1 + 5e-10), True),
        (100 * (1 + 5e-9), False),
        (math.nan, False),
        (math.inf, False),
        ("100", False),
        (None, False),
        (CellError("#DIV/0!"), False),
    ],
)
def test_short_and_long_columns_are_held_to_the_same_tolerance(length, cell, agrees):
    block = Block("value", "time", length, (Part(range(2, length), Role.DATA),), "", "", Unit.VALUE, "value")
    found = [None, None] + [100.0] * (length - 2)
    found[7] = cell
    assert disagreeing(block, {"value": np.full(length, 100.0)}, found) == ([] if agrees else [7])


@pytest.mark.parametrize(
    ("level", "error", "agrees"), [(0, 1e-8, False), (1e9, 1e-8, True), (1e9, 1e-4, False)]
)
def test_a_statistic_is_allowed_only_the_digits_that_a_large_level_takes(level, error, agrees):
    block = Block("r", "single", 1, (Part(range(1), Role.DATA),), "", "", Unit.STATISTIC, "r")
    values = {"value": level + np.arange(50.0), "r": 0.5}
    assert disagreeing(block, values, [0.5 + error]) == ([] if agrees else [0])
