"""Takes a column of numbers as text, and gives its decimal mark: a point or a comma.

Most columns settle it themselves, since 12.5 or 1.204,5 makes sense under only one mark. But 1.234 is a
thousand times larger under a comma than under a point. If all cells are like that, the rules in `_CLUES`
look for other evidence, and failing them the user is asked.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from sheetgen.core.errors import SheetgenError
from sheetgen.core.keywords import DECIMAL_MARKS
from sheetgen.core.remedies import Note, Remedy
from sheetgen.reading.cells.languages import has_decimal_comma
from sheetgen.reading.cells.numbers import Numeral, numeral_of
from sheetgen.reading.cells.shapes import Exact, shapes_of
from sheetgen.reading.cells.words import is_continental
from sheetgen.reading.messages import Topic
from sheetgen.reading.table.table import Field, Table

#: For each decimal mark, the translation that drops the marks of thousands and leaves a decimal point.
TO_PLAIN = {".": str.maketrans("", "", ",'’ "), ",": str.maketrans(",", ".", ".'’ ")}
#: A cell that is sure of the mark speaks for fewer than so many doubtful ones. If rarer, it may be a slip.
_DOUBTFUL_PER_SURE = 20
#: Clues are sought in so many of the table's columns, and in so many cells of each.
_SAMPLE_COLUMNS = 50
_SAMPLE_ROWS = 500
#: What a clue gives if the evidence conflicts, so that no weaker clue may decide.
_ASK = "?"


class _Evidence(NamedTuple):
    """What the cells of a column say of its decimal mark."""

    #: For each mark, how many cells make sense under that one only.
    votes: dict[str, int]
    #: The digits of the cells that make sense under both, with different values.
    doubtful: list[str]


@dataclass(frozen=True)
class _Doubt:
    """A column whose cells are nearly all like 1.234, or nearly all like 1,234."""

    table: Table
    column: Field
    #: The mark that those cells have.
    seen: str
    #: Those of the few cells that are not in doubt.
    votes: dict[str, int]

    @property
    def other(self) -> str:
        """The decimal mark if the one that is seen parts the thousands."""
        return "," if self.seen == "." else "."


def decimal_mark(table: Table, column: Field, shapes: list[str]) -> tuple[str, list[str]]:
    """The mark, and a note if it had to be inferred. `shapes` are those of the column's cells."""
    if all(numeral.marks == "." for numeral in _numerals_with_marks(shapes).values()):
        return ".", []
    votes, doubtful = _evidence(column.cells, shapes)
    if not doubtful or sum(votes.values()) * _DOUBTFUL_PER_SURE > len(doubtful):
        return max(votes, key=votes.__getitem__), []

    example = doubtful[0]
    doubt = _Doubt(table, column, seen="." if "." in example else ",", votes=votes)
    has_both_marks = any(doubt.other in digits for digits in doubtful)
    shown = _ASK if has_both_marks else _mark_by_clues(doubt)
    mark = shown or _usual_mark(doubt)
    if mark == _ASK:
        raise _question(column, example, doubt.seen)
    if mark == "." and doubt.seen == "." and table.grid.separator in (",", "", " "):
        return mark, []  # In such a file, nobody is surprised by a decimal point.
    return mark, [_note(example, mark, is_guess=not shown and doubt.seen == ".")]


def _numerals_with_marks(shapes: list[str]) -> dict[str, Numeral]:
    """The numeral of each shape that is a number with a point or a comma."""
    marked = (shape for shape in set(shapes) if "." in shape or "," in shape)
    return {shape: numeral for shape in marked if (numeral := numeral_of(shape))}


def _evidence(cells: list[str], shapes: list[str]) -> _Evidence:
    numerals = _numerals_with_marks(shapes)
    votes = {".": 0, ",": 0}
    doubtful = []
    for cell, shape in zip(cells, shapes, strict=False):
        numeral = numerals.get(shape)
        if numeral is None or isinstance(cell, Exact):
            continue
        digits = cell[numeral.digits]
        if len(numeral.marks) == 1:
            votes[numeral.marks] += 1
        elif digits.startswith(("0.", "0,")):  # 0,125 has no thousands.
            votes[digits[1]] += 1
        elif "." in digits or "," in digits:
            doubtful.append(digits)
    return _Evidence(votes, doubtful)


def _mark_by_clues(doubt: _Doubt) -> str | None:
    for clue in _CLUES:
        if mark := clue(doubt):
            return mark
    return None


def _a_cell_has_other_mark(doubt: _Doubt) -> str | None:
    """One 12,5 or 1.234.567 among cells like 1.234 shows that their point parts thousands."""
    return doubt.other if doubt.votes[doubt.other] else None


def _stored_numbers_are_thousands(doubt: _Doubt) -> str | None:
    """In a workbook, the text 1.234 among the true numbers 1190 and 1260 is 1234."""
    stored = [abs(float(cell)) for cell in doubt.column.cells if isinstance(cell, Exact)]
    return doubt.other if stored and min(stored) >= 1000 else None


def _series_passes_a_thousand(doubt: _Doubt) -> str | None:
    """987 beside 1.012 is a series that passes a thousand, not one that falls to 1."""
    cells = doubt.column.cells
    lengths = [len(cell) for cell in cells if cell.isdecimal() and not isinstance(cell, Exact)]
    # Beside 987.125, the 987 is only a value whose decimals are zero.
    if max(lengths, default=0) != 3 or any(re.search(r"\d{3}[.,]\d{3}", cell) for cell in cells):
        return None
    # A file that is parted by commas seldom has points for thousands.
    if doubt.seen == "." and doubt.table.grid.separator == ",":
        return _ASK
    return doubt.other


def _a_cell_has_decimal_point(doubt: _Doubt) -> str | None:
    """One 1.25 among cells like 1.234 is a value whose last zero was dropped."""
    return "." if doubt.seen == "." and doubt.votes["."] else None


def _other_columns_agree(doubt: _Doubt) -> str | None:
    """Prices such as 12,5 in another column show the mark of the whole table."""
    marks: set[str] = set()
    for column in doubt.table.columns[:_SAMPLE_COLUMNS]:
        if column is not doubt.column:
            cells = column.cells[:_SAMPLE_ROWS]
            votes = _evidence(cells, shapes_of(cells)).votes
            marks.update(mark for mark, count in votes.items() if count)
    return marks.pop() if len(marks) == 1 else None


def _currency_is_dollar_or_pound(doubt: _Doubt) -> str | None:
    """$1,234 and £1,234 are written with a decimal point."""
    first_cells = doubt.column.cells[:5]
    return "." if any(cell.lstrip("-(").startswith(("$", "£")) for cell in first_cells) else None


def _file_looks_continental(doubt: _Doubt) -> str | None:
    """With semicolons, euros or dates like 31.12.2020, a decimal point cannot be assumed."""
    last_cells = (column.cells[-1] for column in doubt.table.columns[:_SAMPLE_COLUMNS])
    has_sign = any(re.fullmatch(r"\d\d?\.\d\d?\.\d+|.*€", cell) for cell in last_cells)
    return _ASK if doubt.table.grid.separator == ";" or has_sign else None


def _words_are_continental(doubt: _Doubt) -> str | None:
    """Nor can it under headings such as Fecha and Ventas, or beside months such as März."""
    headings = (column.name for column in doubt.table.columns[:_SAMPLE_COLUMNS])
    return _ASK if any(map(is_continental, headings)) or has_decimal_comma(doubt.table.language) else None


def _usual_mark(doubt: _Doubt) -> str:
    """With no clue, 1.234 has a decimal point, and so has "1,234" in a file that is parted by commas."""
    return "." if doubt.seen == "." or doubt.table.grid.separator == "," else _ASK


#: They are tried in this order. Each gives the mark, `_ASK`, or None if it has nothing to say.
_CLUES: tuple[Callable[[_Doubt], str | None], ...] = (
    _a_cell_has_other_mark,
    _stored_numbers_are_thousands,
    _series_passes_a_thousand,
    _a_cell_has_decimal_point,
    _other_columns_agree,
    _currency_is_dollar_or_pound,
    _file_looks_continental,
    _words_are_continental,
)


def _question(column: Field, example: str, seen: str) -> SheetgenError:
    remedies = [Remedy.of(decimal=name) for name in DECIMAL_MARKS]
    either = " or ".join(map(str, remedies))
    return SheetgenError(
        f"In column {column.name!r}, {example} could be {example.replace(seen, '')} or "
        f"{example.replace(seen, '.')}. Name the decimal mark: {either}.",
        option="decimal",
        choices=DECIMAL_MARKS,
        remedies=remedies,
    )


def _note(example: str, mark: str, is_guess: bool) -> Note:
    taken = example.translate(TO_PLAIN[mark])
    if taken == example:
        taken += f", not {example.replace('.', '')}"
    other = Remedy.of(decimal="comma" if mark == "." else "point")
    said = f"Read {example} as {taken}. If that is wrong, use {other.flags}."
    return Note(said, [other], Topic.GUESSED_DECIMAL if is_guess else None)
