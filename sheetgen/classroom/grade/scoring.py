"""From verdicts on cells to a student's marks and feedback."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from math import fsum

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade.excel_365 import as_typed
from sheetgen.classroom.grade.marks import Diagnosed, Fault, Marks, Mistake
from sheetgen.classroom.grade.misplaced import misplaced_answers
from sheetgen.classroom.grade.mistakes import DELETED_CELL, Diagnosis, typed_mistake
from sheetgen.classroom.grade.submission import Status
from sheetgen.classroom.grade.verdicts import Verdicts
from sheetgen.core.errors import counted
from sheetgen.core.spans import runs
from sheetgen.core.text import printable
from sheetgen.formula.blocks import NOT_AVAILABLE, Place
from sheetgen.formula.render import formulas
from sheetgen.xlsx.book import CellError, Value
from sheetgen.xlsx.trust import undefined

_HEAVY_CELLS = 5_000
_MOST_DIAGNOSES = 50
_FOR_REVIEW = "Your instructor will check it."
_GONE = Mistake.DELETED, "These cells are gone, or cannot be told from inserted ones."
_TOO_FAR = Mistake.OVERRUN, "There are too few figures for this row. Leave it empty."
_BORROWED = (
    Mistake.REFERENCE,
    "It only repeats the figure that was fitted another way. Work it out from the sums.",
)


class Scoring:
    def __init__(self, verdicts: Verdicts) -> None:
        self.verdicts, self.work, self.task = verdicts, verdicts.work, verdicts.task
        self.submission, self.right = verdicts.submission, verdicts.trials.right
        self.misplaced = misplaced_answers(self.work, self.right[1])

    def marks(self) -> Marks:
        marks = Marks(Status.GRADED, self.submission.paper.student.id)
        for status, note in self.submission.remarks:
            marks.remark(status, note)
        on_trust = {Mistake.UNCHECKED: 0.0, Mistake.MISPLACED: 0.0}
        for step in self.task.answers:
            mistakes = self._mistakes(step)
            groups = self._by_formula(step, mistakes)
            weights = {row: weight for group in groups for row, weight in group.items()}
            kept = {row for row in weights if row not in mistakes or not mistakes[row][0].costs}
            total = fsum(weights.values())
            marks.steps[step] = len(kept), len(weights)
            marks.by_formula[step] = [(len(kept.intersection(group)), len(group)) for group in groups]
            marks.shares[step] = fsum(map(weights.__getitem__, kept)) / total
            marks.faults += self._faults(step, mistakes)
            for row, (mistake, _) in mistakes.items():
                if mistake in on_trust:
                    on_trust[mistake] += 100 * weights[row] / total / len(self.task.answers)
        for mistake, points in on_trust.items():
            if points:
                marks.remark(Status.REVIEW, self._to_review(marks, mistake, points))
        if on_trust[Mistake.UNCHECKED]:
            marks.wants_libreoffice = bool(self.verdicts.doubtful) and not self.verdicts.asked_libreoffice
            areas = (area for spot in self.verdicts.doubtful for area in self.work.precedents[spot].areas)
            marks.is_heavy = any(area.size > _HEAVY_CELLS for area in areas)
        return marks

    def _by_formula(self, step: str, mistakes: Mapping[int, Diagnosed]) -> list[dict[int, float]]:
        """Each row's weight. A step's formulas count alike, however far each is filled down."""
        answers = self.task.answers[step]
        groups = [dict.fromkeys(rows, 1 / len(rows)) for rows in self.task.by_formula(step, answers)]
        # A cell that is filled too far weighs as much as the one that it was filled from.
        for row in mistakes.keys() - answers:
            edge = answers[0 if row < answers[0] else -1]
            group = next(group for group in groups if edge in group)
            group[row] = group[edge]
        return groups

    def _to_review(self, marks: Marks, mistake: Mistake, points: float) -> str:
        faults = [fault for fault in marks.faults if fault.mistake == mistake]
        cells = f"{counted(sum(fault.cells for fault in faults), 'cell')}, starting with {faults[0].where}"
        if mistake == Mistake.MISPLACED:
            cells += f", left empty but seemingly done elsewhere, as in {next(iter(self.misplaced.values()))}"
        return f"The score includes {points:.1f} points that were never checked: {cells}."

    # The mistake in each cell

    def _mistakes(self, step: str) -> dict[int, Diagnosed]:
        rows = self.task.answers[step]
        if step not in self.submission.cells:
            return dict.fromkeys(rows, _GONE)
        mistakes: dict[int, Diagnosed] = {}
        diagnosed: list[Diagnosed] = []
        sound = None
        for spot in (Spot(step, row) for row in rows):
            if spot in self.verdicts.right and self.work.skips_the_sums(spot):
                mistakes[spot.row] = _BORROWED
            elif spot in self.verdicts.right:
                sound = spot
            else:
                mistakes[spot.row] = (
                    self._evident_mistake(spot)
                    or self._mistake_above(spot, mistakes)
                    or self._diagnosis(spot, sound, diagnosed)
                )
        if step.startswith("dummy_"):
            mistakes |= self._right_by_luck(step, mistakes)
        for spot in self.work.overruns:
            if spot.name == step and self._is_too_far(spot):
                mistakes[spot.row] = _TOO_FAR
        return mistakes

    def _right_by_luck(self, step: str, mistakes: Mapping[int, Diagnosed]) -> dict[int, Diagnosed]:
        """A dummy for the wrong season still gives most of the zeros, whatever the data."""
        wrong = next((row for row, (mistake, _) in mistakes.items() if mistake == Mistake.SEASON), None)
        if wrong is None:
            return {}
        rows = self.task.answers[step]
        return {
            r: mistakes[wrong] for r in rows if self.work.is_filled_from(Spot(step, wrong), Spot(step, r))
        }

    def _evident_mistake(self, spot: Spot) -> Diagnosed | None:
        at, verdicts = self.work.answers[spot], self.verdicts
        stored = self.work.book.value(at)
        if there := self.misplaced.get(spot):
            return Mistake.MISPLACED, f"This is empty, but seems done in {there}. {_FOR_REVIEW}"
        if self.work.is_empty(at):
            return Mistake.EMPTY, "Nothing is filled in here."
        if spot not in self.work.precedents:
            return typed_mistake(stored)
        if objection := verdicts.objection(spot):
            return self._unevaluated(spot, objection, stored)
        if not self.work.precedents[spot].areas:
            return Mistake.PASTED, "This formula reads no cell, so it cannot follow the data."
        if spot not in verdicts.backward and (spot in verdicts.doubtful or spot in verdicts.unproven):
            return Mistake.UNCHECKED, f"sheetgen cannot recalculate this reliably. {_FOR_REVIEW}"
        return None

    def _unevaluated(self, spot: Spot, objection: str, stored: Value) -> Diagnosed:
        """A formula that no engine may be given is wrong only if no program could compute it."""
        texts = [formula.text for formula in self.work.precedents[spot].formulas]
        # A stored figure shows that the student's own program could, perhaps by a macro.
        if not (isinstance(stored, float) and stored):
            for reason in (reason for text in texts for reason in undefined(text, self.work.book)):
                return Mistake.ERROR, reason
        if isinstance(stored, CellError):
            return Mistake.ERROR, f"It shows {stored}: it {objection}."
        if any("#REF!" in text for text in texts):
            return DELETED_CELL
        return Mistake.UNCHECKED, f"It {objection}. {_FOR_REVIEW}"

    def _mistake_above(self, spot: Spot, mistakes: Mapping[int, Diagnosed]) -> Diagnosed | None:
        """A wrong formula that is filled down is one mistake, whatever it runs into further on."""
        above = mistakes.get(spot.row - 1)
        if above and above[0].costs and self.work.is_filled_from(Spot(spot.name, spot.row - 1), spot):
            return above
        return None

    def _diagnosis(self, spot: Spot, sound: Spot | None, earlier: list[Diagnosed]) -> Diagnosed:
        """This is slow, so far down a long column the last mistake stands for the rest."""
        if len(earlier) < _MOST_DIAGNOSES:
            diagnosis = Diagnosis(self.work, self.right, spot, self.verdicts.results.get(spot, []))
            backward = spot in self.verdicts.backward
            earlier.append(
                diagnosis.circle(sound) if backward else diagnosis.mistake(sound, self._working(spot))
            )
        return earlier[-1]

    def _is_too_far(self, spot: Spot) -> bool:
        """Whether a cell that was to stay empty shows a figure or an error, through no earlier mistake."""
        if self.task.blocks[spot.name].values_from(self.right[0])[spot.row] is not None:
            return False
        if any(other.name != spot.name and other in self.work.overruns for other in self.work.read_by(spot)):
            return False
        shown = self._gives(spot)
        # #N/A is the usual way to keep a cell out of a chart.
        if isinstance(shown, CellError) and shown.code != NOT_AVAILABLE:
            return not self.verdicts.objection(spot) and not self.verdicts.is_beyond_engine(spot)
        return isinstance(shown, float)

    # Feedback

    def _faults(self, step: str, mistakes: Mapping[int, Diagnosed]) -> Iterator[Fault]:
        if step not in self.submission.cells:
            mistake, advice = next(iter(mistakes.values()))
            yield Fault(step, mistake, self.task.places[step].sheet, len(mistakes), advice)
            return
        cells, right = self.submission.cells[step], self.task.blocks[step].values_from(self.right[0])
        for run in runs(sorted(mistakes)):
            for mistake, (first, *rest) in groupby(run, lambda row: mistakes[row][0]):
                at, spot = cells[first], Spot(step, first)
                where = f"{at}" + "".join(f":{cells[row].a1}" for row in rest[-1:])
                text = printable(as_typed(self.work.book.formula(at) or self.work.text(at)), 1000)
                gives = self._gives(spot) if mistake.costs and spot not in self.verdicts.backward else None
                advice, working = mistakes[first][1], self._working(spot)
                yield Fault(step, mistake, where, 1 + len(rest), advice, text, gives, right[first], working)

    def _gives(self, spot: Spot) -> Value:
        if spot in self.verdicts.results and not self.verdicts.objection(spot):
            return self.verdicts.results[spot][0]
        return self.work.book.value(self.submission.cells[spot.name][spot.row])

    def _working(self, spot: Spot) -> str:
        """The key's formula at the student's addresses; none if rows were inserted among its cells."""
        block, cells = self.task.blocks[spot.name], self.submission.cells
        part, names = block.part_at(spot.row), {spot.name, *block.needs()}
        whole = all(
            name in cells and cells[name][-1].row - cells[name][0].row < len(cells[name]) for name in names
        )
        if not whole or not part or not part.expr:
            return ""
        places = {name: Place(*cells[name][0]) for name in names}
        return formulas(part.expr, range(spot.row, spot.row + 1), places[spot.name].sheet, places)[0]
