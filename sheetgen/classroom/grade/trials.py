"""The trials on which a student's formulas are judged: the student's own data, and two changed sets.

It takes the work, and gives the cells of each trial, so that no engine ever sees the submission itself.
The formulas are tried in two ways, `apart` and `together`.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sheetgen import reference
from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom import synthetic
from sheetgen.classroom.grade.work import Work
from sheetgen.formula.blocks import Unit
from sheetgen.xlsx.analysis.trying import SpareCells, results_at, spare_columns
from sheetgen.xlsx.book import Address, Value
from sheetgen.xlsx.bundle import Contents
from sheetgen.xlsx.engines import Values
from sheetgen.xlsx.sanitize import Formula

#: The reference's values in one trial, by their names.
Right = Mapping[str, Any]
#: What each of the student's formulas gave, in one trial after another.
Results = dict[Spot, list[Value]]

#: The data are changed twice, since a median can be picked by hand and be right once by luck.
_CHANGES = 2
#: All the figures grow by a factor between these two, so that no level or total stays as it was.
_GROWTH = (1.2, 1.9)
#: Each figure then moves by about this share, so that no ratio or index stays as it was either.
_NOISE = 0.15
#: A smoothing constant keeps this share of itself, and gains an amount between these two. That leaves it
#: between 0 and 1.
_RATE_KEPT = 0.9
_RATE_GAIN = (0.01, 0.09)
#: The spare columns start after all the columns that are in use, but for those from this one on. A range
#: that reaches so far is taken for whole rows.
_FAR = 2_000


class Trials:
    """The trials of one submission. The assignment's `mark` and the student's id seed the changes."""

    def __init__(self, work: Work, mark: str) -> None:
        self.work = work
        paper = work.submission.paper
        given = paper.given()
        changes = _changes(work, given, synthetic.generator(mark, paper.student.id, "trials"))
        #: The reference's values in each trial. The first has the student's own data.
        self.right: list[Right] = [
            reference.compute(paper.task.spec, given | change) for change in ({}, *changes)
        ]
        #: Those in each trial that has changed data.
        self.right_when_changed = self.right[1:]
        self._spare = _set_apart(work)

    def apart(self) -> list[Contents]:
        """Each formula stands in a spare column, and every cell of the exercise holds its right value.

        So a formula is judged without the mistakes before it.
        """
        work = self.work
        students = {at: work.content(at) for at in work.helpers} | self._spare.contents
        return [work.right_cells(right, work.blocks_read) | students for right in self.right]

    def together(self) -> list[Contents]:
        """The formulas stand in their places, and only the data change.

        This is for work that reaches the right figures by steps of its own.
        """
        work = self.work
        task = work.task
        used = work.blocks_read | task.answers.keys()
        for read in work.blocks_read - task.answers.keys():
            used |= task.upstream[read]
        live = used & task.live
        live_cells = (at for at, spot in work.spots.items() if spot.name in live)
        students = {at: work.content(at) for at in (*work.helpers, *live_cells)}
        return [work.right_cells(right, used - live) | students for right in self.right_when_changed]

    def results_apart(self, recalculated: list[Values]) -> Results:
        return self._by_spot(self._spare.results(recalculated))

    def results_together(self, recalculated: list[Values]) -> Results:
        return self._by_spot(results_at(map(self.work.address, self.work.precedents), recalculated))

    def _by_spot(self, results: Mapping[Address, list[Value]]) -> Results:
        return {spot: results[self.work.address(spot)] for spot in self.work.precedents}


def _changes(work: Work, given: Mapping[str, Any], draws: np.random.RandomState) -> list[dict[str, Any]]:
    """For each changed trial, its data and its smoothing constants."""
    changes = [{"value": _changed_data(given["value"], draws)} for _ in range(_CHANGES)]
    # The constants change too, or one that is typed into a formula would pass.
    rates = [name for name in given if work.task.blocks[name].unit == Unit.RATE]
    for change in changes:
        for name in rates:
            change[name] = _RATE_KEPT * given[name] + draws.uniform(*_RATE_GAIN)
    return changes


def _changed_data(data: Any, draws: np.random.RandomState) -> Any:
    return data * draws.uniform(*_GROWTH) * np.exp(_NOISE * draws.standard_normal(len(data)))


def _set_apart(work: Work) -> SpareCells:
    """The formulas of each step go to a spare column of their own, to the right of all that they read."""
    by_step: dict[str, dict[Address, Formula]] = {step: {} for step in work.task.answers}
    for spot, basis in work.precedents.items():
        by_step[spot.name][work.address(spot)] = basis.formulas[0]
    used = {at.col for at in (*work.spots, *work.helpers)}
    read = work.areas_read()
    in_use = used | {area.right for area in read}
    last = max((col for col in in_use if col < _FAR), default=0)
    # One column is left empty before the first of them.
    return SpareCells(by_step.values(), spare_columns(used, read, first=last + 2))
