"""The records that marking gives: the `Marks` of one file, with its faults, and the marks of a whole class.

They are plain data, because the marks of a file are made in a worker and sent back.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from sheetgen.classroom.grade.submission import Status
from sheetgen.xlsx.book import Value


class Mistake(StrEnum):
    """A kind of mistake, as the summary names it."""

    EMPTY = "left empty"
    PASTED = "numbers instead of formulas"
    TEXT = "formula entered as text"
    DELETED = "cells deleted"
    CIRCULAR = "circular reference"
    ERROR = "error value"
    NOT_CENTERED = "not centered"
    NOT_NORMALIZED = "not normalized"
    COUNT = "wrong count"
    LOST_ANCHOR = "a lost $"
    SPARE_ANCHOR = "a $ too many"
    SHIFTED = "wrong row"
    INVERTED = "the wrong way round"
    OPERATOR = "wrong operator"
    PERCENT = "out by a factor of 100"
    ROUNDED = "rounded"
    NOT_ROUNDED = "not rounded"
    INCOMPLETE = "a part left out"
    AVERAGE = "wrong kind of average"
    MEASURE = "wrong measure of error"
    CONSTANT = "wrong smoothing constant"
    SEASON = "wrong season"
    REFERENCE = "wrong cells"
    OVERRUN = "filled too far"
    OTHER = "wrong result"
    #: No mistake of the student's: the cell keeps its marks until the instructor has looked.
    UNCHECKED = "could not be checked"
    #: Cells that are empty and seem to be done in another place. They too keep their marks.
    MISPLACED = "done elsewhere"

    @property
    def costs(self) -> bool:
        """Whether a cell with this mistake loses its marks."""
        return self not in (Mistake.UNCHECKED, Mistake.MISPLACED)


#: A cell's mistake, and advice on it.
Diagnosed = tuple[Mistake, str]


@dataclass(frozen=True)
class Fault:
    """A run of cells of one step that have the same mistake. The details are those of the first."""

    step: str
    mistake: Mistake
    #: The address of the run, such as Decomposition!C4:C31.
    where: str
    #: How many cells it has.
    cells: int
    advice: str
    formula: str = ""
    gives: Value = None
    should_give: Value = None
    #: The key's formula, at the student's addresses.
    working_formula: str = ""


@dataclass
class Marks:
    """The marks of one file, or the reason why it has none."""

    status: Status
    #: The student's id, if it is known.
    student: str | None = None
    notes: list[str] = field(default_factory=list)
    #: For each step, the cells that are right and the cells that count.
    steps: dict[str, tuple[int, int]] = field(default_factory=dict)
    #: The same for each of a step's different formulas.
    by_formula: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    #: For each step, the share of its marks that was earned.
    shares: dict[str, float] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    #: Whether LibreOffice might settle cells that could not be checked.
    wants_libreoffice: bool = False
    #: Whether those cells read ranges so large that they may take very long.
    is_heavy: bool = False
    #: What the gradebook calls the file.
    file: str = ""
    #: Whether it called for a look, even if a more pressing status hides that.
    is_doubted: bool = False

    @property
    def is_marked(self) -> bool:
        """False for a file that was refused or stopped, and for work that is missing."""
        return bool(self.steps)

    @property
    def note(self) -> str:
        return " ".join(self.notes)

    def percent(self, step: str) -> float:
        return 100 * self.shares.get(step, 0)

    @property
    def score(self) -> float:
        """Every step counts the same, however many cells it has."""
        return sum(map(self.percent, self.steps)) / max(len(self.steps), 1)

    def remark(self, status: Status, note: str) -> None:
        """Add a note, and take its status if that is the more pressing."""
        self.status = min(self.status, status, key=list(Status).index)
        self.is_doubted |= status == Status.REVIEW
        self.notes.append(note)


class CommonMistake(NamedTuple):
    """A mistake in one step, and how many students made it."""

    step: str
    mistake: Mistake
    students: int


@dataclass(frozen=True)
class ClassMarks:
    """The marks that count for each student, and the files that belong to nobody."""

    #: By id, in the roster's order.
    students: Mapping[str, Marks]
    strays: Sequence[Marks]

    def to_look_into(self) -> dict[str, Marks]:
        """The students whose work is neither plainly graded nor plainly missing."""
        plain = (Status.GRADED, Status.MISSING)
        return {student_id: marks for student_id, marks in self.students.items() if marks.status not in plain}

    def provisional(self) -> list[str]:
        """The ids of the students whose scores may still change."""
        settled = {Status.GRADED, Status.DUPLICATE}
        # Work that seems missing may be one of the files that belong to nobody.
        if not self.strays:
            settled.add(Status.MISSING)
        return [
            student_id
            for student_id, marks in self.students.items()
            if marks.status not in settled or marks.is_doubted
        ]

    def settled_scores(self) -> dict[str, float]:
        """The scores that are not provisional. They are rounded so that full marks are exactly 100."""
        provisional = set(self.provisional())
        return {
            student_id: round(marks.score, 9)
            for student_id, marks in self.students.items()
            if student_id not in provisional
        }

    def mistakes(self) -> list[CommonMistake]:
        """The mistakes that cost marks, the commonest first. A student counts once for each in a step."""
        counts: Counter[tuple[str, Mistake]] = Counter()
        for marks in self.students.values():
            made = [(fault.step, fault.mistake) for fault in marks.faults if fault.mistake.costs]
            for step_and_mistake in dict.fromkeys(made):
                counts[step_and_mistake] += 1
        return [CommonMistake(step, mistake, count) for (step, mistake), count in counts.most_common()]

    def students_who_made(self, mistake: Mistake) -> int:
        """How many made this mistake in any step."""
        return sum(
            any(fault.mistake == mistake for fault in marks.faults) for marks in self.students.values()
        )
