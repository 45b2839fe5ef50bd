"""Takes a roster's headings, and gives the columns of its ids, its names and its other ids.

Every school heads them in its own way. The patterns here are for a heading's `systems.words`.
"""

from sheetgen.classroom import systems
from sheetgen.classroom.systems import System, matching
from sheetgen.core.errors import SheetgenError, listing

_ID = r"(sis )?(student|user|login|candidate|orgdefined) ?id|(student|candidate|id|student id) ?(number|no)"
_LOGIN = "user ?name|login|net ?id"
_EMAIL = "e ?mail( address)?"
#: The headings that a column of ids may have, the best first.
_KINDS_OF_ID = ("id", _ID, _LOGIN, _EMAIL)
#: All the columns by which a file's name may tell a student.
_ALIASES = f"id|{_ID}|{_LOGIN}|{_EMAIL}|identifier|integration id"
_FULL_NAME = "student|(student|full) ?name"
_FIRST_NAME = "(first|given) ?name|forename"
_LAST_NAME = "(last|family) ?name|surname"


def is_header(cells: list[str]) -> bool:
    return bool(_best_headed_as_ids(cells) or systems.recognized(cells))


def id_column(header: list[str], rows: list[list[str]], system: System | None) -> int:
    """Many schools leave a column of ids empty, or fill it for some students only, so the cells count too."""
    if system:
        # For example, Moodle's "Email address" serves where its "ID number" is not filled in for everybody.
        candidates = [col for kind in ("id", *system.ids) for col in matching(kind, header)]
        return _first_complete(candidates, rows)
    candidates = _best_headed_as_ids(header)
    if len(candidates) != 1:
        headings = listing([repr(cell[:40]) for cell in header], most=20)
        found = f"its columns are {headings}" if header else "it is empty"
        raise SheetgenError(f"a roster needs one column called id, and {found}. Put id above the one to use.")
    (column,) = candidates
    if any(row[column] for row in rows):
        return column
    # For example, "Student ID" is empty all the way down, and "Username" is filled in.
    return _first_complete([column, *matching(_LOGIN, header), *matching(_EMAIL, header)], rows)


def _best_headed_as_ids(header: list[str]) -> list[int]:
    """Of `Email,Student ID`, only the second. Of `Student ID,User ID` both, since neither is the better."""
    for kind in _KINDS_OF_ID:
        if found := matching(kind, header):
            return found
    return []


def _first_complete(candidates: list[int], rows: list[list[str]]) -> int:
    """The first column in which everybody has an id of their own. Failing that, the first of all."""
    for column in candidates:
        different = {row[column] for row in rows} - {""}
        if len(different) == len(rows):
            return column
    return candidates[0]


def name_columns(header: list[str]) -> list[int]:
    """One column, such as "Full name", or else those of the first and the last name, in that order."""
    if whole := matching("name", header) or matching(_FULL_NAME, header):
        return whole[:1]
    return matching(_FIRST_NAME, header)[:1] + matching(_LAST_NAME, header)[:1]


def alias_columns(header: list[str]) -> list[int]:
    return matching(_ALIASES, header)
