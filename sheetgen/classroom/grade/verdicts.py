"""Deciding which of a student's formulas are right. Each is judged by what it gives, not by how it reads.

It takes a submission, runs its trials, and sorts the answers into right, wrong and doubtful. An answer is
right if it agrees with the reference in every trial apart, or else in every trial together.
"""

from collections.abc import Sequence
from itertools import groupby

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade.backward import backward_answers
from sheetgen.classroom.grade.submission import Submission
from sheetgen.classroom.grade.trials import Results, Right, Trials
from sheetgen.classroom.grade.work import Work
from sheetgen.core.errors import SheetgenError
from sheetgen.pipeline.proof import disagreeing
from sheetgen.xlsx.analysis.trying import try_alone
from sheetgen.xlsx.book import Value
from sheetgen.xlsx.engines import Values
from sheetgen.xlsx.trust import UNKNOWN_FUNCTION, is_trusted


class Verdicts:
    """The verdict on each formula of one submission, by the built-in engine until LibreOffice is asked."""

    def __init__(self, submission: Submission, mark: str) -> None:
        self.submission = submission
        self.task = submission.task
        self.work = Work(submission)
        self.trials = Trials(self.work, mark)
        #: The answers that rest on themselves or on a later step. Only a trial together can prove them.
        self.backward = backward_answers(self.work)
        #: What each formula gave when it stood apart.
        self.results: Results = {}
        self.right: set[Spot] = set()
        #: The answers that were right apart, but read cells that they do not name, so that it proves nothing.
        self.unproven: set[Spot] = set()
        self.asked_libreoffice = False
        engine_failed = False
        try:
            self._run_trials()
        except SheetgenError:
            engine_failed = True
        #: The answers that are not right by the built-in engine, which may be the engine's fault.
        self.doubtful = {
            spot
            for spot in self._not_right()
            if not self.objection(spot) and (engine_failed or self.is_beyond_engine(spot))
        }

    def settle(self, apart: list[Values], together: list[Values]) -> None:
        """Take LibreOffice's word on the doubtful cells, unless it does not know their functions either."""
        self._judge_apart(self._of_doubtful(self.trials.results_apart(apart)))
        self._judge_together(self._of_doubtful(self.trials.results_together(together)))
        self.doubtful = {
            spot for spot in self.doubtful - self.right if UNKNOWN_FUNCTION in self.results[spot]
        }
        self.asked_libreoffice = True

    def objection(self, spot: Spot) -> str | None:
        """Why no engine may be given an answer's formula, or one of the student's behind it."""
        for formula in self.work.precedents[spot].formulas:
            if objection := self.work.safety.objection(formula.text):
                return objection
        return None

    def is_beyond_engine(self, spot: Spot) -> bool:
        """Whether an answer rests on a formula that the built-in engine is not known to get right."""
        return any(
            formula.array or not is_trusted(formula.text) for formula in self.work.precedents[spot].formulas
        )

    def _run_trials(self) -> None:
        work = self.work
        trials = self.trials
        if work.precedents:
            self._judge_apart(trials.results_apart(try_alone(work.book, trials.apart())))
        # A formula that reads only the data would give the same again.
        if any(map(work.reads_the_students_work, self._not_right())):
            self._judge_together(trials.results_together(try_alone(work.book, trials.together())))

    def _not_right(self) -> set[Spot]:
        """The answers with a formula that has not been found right so far."""
        return self.work.precedents.keys() - self.right - self.work.overruns.keys()

    def _of_doubtful(self, results: Results) -> Results:
        return {spot: found for spot, found in results.items() if spot in self.doubtful}

    def _judge_apart(self, results: Results) -> None:
        agreeing = self._agreeing(results, self.trials.right)
        self.results |= results
        self.unproven |= {spot for spot in agreeing if self.work.precedents[spot].dynamic}
        self.right |= agreeing - self.backward - self.unproven

    def _judge_together(self, results: Results) -> None:
        self.right |= self._agreeing(results, self.trials.right_when_changed)

    def _agreeing(self, results: Results, trials: Sequence[Right]) -> set[Spot]:
        """The formulas that gave the reference's value in every one of these trials."""
        # A formula that reads no cell is a typed number, even where that is right for any data.
        agreeing = {spot for spot in results if self.work.precedents[spot].areas}
        for step, spots in groupby(sorted(results), lambda spot: spot.name):
            rows = [spot.row for spot in spots]
            for number, right in enumerate(trials):
                given = {row: results[Spot(step, row)][number] for row in rows}
                agreeing -= {Spot(step, row) for row in self._wrong_rows(step, right, given)}
        return agreeing

    def _wrong_rows(self, step: str, right: Right, results: dict[int, Value]) -> list[int]:
        """The rows of a step in which the student's results of one trial are not the reference's."""
        block = self.task.blocks[step]
        column: list[object] = list(block.values_from(right))
        for row, result in results.items():
            wanted = column[row]
            # Where changed data leave the method without a value, there is nothing to compare.
            if wanted is not None and not _is_forecast_below_zero(step, wanted, result):
                column[row] = result
        return disagreeing(block, right, column)


def _is_forecast_below_zero(step: str, wanted: object, result: Value) -> bool:
    """The key keeps a forecast from falling below zero. No textbook asks for that, so a student need not."""
    return step == "forecast" and wanted == 0 and isinstance(result, float) and result < 0
