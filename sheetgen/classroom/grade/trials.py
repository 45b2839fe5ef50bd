"""The student's formulas among fresh cells, with the instructor's data and with changed data.

No engine sees the submission itself. A trial is of one of two kinds:
- apart: every cell of the exercise holds its right value, and each of the student's formulas stands in a
  spare column of its own row, so that it is judged without the mistakes before it;
- together: the formulas stand in their places, for work that reaches the right figures by its own road.
"""

from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np

from sheetgen import reference
from sheetgen.audit.described import Spot
from sheetgen.classroom import synthetic
from sheetgen.classroom.grade.precedents import Work
from sheetgen.xlsx.book import Address, Value
from sheetgen.xlsx.bundle import Cells
from sheetgen.xlsx.engines import Values
from sheetgen.xlsx.sanitize import Formula

#: A range that reaches beyond this column is taken for whole rows, which no spare column could stay out of.
_FAR = 2_000
_CHANGES = 2


class Trials:
    def __init__(self, work: Work, mark: str) -> None:
        self.work = work
        paper = work.submission.paper
        given, draws = paper.given(), synthetic.generator(mark, paper.student.id, "trials")
        data = given["value"]
        # Twice, since a median can be picked by hand and be right once by luck.
        changed = [
            data * draws.uniform(1.2, 1.9) * np.exp(0.15 * draws.standard_normal(len(data)))
            for _ in range(_CHANGES)
        ]
        #: The reference's values in each trial. The first has the student's own data.
        self.right: list[Mapping[str, Any]] = [
            reference.compute(paper.task.spec, given | {"value": values}) for values in (data, *changed)
        ]
        self._spare = self._spare_cells()

    def _spare_cells(self) -> dict[Spot, Address]:
        work = self.work
        used = {at.col for at in (*work.spots, *work.helpers)}
        edges = [area.right for precedents in work.precedents.values() for area in precedents.areas]
        start = max((col for col in (*used, *edges) if col < _FAR), default=0) + 2
        free = (col for col in count(start) if col not in used)
        columns = dict(zip(work.task.answers, free, strict=False))
        cells = work.submission.cells
        return {spot: cells[spot.name][spot.row]._replace(col=columns[spot.name]) for spot in work.precedents}

    def apart(self) -> list[Cells]:
        work = self.work
        own = {at: self._content(at) for at in work.helpers}
        own |= {at: work.precedents[spot].formulas[0] for spot, at in self._spare.items()}
        return [self._right_cells(right, work.blocks_read) | own for right in self.right]

    def together(self) -> list[Cells]:
        work, task = self.work, self.work.task
        used = work.blocks_read | task.answers.keys()
        used |= {name for read in used - task.answers.keys() for name in task.upstream[read]}
        moving = used & task.live
        live = (at for at, spot in work.spots.items() if spot.name in moving)
        own = {at: self._content(at) for at in (*work.helpers, *live)}
        return [self._right_cells(right, used - task.live) | own for right in self.right[1:]]

    def results(self, recalculated: list[Values], apart: bool) -> dict[Spot, list[Value]]:
        """What each of the student's formulas gave in each of those."""
        in_place = self.work.answers | self.work.overruns
        cells = {spot: spare if apart else in_place[spot] for spot, spare in self._spare.items()}
        return {spot: [values.cell(*at) for values in recalculated] for spot, at in cells.items()}

    def _content(self, at: Address) -> Value | Formula:
        return self.work.formula(at) or self.work.book.value(at)

    def _right_cells(self, right: Mapping[str, Any], names: set[str]) -> Cells:
        values = {name: self.work.task.blocks[name].values_from(right) for name in names}
        return {at: values[name][row] for at, (name, row) in self.work.spots.items() if name in names}
