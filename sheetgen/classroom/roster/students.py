"""Takes a roster's table, and gives a `Student` for each of its rows, with notes on how it was read.

An id settles a student's data and file, so one that is missing or repeated is refused here.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from sheetgen.classroom import systems
from sheetgen.classroom.roster import columns
from sheetgen.classroom.roster.rows import Row, Table
from sheetgen.classroom.systems import Export, System, matching
from sheetgen.core.errors import SheetgenError, listing

MOST_STUDENTS = 10_000
#: The characters of an id or a name.
_LONGEST = 200
#: Only so much of a heading is searched, because the systems' patterns are slow on a very long one.
_LONGEST_HEADING = 1000
#: What a spreadsheet program makes of an id that it takes for a number: 1234.0 or 1.23E+11.
_AS_NUMBER = re.compile(r"\d+[.,]0+|\d([.,]\d+)?[Ee]\+\d+")
#: The ".0" of 1234.0.
_ZERO_DECIMALS = re.compile(r"(?<=\d)[.,]0+$")


@dataclass(frozen=True)
class Student:
    """One person on the roster."""

    id: str
    name: str
    #: What the student's workbook, key and feedback are called: the id, made safe.
    file: str = ""
    #: The other ids in the roster's row.
    aliases: tuple[str, ...] = ()
    #: The cells under the headings that an `Export` keeps.
    keys: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.id} ({self.name})" if self.name else self.id


@dataclass(frozen=True)
class Roster:
    """A class, in the order of its list."""

    students: list[Student]
    #: None unless it came from a course system.
    export: Export | None
    #: How it was read, a sentence each.
    notes: list[str]


@dataclass(frozen=True)
class _Layout:
    """The columns that the parts of a `Student` are taken from."""

    id: int
    names: list[int]
    aliases: list[int]
    keys: list[int]


def listed_in(table: Table, notes: list[str]) -> Roster:
    """The students, as yet without their files. `notes` are those on the table, and more are added."""
    layout = _layout(table)
    notes += _on_layout(table, layout)
    if not 0 < len(table.rows) <= MOST_STUDENTS:
        raise SheetgenError(f"it lists {len(table.rows):,} students. List from 1 to {MOST_STUDENTS:,}.")
    people = []
    seen: dict[str, tuple[int, str]] = {}
    for row in table.rows:
        student = _student(table, layout, row)
        _check_id(student.id, row.number, seen)
        people.append(student)
    notes += _on_odd_ids([student.id for student in people])
    export = _export(table, table.system, layout) if table.system else None
    return Roster(people, export, notes)


def _layout(table: Table) -> _Layout:
    header = table.header
    return _Layout(
        id=columns.id_column(header, [_as_ids(row, table.system) for row in table.rows], table.system),
        names=columns.name_columns(header),
        aliases=columns.alias_columns(header),
        keys=matching(table.system.keys, header) if table.system else [],
    )


def _as_ids(row: Row, system: System | None) -> list[str]:
    """The row's cells, without the # that Brightspace puts before an id so that Excel keeps its zeros."""
    if system is systems.BRIGHTSPACE:
        return [cell.removeprefix("#") for cell in row.cells]
    return row.cells


def _on_layout(table: Table, layout: _Layout) -> Iterator[str]:
    """A column that is simply headed id or name needs no note."""
    for what, used in (("id", [layout.id]), ("name", layout.names)):
        headings = [table.header[col] for col in used]
        if headings and [heading.casefold() for heading in headings] != [what]:
            yield f"The roster's {what}s are taken from {listing([repr(heading) for heading in headings])}."
    if table.system:
        yield f"The roster is read as an export from {table.system.name}."


def _student(table: Table, layout: _Layout, row: Row) -> Student:
    if any(row.cells[len(table.header) :]):
        raise SheetgenError(
            f"row {row.number} has more cells than the header. Put a name with a comma in quotes."
        )
    ids = _as_ids(row, table.system)
    student_id = ids[layout.id]
    name = " ".join(row.cells[col] for col in layout.names if row.cells[col])
    others = dict.fromkeys(_ZERO_DECIMALS.sub("", ids[col][:_LONGEST]) for col in layout.aliases)
    return Student(
        student_id,
        name[:_LONGEST],
        aliases=tuple(alias for alias in others if alias not in ("", "-", student_id)),
        keys=tuple(row.cells[col][:_LONGEST] for col in layout.keys),
    )


def _check_id(student_id: str, number: int, seen: dict[str, tuple[int, str]]) -> None:
    """`seen` has the row and the spelling of each id so far, by its lower case. This one is added."""
    if not 0 < len(student_id) <= _LONGEST:
        raise SheetgenError(
            f"row {number} needs an id of 1 to {_LONGEST} characters. Add one, or drop the row."
        )
    first, spelling = seen.setdefault(student_id.casefold(), (number, student_id))
    if spelling != student_id:
        raise SheetgenError(
            f"the ids {spelling} and {student_id} (rows {first} and {number}) differ only in case, so their "
            "files would be the same on Windows and macOS. Change one."
        )
    if first != number:
        raise SheetgenError(f"the id {student_id} appears twice (rows {first} and {number}). Remove one.")


def _on_odd_ids(ids: list[str]) -> Iterator[str]:
    if numbers := list(filter(_AS_NUMBER.fullmatch, ids)):
        yield (
            f"Some ids seem to have been saved as numbers, and are kept so: {listing(numbers, 3)}. "
            "If they should not read so, correct the roster before you hand anything out."
        )
    # A few ids with spaces may be remarks, such as "Section B". If most have spaces, that is their form.
    spaced = [student_id for student_id in ids if " " in student_id]
    if 0 < len(spaced) <= len(ids) / 2:
        yield f"These get an exercise, but may be no students: {listing(list(map(repr, spaced)), 3)}."


def _export(table: Table, system: System, layout: _Layout) -> Export:
    items = {}
    for heading, points_below in zip(table.header, table.points_possible, strict=False):
        if parts := re.fullmatch(system.item, heading[:_LONGEST_HEADING]):
            points_in_heading = parts.groupdict().get("points")
            items[heading] = systems.points_in(points_in_heading or points_below)
    return Export(system, [table.header[col] for col in layout.keys], items)
