"""The facts about one wrong answer, from which the rules name its mistake.

It takes the answer's place and what its formula gave in the trials. It gives the student's formula, the
key's, and a test of whether the formula gave some particular wrong figure in every trial.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade.trials import Right
from sheetgen.classroom.grade.work import Work
from sheetgen.formula.expr import references
from sheetgen.xlsx.book import Value

#: Two figures are the same if they differ by no more than this share, which allows for rounding error.
SAME = 1e-8


def number(value: Value) -> float:
    """NaN for anything that is not a number, so that it equals nothing."""
    return value if isinstance(value, float | int) else math.nan


class WrongCell:
    """An answer that has a formula, and is wrong."""

    def __init__(self, work: Work, trials: Sequence[Right], spot: Spot, results: Sequence[Value]) -> None:
        self.work = work
        self.spot = spot
        self.at = work.address(spot)
        self.block = work.task.blocks[spot.name]
        self.spec = work.task.spec
        #: The reference's values in each trial. The first has the student's own data.
        self.trials = trials
        #: What the student's formula gave in each of them.
        self.results = results
        #: The student's formula.
        self.text = work.text(self.at)
        #: The key's formula, and its references.
        self.expr = work.task.expr(*spot)
        self.refs = list(references(self.expr)) if self.expr else []

    @cached_property
    def right(self) -> list[float]:
        """What the cell should give in each trial."""
        return self.right_in(self.spot.name, self.spot.row)

    def right_in(self, name: str, row: int) -> list[float]:
        """What any row of any block should give in each trial, or NaN if it has no number."""
        block = self.work.task.blocks[name]
        if not 0 <= row < block.length:
            return [math.nan] * len(self.trials)
        return [number(block.values_from(right)[row]) for right in self.trials]

    def gives(self, figures: Iterable[Any], within: float = SAME) -> bool:
        """Whether the formula gave these figures, the first in the first trial and so on."""
        # The figures of a slip are often undefined, and a generator works them out only here.
        with np.errstate(all="ignore"):
            return all(
                isinstance(result, float) and math.isclose(result, figure, rel_tol=within)
                for result, figure in zip(self.results, figures, strict=False)
            )

    def is_right_on_own_data(self) -> bool:
        return self.gives(self.right[:1])
