"""Which blocks of a key show the same numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sheetgen.classroom.task import Task
from sheetgen.formula.blocks import Unit

#: So many equal figures are no coincidence.
_SAMPLE = 9
_NEAR = 1e-9


class KeyFigures:
    def __init__(self, task: Task, values: Mapping[str, Any]) -> None:
        self.task = task
        self._rows = {
            name: np.array([x if isinstance(x, float) else np.nan for x in block.values_from(values)])
            for name, block in task.blocks.items()
            if block.unit != Unit.COUNT
        }
        # Zeros say nothing: every check that holds has them, and so has a day that is closed.
        self._numbers = {name: rows[np.abs(rows) > 0] for name, rows in self._rows.items()}

    def is_another_road(self, name: str, step: str) -> bool:
        """For example the slope from the textbook's sums, where the slope by LINEST is to be filled in."""
        unrelated = step not in self.task.upstream[name] and name not in self.task.upstream[step]
        return unrelated and self._are_among(name, step) and not self.repeated_by(name)

    def is_twin(self, name: str, step: str) -> bool:
        """Whether it has the step's figure on each of its rows, and neither is worked out from the other."""
        block, own, other = self.task.blocks[name], self._rows.get(name), self._rows.get(step)
        if own is None or other is None or len(own) > len(other) or not self._numbers[name].any():
            return False
        if block.domain != self.task.blocks[step].domain or name in self.task.upstream[step]:
            return False
        rows = [row for part in block.parts for row in part.rows]
        return step not in block.needs() and np.allclose(own[rows], other[rows], _NEAR, 0)

    def repeated_by(self, name: str) -> str | None:
        """The block whose figures this one only looks up."""
        read = self.task.blocks[name].needs()
        return next((other for other in read if other != name and self._are_among(name, other)), None)

    def _are_among(self, name: str, other: str) -> bool:
        if other not in self._numbers or not len(self._numbers.get(name, ())):
            return False
        own = self._numbers[name][:_SAMPLE, None]
        return bool((np.abs(own - self._numbers[other]) <= _NEAR * np.abs(own)).any(axis=1).all())
