"""Which of a student's formulas are right: each is judged by what it does."""

from itertools import groupby

from sheetgen.audit.described import Spot
from sheetgen.classroom.grade.precedents import Work
from sheetgen.classroom.grade.submission import Submission
from sheetgen.classroom.grade.trials import Trials
from sheetgen.core.errors import SheetgenError
from sheetgen.pipeline.proof import disagreeing
from sheetgen.xlsx.book import Value
from sheetgen.xlsx.bundle import Bundle
from sheetgen.xlsx.engines import Values
from sheetgen.xlsx.trust import UNKNOWN_FUNCTION, is_trusted

Results = dict[Spot, list[Value]]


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
                    found[row] = results[Spot(step, row)][number]
                agreeing -= {Spot(step, row) for row in disagreeing(block, right, found)}
        return agreeing

    def objection(self, spot: Spot) -> str | None:
        texts = (formula.text for formula in self.work.precedents[spot].formulas)
        return next(filter(None, map(self.work.safety.objection, texts)), None)

    def is_beyond_engine(self, spot: Spot) -> bool:
        return any(
            formula.array or not is_trusted(formula.text) for formula in self.work.precedents[spot].formulas
        )
