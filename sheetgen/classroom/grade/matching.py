"""Takes the marks of every file, and gives each student of the roster one set of marks.

A student may hand in several files, none, or a classmate's. A file belongs to the student whose exercise it
is, or, if it does not say, to the student that it is named after.
"""

from collections import defaultdict
from pathlib import PurePosixPath

from sheetgen.classroom import systems
from sheetgen.classroom.grade.file_names import Names
from sheetgen.classroom.grade.marks import ClassMarks, Marks
from sheetgen.classroom.grade.submission import Status
from sheetgen.classroom.manifest import Manifest
from sheetgen.core.errors import listing

#: A file that ends so, or has no ending, was probably meant as the work.
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers", ".zip", "")


def by_student(assigned: Manifest, marked: list[Marks]) -> ClassMarks:
    piles = _Piles(assigned, marked)
    strays = [marks for marks in piles.files_of[None] if _may_be_work(marks)]
    students: dict[str, Marks] = {}
    # Each best file is chosen first, because a remark about a missing student could change that choice.
    best = {owner: _best_of(piles.files_of[owner]) for owner in assigned.papers if piles.files_of[owner]}
    for student_id in assigned.papers:
        if student_id in best:
            students[student_id] = best[student_id]
        elif student_id in piles.misnamed:
            students[student_id] = _with_a_classmates_file(student_id, piles)
        else:
            students[student_id] = _with_no_file(student_id, strays)
    return ClassMarks(students, strays)


class _Piles:
    """The marked files, sorted by whose they are."""

    def __init__(self, assigned: Manifest, marked: list[Marks]) -> None:
        #: By the student's id. Under None are the files that belong to nobody.
        self.files_of: dict[str | None, list[Marks]] = defaultdict(list)
        #: By the student's id, a file that is named after that student and is the exercise of another.
        self.misnamed: dict[str, Marks] = {}
        names = Names(paper.student for paper in assigned.papers.values())
        for marks in marked:
            named = names.in_file(marks.file)
            if marks.is_marked and marks.student and named and named != marks.student:
                self.misnamed[named] = marks
            self.files_of[marks.student or named].append(marks)
        # The receipt for a classmate's file must not pass for the student's own work.
        for student_id in self.misnamed:
            self.files_of[student_id] = _without_receipts(self.files_of[student_id])


def _without_receipts(files: list[Marks]) -> list[Marks]:
    return [marks for marks in files if not systems.is_receipt(marks.file)]


def _may_be_work(marks: Marks) -> bool:
    """A covering letter or an index page is no lost submission, unless a course system says that it is."""
    if marks.status == Status.UNREADABLE or PurePosixPath(marks.file).suffix.lower() in _WORKBOOKS:
        return True
    return systems.sender(marks.file) is not None and not systems.is_receipt(marks.file)


def _with_a_classmates_file(student_id: str, piles: _Piles) -> Marks:
    """For example, s002.xlsx is the exercise of s001, and s002 handed in nothing else."""
    file = piles.misnamed[student_id]
    note = f"{file.file} is named after {student_id}, but is the exercise of {file.student}."
    marks = Marks(Status.MISSING, student_id)
    owners_files = [other for other in piles.files_of[file.student] if other.is_marked]
    if len(owners_files) > 1:
        # Its owner handed in the exercise too, so this one is a copy.
        marks.remark(Status.OTHER_DATA, note)
    else:
        # It may only be a mistake in the name, so both students need a look.
        marks.remark(Status.REVIEW, note)
        file.remark(Status.REVIEW, note)
    return marks


def _with_no_file(student_id: str, strays: list[Marks]) -> Marks:
    """The work is missing, unless it may be in a file or folder that could not be opened."""
    marks = Marks(Status.MISSING, student_id)
    if unopened := [stray.file for stray in strays if stray.status == Status.UNREADABLE]:
        note = f"The work may be in what could not be opened: {listing(unopened, 3)}."
        marks.remark(Status.UNREADABLE, note)
    return marks


def _best_of(files: list[Marks]) -> Marks:
    """Of a student's files the best counts, and not the latest, since dates do not survive a download."""
    best, *others = sorted(_without_receipts(files) or files, key=_best_first)
    _remark_on_duplicates(best, [marks for marks in others if marks.is_marked])
    for marks in others:
        if marks.status == Status.OTHER_DATA:
            best.notes += marks.notes
    _remark_on_unmarked(best, [marks for marks in others if not marks.is_marked])
    return best


def _best_first(marks: Marks) -> tuple[bool, float, int]:
    """A file that was marked comes first, then the higher score, then the more pressing status."""
    return not marks.is_marked, -marks.score, list(Status).index(marks.status)


def _remark_on_duplicates(best: Marks, duplicates: list[Marks]) -> None:
    if duplicates:
        each = listing([f"{marks.file} ({marks.score:.1f})" for marks in duplicates])
        note = f"The best of {len(duplicates) + 1} files counts; also handed in: {each}."
        best.remark(Status.DUPLICATE, note)


def _remark_on_unmarked(best: Marks, unmarked: list[Marks]) -> None:
    if unmarked:
        each = listing([f"{marks.file} ({marks.status})" for marks in unmarked])
        one_may_be_better = best.is_marked and any(marks.status == Status.UNREADABLE for marks in unmarked)
        best.remark(Status.REVIEW if one_may_be_better else best.status, f"Not marked: {each}.")
