"""Takes a roster's file, CSV or workbook, and gives its headings and the rows that stand for students.

Exports carry more than students: a title, the points possible, a test user, a line of totals.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import NamedTuple

from sheetgen.classroom import systems
from sheetgen.classroom.roster.columns import is_header
from sheetgen.classroom.systems import System
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.reading import source
from sheetgen.reading.encoding import decode
from sheetgen.reading.grid.workbooks import grids_from_workbook
from sheetgen.reading.settings import settings_from

_SEPARATORS = ",;\t"
#: The headings are sought in so many rows, since a title may stand above them.
_TOP_ROWS = 5
#: Canvas puts a row that starts so under the headings.
_POINTS_POSSIBLE = "points possible"
#: Canvas may put a row there whose every cell is empty or says how marks are posted.
_POSTING = re.compile("(?i)(muted|manual posting.*)?")
#: How a line starts that sums up the list, or says where it came from.
_FOOTER = re.compile(
    r"(?i)((class|grand|overall) )?(totals?|averages?|count)(:.*| students.*)?"
    r"|\d+ (students|rows|records)\b.*|(exported|generated|downloaded|printed)[ :].*"
)
_TWO_LETTERS = re.compile(r"[^\W\d]{2}")
#: Unicode's categories of control, surrogate and unassigned characters.
_UNPRINTABLE = ("Cc", "Cs", "Cn")


class Row(NamedTuple):
    """A row of the roster, with a cell under each heading and perhaps more."""

    #: From 1, as the user counts it.
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """A roster's headings and its students' rows."""

    header: list[str]
    rows: list[Row]
    #: The course system that exported it, if one did.
    system: System | None
    #: The cells of Canvas's row "Points Possible". They are empty if there is no such row.
    points_possible: list[str]


def table_in(roster: str | PathLike[str], notes: list[str]) -> Table:
    filled = [
        Row(number, [_tidy(cell) for cell in cells])
        for number, cells in enumerate(_cells_in(roster, notes), 1)
        if "".join(cells).strip()
    ]
    top = next((at for at, row in enumerate(filled[:_TOP_ROWS]) if is_header(row.cells)), 0)
    header = filled[top].cells if filled else []
    system = systems.recognized(header)
    below = [_padded(row, len(header)) for row in filled[top + 1 :]]
    points = [row.cells for row in below if row.cells[0].casefold() == _POINTS_POSSIBLE]
    students = _students_only(below, header, system, notes)
    return Table(header, students, system, points[0] if points else [""] * len(header))


def _cells_in(roster: str | PathLike[str], notes: list[str]) -> list[Sequence[str]]:
    content = source.load(roster)
    if isinstance(content, str):
        return _cells_in_text(content)
    if source.is_workbook(content):
        grids = [grid for grid in grids_from_workbook(content, settings_from()) if grid.columns]
        return list(zip(*grids[0].columns, strict=True)) if grids else []
    text, guessed = decode(content, None)
    if guessed:
        notes.append("The roster is not UTF-8. If names look wrong, save it as CSV UTF-8.")
    return _cells_in_text(text)


def _cells_in_text(text: str) -> list[Sequence[str]]:
    text = text.lstrip("\ufeff")
    top_lines = text.splitlines()[:_TOP_ROWS]
    separator = max(_SEPARATORS, key=lambda sign: sum(sign in line for line in top_lines))
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, strict=True, skipinitialspace=True
    )
    try:
        return list(reader)
    except csv.Error as error:
        raise SheetgenError(f"row {reader.line_num} cannot be read ({error}). Check its quotes.") from None


def _tidy(cell: str) -> str:
    """One form for a cell's text, so that the same id gives the same data however the roster was saved."""
    spaced = " ".join(unicodedata.normalize("NFC", cell).split())
    return "".join(char for char in spaced if unicodedata.category(char) not in _UNPRINTABLE)


def _padded(row: Row, width: int) -> Row:
    return Row(row.number, row.cells + [""] * (width - len(row.cells)))


def _students_only(rows: list[Row], header: list[str], system: System | None, notes: list[str]) -> list[Row]:
    students = []
    left_out = []
    for row in rows:
        if _is_canvas_subheading(row.cells):
            continue
        is_test_user = system is not None and systems.is_test_user(system, header, row.cells)
        if _is_footer(row.cells) or row.cells == header or is_test_user:
            left_out.append(f"row {row.number} ({_first_text(row.cells)[:40]})")
        else:
            students.append(row)
    if left_out:
        notes.append(f"Left out of the roster as a test user or no student: {listing(left_out)}.")
    return students


def _is_canvas_subheading(cells: list[str]) -> bool:
    """For example `Points Possible,,,20` or `,,,Manual Posting`. Nobody would take these for students."""
    return _first_text(cells).casefold() == _POINTS_POSSIBLE or all(map(_POSTING.fullmatch, cells))


def _is_footer(cells: list[str]) -> bool:
    """For example `Class average,71.5`. With a word beside it, as in `count,Dracula`, it is a student."""
    rest = [cell for cell in cells if cell][1:]
    return bool(_FOOTER.fullmatch(_first_text(cells))) and not any(map(_TWO_LETTERS.search, rest))


def _first_text(cells: list[str]) -> str:
    return next((cell for cell in cells if cell), "")
