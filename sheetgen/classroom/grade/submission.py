"""A file that was handed in: whose it is, and where the exercise's cells now lie in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import dropwhile
from pathlib import Path

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade import handins
from sheetgen.classroom.grade.locating import Locator
from sheetgen.classroom.manifest import Manifest, Paper
from sheetgen.classroom.task import Task
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.formats import ANCHOR
from sheetgen.opening.blueprint import Blueprint
from sheetgen.xlsx.book import MAX_ROWS, Address, Book, Value
from sheetgen.xlsx.reader import read_book
from sheetgen.xlsx.tokenizer import Area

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
        self.status, self.student = status, student


@dataclass(frozen=True)
class Submission:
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
    book = _read(path)
    locator = Locator(book, next(iter(manifest.papers.values())).task)
    blueprint, too_new = _blueprint(locator)
    claimed = _claimed(manifest, blueprint)
    owner = _owner(manifest, _locator_for(claimed, locator).data(), claimed)
    paper = claimed or owner
    if paper is None:
        stamp = _stamp(blueprint)
        reason = "It holds neither the id nor the data of anyone on this assignment's roster."
        if "id" in stamp:
            reason = f"The exercise of {str(stamp['id'])[:40]}, who is not on this assignment's roster."
        raise Refused(Status.UNRECOGNIZED, too_new or reason)
    locator = _locator_for(paper, locator)
    # Data that have moved only look changed.
    remarks = [] if locator.with_inserted_rows() else list(_on_data(paper, owner, locator))
    remarks += _on_cells(locator)
    if too_new:
        remarks.append((Status.REVIEW, too_new))
    if blueprint and blueprint.blocks:
        remarks.append((Status.REVIEW, "It is a key, or a workbook that sheetgen built."))
    return Submission(book, paper, locator.cells, remarks)


def _locator_for(paper: Paper | None, locator: Locator) -> Locator:
    return Locator(locator.book, paper.task, paper.cells["value"]) if paper else locator


def _on_data(paper: Paper, owner: Paper | None, locator: Locator) -> Iterator[tuple[Status, str]]:
    if owner and owner is not paper:
        yield Status.OTHER_DATA, f"It holds the data of {owner.student.id}."
    elif "value" in locator.cells and _matches(paper, locator.data()) < sum(map(bool, paper.cells["value"])):
        yield Status.GRADED, "Its data were changed; it was marked against the original."


def _on_cells(locator: Locator) -> Iterator[tuple[Status, str]]:
    task = locator.task
    for sheet, copy in locator.copies.items():
        yield Status.REVIEW, f"The sheet {sheet} was replaced by a copy; the work was marked on {copy}."
    for sheet, rows in locator.inserted.items():
        if rows:
            which = f"{'Rows' if len(rows) > 1 else 'Row'} {listing([row + 1 for row in sorted(rows)])}"
            yield Status.GRADED, f"{which} of {sheet}, inserted in a table, did not count as part of it."
    if sheets := list(locator.moved):
        yield Status.REVIEW, f"{_LEFT_BEHIND.format(listing(sheets))} They were found by their headings."
    if sheets := locator.with_inserted_rows():
        yield Status.REVIEW, f"{_LEFT_BEHIND.format(listing(sheets))} The marks may be too low."
    lost = [name for name in ("value", *task.answers) if name not in locator.cells]
    if mixed := [task.label(name) for name in lost if name in locator.stretched]:
        yield Status.REVIEW, f"Rows were inserted, and cannot be told from those of: {', '.join(mixed)}."
    if gone := [task.label(name) for name in lost if name not in locator.stretched]:
        yield Status.REVIEW, f"Cells were deleted, and these cannot be found: {', '.join(gone)}."


def _read(path: handins.HandIn) -> Book:
    try:
        content = handins.content(path, MOST_BYTES)
        if isinstance(content, int):
            reason = f"It has {content / 1e6:,.0f} MB; the limit is {MOST_BYTES // 10**6}."
            raise Refused(Status.OVERSIZED, reason)
        return read_book(content, "It", max_cells=MOST_CELLS)
    except OSError as error:
        reason = f"It cannot be opened ({error.strerror})."
        if isinstance(path, Path) and len(str(path.absolute())) >= _LONGEST_PATH:
            reason += " Its path may be too long for Windows: grade the .zip itself, or move the folder up."
        raise Refused(Status.UNREADABLE, reason) from None
    except SheetgenError as error:
        reason = str(error).replace("It:", "It", 1).split(". ")[0].rstrip(".") + "."
        if "too large" in reason:
            raise Refused(Status.OVERSIZED, reason) from None
        raise Refused(Status.CORRUPT, f"{reason} {_SAVE_AS}") from None


def _blueprint(locator: Locator) -> tuple[Blueprint | None, str]:
    """None if the student has deleted or changed it. The data then say whose the file is.

    So too if it is from a later release, and then with the advice on that.
    """
    cells = locator.values(locator.named(ANCHOR))
    if not cells and (sheet := locator.book.sheet_named("Blueprint")):
        column = locator.values(Area(sheet, 0, 0, MAX_ROWS, 0))
        cells = list(dropwhile(lambda cell: not str(cell).startswith("{"), column))
    try:
        return Blueprint.load(cells), ""
    except SheetgenError as error:
        return None, str(error.at("The file")) if "upgrade sheetgen" in str(error).lower() else ""


def _stamp(blueprint: Blueprint | None) -> dict[str, object]:
    stamp = blueprint.about.get("exercise") if blueprint else None
    return stamp if isinstance(stamp, dict) else {}


def _claimed(manifest: Manifest, blueprint: Blueprint | None) -> Paper | None:
    """The student whose id is inside the file."""
    stamp = _stamp(blueprint)
    claimed = manifest.papers.get(str(stamp.get("id")))
    if stamp and stamp.get("assignment") != manifest.mark:
        reason = "This is an exercise of another assignment, or of an earlier version of this one."
        raise Refused(Status.OTHER_ASSIGNMENT, reason, claimed.student.id if claimed else None)
    return claimed


def _matches(paper: Paper, data: list[Value]) -> int:
    """Zeros do not count, since they are the same for everybody."""
    return sum(bool(own) and own == found for own, found in zip(paper.cells["value"], data, strict=False))


def _owner(manifest: Manifest, data: list[Value], claimed: Paper | None) -> Paper | None:
    """The student to whom most of these figures were given."""
    if claimed and claimed.cells["value"] == data:
        return claimed
    best = max(manifest.papers.values(), key=lambda paper: (_matches(paper, data), paper is claimed))
    return best if 2 * _matches(best, data) > sum(map(bool, best.cells["value"])) else None
