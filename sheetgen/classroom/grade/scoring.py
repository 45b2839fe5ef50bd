"""Takes the verdicts on a submission's cells, and gives its `Marks`: a share for each step, and the faults.

Every step counts alike. Within a step, so does each different formula, however far it is filled down. A cell
that could not be checked keeps its marks, and the instructor is told how many points rest on trust.
"""

from collections.abc import Iterator, Mapping
from itertools import groupby
from math import fsum

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade.cell_mistakes import CellMistakes
from sheetgen.classroom.grade.excel_365 import as_typed
from sheetgen.classroom.grade.marks import Diagnosed, Fault, Marks, Mistake
from sheetgen.classroom.grade.submission import Status
from sheetgen.classroom.grade.verdicts import Verdicts
from sheetgen.core.errors import counted
from sheetgen.core.spans import runs
from sheetgen.core.text import printable

#: No exercise has a column this long, so a larger range is one such as A:A, which may take very long.
_HEAVY_CELLS = 5_000
#: The characters of a student's formula that the feedback quotes.
_LONGEST_QUOTE = 1000

#: The weight of each row that one formula fills. Those of the rows to fill in add up to 1.
_Weights = dict[int, float]


class Scoring:
    """Works out the marks of one submission."""

    def __init__(self, verdicts: Verdicts) -> None:
        self._verdicts = verdicts
        self._task = verdicts.task
        self._submission = verdicts.submission
        self._cell_mistakes = CellMistakes(verdicts)

    def marks(self) -> Marks:
        marks = Marks(Status.GRADED, self._submission.paper.student.id)
        for status, note in self._submission.remarks:
            marks.remark(status, note)
        points_on_trust = {Mistake.UNCHECKED: 0.0, Mistake.MISPLACED: 0.0}
        for step in self._task.answers:
            mistakes = self._cell_mistakes.in_step(step)
            points = self._score_step(marks, step, mistakes)
            marks.faults += self._faults(step, mistakes)
            for row, (mistake, _) in mistakes.items():
                if mistake in points_on_trust:
                    points_on_trust[mistake] += points[row]
        for mistake, on_trust in points_on_trust.items():
            if on_trust:
                marks.remark(Status.REVIEW, self._on_unchecked_points(marks, mistake, on_trust))
        if points_on_trust[Mistake.UNCHECKED]:
            marks.wants_libreoffice = bool(self._verdicts.doubtful) and not self._verdicts.asked_libreoffice
            marks.is_heavy = self._doubts_read_large_ranges()
        return marks

    def _score_step(self, marks: Marks, step: str, mistakes: Mapping[int, Diagnosed]) -> dict[int, float]:
        """Enter a step in `marks`, and return what each of its rows is worth in the score out of 100."""
        groups = self._weights_by_formula(step, mistakes)
        weights = {row: weight for group in groups for row, weight in group.items()}
        lost = {row for row, (mistake, _) in mistakes.items() if mistake.costs}
        kept = weights.keys() - lost
        total = fsum(weights.values())
        marks.steps[step] = len(kept), len(weights)
        marks.by_formula[step] = [(len(kept.intersection(group)), len(group)) for group in groups]
        marks.shares[step] = fsum(weights[row] for row in kept) / total
        return {row: 100 * weight / total / len(self._task.answers) for row, weight in weights.items()}

    def _weights_by_formula(self, step: str, mistakes: Mapping[int, Diagnosed]) -> list[_Weights]:
        answers = self._task.answers[step]
        groups = [dict.fromkeys(rows, 1 / len(rows)) for rows in self._task.by_formula(step, answers)]
        # A cell that is filled too far weighs as much as the one that it was filled from.
        for row in mistakes.keys() - answers:
            nearest = answers[0] if row < answers[0] else answers[-1]
            group = next(group for group in groups if nearest in group)
            group[row] = group[nearest]
        return groups

    def _on_unchecked_points(self, marks: Marks, mistake: Mistake, points: float) -> str:
        faults = [fault for fault in marks.faults if fault.mistake == mistake]
        cells = f"{counted(sum(fault.cells for fault in faults), 'cell')}, starting with {faults[0].where}"
        if mistake == Mistake.MISPLACED:
            example = next(iter(self._cell_mistakes.misplaced.values()))
            cells += f", left empty but seemingly done elsewhere, as in {example}"
        return f"The score includes {points:.1f} points that were never checked: {cells}."

    def _doubts_read_large_ranges(self) -> bool:
        precedents = self._verdicts.work.precedents
        areas = (area for spot in self._verdicts.doubtful for area in precedents[spot].areas)
        return any(area.size > _HEAVY_CELLS for area in areas)

    def _faults(self, step: str, mistakes: Mapping[int, Diagnosed]) -> Iterator[Fault]:
        """One fault for each run of neighboring rows with the same kind of mistake."""
        if step not in self._submission.cells:
            mistake, advice = next(iter(mistakes.values()))
            yield Fault(step, mistake, self._task.places[step].sheet, len(mistakes), advice)
            return
        right = self._task.blocks[step].values_from(self._verdicts.trials.right[0])
        for run in runs(sorted(mistakes)):
            for mistake, alike in groupby(run, lambda row: mistakes[row][0]):
                rows = list(alike)
                first = Spot(step, rows[0])
                shows_result = mistake.costs and first not in self._verdicts.backward
                yield Fault(
                    step,
                    mistake,
                    where=self._address(step, rows),
                    cells=len(rows),
                    advice=mistakes[first.row][1],
                    formula=self._quoted(first),
                    gives=self._cell_mistakes.gives(first) if shows_result else None,
                    should_give=right[first.row],
                    working_formula=self._cell_mistakes.working_formula(first),
                )

    def _address(self, step: str, rows: list[int]) -> str:
        """For example, Decomposition!C4:C31."""
        cells = self._submission.cells[step]
        if len(rows) == 1:
            return str(cells[rows[0]])
        return f"{cells[rows[0]]}:{cells[rows[-1]].a1}"

    def _quoted(self, spot: Spot) -> str:
        """What the student typed into a cell."""
        work = self._verdicts.work
        address = self._submission.cells[spot.name][spot.row]
        return printable(as_typed(work.book.formula(address) or work.text(address)), _LONGEST_QUOTE)
