"""The numbers in a column of values."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.keywords import DECIMAL_MARKS
from sheetgen.core.remedies import spell
from sheetgen.reading.arrays import Floats
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.numbers import Numeral, numeral_of
from sheetgen.reading.cells.shapes import Exact, shapes_of
from sheetgen.reading.grid.grid import UNCALCULATED, uncalculated
from sheetgen.reading.table.table import Field, Table

_PLAIN = re.compile(r"-?9+(\.9+)?([eE][-+]?9+)?")
_TO_PLAIN = {".": str.maketrans("", "", ",'’ "), ",": str.maketrans(",", ".", ".'’ ")}
_SENTINELS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0)
_HIGH_MARKS = (999.0, 999.9, 9999.0, 9999.9, 99999.0, 99999.9, 999999.0)


@dataclass(frozen=True)
class Measure:
    name: str
    #: NaN where a value is missing, and infinite where a cell is no number.
    numbers: Floats
    #: The error for a row that is no number.
    fault: Callable[[int], SheetgenError]
    notes: list[str]
    #: Where the numbers are from. None where rows are counted.
    column: Field | None = None


def count_measure(table: Table, column: Field | None) -> Measure:
    """A 1 for each row, or for each that has something in a column."""
    ones = (
        [np.nan if kind in kinds.ABSENT else 1.0 for kind in column.kinds] if column else [1.0] * len(table)
    )
    name = f"Count of {column.name}" if column else "Count"
    return Measure(name, np.array(ones), lambda _: SheetgenError(), [])


def read_measure(table: Table, column: Field, decimal: str | None) -> Measure:
    """The numbers in a column. The whole column settles the decimal mark."""
    cells, shapes = column.cells, shapes_of(column.cells)
    numerals = {shape: numeral for shape in set(shapes) if (numeral := numeral_of(shape))}
    mark, notes = (decimal, []) if decimal else _decimal_mark(table, column, shapes)
    plain = {shape for shape in numerals if _PLAIN.fullmatch(shape) and (mark == "." or "." not in shape)}

    def number(cell: str, shape: str, kind: str) -> float:
        if kind != kinds.NUMBER:
            return np.nan if kind in kinds.ABSENT else np.inf
        return float(cell) if isinstance(cell, Exact) else _number(cell, numerals[shape], mark)

    rows = zip(cells, shapes, column.kinds, strict=True)
    numbers = np.array(
        [float(cell) if shape in plain else number(cell, shape, kind) for cell, shape, kind in rows]
    )
    notes += _unit_notes(column, numerals.values())
    notes += [] if table.grid.in_memory else _blank_sentinels(numbers) + _high_marks(numbers, table)

    def fault(row: int) -> SheetgenError:
        cell, where = cells[row], table.place(row)
        if cell == UNCALCULATED:
            return uncalculated(f"In {where}, {column.name!r}")
        said = f"In {where}, {cell[:60]!r} is not a number (column {column.name!r})."
        if shapes[row] in numerals and mark not in numerals[shapes[row]].marks:
            said += f" The decimal mark here is {mark!r}. Correct it, or use {spell('decimal')}."
            return SheetgenError(said, option="decimal", choices=["comma" if mark == "." else "point"])
        return SheetgenError(f"{said} Correct it, or leave it empty to make it a gap.")

    return Measure(column.name if column.headers else "Value", numbers, fault, notes, column)


def _number(cell: str, numeral: Numeral, mark: str) -> float:
    if mark not in numeral.marks:
        return np.inf
    size = float(cell[numeral.digits].translate(_TO_PLAIN[mark]).replace("−", "-").replace("–", "-") or 0)
    return -size if numeral.negative else size


def _marked(shapes: list[str]) -> dict[str, Numeral]:
    """The shapes of numbers that have a point or a comma."""
    return {
        one: numeral for one in set(shapes) if ("." in one or "," in one) and (numeral := numeral_of(one))
    }


def _evidence(column: Field, shapes: list[str]) -> tuple[dict[str, int], list[str]]:
    """How many cells make sense under only one mark, and the cells that would differ between the two."""
    numerals = _marked(shapes)
    votes, doubtful = {".": 0, ",": 0}, []
    for cell, shape in zip(column.cells, shapes, strict=False):
        if (numeral := numerals.get(shape)) and not isinstance(cell, Exact):
            digits = cell[numeral.digits]
            if len(numeral.marks) == 1:
                votes[numeral.marks] += 1
            elif digits.startswith(("0.", "0,")):
                votes[digits[1]] += 1
            elif "." in digits or "," in digits:
                doubtful.append(digits)
    return votes, doubtful


def _decimal_mark(table: Table, column: Field, shapes: list[str]) -> tuple[str, list[str]]:
    if all(numeral.marks == "." for numeral in _marked(shapes).values()):
        return ".", []
    votes, doubtful = _evidence(column, shapes)
    if not doubtful or sum(votes.values()) * 20 > len(doubtful):
        return max(votes, key=votes.__getitem__), []
    # Left are cells like 1,234 and 1.234, which are a thousand times apart under the two marks.
    example = doubtful[0]
    seen, other = (".", ",") if "." in example else (",", ".")
    mixed = any(other in digits for digits in doubtful)
    mark = None if mixed else _mark_from_context(table, column, seen, other, votes)
    if mark is None:
        either = " or ".join(spell("decimal", name) for name in DECIMAL_MARKS)
        raise SheetgenError(
            f"In column {column.name!r}, {example} could be {example.replace(seen, '')} or "
            f"{example.replace(seen, '.')}. Name the decimal mark: {either}.",
            option="decimal",
            choices=DECIMAL_MARKS,
        )
    if mark == seen == "." and table.grid.separator in (",", "", " "):
        return mark, []
    plain = example.translate(_TO_PLAIN[mark])
    taken = f"{plain}, not {plain.replace('.', '')}" if plain == example else plain
    return mark, [f"Read {example} as {taken}. If that is wrong, use --decimal."]


def _mark_from_context(
    table: Table, column: Field, seen: str, other: str, votes: dict[str, int]
) -> str | None:
    separator = table.grid.separator
    if votes[other]:
        return other
    stored = [abs(float(cell)) for cell in column.cells if isinstance(cell, Exact)]
    if stored and min(stored) >= 1000:
        return other
    # 987 beside 1.012 is a series that passes a thousand, not one that falls to 1.
    bare = [len(cell) for cell in column.cells if cell.isdecimal() and not isinstance(cell, Exact)]
    if 3 in bare and max(bare) == 3 and not any(re.search(r"\d{3}[.,]\d{3}", cell) for cell in column.cells):
        return other if seen == "," or separator != "," else None
    if votes[seen] and seen == ".":
        return seen
    beside = [
        _evidence(near, shapes_of(near.cells[:500]))[0] for near in table.columns[:50] if near is not column
    ]
    marks = {mark for found in beside for mark, count in found.items() if count}
    if len(marks) == 1:
        return marks.pop()
    if any(cell.lstrip("-(").startswith(("$", "£")) for cell in column.cells[:5]):
        return "."
    continental = separator == ";" or any(
        re.fullmatch(r"\d\d?\.\d\d?\.\d+|.*€", near.cells[-1]) for near in table.columns[:50]
    )
    return "." if not continental and (seen == "." or separator == ",") else None


def _unit_notes(column: Field, numerals: Collection[Numeral]) -> list[str]:
    units = sorted({numeral.unit for numeral in numerals} - {""})
    if units == ["%"] and any(isinstance(cell, Exact) and 0 < abs(float(cell)) < 1 for cell in column.cells):
        units = ["percentages typed as text", "fractions"]
    if len(units) > 1:
        raise SheetgenError(f"Column {column.name!r} mixes {listing(units)}. Put its values in one unit.")
    notes = ["Percentages were read as written: 5% is 5."] if units == ["%"] else []
    if any(numeral.flagged for numeral in numerals):
        notes.append("Ignored footnote marks after some values.")
    return notes


def _high_marks(numbers: Floats, table: Table) -> list[str]:
    """A row of nines far above the rest may be a mark too, but it may as well be a price."""
    marked = np.isin(numbers, _HIGH_MARKS)
    real = numbers[np.isfinite(numbers) & ~marked]
    if not marked.any() or not len(real) or real.max() > numbers[marked].min() / 5:
        return []
    row = int(marked.argmax())
    return [
        f"Read {numbers[row]:g} in {table.place(row)} as a number. If it marks a missing value, delete it."
    ]


def _blank_sentinels(numbers: Floats) -> list[str]:
    """Scientific files mark a missing value with a number such as -999, far below the real ones."""
    marked = np.isin(numbers, _SENTINELS)
    real = numbers[np.isfinite(numbers) & ~marked]
    if not marked.any() or not len(real) or real.min() < numbers[marked].max() / 2:
        return []
    if real.min() < 0 and real.max() > -numbers[marked].max():
        return []
    note = f"Took {numbers[marked][0]:g} for a mark of a missing value."
    numbers[marked] = np.nan
    return [note]
