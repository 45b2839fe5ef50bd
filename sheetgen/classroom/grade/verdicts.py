"""Which of a student's formulas are right: each is judged by what it does, on several sets of data.

No engine sees the submission itself. A trial is of one of two kinds:
- apart: every cell of the exercise holds its right value, and each of the student's formulas stands in a
  spare column of its own row, so that it is judged without the mistakes before it;
- together: the formulas stand in their places, for work that reaches the right figures by its own road.
"""

from collections.abc import Mapping
from itertools import count, groupby
from typing import Any

import numpy as np

from sheetgen import reference
from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom import synthetic
from sheetgen.classroom.grade.precedents import Work
from sheetgen.classroom.grade.submission import Submission
from sheetgen.core.errors import SheetgenError
from sheetgen.formula.blocks import Unit
from sheetgen.pipeline.proof import disagreeing
from sheetgen.xlsx.book import Address, Value
from sheetgen.xlsx.bundle import Bundle, Contents
from sheetgen.xlsx.engines import Values
from sheetgen.xlsx.trust import UNKNOWN_FUNCTION, is_trusted

Results = dict[Spot, list[Value]]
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
        # The constants change too, or one that is typed into a formula would pass.
        rates = [name for name in given if paper.task.blocks[name].unit == Unit.RATE]
        changes = [
            {"value": values} | {name: 0.9 * given[name] + draws.uniform(0.01, 0.09) for name in rates}
            for values in changed
        ]
        #: The reference's values in each trial. The first has the student's own data.
        self.right: list[Mapping[str, Any]] = [
            reference.compute(paper.task.spec, given | change) for change in ({}, *changes)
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

    def apart(self) -> list[Contents]:
        work = self.work
        own = {at: work.content(at) for at in work.helpers}
        own |= {at: work.precedents[spot].formulas[0] for spot, at in self._spare.items()}
        return [work.right_cells(right, work.blocks_read) | own for right in self.right]

    def together(self) -> list[Contents]:
        work, task = self.work, self.work.task
        used = work.blocks_read | task.answers.keys()
        used |= {name for read in used - task.answers.keys() for name in task.upstream[read]}
        moving = used & task.live
        live = (at for at, spot in work.spots.items() if spot.name in moving)
        own = {at: work.content(at) for at in (*work.helpers, *live)}
        return [work.right_cells(right, used - task.live) | own for right in self.right[1:]]

    def results(self, recalculated: list[Values], apart: bool) -> dict[Spot, list[Value]]:
        """What each of the student's formulas gave in each of those."""
        in_place = self.work.answers | self.work.overruns
        cells = {spot: spare if apart else in_place[spot] for spot, spare in self._spare.items()}
        return {spot: [values.cell(*at) for values in recalculated] for spot, at in cells.items()}


class Verdicts:
    def __init__(self, submission: Submission, mark: str) -> None:
        self.submission, self.task = submission, submission.task
        self.work = work = Work(submission)
        self.trials = Trials(work, mark)
        self.backward = work.backward()
        #: What each formula gave when it stood apart.
        self.results: Results = {}
        self.right: set[Spot] = set()
        #: Right when it stood apart, which proves nothing where it reads cells that it does not name.
        self.unproven: set[Spot] = set()
        failed = False
        try:
            if work.precedents:
                self._take(Bundle(work.book, self.trials.apart()).recalculated(), apart=True)
            # A formula that reads only the data would give the same again.
            if any(
                map(work.reads_the_students_work, work.precedents.keys() - self.right - work.overruns.keys())
            ):
                self._take(Bundle(work.book, self.trials.together()).recalculated(), apart=False)
        except SheetgenError:
            failed = True
        #: Not right by the built-in engine, which may be its fault.
        self.doubtful = {
            spot
            for spot in work.precedents.keys() - self.right - work.overruns.keys()
            if not self.objection(spot) and (failed or self.is_beyond_engine(spot))
        }
        self.asked_libreoffice = False

    def settle(self, apart: list[Values], together: list[Values]) -> None:
        """Take LibreOffice's word on the doubtful cells, unless it does not know their functions either."""
        self._take(apart, apart=True, only=self.doubtful)
        self._take(together, apart=False, only=self.doubtful)
        self.doubtful = {
            spot for spot in self.doubtful - self.right if UNKNOWN_FUNCTION in self.results[spot]
        }
        self.asked_libreoffice = True

    def _take(self, recalculated: list[Values], apart: bool, only: set[Spot] | None = None) -> None:
        results = self.trials.results(recalculated, apart)
        results = {spot: found for spot, found in results.items() if only is None or spot in only}
        # A formula that reads no cell is a typed number, even where that is right for any data.
        right = {
            spot
            for spot in self._agreeing(results, first=0 if apart else 1)
            if self.work.precedents[spot].areas
        }
        if apart:
            self.results |= results
            self.unproven |= {spot for spot in right if self.work.precedents[spot].dynamic}
            right -= self.backward | self.unproven
        self.right |= right

    def _agreeing(self, results: Results, first: int) -> set[Spot]:
        agreeing = set(results)
        for step, spots in groupby(sorted(results), lambda spot: spot.name):
            block, rows = self.task.blocks[step], [spot.row for spot in spots]
            for number, right in enumerate(self.trials.right[first:]):
                found: list[object] = list(block.values_from(right))
                # Where changed data leave the method without a value, there is nothing to compare.
                for row in (row for row in rows if found[row] is not None):
                    result = results[Spot(step, row)][number]
                    # The key keeps a forecast from falling below zero, which no textbook asks for.
                    if not (
                        step == "forecast" and found[row] == 0 and isinstance(result, float) and result < 0
                    ):
                        found[row] = result
                agreeing -= {Spot(step, row) for row in disagreeing(block, right, found)}
        return agreeing

    def objection(self, spot: Spot) -> str | None:
        texts = (formula.text for formula in self.work.precedents[spot].formulas)
        return next(filter(None, map(self.work.safety.objection, texts)), None)

    def is_beyond_engine(self, spot: Spot) -> bool:
        return any(
            formula.array or not is_trusted(formula.text) for formula in self.work.precedents[spot].formulas
        )
