"""Takes a roster's file, or a number of students, and gives the class: each student's id, name and file.

A roster may be a plain list, or a gradebook as a course system exports it. `rows` reads the file, `columns`
finds the ids and names, `students` makes a student of each row, and `ids` keeps ids and files stable.
"""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from sheetgen.classroom.roster import ids, rows
from sheetgen.classroom.roster.students import MOST_STUDENTS, Roster, Student, listed_in
from sheetgen.core.errors import SheetgenError
from sheetgen.core.option_checks import whole_number
from sheetgen.core.remedies import spell

__all__ = ["Roster", "Student", "read"]


def read(roster: str | PathLike[str] | None, count: int | None, earlier: Sequence[Student] = ()) -> Roster:
    """The class. Whoever was among the `earlier` students keeps that id, and so those data, and that file."""
    if (roster is None) == (count is None):
        raise SheetgenError(
            f"Give either {spell('roster')}, a file with a column id, or {spell('count')}.", option="roster"
        )
    found = _numbered(count) if roster is None else _from_file(roster)
    notes = list(found.notes)
    people = ids.as_before(found.students, earlier, notes)
    return Roster(ids.with_files(people, notes), found.export, notes)


def _numbered(count: int | None) -> Roster:
    numbers = range(1, whole_number("count", count, 1, MOST_STUDENTS) + 1)
    return Roster([Student(f"s{number:03}", "") for number in numbers], None, [])


def _from_file(roster: object) -> Roster:
    if not isinstance(roster, str | PathLike):
        raise SheetgenError(f"{spell('roster')} takes the name of a file, not {roster!r}.", option="roster")
    notes: list[str] = []
    try:
        return listed_in(rows.table_in(roster, notes), notes)
    except SheetgenError as error:
        raise error.at(Path(roster).name or str(roster)) from None
