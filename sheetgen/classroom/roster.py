"""Who is in the class."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from sheetgen.classroom import systems
from sheetgen.classroom.systems import Export, System, matching
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.options import whole_number
from sheetgen.core.remedies import spell
from sheetgen.core.safe_names import file_stems
from sheetgen.reading import source
from sheetgen.reading.encoding import decode
from sheetgen.reading.grid.workbooks import grids_from_workbook
from sheetgen.reading.settings import settings_from

MOST_STUDENTS = 10_000
_LONGEST = 200
_SEPARATORS = ",;\t"
_TOP_ROWS = 5
# Headings as course systems export them, in lower case and without punctuation.
_ID = r"(sis )?(student|user|login|candidate|orgdefined) ?id|(student|candidate|id|student id) ?(number|no)"
_FULL_NAME = "student|(student|full) ?name"
_FIRST_NAME, _LAST_NAME = "(first|given) ?name|forename", "(last|family) ?name|surname"
#: Other columns by which a file's name may tell a student.
_LOGIN, _EMAIL = "user ?name|login|net ?id", "e ?mail( address)?"
_ALIASES = f"id|{_ID}|{_LOGIN}|{_EMAIL}|identifier|integration id"
#: Canvas puts these under the headings.
_POINTS, _POSTING = "points possible", re.compile("(?i)(muted|manual posting.*)?")
#: How a line starts that sums up the list, or says where it came from.
_FOOTER = re.compile(
    r"(?i)((class|grand|overall) )?(totals?|averages?|count)(:.*| students.*)?"
    r"|\d+ (students|rows|records)\b.*|(exported|generated|downloaded|printed)[ :].*"
)
#: What a spreadsheet program makes of an id that it takes for a number.
_AS_NUMBER = re.compile(r"\d+[.,]0+|\d([.,]\d+)?[Ee]\+\d+")

#: A row's number, and its cells.
_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Student:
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
    students: list[Student]
    #: None unless it came from a course system.
    export: Export | None
    #: How it was read.
    notes: list[str]


def read(roster: str | PathLike[str] | None, count: int | None, earlier: Sequence[Student] = ()) -> Roster:
    """The class. Whoever was among the `earlier` students keeps that id, and so those data, and that file."""
    if (roster is None) == (count is None):
        raise SheetgenError(
            f"Give either {spell('roster')}, a file with a column id, or {spell('count')}.", option="roster"
        )
    notes: list[str] = []
    if roster is None:
        numbers = range(1, whole_number("count", count, 1, MOST_STUDENTS) + 1)
        people, export = [Student(f"s{number:03}", "") for number in numbers], None
    elif not isinstance(roster, str | PathLike):
        raise SheetgenError(f"{spell('roster')} takes the name of a file, not {roster!r}.", option="roster")
    else:
        try:
            people, export = _listed(_rows(roster, notes), notes)
        except SheetgenError as error:
            raise error.at(Path(roster).name or str(roster)) from None
    return Roster(_with_files(_as_before(people, earlier, notes), notes), export, notes)


def _as_before(people: list[Student], earlier: Sequence[Student], notes: list[str]) -> list[Student]:
    """A longer roster may take its ids from another column, or have been saved without their zeros."""
    by_id, now = {one.id: one for one in earlier}, {one.id.casefold(): one.id for one in people}
    free = [one for one in earlier if now.get(one.id.casefold()) != one.id]
    known: dict[str, list[Student]] = {}
    for one in free:
        for key in _bare_ids(one):
            known.setdefault(key, []).append(one)
    kept, changed, taken = [], [], set[str]()
    for one in people:
        same = {
            old.id for key in _bare_ids(one) if len(known.get(key, ())) == 1 for old in known[key]
        } - taken
        if one.id not in by_id and len(same) == 1 and now.get(min(same).casefold(), one.id) == one.id:
            taken |= same
            changed.append(f"{min(same)} for {one.id}")
            one = replace(one, id=min(same), aliases=(one.id, *one.aliases))
        kept.append(replace(one, file=by_id[one.id].file) if one.id in by_id else one)
    if changed:
        notes.append(f"Students keep the ids that they had in this folder: {listing(changed, 3)}.")
    return kept


def _bare_ids(student: Student) -> set[str]:
    return {re.sub(r"^#?0*(?=.)|[.,]0+$", "", own.casefold()) for own in (student.id, *student.aliases)}


def _with_files(people: list[Student], notes: list[str]) -> list[Student]:
    new, taken = [one.id for one in people if not one.file], (one.file for one in people if one.file)
    stems = dict(zip(new, file_stems(new, [file.removesuffix(".xlsx") for file in taken]), strict=True))
    if changed := [f"{stem}.xlsx" for own, stem in stems.items() if stem != own]:
        notes.append(f"Some ids are not fit for a file's name, so their files are {listing(changed)}.")
    return [one if one.file else replace(one, file=f"{stems[one.id]}.xlsx") for one in people]


def _rows(roster: str | PathLike[str], notes: list[str]) -> list[Sequence[str]]:
    content = source.load(roster)
    if isinstance(content, bytes) and source.is_workbook(content):
        grids = [grid for grid in grids_from_workbook(content, settings_from()) if grid.columns]
        return list(zip(*grids[0].columns, strict=True)) if grids else []
    text, guessed = decode(content, None) if isinstance(content, bytes) else (content, [])
    if guessed:
        notes.append("The roster is not UTF-8. If names look wrong, save it as CSV UTF-8.")
    text = text.lstrip("\ufeff")
    separator = max(_SEPARATORS, key=lambda sign: sum(sign in line for line in text.splitlines()[:_TOP_ROWS]))
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, strict=True, skipinitialspace=True
    )
    try:
        return list(reader)
    except csv.Error as error:
        raise SheetgenError(f"row {reader.line_num} cannot be read ({error}). Check its quotes.") from None


def _listed(rows: list[Sequence[str]], notes: list[str]) -> tuple[list[Student], Export | None]:
    filled = [(number, list(map(_tidy, row))) for number, row in enumerate(rows, 1) if "".join(row).strip()]
    # A title may stand above the headings.
    top = next((at for at, (_, row) in enumerate(filled[:_TOP_ROWS]) if _is_header(row)), 0)
    header = filled[top][1] if filled else []
    system = systems.recognized(header)
    below = [(number, row + [""] * (len(header) - len(row))) for number, row in filled[top + 1 :]]
    body = _students_only(below, header, system, notes)
    # Brightspace starts an id with #, so that spreadsheets keep its zeros.
    sign = "#" if system is systems.BRIGHTSPACE else ""
    bare = [[cell.removeprefix(sign) for cell in row] for _, row in body]
    id_column, name_columns = _columns(header, bare, system, notes)
    if not 0 < len(body) <= MOST_STUDENTS:
        raise SheetgenError(f"it lists {len(body):,} students. List from 1 to {MOST_STUDENTS:,}.")
    others, keys = matching(_ALIASES, header), matching(system.keys, header) if system else []
    people, seen = [], dict[str, tuple[int, str]]()
    for (number, row), cells in zip(body, bare, strict=True):
        if any(row[len(header) :]):
            raise SheetgenError(
                f"row {number} has more cells than the header. Put a name with a comma in quotes."
            )
        _check_id(own := cells[id_column], number, seen)
        name = " ".join(filter(None, (row[col] for col in name_columns)))[:_LONGEST]
        ids = dict.fromkeys(re.sub(r"(?<=\d)[.,]0+$", "", cells[col][:_LONGEST]) for col in others)
        aliases = tuple(alias for alias in ids if alias not in ("", "-", own))
        people.append(Student(own, name, "", aliases, tuple(row[col][:_LONGEST] for col in keys)))
    notes += _on_odd_ids([one.id for one in people])
    return people, Export(
        system, [header[col] for col in keys], _items(system, header, below)
    ) if system else None


def _is_header(row: list[str]) -> bool:
    return bool(_id_columns(row) or systems.recognized(row))


def _students_only(
    rows: list[_Row], header: list[str], system: System | None, notes: list[str]
) -> list[_Row]:
    body, left_out = [], []
    for number, row in rows:
        first, *rest = [cell for cell in row if cell] or [""]
        if first.casefold() == _POINTS or all(map(_POSTING.fullmatch, row)):
            continue
        is_footer = _FOOTER.fullmatch(first) and not any(re.search(r"[^\W\d]{2}", cell) for cell in rest)
        if is_footer or row == header or (system and systems.is_test_user(system, header, row)):
            left_out.append(f"row {number} ({first[:40]})")
        else:
            body.append((number, row))
    if left_out:
        notes.append(f"Left out of the roster as a test user or no student: {listing(left_out)}.")
    return body


def _on_odd_ids(ids: list[str]) -> Iterator[str]:
    if numbers := list(filter(_AS_NUMBER.fullmatch, ids)):
        yield (
            f"Some ids seem to have been saved as numbers, and are kept so: {listing(numbers, 3)}. "
            "If they should not read so, correct the roster before you hand anything out."
        )
    spaced = [own for own in ids if " " in own]
    if 0 < len(spaced) <= len(ids) / 2:
        yield f"These get an exercise, but may be no students: {listing(list(map(repr, spaced)), 3)}."


def _items(system: System, header: list[str], rows: list[_Row]) -> dict[str, float | None]:
    possible = next((row for _, row in rows if row[0].casefold() == _POINTS), [""] * len(header))
    return {
        heading: systems.points_in(found.groupdict().get("points") or points)
        for heading, points in zip(header, possible, strict=False)
        if (found := re.fullmatch(system.item, heading[:1000]))
    }


def _check_id(own: str, number: int, seen: dict[str, tuple[int, str]]) -> None:
    if not 0 < len(own) <= _LONGEST:
        raise SheetgenError(
            f"row {number} needs an id of 1 to {_LONGEST} characters. Add one, or drop the row."
        )
    first, other = seen.setdefault(own.casefold(), (number, own))
    if other != own:
        raise SheetgenError(
            f"the ids {other} and {own} (rows {first} and {number}) differ only in case, so their "
            "files would be the same on Windows and macOS. Change one."
        )
    if first != number:
        raise SheetgenError(f"the id {own} appears twice (rows {first} and {number}). Remove one.")


def _columns(
    header: list[str], rows: list[list[str]], system: System | None, notes: list[str]
) -> tuple[int, list[int]]:
    """The column of the ids, and those that make up a name."""
    ids = _id_columns(header)
    if system:
        ids = [col for pattern in dict.fromkeys(("id", *system.ids)) for col in matching(pattern, header)]
    # Many schools leave a column of ids empty, or fill it for some students only.
    if system or (len(ids) == 1 and not any(row[ids[0]] for row in rows)):
        spare = [] if system else matching(_LOGIN, header) + matching(_EMAIL, header)
        full = (col for col in ids + spare if len({row[col] for row in rows} - {""}) == len(rows))
        ids = [next(full, ids[0])]
    if len(ids) != 1:
        headings = listing([repr(cell[:40]) for cell in header], most=20)
        found = f"its columns are {headings}" if header else "it is empty"
        raise SheetgenError(f"a roster needs one column called id, and {found}. Put id above the one to use.")
    parts = [matching(part, header) for part in (_FIRST_NAME, _LAST_NAME)]
    whole = matching("name", header) or matching(_FULL_NAME, header)
    names = whole[:1] or [cols[0] for cols in parts if cols]
    for what, cols in (("id", ids), ("name", names)):
        if cols and [header[col].casefold() for col in cols] != [what]:
            notes.append(
                f"The roster's {what}s are taken from {listing([repr(header[col]) for col in cols])}."
            )
    if system:
        notes.append(f"The roster is read as an export from {system.name}.")
    return ids[0], names


def _id_columns(header: list[str]) -> list[int]:
    return next(filter(None, (matching(pattern, header) for pattern in ("id", _ID, _LOGIN, _EMAIL))), [])


def _tidy(cell: str) -> str:
    """The same id gives the same data however the roster was saved."""
    spaced = " ".join(unicodedata.normalize("NFC", cell).split())
    return "".join(char for char in spaced if unicodedata.category(char) not in ("Cc", "Cs", "Cn"))
