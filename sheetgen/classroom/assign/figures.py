"""Takes a key's values, and says which of its blocks show the same numbers.

A block that shows the figures of a step gives that step away. The numbers are compared, and not the formulas,
because two different formulas may well come to the same.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sheetgen.classroom.task import Task
from sheetgen.formula.blocks import Unit

#: If so many of a block's figures are found in another, it is no coincidence.
_SAMPLE = 9
#: Two figures are the same if they differ by no more than this share, which allows for rounding errors.
_NEAR = 1e-9


class KeyFigures:
    """The numbers that each block of a key shows. Counts are left out, since they often agree by chance."""

    def __init__(self, task: Task, values: Mapping[str, Any]) -> None:
        self.task = task
        #: Each block's figures row by row, with NaN for a cell that holds none.
        self._rows = {
            name: np.array(
                [cell if isinstance(cell, float) else np.nan for cell in block.values_from(values)]
            )
            for name, block in task.blocks.items()
            if block.unit != Unit.COUNT
        }
        # Zeros say nothing: every check that holds has them, and so has a day that is closed.
        self._numbers = {name: rows[np.abs(rows) > 0] for name, rows in self._rows.items()}

    def is_another_road(self, name: str, step: str) -> bool:
        """Whether a block works out the step's figures in its own way.

        An example is the slope from the textbook's sums, where the slope by LINEST is to be filled in.
        """
        unrelated = step not in self.task.upstream[name] and name not in self.task.upstream[step]
        return unrelated and self._are_among(name, step) and not self.repeated_by(name)

    def is_twin(self, name: str, step: str) -> bool:
        """Whether a block has the step's figure on each of its rows, and neither is made from the other."""
        if name not in self._rows or step not in self._rows or not self._numbers[name].any():
            return False
        block = self.task.blocks[name]
        own = self._rows[name]
        of_step = self._rows[step]
        if len(own) > len(of_step) or block.domain != self.task.blocks[step].domain:
            return False
        if name in self.task.upstream[step] or step in block.needs():
            return False
        rows = [row for part in block.parts for row in part.rows]
        return np.allclose(own[rows], of_step[rows], rtol=_NEAR, atol=0)

    def repeated_by(self, name: str) -> str | None:
        """The block whose figures this one only looks up, as `index` looks up `season_index`."""
        read = self.task.blocks[name].needs()
        return next((other for other in read if other != name and self._are_among(name, other)), None)

    def _are_among(self, name: str, other: str) -> bool:
        """Whether each of a block's first figures is somewhere in the other block."""
        if other not in self._numbers or not len(self._numbers.get(name, ())):
            return False
        sample = self._numbers[name][:_SAMPLE, np.newaxis]
        matches = np.abs(sample - self._numbers[other]) <= _NEAR * np.abs(sample)
        return bool(matches.any(axis=1).all())
