"""A cell's shape is its text with every digit made a 9: "Jan 2021" has the shape "Jan 9999".

A column of any length has few shapes, so each is analysed once and the answer applied to all its cells.
A shape is as long as its cell, so a slice that was found in the shape picks the same part of the cell.
"""

from collections import defaultdict
from collections.abc import Sequence

_NINES = str.maketrans("012345678", "9" * 9)


class Exact(str):
    """The text of a cell that was stored as a number, so that its point is surely a decimal point."""

    __slots__ = ()


def shape_of(cell: str) -> str:
    return cell.translate(_NINES)


def shapes_of(cells: Sequence[str]) -> list[str]:
    # One translation of the joined column is many times faster than one for each cell. No cell holds a NUL.
    return "\0".join(cells).translate(_NINES).split("\0") if cells else []


def rows_by_shape(cells: Sequence[str]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for row, shape in enumerate(shapes_of(cells)):
        rows[shape].append(row)
    return rows
