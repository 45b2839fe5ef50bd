"""Takes a file that was handed in, and gives whose it is and where the exercise's cells lie in it.

A file says whose it is in two ways: by the id in its blueprint, and by its data, which differ from student
to student. One that cannot be marked is refused, with the status that the gradebook gives it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade import handins
from sheetgen.classroom.grade.locating import Locator
from sheetgen.classroom.manifest import Manifest, Paper
from sheetgen.classroom.task import Task
from sheetgen.core.errors import TooNewError, listing
from sheetgen.opening.blueprint import Blueprint, ChangedBlueprintError, NoBlueprintError
from sheetgen.opening.workbook import OpenedWorkbook, open_workbook
from sheetgen.xlsx.book import Address, Book, Value
from sheetgen.xlsx.package import TooLargeError, UnreadableWorkbookError

#: The limits on one submission, which are far above what any exercise needs.
MOST_BYTES = 20_000_000
MOST_CELLS = 500_000
#: Windows lists a file with a path this long, but may not open it.
_LONGEST_PATH = 260
_SAVE_AS = "Save the exercise as .xlsx and hand in that file."
_LEFT_BEHIND = "Cells of {} have moved, and the sg_ names have not followed."


class Status(StrEnum):
    """The gradebook's word on a student, the most pressing first."""

    OTHER_DATA = "other-data"
    DUPLICATE = "duplicate"
    REVIEW = "review"
    GRADED = "graded"
    UNREADABLE = "unreadable"
    TIMEOUT = "timeout"
    OVERSIZED = "oversized"
    OTHER_ASSIGNMENT = "other-assignment"
    CORRUPT = "corrupt"
    UNRECOGNIZED = "unrecognized"
    MISSING = "missing"


class Refused(Exception):
    """A file that cannot be marked, and whose it is if it says."""

    def __init__(self, status: Status, reason: str, student: str | None = None) -> None:
        super().__init__(reason)
        self.status = status
        self.student = student


@dataclass(frozen=True)
class Submission:
    """A workbook that can be marked, with the paper that it is an answer to."""

    book: Book
    paper: Paper
    #: The cell of each row of each block that is still there.
    cells: dict[str, list[Address]]
    #: What the instructor should know, and the status that it calls for.
    remarks: list[tuple[Status, str]]

    @property
    def task(self) -> Task:
        return self.paper.task

    @cached_property
    def spots(self) -> dict[Address, Spot]:
        return {at: Spot(name, row) for name, cells in self.cells.items() for row, at in enumerate(cells)}


def open_submission(manifest: Manifest, path: handins.HandIn) -> Submission:
    """Raises Refused for a file that cannot be read, or that is nobody's on the roster."""
    opened = _opened(path)
    blueprint, upgrade_advice = _blueprint(opened)
    stamp = _stamp(blueprint)
    claimed = _claimed(manifest, stamp)
    owner = _owner(manifest, _data(manifest, opened, claimed), claimed)
    paper = claimed or owner
    if paper is None:
        raise Refused(Status.UNRECOGNIZED, upgrade_advice or _why_unrecognized(stamp))
    locator = _locator(opened, paper)
    remarks: list[tuple[Status, str]] = []
    # Data that have moved only look changed.
    if not locator.with_inserted_rows():
        remarks += _on_data(paper, owner, locator)
    remarks += _on_moved_cells(locator)
    remarks += _on_lost_cells(locator)
    if upgrade_advice:
        remarks.append((Status.REVIEW, upgrade_advice))
    # An exercise's blueprint lists no blocks, since their formulas are the answers.
    if blueprint and blueprint.blocks:
        remarks.append((Status.REVIEW, "It is a key, or a workbook that sheetgen built."))
    return Submission(opened.book, paper, locator.cells, remarks)


def _opened(path: handins.HandIn) -> OpenedWorkbook:
    try:
        return open_workbook(_content(path), max_cells=MOST_CELLS)
    except TooLargeError as error:
        raise Refused(Status.OVERSIZED, f"It {error.fault}.") from None
    except UnreadableWorkbookError as error:
        raise Refused(Status.CORRUPT, f"It {error.fault}. {_SAVE_AS}") from None


def _content(path: handins.HandIn) -> bytes:
    try:
        content = handins.content(path, MOST_BYTES)
    except OSError as error:
        reason = f"It cannot be opened ({error.strerror})."
        if isinstance(path, Path) and len(str(path.absolute())) >= _LONGEST_PATH:
            reason += " Its path may be too long for Windows: grade the .zip itself, or move the folder up."
        raise Refused(Status.UNREADABLE, reason) from None
    if isinstance(content, int):
        reason = f"It has {content / 1e6:,.0f} MB; the limit is {MOST_BYTES // 10**6}."
        raise Refused(Status.OVERSIZED, reason)
    return content


def _blueprint(opened: OpenedWorkbook) -> tuple[Blueprint | None, str]:
    """The blueprint if it is usable, and advice for the instructor if it is from a later release.

    A file is marked without its blueprint too. Its data then say whose it is.
    """
    try:
        return opened.blueprint(search=True), ""
    except (NoBlueprintError, ChangedBlueprintError):
        return None, ""
    except TooNewError as error:
        return None, str(error.at("The file"))


def _stamp(blueprint: Blueprint | None) -> dict[str, object]:
    """What `assign` wrote into an exercise: the assignment's mark and the student's id."""
    stamp = blueprint.about.get("exercise") if blueprint else None
    return stamp if isinstance(stamp, dict) else {}


def _claimed(manifest: Manifest, stamp: dict[str, object]) -> Paper | None:
    """The paper of the student whose id is inside the file."""
    claimed = manifest.papers.get(str(stamp.get("id")))
    if stamp and stamp.get("assignment") != manifest.mark:
        reason = "This is an exercise of another assignment, or of an earlier version of this one."
        raise Refused(Status.OTHER_ASSIGNMENT, reason, claimed.student.id if claimed else None)
    return claimed


def _why_unrecognized(stamp: dict[str, object]) -> str:
    if "id" in stamp:
        return f"The exercise of {str(stamp['id'])[:40]}, who is not on this assignment's roster."
    return "It holds neither the id nor the data of anyone on this assignment's roster."


def _locator(opened: OpenedWorkbook, paper: Paper) -> Locator:
    return Locator(opened, paper.task, paper.cells["value"])


def _data(manifest: Manifest, opened: OpenedWorkbook, claimed: Paper | None) -> list[Value]:
    """The figures in the file. If it names nobody, they are sought where the first student's lie."""
    if claimed:
        return _locator(opened, claimed).data()
    first = next(iter(manifest.papers.values()))
    return Locator(opened, first.task).data()


def _owner(manifest: Manifest, data: list[Value], claimed: Paper | None) -> Paper | None:
    """The paper of the student who finds over half of their own figures among these."""
    if claimed and claimed.cells["value"] == data:
        return claimed
    best = max(manifest.papers.values(), key=lambda paper: (_matches(paper, data), paper is claimed))
    return best if _matches(best, data) > _telling_figures(best) / 2 else None


def _telling_figures(paper: Paper) -> int:
    """How many of a student's figures can tell whose they are. Zeros are the same for everybody."""
    return sum(1 for figure in paper.cells["value"] if figure)


def _matches(paper: Paper, data: list[Value]) -> int:
    """How many of those figures are in their own rows of `data`."""
    return sum(1 for own, found in zip(paper.cells["value"], data, strict=False) if own and own == found)


def _on_data(paper: Paper, owner: Paper | None, locator: Locator) -> Iterator[tuple[Status, str]]:
    if owner and owner is not paper:
        yield Status.OTHER_DATA, f"It holds the data of {owner.student.id}."
    elif "value" in locator.cells and _matches(paper, locator.data()) < _telling_figures(paper):
        yield Status.GRADED, "Its data were changed; it was marked against the original."


def _on_moved_cells(locator: Locator) -> Iterator[tuple[Status, str]]:
    """Remarks on cells that were found, but not where they were handed out."""
    for sheet, copy in locator.copies.items():
        yield Status.REVIEW, f"The sheet {sheet} was replaced by a copy; the work was marked on {copy}."
    for sheet, rows in locator.inserted.items():
        if rows:
            noun = "Rows" if len(rows) > 1 else "Row"
            numbers = listing([row + 1 for row in sorted(rows)])
            yield (
                Status.GRADED,
                f"{noun} {numbers} of {sheet}, inserted in a table, did not count as part of it.",
            )
    if sheets := list(locator.moved):
        yield Status.REVIEW, f"{_LEFT_BEHIND.format(listing(sheets))} They were found by their headings."
    if sheets := locator.with_inserted_rows():
        yield Status.REVIEW, f"{_LEFT_BEHIND.format(listing(sheets))} The marks may be too low."


def _on_lost_cells(locator: Locator) -> Iterator[tuple[Status, str]]:
    """Remarks on the data and the answers whose cells could not be found."""
    task = locator.task
    lost = [name for name in ("value", *task.answers) if name not in locator.cells]
    if mixed := [task.label(name) for name in lost if name in locator.stretched]:
        yield Status.REVIEW, f"Rows were inserted, and cannot be told from those of: {', '.join(mixed)}."
    if gone := [task.label(name) for name in lost if name not in locator.stretched]:
        yield Status.REVIEW, f"Cells were deleted, and these cannot be found: {', '.join(gone)}."
