"""Marking one file: each formula is judged by what it does."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from sheetgen.audit.cells import CellError, Value
from sheetgen.audit.described import Spot
from sheetgen.audit.engines import Values, recalculate, recalculate_many
from sheetgen.audit.wording import counted, printable
from sheetgen.classroom.bundle import Bundle, Cells
from sheetgen.classroom.marks import Fault, Marks, Slip
from sheetgen.classroom.record import Record
from sheetgen.classroom.slips import Diagnosis, Found
from sheetgen.classroom.submission import Refused, Status, Submission, open_submission
from sheetgen.classroom.trials import Trials
from sheetgen.classroom.trust import is_trusted
from sheetgen.classroom.work import Work
from sheetgen.errors import SheetgenError
from sheetgen.expected import disagreeing
from sheetgen.formula.blocks import Place
from sheetgen.formula.render import formulas

Results = dict[Spot, list[Value]]

_UNKNOWN_FUNCTION = CellError("#NAME?")
_HEAVY_CELLS = 5_000
_MOST_DIAGNOSES = 50


def mark(record: Record, path: Path) -> Marks:
    """With the built-in engine."""
    try:
        return Marking(open_submission(record, path), record.mark).marks()
    except Refused as refusal:
        return Marks(refusal.status, refusal.student, [str(refusal)])


def mark_with_libreoffice(record: Record, paths: Sequence[Path], seconds: float) -> list[Marks]:
    """Several files at once, since LibreOffice is slow to start."""
    markings = [Marking(open_submission(record, path), record.mark) for path in paths]
    trials = [(marking.trials.apart(), marking.trials.together()) for marking in markings]
    bundles = [
        Bundle(one.work, apart + together) for one, (apart, together) in zip(markings, trials, strict=True)
    ]
    # Only one file in many is likely to need all its time.
    each = 2 + seconds / len(paths)
    recalculated = recalculate_many([bundle.content() for bundle in bundles], "libreoffice", seconds=each)
    for marking, bundle, values, (apart, _) in zip(markings, bundles, recalculated, trials, strict=True):
        parts = bundle.parts(values)
        marking.settle(parts[: len(apart)], parts[len(apart) :])
    return [marking.marks() for marking in markings]


def owner(record: Record, path: Path) -> str | None:
    """Whose a file is, without recalculating anything."""
    try:
        return open_submission(record, path).paper.student.id
    except Refused as refusal:
        return refusal.student


class Marking:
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
            if work.reach:
                self._take(self._recalculated(self.trials.apart()), apart=True)
            # A formula that reads only the data would give the same again.
            if any(map(work.reads_the_students_work, work.reach.keys() - self.right - work.overruns.keys())):
                self._take(self._recalculated(self.trials.together()), apart=False)
        except SheetgenError:
            failed = True
        #: Not right by the built-in engine, which may be its fault.
        self.doubtful = {
            spot
            for spot in work.reach.keys() - self.right - work.overruns.keys()
            if not self._objection(spot) and (failed or self._is_beyond_engine(spot))
        }
        self.asked_libreoffice = False

    def _recalculated(self, trials: list[Cells]) -> list[Values]:
        bundle = Bundle(self.work, trials)
        return bundle.parts(recalculate(bundle.content(), "formualizer"))

    def settle(self, apart: list[Values], together: list[Values]) -> None:
        """Take LibreOffice's word on the doubtful cells, unless it does not know their functions either."""
        self._take(apart, apart=True, only=self.doubtful)
        self._take(together, apart=False, only=self.doubtful)
        self.doubtful = {
            spot for spot in self.doubtful - self.right if _UNKNOWN_FUNCTION in self.results[spot]
        }
        self.asked_libreoffice = True

    def _take(self, recalculated: list[Values], apart: bool, only: set[Spot] | None = None) -> None:
        results = self.trials.results(recalculated, apart)
        results = {spot: found for spot, found in results.items() if only is None or spot in only}
        # A formula that reads no cell is a typed number, even where that is right for any data.
        right = {
            spot for spot in self._agreeing(results, first=0 if apart else 1) if self.work.reach[spot].areas
        }
        if apart:
            self.results |= results
            self.unproven |= {spot for spot in right if self.work.reach[spot].roams}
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

    def _objection(self, spot: Spot) -> str | None:
        texts = (formula.text for formula in self.work.reach[spot].formulas)
        return next(filter(None, map(self.work.safety.objection, texts)), None)

    def _is_beyond_engine(self, spot: Spot) -> bool:
        return any(
            formula.array or not is_trusted(formula.text) for formula in self.work.reach[spot].formulas
        )

    # From verdicts to marks and feedback

    def marks(self) -> Marks:
        marks = Marks(Status.GRADED, self.submission.paper.student.id)
        for status, note in self.submission.remarks:
            marks.remark(status, note)
        for step, rows in self.task.answers.items():
            faults = list(self._faults(step))
            extra = sum(fault.cells for fault in faults if fault.slip == Slip.OVERRUN)
            wrong = sum(fault.cells for fault in faults if fault.slip != Slip.UNCHECKED)
            marks.steps[step] = len(rows) + extra - wrong, len(rows) + extra
            marks.faults += faults
        if unchecked := [fault for fault in marks.faults if fault.slip == Slip.UNCHECKED]:
            marks.wants_libreoffice = bool(self.doubtful) and not self.asked_libreoffice
            areas = (area for spot in self.doubtful for area in self.work.reach[spot].areas)
            marks.is_heavy = any(area.size > _HEAVY_CELLS for area in areas)
            cells = counted(sum(fault.cells for fault in unchecked), "cell")
            marks.remark(
                Status.REVIEW, f"{cells} from {unchecked[0].where} could not be checked and kept the marks."
            )
        return marks

    def _faults(self, step: str) -> Iterator[Fault]:
        rows = self.task.answers[step]
        if step not in self.submission.cells:
            yield Fault(step, Slip.DELETED, self.task.places[step].sheet, len(rows), "These cells are gone.")
            return
        slips: dict[int, Found] = {}
        diagnosed: list[Found] = []
        sound = None
        for spot in (Spot(step, row) for row in rows):
            if spot in self.right:
                sound = spot
            else:
                slips[spot.row] = self._evident_slip(spot) or self._diagnosis(spot, sound, diagnosed)
        own = self.task.blocks[step].values_from(self.trials.right[0])
        for spot in self.work.overruns:
            if spot.name == step and own[spot.row] is None and isinstance(self._gives(spot), float):
                slips[spot.row] = Slip.OVERRUN, "There are too few figures for this row. Leave it empty."
        # Neighbouring rows keep the same difference from their position in the list.
        for _, run in groupby(enumerate(sorted(slips)), lambda item: (item[1] - item[0], slips[item[1]][0])):
            first, *rest = (row for _, row in run)
            at, spot = self.submission.cells[step][first], Spot(step, first)
            where = f"{at}" + "".join(f":{self.submission.cells[step][row].a1}" for row in rest[-1:])
            slip, advice = slips[first]
            text = printable(self.work.book.formula(at) or "", 1000)
            gives = None if slip in (Slip.UNCHECKED, Slip.CIRCULAR) else self._gives(spot)
            yield Fault(
                step, slip, where, 1 + len(rest), advice, text, gives, own[first], self._working(spot)
            )

    def _gives(self, spot: Spot) -> Value:
        if spot in self.results:
            return self.results[spot][0]
        return self.work.book.value(self.submission.cells[spot.name][spot.row])

    def _evident_slip(self, spot: Spot) -> Found | None:
        stored = self.work.book.value(self.work.answers[spot])
        if spot not in self.work.reach:
            if stored is None or not str(stored).strip():
                return Slip.EMPTY, "Nothing is filled in here."
            return Slip.PASTED, "This is typed or pasted. Only a formula earns marks."
        if objection := self._objection(spot):
            return self._unevaluated(spot, objection, stored)
        if not self.work.reach[spot].areas:
            return Slip.PASTED, "This formula reads no cell, so it cannot follow the data."
        if spot in self.backward:
            return Slip.CIRCULAR, "It depends on itself, or on a later step that needs it."
        if spot in self.doubtful or spot in self.unproven:
            return Slip.UNCHECKED, "sheetgen cannot recalculate this reliably. Your instructor will check it."
        return None

    def _diagnosis(self, spot: Spot, sound: Spot | None, earlier: list[Found]) -> Found:
        """This is slow, so far down a long column the last slip stands for the rest."""
        if len(earlier) < _MOST_DIAGNOSES:
            diagnosis = Diagnosis(self.work, self.trials.right, spot, self.results[spot])
            earlier.append(diagnosis.slip(sound, self._working(spot)))
        return earlier[-1]

    def _unevaluated(self, spot: Spot, objection: str, stored: Value) -> Found:
        """A formula that no engine may be given is wrong only if the student's own program showed that."""
        if isinstance(stored, CellError):
            return Slip.ERROR, f"It shows {stored}: it {objection}."
        if any("#REF!" in formula.text for formula in self.work.reach[spot].formulas):
            return Slip.ERROR, "It refers to a cell that was deleted."
        return Slip.UNCHECKED, f"It {objection}. Your instructor will check it."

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
