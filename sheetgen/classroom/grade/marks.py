"""What marking finds in one file."""

from dataclasses import dataclass, field
from enum import StrEnum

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
    #: Nor is this.
    MISPLACED = "done elsewhere"

    @property
    def costs(self) -> bool:
        return self not in (Mistake.UNCHECKED, Mistake.MISPLACED)


#: A cell's mistake, and advice on it.
Diagnosed = tuple[Mistake, str]


@dataclass(frozen=True)
class Fault:
    """A run of cells of one step that have the same mistake. The details are those of the first."""

    step: str
    mistake: Mistake
    where: str
    cells: int
    advice: str
    formula: str = ""
    gives: Value = None
    should_give: Value = None
    working_formula: str = ""


@dataclass
class Marks:
    """Of one file. Without `steps` it could not be marked."""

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
    file: str = ""
    #: Whether it called for a look, even if a more pressing status hides that.
    is_doubted: bool = False

    def percent(self, step: str) -> float:
        return 100 * self.shares.get(step, 0)

    @property
    def score(self) -> float:
        """Every step counts the same, however many cells it has."""
        return sum(map(self.percent, self.steps)) / max(len(self.steps), 1)

    def remark(self, status: Status, note: str) -> None:
        self.status = min(self.status, status, key=list(Status).index)
        self.is_doubted |= status == Status.REVIEW
        self.notes.append(note)
