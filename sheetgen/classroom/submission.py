"""A file that was handed in: whose it is, and where the exercise's cells now lie in it."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path

from sheetgen.audit.cells import Address, Book, Value
from sheetgen.audit.described import Spot
from sheetgen.audit.reader import read_book
from sheetgen.audit.tokens import Area, references
from sheetgen.blueprint import ANCHOR, Blueprint, anchor
from sheetgen.classroom.record import Paper, Record
from sheetgen.classroom.task import Task
from sheetgen.errors import SheetgenError

MOST_BYTES = 20_000_000
MOST_CELLS = 500_000


class Status(StrEnum):
    """The gradebook's word on a student, the most pressing first."""

    OTHER_DATA = "other-data"
    DUPLICATE = "duplicate"
    REVIEW = "review"
    GRADED = "graded"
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


def open_submission(record: Record, path: Path) -> Submission:
    book = _read(path)
    names = {name.casefold(): meaning for name, meaning in book.names.items()}
    blueprint = _blueprint(book, names)
    stamp = blueprint.about.get("exercise") if blueprint else None
    stamp = stamp if isinstance(stamp, dict) else {}
    claimed = record.papers.get(str(stamp.get("id")))
    if stamp and stamp.get("assignment") != record.mark:
        reason = "This is an exercise of another assignment, or of an earlier version of this one."
        raise Refused(Status.OTHER_ASSIGNMENT, reason, claimed.student.id if claimed else None)
    data = _data(book, names, (claimed or next(iter(record.papers.values()))).task)
    owner = _owner(record, data, claimed)
    paper = claimed or owner
    if paper is None:
        whose = (
            f"The exercise of {str(stamp['id'])[:40]}, who is not"
            if "id" in stamp
            else "The exercise of nobody"
        )
        raise Refused(Status.UNRECOGNIZED, f"{whose} on this assignment's roster.")
    remarks = []
    if owner and owner is not paper:
        remarks.append((Status.OTHER_DATA, f"It holds the data of {owner.student.id}."))
    elif _matches(paper, data) < sum(map(bool, paper.cells["value"])):
        remarks.append((Status.GRADED, "Its data were changed; it was marked against the original."))
    if blueprint and blueprint.blocks:
        remarks.append((Status.REVIEW, "It is a key, or a workbook that sheetgen built."))
    cells = _locate(book, names, paper.task)
    if lost := [
        paper.task.blocks[name].heading for name in ("value", *paper.task.answers) if name not in cells
    ]:
        remarks.append((Status.REVIEW, f"Cells were deleted, and these cannot be found: {', '.join(lost)}."))
    return Submission(book, paper, cells, remarks)


def _read(path: Path) -> Book:
    try:
        if (size := path.stat().st_size) > MOST_BYTES:
            raise Refused(
                Status.OVERSIZED, f"It has {size / 1e6:,.0f} MB; the limit is {MOST_BYTES // 10**6}."
            )
        return read_book(path, "It", max_cells=MOST_CELLS)
    except OSError as error:
        raise Refused(Status.CORRUPT, f"It cannot be read ({error.strerror}).") from None
    except SheetgenError as error:
        status = Status.OVERSIZED if "too large" in str(error) else Status.CORRUPT
        raise Refused(status, str(error).replace("It:", "It", 1).split(". ")[0].rstrip(".") + ".") from None


def _named(book: Book, names: dict[str, str], name: str) -> Area | None:
    """The cells of one column that a defined name stands for."""
    meaning = names.get(name.casefold(), "")
    found = references(meaning)
    if len(found) != 1 or "#REF!" in meaning:
        return None
    area = found[0].area("")
    sheet = book.sheet_named(area.sheet)
    return area._replace(sheet=sheet) if sheet and area.left == area.right else None


def _held(book: Book, area: Area) -> list[int]:
    """The rows of an area in which there is something."""
    sheet = book.sheets[area.sheet]
    rows = sheet.values.get(area.left, {}).keys() | sheet.formulas.get(area.left, {}).keys()
    return sorted(row for row in rows if area.top <= row <= area.bottom)


def _values(book: Book, area: Area | None) -> list[Value]:
    return [book.sheets[area.sheet].value(row, area.left) for row in _held(book, area)] if area else []


def _blueprint(book: Book, names: dict[str, str]) -> Blueprint | None:
    """None if the student has deleted or changed it. The data then say whose the file is."""
    try:
        return Blueprint.load(_values(book, _named(book, names, ANCHOR)))
    except SheetgenError:
        return None


def _area(book: Book, names: dict[str, str], task: Task, name: str) -> Area | None:
    if anchor(name).casefold() in names:
        return _named(book, names, anchor(name))
    # Some programs drop defined names, and so does copying the cells to a new workbook.
    place = task.places[name]
    sheet = book.sheet_named(place.sheet)
    return (
        Area(sheet, place.row, place.col, place.row + task.blocks[name].length - 1, place.col)
        if sheet
        else None
    )


def _data(book: Book, names: dict[str, str], task: Task) -> list[Value]:
    area = _area(book, names, task, "value")
    if area and area.size == task.spec.n:
        return [book.sheets[area.sheet].value(row, area.left) for row in range(area.top, area.bottom + 1)]
    return _values(book, area)


def _matches(paper: Paper, data: list[Value]) -> int:
    """Zeros do not count, since they are the same for everybody."""
    return sum(bool(own) and own == found for own, found in zip(paper.cells["value"], data, strict=False))


def _owner(record: Record, data: list[Value], claimed: Paper | None) -> Paper | None:
    """The student to whom most of these figures were given."""
    for paper in [claimed] if claimed else []:
        if paper.cells["value"] == data:
            return paper
    best = max(record.papers.values(), key=lambda paper: (_matches(paper, data), paper is claimed))
    return best if 2 * _matches(best, data) > sum(map(bool, best.cells["value"])) else None


def _locate(book: Book, names: dict[str, str], task: Task) -> dict[str, list[Address]]:
    areas = {name: area for name in task.blocks if (area := _area(book, names, task, name))}
    cells = {}
    for name, area in areas.items():
        length = task.blocks[name].length
        rows: range | list[int] = range(area.top, area.bottom + 1)
        if len(rows) > length:
            # Rows were inserted. A neighbour that was handed out full tells which are the table's own.
            full = (
                _held(book, other)
                for neighbour, other in areas.items()
                if (other.sheet, other.top, other.bottom) == (area.sheet, area.top, area.bottom)
                and neighbour not in task.answers
            )
            rows = next((held for held in full if len(held) == length), [])
        if len(rows) == length:
            cells[name] = [Address(area.sheet, row, area.left) for row in rows]
    return cells
