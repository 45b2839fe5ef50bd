"""Who is in the class."""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from sheetgen.batch.names import file_stems
from sheetgen.core.errors import SheetgenError, listing, spell
from sheetgen.core.options import whole_number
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
#: Canvas puts this row under the headings.
_NO_STUDENT = "points possible"


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    #: What the student's workbook, key and feedback are called: the id, made safe.
    file: str

    def __str__(self) -> str:
        return f"{self.id} ({self.name})" if self.name else self.id


def students(roster: str | PathLike[str] | None, count: int | None) -> tuple[list[Student], list[str]]:
    """The class, and notes on how the roster was read."""
    if (roster is None) == (count is None):
        raise SheetgenError(
            f"Give either {spell('roster')}, a file with a column id, or {spell('count')}.", option="roster"
        )
    notes: list[str] = []
    if roster is None:
        numbers = range(1, whole_number("count", count, 1, MOST_STUDENTS) + 1)
        names = {f"s{number:03}": "" for number in numbers}
    elif not isinstance(roster, str | PathLike):
        raise SheetgenError(f"{spell('roster')} takes the name of a file, not {roster!r}.", option="roster")
    else:
        try:
            names = _names_by_id(_rows(roster, notes), notes)
        except SheetgenError as error:
            raise error.at(Path(roster).name or str(roster)) from None
    stems = dict(zip(names, file_stems(list(names)), strict=True))
    if changed := [f"{stem}.xlsx" for own, stem in stems.items() if stem != own]:
        notes.append(f"Some ids are not fit for a file's name, so their files are {listing(changed)}.")
    return [Student(own, name, f"{stems[own]}.xlsx") for own, name in names.items()], notes


def _rows(roster: str | PathLike[str], notes: list[str]) -> list[Sequence[str]]:
    content = source.load(roster)
    if isinstance(content, bytes) and content.startswith((source.ZIP, source.COMPOUND)):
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


def _names_by_id(rows: list[Sequence[str]], notes: list[str]) -> dict[str, str]:
    filled = [(number, list(map(_tidy, row))) for number, row in enumerate(rows, 1) if "".join(row).strip()]
    # A title may stand above the headings.
    top = next((at for at, (_, row) in enumerate(filled[:_TOP_ROWS]) if _id_columns(row)), 0)
    header = filled[top][1] if filled else []
    id_column, name_columns = _columns(header, notes)
    body = [(number, row) for number, row in filled[top + 1 :] if row[0].casefold() != _NO_STUDENT]
    if not 0 < len(body) <= MOST_STUDENTS:
        raise SheetgenError(f"it lists {len(body):,} students. List from 1 to {MOST_STUDENTS:,}.")
    names: dict[str, str] = {}
    seen: dict[str, tuple[int, str]] = {}
    for number, row in body:
        if any(row[len(header) :]):
            raise SheetgenError(
                f"row {number} has more cells than the header. Put a name with a comma in quotes."
            )
        cells = row + [""] * len(header)
        own = cells[id_column]
        _check_id(own, number, seen)
        names[own] = " ".join(filter(None, (cells[col] for col in name_columns)))[:_LONGEST]
    return names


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


def _columns(header: list[str], notes: list[str]) -> tuple[int, list[int]]:
    """The column of the ids, and those that make up a name."""
    ids = _id_columns(header)
    if len(ids) != 1:
        headings = listing([repr(cell[:40]) for cell in header], most=20)
        found = f"its columns are {headings}" if header else "it is empty"
        raise SheetgenError(f"a roster needs one column called id, and {found}. Put id above the one to use.")
    parts = [_matching(part, header) for part in (_FIRST_NAME, _LAST_NAME)]
    whole = _matching("name", header) or _matching(_FULL_NAME, header)
    names = whole[:1] or [cols[0] for cols in parts if cols]
    for what, cols in (("id", ids), ("name", names)):
        if cols and [header[col].casefold() for col in cols] != [what]:
            notes.append(
                f"The roster's {what}s are taken from {listing([repr(header[col]) for col in cols])}."
            )
    return ids[0], names


def _id_columns(header: list[str]) -> list[int]:
    return _matching("id", header) or _matching(_ID, header)


def _matching(pattern: str, header: list[str]) -> list[int]:
    words = (re.sub(r"[\W_]+", " ", cell.replace("#", " number").casefold()).strip() for cell in header)
    return [col for col, text in enumerate(words) if re.fullmatch(pattern, text)]


def _tidy(cell: str) -> str:
    """The same id gives the same data however the roster was saved."""
    spaced = " ".join(unicodedata.normalize("NFC", cell).split())
    return "".join(char for char in spaced if unicodedata.category(char) not in ("Cc", "Cs", "Cn"))
