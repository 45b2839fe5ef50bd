"""Who is in the class."""

import csv
import io
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from sheetgen.batch.names import file_stems
from sheetgen.errors import SheetgenError, listing
from sheetgen.options import whole_number
from sheetgen.reading import source
from sheetgen.reading.encoding import decode
from sheetgen.reading.grid.workbooks import grids_from_workbook
from sheetgen.reading.settings import settings_from

MOST_STUDENTS = 10_000
_LONGEST = 200
_SEPARATORS = ",;\t"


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
        raise SheetgenError("Give either --roster FILE, with a column id, or --count N.")
    notes: list[str] = []
    if roster is None:
        numbers = range(1, whole_number("--count", count, 1, MOST_STUDENTS) + 1)
        names = {f"s{number:03}": "" for number in numbers}
    elif not isinstance(roster, str | PathLike):
        raise SheetgenError(f"--roster takes the name of a file, not {roster!r}.")
    else:
        try:
            names = _names_by_id(_rows(roster, notes))
        except SheetgenError as error:
            raise SheetgenError(f"{Path(roster).name or roster}: {error}") from None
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
    notes += ["The roster is not UTF-8. If names look wrong, save it as CSV UTF-8."] * bool(guessed)
    text = text.lstrip("\ufeff")
    separator = max(_SEPARATORS, key=next(iter(text.strip().splitlines()), "").count)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, strict=True, skipinitialspace=True
    )
    try:
        return list(reader)
    except csv.Error as error:
        raise SheetgenError(f"row {reader.line_num} cannot be read ({error}). Check its quotes.") from None


def _names_by_id(rows: list[Sequence[str]]) -> dict[str, str]:
    filled = [(number, list(map(_tidy, row))) for number, row in enumerate(rows, 1) if "".join(row).strip()]
    header = [cell.casefold() for cell in filled[0][1]] if filled else []
    if header.count("id") != 1:
        found = (
            f"its columns are {listing([repr(cell[:40]) for cell in header])}" if header else "it is empty"
        )
        raise SheetgenError(f"a roster needs one column called id, and {found}. Put id in the first row.")
    if not 0 < len(filled) - 1 <= MOST_STUDENTS:
        raise SheetgenError(f"it lists {len(filled) - 1:,} students. List from 1 to {MOST_STUDENTS:,}.")
    names: dict[str, str] = {}
    seen: dict[str, int] = {}
    for number, row in filled[1:]:
        if any(row[len(header) :]):
            raise SheetgenError(
                f"row {number} has more cells than the header. Put a name with a comma in quotes."
            )
        cells = dict(zip(header, row, strict=False))
        own = cells.get("id", "")
        if not 0 < len(own) <= _LONGEST:
            raise SheetgenError(
                f"row {number} needs an id of 1 to {_LONGEST} characters. Add one, or drop the row."
            )
        if (first := seen.setdefault(own.casefold(), number)) != number:
            raise SheetgenError(f"the id {own} appears twice (rows {first} and {number}). Remove one.")
        names[own] = cells.get("name", "")[:_LONGEST]
    return names


def _tidy(cell: str) -> str:
    """The same id gives the same data however the roster was saved."""
    spaced = " ".join(unicodedata.normalize("NFC", cell).split())
    return "".join(char for char in spaced if unicodedata.category(char) not in ("Cc", "Cs", "Cn"))
