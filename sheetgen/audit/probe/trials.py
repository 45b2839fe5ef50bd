"""The states of a workbook in which a rewritten formula is tried.

It takes the present data and inputs, and gives changed ones. Each change shows up another kind of formula
that is right only today: one with a typed number, a cap or a floor, a fixed date, or a switch of its own.
"""

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.dates import dates_from
from sheetgen.audit.checks.inputs import is_rolling_data
from sheetgen.audit.excerpt import areas_read_by_user, outside_cells
from sheetgen.core.block_names import parse_name
from sheetgen.core.spec import FIRST_DATE
from sheetgen.core.timeline import advance
from sheetgen.formula.blocks import Block, Role
from sheetgen.xlsx.book import Address, Book, Value

#: The seed and sign of each random change. Each has its mirror image, so that errors of both signs occur.
_DRAWS = tuple(product((1, 2), (1, -1)))
#: A figure's logarithm moves by up to this much, so the figure ends up between 61% and 165% of itself.
_DATA_SPREAD = 0.5
#: An input ends up at this share of itself, give or take the spread. That it always shrinks keeps a level
#: or a weight within its bounds.
_INPUT_SHARE = 0.85
_INPUT_SPREAD = 0.1
#: What stands in for the figures of a block that has only zeros and empty cells.
_SOME_SIZE = 0.1
#: This factor is enough to reach a cap or a floor. As a power of two, it changes no rounding error.
_SCALE = 2.0**20
#: At such sizes a right formula may lose more digits, while a cap or a floor is out by far more than this.
_SLACK = 1e-4
#: The dates move this far, to get past any date that is typed into a formula.
_YEARS_MOVED = 40
#: Dates end with the year 9999, so a series that starts in this year or later is not moved.
_LAST_START_YEAR = 9000
_IN_A_YEAR = {"monthly": 12, "weekly": 52, "daily": 365, "business": 261, "hourly": 8760}
#: A number outside the blocks is multiplied by the first, and a zero or an empty cell becomes the second.
#: Neither is round, so that a formula is unlikely to give the same by chance.
_OUTSIDE_FACTOR = 0.73
_OUTSIDE_NUMBER = 1.37

#: The data and inputs, by the names of their blocks.
Given = dict[str, Any]


class Change(Enum):
    """What a trial changes in the workbook."""

    NOTHING = auto()
    FIGURES = auto()
    MUCH_LARGER = auto()
    MUCH_SMALLER = auto()
    DATES = auto()
    #: The user's own cells, outside the blocks.
    OUTSIDE = auto()


class Trial(NamedTuple):
    """One state of the workbook's data and inputs."""

    change: Change
    given: Given
    #: New contents for cells outside the blocks.
    outside: Mapping[Address, Value] = {}
    #: A share of the value that is allowed for rounding, beyond the usual.
    slack: float = 0


def trials(built: BuiltWorkbook, excerpt: Book, given: Given, spots: list[Spot]) -> Iterator[Trial]:
    """The trials for the formulas in these cells, the plainest first."""
    yield Trial(Change.NOTHING, given)
    changes = list(_changed_givens(built, given))
    yield from (Trial(Change.FIGURES, changed) for changed in changes)
    # The last of those fills every spare row, so the others build on it.
    full = changes[-1]
    yield Trial(Change.MUCH_LARGER, _scaled(built, full, _SCALE), slack=_SLACK)
    yield Trial(Change.MUCH_SMALLER, _scaled(built, full, 1 / _SCALE), slack=_SLACK)
    for direction in (1, -1):
        if dates := dict(_moved_dates(built, given, direction)):
            yield Trial(Change.DATES, full | dates)
    outside = {at: _another(excerpt.value(at)) for at in _outside_inputs(built, excerpt, spots)}
    if outside:
        yield Trial(Change.OUTSIDE, full, outside)


def _changed_givens(built: BuiltWorkbook, given: Given) -> Iterator[Given]:
    for number, (seed, sign) in enumerate(_DRAWS):
        generator = np.random.default_rng(seed)
        changed = dict(given)
        for name, numbers in given.items():
            block = built.blueprint.blocks[name]
            if not block.unit.is_label:
                changed[name] = _changed(block, numbers, sign * generator.uniform(-1, 1, block.length))
            if is_rolling_data(built, block):
                changed[name][_rows_filled(built, block, number) :] = np.nan
        yield changed


def _rows_filled(built: BuiltWorkbook, data: Block, number: int) -> int:
    """How many rows of data a random change fills: the first as many as were built, and the last all."""
    figures = built.blueprint.specs[parse_name(data.name).series].n
    spare_rows = data.length - figures
    return figures + spare_rows * number // (len(_DRAWS) - 1)


def _changed(block: Block, numbers: Any, draws: Any) -> Any:
    """A block's data or inputs, each moved by its draw, which lies between -1 and 1."""
    is_usable = np.isfinite(numbers) & (numbers != 0)
    typical = float(np.median(np.abs(numbers[is_usable]))) if is_usable.any() else _SOME_SIZE
    base = np.where(is_usable, numbers, typical)
    changed = np.full(block.length, np.nan)
    for part in block.parts:
        rows = slice(part.rows.start, part.rows.stop)
        if part.role == Role.DATA:
            changed[rows] = base[rows] * np.exp(_DATA_SPREAD * draws[rows])
        elif part.role == Role.INPUT:
            changed[rows] = base[rows] * (_INPUT_SHARE + _INPUT_SPREAD * draws[rows])
    return changed


def _scaled(built: BuiltWorkbook, given: Given, factor: float) -> Given:
    sized = (name for name in given if built.blueprint.blocks[name].unit.is_sized_like_data)
    with np.errstate(over="ignore"):
        return given | {name: given[name] * factor for name in sized}


def _moved_dates(built: BuiltWorkbook, given: Given, direction: int) -> Iterator[tuple[str, Any]]:
    """The dates of each series, decades away and starting in another season."""
    for prefix, spec in built.blueprint.specs.items():
        name = prefix + "period"
        if name in given and spec.dated and spec.start and spec.start.year < _LAST_START_YEAR:
            frequency = str(spec.frequency)
            cycles = _YEARS_MOVED * _IN_A_YEAR[frequency] // spec.seasons
            steps = direction * (cycles * spec.seasons + 1)
            if advance(spec.start, frequency, steps) >= FIRST_DATE:
                yield name, dates_from(spec, steps, len(given[name]))


def _outside_inputs(built: BuiltWorkbook, excerpt: Book, spots: list[Spot]) -> Iterator[Address]:
    """The user's numbers and empty cells that the formulas read, directly or through the user's formulas."""
    areas = areas_read_by_user(built, excerpt, spots)
    # One cell stands for a range that is empty, which may be a whole column.
    firsts = sorted(area.first for area in areas if not any(built.blocks_in(area)))
    for at in dict.fromkeys([*outside_cells(built, excerpt), *firsts]):
        if not excerpt.formula(at) and isinstance(excerpt.value(at), float | bool | None):
            yield at


def _another(value: Value) -> Value:
    if isinstance(value, bool):
        return not value
    if isinstance(value, float) and value:
        return value * _OUTSIDE_FACTOR
    return _OUTSIDE_NUMBER
