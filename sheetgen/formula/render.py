"""Turns expression trees into text.

Given each block's place, it gives the A1 formulas that go into cells. Without places, it gives the
formula in the blocks' names, which the About sheet and `explain` show to people.
"""

import re
from collections.abc import Callable, Mapping
from functools import cache

from sheetgen.formula.blocks import Block, Place
from sheetgen.formula.expr import Call, Cell, Const, Expr, Fixed, Neg, Op, Ref, Whole, Window

_RANK = {"^": 5, "*": 4, "/": 4, "+": 3, "-": 3, "&": 2} | dict.fromkeys(("=", "<>", "<", "<=", ">", ">="), 1)
_ATOM = 9
#: Stands for a moving row number. No sheet name or text in a formula can hold it.
_ROW = "\0"


def spell(expr: Expr, ref_text: Callable[[Ref], str], space: str = "") -> str:
    """The formula without its `=`. Brackets keep the tree exactly, whatever Excel's precedence."""

    def text(node: Expr, least: int = 0) -> str:
        words, rank = ranked(node)
        return f"({words})" if rank < least else words

    def ranked(node: Expr) -> tuple[str, int]:
        match node:
            case Ref():
                return ref_text(node), _ATOM
            case Const(value):
                words = _constant(value)
                return words, _RANK["-"] if words.startswith("-") else _ATOM
            case Neg(operand):
                return "-" + text(operand, _ATOM), _RANK["-"]
            case Op(symbol, left, right):
                rank = _RANK[symbol]
                gap = "" if symbol == "^" else space
                return f"{text(left, rank + (symbol == '^'))}{gap}{symbol}{gap}{text(right, rank + 1)}", rank
            case Call(function, arguments):
                return f"{function}({f',{space}'.join(map(text, arguments))})", _ATOM
        raise TypeError(f"not an expression: {node!r}")

    return text(expr)


def _constant(value: float | str | bool) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return str(int(value)) if value == int(value) and abs(value) < 1e15 else repr(float(value)).upper()


def in_names(expr: Expr, label: Callable[[str], str] = str, blocks: Mapping[str, Block] | None = None) -> str:
    """The formula in the blocks' names: `value[-2]` is two rows up, `ratio[all]` a whole column.

    With `blocks`, a range that leaves out some of a column's cells says which rows it takes.
    """

    def ref_text(ref: Ref) -> str:
        name = ":".join(map(label, ref.names))
        match ref:
            case Cell(_, offset, 1):
                return f"{name}[{offset:+}]" if offset else name
            case Cell():
                return f"{name}[that period]"
            case Window(_, first, last) if first or last:
                return f"{name}[{first:+}..{last:+}]"
            case Whole(_, start, stop):
                filled = blocks[ref.name].rows if blocks and ref.name in blocks else range(start, stop)
                is_whole = start <= filled.start and stop >= filled.stop
                return f"{name}[all]" if is_whole else f"{name}[rows {start + 1}..{stop}]"
            case Fixed(_, row) if row or (blocks and ref.name in blocks and blocks[ref.name].length > 1):
                return f"{name}[row {row + 1}]"
        return name

    return spell(expr, ref_text, space=" ")


def formulas(expr: Expr, rows: range, sheet: str, places: Mapping[str, Place]) -> list[str]:
    """The A1 text, with `=`, for these rows of a block on `sheet`: spelled once, then filled down."""
    numbers: list[range] = []

    def moving(place: Place, offset: int, step: int = 1) -> str:
        top = place.row + 1 + offset
        numbers.append(range(top + step * rows.start, top + step * rows.stop, step))
        return column_letters(place.col) + _ROW

    def ref_text(ref: Ref) -> str:
        left, right = places[ref.names[0]], places[ref.names[-1]]
        where = "" if left.sheet == sheet else sheet_prefix(left.sheet)
        match ref:
            case Cell(_, offset, step):
                return where + moving(left, offset, step)
            case Window(_, first, last):
                return f"{where}{moving(left, first)}:{moving(right, last)}"
            case Whole(_, start, stop):
                top = f"{column_letters(left.col)}${left.row + start + 1}"
                return f"{where}{top}:{column_letters(right.col)}${right.row + stop}"
            case Fixed(_, row):
                return f"{where}${column_letters(left.col)}${left.row + row + 1}"
        raise TypeError(f"not a reference: {ref!r}")

    text = "=" + spell(expr, ref_text)
    if not numbers:
        return [text] * len(rows)
    pattern = text.replace("%", "%%").replace(_ROW, "%d")
    return [pattern % row_numbers for row_numbers in zip(*numbers, strict=True)]


@cache
def column_letters(col: int) -> str:
    rest, letter = divmod(col, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + letter)


def address(row: int, col: int) -> str:
    return f"{column_letters(col)}{row + 1}"


def sheet_prefix(sheet: str) -> str:
    """`Data!`, quoted unless the name is plain letters that could not be read as a reference."""
    plain = re.fullmatch("[A-Za-z]{4,}", sheet) and sheet.upper() not in ("TRUE", "FALSE")
    return f"{sheet}!" if plain else "'" + sheet.replace("'", "''") + "'!"


def absolute_range(place: Place, rows: range) -> str:
    """`Data!$B$2:$B$45`, as defined names and charts want it."""
    letters = column_letters(place.col)
    first = f"{sheet_prefix(place.sheet)}${letters}${place.row + rows.start + 1}"
    return first if len(rows) == 1 else f"{first}:${letters}${place.row + rows.stop}"
