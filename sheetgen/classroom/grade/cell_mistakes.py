"""Takes the verdicts on a submission's cells, and gives the mistake in each cell that is not right.

The evident cases, such as an empty cell or a typed number, are settled here. A formula that simply gives
another result goes on to `mistakes.Diagnosis`, which is slow.
"""

from collections.abc import Mapping

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade.marks import Diagnosed, Mistake
from sheetgen.classroom.grade.misplaced import misplaced_answers
from sheetgen.classroom.grade.mistakes import DELETED_CELL, Diagnosis, typed_mistake
from sheetgen.classroom.grade.verdicts import Verdicts
from sheetgen.core.block_names import parse_name
from sheetgen.formula.blocks import NOT_AVAILABLE, Place
from sheetgen.formula.render import formulas
from sheetgen.xlsx.book import Address, CellError, Value
from sheetgen.xlsx.trust import undefined

#: The diagnoses in one step. Further down a long column, the last of them stands for the rest.
_MOST_DIAGNOSES = 50
_FOR_REVIEW = "Your instructor will check it."
_GONE = Mistake.DELETED, "These cells are gone, or cannot be told from inserted ones."
_TOO_FAR = Mistake.OVERRUN, "There are too few figures for this row. Leave it empty."
_BORROWED = (
    Mistake.REFERENCE,
    "It only repeats the figure that was fitted another way. Work it out from the sums.",
)


class CellMistakes:
    """What is wrong with each cell of one submission, what the cell gives, and what would work there."""

    def __init__(self, verdicts: Verdicts) -> None:
        self._verdicts = verdicts
        self._work = verdicts.work
        self._task = verdicts.task
        self._cells = verdicts.submission.cells
        #: The right values of every block in each trial. The first trial is on the student's own data.
        self._right = verdicts.trials.right
        #: For each empty cell whose work seems to be done elsewhere, the address of that work.
        self.misplaced = misplaced_answers(self._work, self._right[1])

    def in_step(self, step: str) -> dict[int, Diagnosed]:
        """The mistake in each row that has one. That may be a row that was to stay empty."""
        if step not in self._cells:
            return dict.fromkeys(self._task.answers[step], _GONE)
        mistakes = self._in_answers(step)
        if _is_a_dummy(step):
            mistakes |= self._right_by_luck(step, mistakes)
        for spot in self._work.overruns:
            if spot.name == step and self._is_too_far(spot):
                mistakes[spot.row] = _TOO_FAR
        return mistakes

    def gives(self, spot: Spot) -> Value:
        """What the cell gives on the student's data: recalculated if it could be, or else as saved."""
        if spot in self._verdicts.results and not self._verdicts.objection(spot):
            return self._verdicts.results[spot][0]
        return self._work.book.value(self._cells[spot.name][spot.row])

    def working_formula(self, spot: Spot) -> str:
        """The key's formula at the student's addresses. It is empty if rows were inserted among its cells."""
        block = self._task.blocks[spot.name]
        part = block.part_at(spot.row)
        names = {spot.name, *block.needs()}
        if not all(name in self._cells and _is_unbroken(self._cells[name]) for name in names):
            return ""
        if not part or not part.expr:
            return ""
        places = {name: Place(*self._cells[name][0]) for name in names}
        return formulas(part.expr, range(spot.row, spot.row + 1), places[spot.name].sheet, places)[0]

    def _in_answers(self, step: str) -> dict[int, Diagnosed]:
        mistakes: dict[int, Diagnosed] = {}
        diagnoses: list[Diagnosed] = []
        last_right = None
        for row in self._task.answers[step]:
            spot = Spot(step, row)
            if spot in self._verdicts.right:
                if self._work.skips_the_sums(spot):
                    mistakes[row] = _BORROWED
                else:
                    last_right = spot
            elif known := self._evident_mistake(spot) or self._mistake_above(spot, mistakes):
                mistakes[row] = known
            else:
                if len(diagnoses) < _MOST_DIAGNOSES:
                    diagnoses.append(self._diagnosis(spot, last_right))
                mistakes[row] = diagnoses[-1]
        return mistakes

    def _evident_mistake(self, spot: Spot) -> Diagnosed | None:
        verdicts = self._verdicts
        address = self._work.answers[spot]
        stored = self._work.book.value(address)
        if elsewhere := self.misplaced.get(spot):
            return Mistake.MISPLACED, f"This is empty, but seems done in {elsewhere}. {_FOR_REVIEW}"
        if self._work.is_empty(address):
            return Mistake.EMPTY, "Nothing is filled in here."
        if spot not in self._work.precedents:
            return typed_mistake(stored)
        if objection := verdicts.objection(spot):
            return self._unevaluated(spot, objection, stored)
        if not self._work.precedents[spot].areas:
            return Mistake.PASTED, "This formula reads no cell, so it cannot follow the data."
        is_uncertain = spot in verdicts.doubtful or spot in verdicts.unproven
        if is_uncertain and spot not in verdicts.backward:
            return Mistake.UNCHECKED, f"sheetgen cannot recalculate this reliably. {_FOR_REVIEW}"
        return None

    def _unevaluated(self, spot: Spot, objection: str, stored: Value) -> Diagnosed:
        """A formula that no engine may be given is wrong only if no program could compute it."""
        texts = [formula.text for formula in self._work.precedents[spot].formulas]
        # A stored figure shows that the student's own program could compute it, perhaps by a macro.
        was_computed = isinstance(stored, float) and stored != 0
        if not was_computed:
            for text in texts:
                for reason in undefined(text, self._work.book):
                    return Mistake.ERROR, reason
        if isinstance(stored, CellError):
            return Mistake.ERROR, f"It shows {stored}: it {objection}."
        if any("#REF!" in text for text in texts):
            return DELETED_CELL
        return Mistake.UNCHECKED, f"It {objection}. {_FOR_REVIEW}"

    def _mistake_above(self, spot: Spot, mistakes: Mapping[int, Diagnosed]) -> Diagnosed | None:
        """A wrong formula that is filled down is one mistake, whatever it runs into further on."""
        above = Spot(spot.name, spot.row - 1)
        if above.row not in mistakes:
            return None
        mistake, _ = mistakes[above.row]
        if mistake.costs and self._work.is_filled_from(above, spot):
            return mistakes[above.row]
        return None

    def _diagnosis(self, spot: Spot, last_right: Spot | None) -> Diagnosed:
        diagnosis = Diagnosis(self._work, self._right, spot, self._verdicts.results.get(spot, []))
        if spot in self._verdicts.backward:
            return diagnosis.circle(last_right)
        return diagnosis.mistake(last_right, self.working_formula(spot))

    def _right_by_luck(self, step: str, mistakes: Mapping[int, Diagnosed]) -> dict[int, Diagnosed]:
        """A dummy for the wrong season still gives most of the zeros, so all its filled cells are wrong."""
        wrong_rows = [row for row, (mistake, _) in mistakes.items() if mistake == Mistake.SEASON]
        if not wrong_rows:
            return {}
        first = Spot(step, wrong_rows[0])
        return {
            row: mistakes[first.row]
            for row in self._task.answers[step]
            if self._work.is_filled_from(first, Spot(step, row))
        }

    def _is_too_far(self, spot: Spot) -> bool:
        """Whether a cell that was to stay empty shows a figure or an error, through no earlier mistake."""
        if self._task.blocks[spot.name].values_from(self._right[0])[spot.row] is not None:
            return False
        read = self._work.read_by(spot)
        if any(other.name != spot.name and other in self._work.overruns for other in read):
            return False
        shown = self.gives(spot)
        # #N/A is the usual way to keep a cell out of a chart.
        if isinstance(shown, CellError) and shown.code != NOT_AVAILABLE:
            return not self._verdicts.objection(spot) and not self._verdicts.is_beyond_engine(spot)
        return isinstance(shown, float)


def _is_a_dummy(step: str) -> bool:
    """Whether it is a column of ones and zeros for a season in the regression, such as `dummy_2`."""
    name = parse_name(step)
    return name.quantity == "dummy" and not (name.in_backtest or name.contender or name.is_future)


def _is_unbroken(cells: list[Address]) -> bool:
    return cells[-1].row - cells[0].row < len(cells)
