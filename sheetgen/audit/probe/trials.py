"""The states of a workbook in which a rewritten formula is tried."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.dates import dates_from
from sheetgen.audit.checks.inputs import is_rolling_data
from sheetgen.audit.excerpt import outside_cells
from sheetgen.core.spec import FIRST_DATE
from sheetgen.core.timeline import advance
from sheetgen.formula.blocks import Block, Role
from sheetgen.xlsx.book import Address, Book, Value
from sheetgen.xlsx.names import areas_read

#: Each seed gives a change and its mirror image, so that errors of both signs occur.
_SEEDS = (1, 2)
_SPREAD = 0.5
#: Enough to reach a cap or a floor. A power of two changes no rounding error.
_SCALE = 2.0**20
#: At such sizes a right formula may lose more digits, while a cap or a floor is far out.
_SLACK = 1e-4
_YEARS_MOVED = 40
_IN_A_YEAR = {"monthly": 12, "weekly": 52, "daily": 365, "business": 261, "hourly": 8760}
#: The `when` of the trial in which nothing is changed.
NOW = "now"

Given = dict[str, Any]


class Trial(NamedTuple):
    #: Ends the sentence "It disagrees with NumPy ...".
    when: str
    given: Given
    #: New contents for cells outside the blocks.
    outside: Mapping[Address, Value] = {}
    #: A share of the value that is allowed for rounding, beyond the usual.
    slack: float = 0


def trials(built: BuiltWorkbook, book: Book, given: Given, spots: list[Spot]) -> Iterator[Trial]:
    """The plainest first. `book` is the excerpt."""
    yield Trial(NOW, given)
    changes = list(_changed_givens(built, given))
    yield from (Trial("when the data or inputs change", changed) for changed in changes)
    full = changes[-1]
    yield Trial("when the figures are much larger", _scaled(built, full, _SCALE), slack=_SLACK)
    yield Trial("when the figures are much smaller", _scaled(built, full, 1 / _SCALE), slack=_SLACK)
    for direction in (1, -1):
        if dates := dict(_moved_dates(built, given, direction)):
            yield Trial("when the dates move", full | dates)
    if outside := {at: _another(book.value(at)) for at in _outside_inputs(built, book, spots)}:
        yield Trial("when a cell outside sheetgen's tables changes", full, outside)


def _changed_givens(built: BuiltWorkbook, given: Given) -> Iterator[Given]:
    for number, (seed, sign) in enumerate((seed, sign) for seed in _SEEDS for sign in (1, -1)):
        rng, changed = np.random.default_rng(seed), dict(given)
        for name, numbers in given.items():
            block = built.blueprint.blocks[name]
            if not block.unit.is_label:
                changed[name] = _changed(block, numbers, sign * rng.uniform(-1, 1, block.length))
            if is_rolling_data(built, block):
                # From nearly the present fill to a full sheet.
                figures = built.blueprint.specs[name.removesuffix("value")].n
                changed[name][figures + (block.length - figures) * number // (2 * len(_SEEDS) - 1) :] = np.nan
        yield changed


def _changed(block: Block, numbers: Any, draws: Any) -> Any:
    """Data swing widely. Inputs shrink a little, which keeps a level or a weight within its bounds."""
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    typical = float(np.median(sizes)) if len(sizes) else 0.1
    base = np.where(np.isfinite(numbers) & (numbers != 0), numbers, typical)
    changed = np.full(block.length, np.nan)
    for part in block.parts:
        rows = slice(part.rows.start, part.rows.stop)
        if part.role == Role.DATA:
            changed[rows] = base[rows] * np.exp(_SPREAD * draws[rows])
        elif part.role == Role.INPUT:
            changed[rows] = base[rows] * (0.85 + 0.1 * draws[rows])
    return changed


def _scaled(built: BuiltWorkbook, given: Given, factor: float) -> Given:
    sized = (name for name in given if built.blueprint.blocks[name].unit.is_sized_like_data)
    with np.errstate(over="ignore"):
        return given | {name: given[name] * factor for name in sized}


def _moved_dates(built: BuiltWorkbook, given: Given, direction: int) -> Iterator[tuple[str, Any]]:
    """Decades away, and starting in another season."""
    for prefix, spec in built.blueprint.specs.items():
        name, frequency = prefix + "period", str(spec.frequency)
        if name in given and spec.dated and spec.start and spec.start.year < 9000:
            steps = direction * (_YEARS_MOVED * _IN_A_YEAR[frequency] // spec.seasons * spec.seasons + 1)
            if advance(spec.start, frequency, steps) >= FIRST_DATE:
                yield name, dates_from(spec, steps, len(given[name]))


def _outside_inputs(built: BuiltWorkbook, book: Book, spots: list[Spot]) -> Iterator[Address]:
    """The user's numbers and empty cells that the formulas read, directly or through the user's formulas."""
    outside = list(outside_cells(built, book))
    readers = [*map(built.address, spots), *filter(book.formula, outside)]
    areas = {area for at in readers for area in areas_read(book, at)}
    # One cell stands for a range that is empty, which may be a whole column.
    firsts = sorted(area.first for area in areas if not any(built.blocks_in(area)))
    for at in dict.fromkeys([*outside, *firsts]):
        if not book.formula(at) and isinstance(book.value(at), float | bool | None):
            yield at


def _another(value: Value) -> Value:
    if isinstance(value, bool):
        return not value
    return value * 0.73 if isinstance(value, float) and value else 1.37
