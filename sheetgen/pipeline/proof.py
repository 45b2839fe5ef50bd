"""What each cell should hold, how near it must come, and the comparison that every build runs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from sheetgen import reference
from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import ProofError
from sheetgen.core.panel import ALL, Panel
from sheetgen.core.remedies import spell
from sheetgen.formula.blocks import NOT_AVAILABLE, Block, Scalar, Unit
from sheetgen.formula.render import address, sheet_prefix
from sheetgen.legacy import format_1, total_chart
from sheetgen.opening.blueprint import Blueprint
from sheetgen.reference import overview
from sheetgen.workbook.page import Plan
from sheetgen.xlsx.engines import Values

#: Values agree if they differ by at most this share of the expected one,
RELATIVE = 1e-9
#: plus this share of the size of the figures behind it, since a difference keeps their rounding error.
ROUNDING = 1e-11
#: The share of a figure that its last two digits stand for.
_LAST_DIGITS = 1e-13


class Prefixed(Mapping[str, Any]):
    """The reference's values for all the series of a workbook, under the blocks' source names."""

    def __init__(self, by_prefix: Mapping[str, Mapping[str, Any]]) -> None:
        self._by_prefix = by_prefix

    def __getitem__(self, source: str) -> Any:
        prefix = parse_name(source).series
        return self._by_prefix[prefix][source.removeprefix(prefix)]

    def __iter__(self) -> Any:
        return (prefix + name for prefix, known in self._by_prefix.items() for name in known)

    def __len__(self) -> int:
        return sum(map(len, self._by_prefix.values()))


class Expected(Prefixed):
    """Those values for the data and inputs as they stand."""

    def __init__(self, blueprint: Blueprint, given: Mapping[str, Any]) -> None:
        """`given` has, for each block with cells that are taken as they stand, all its rows.

        That is a list for text, and otherwise an array with NaN for anything but a typed number.
        """
        own: dict[str, dict[str, Any]] = defaultdict(dict)
        for name, rows in given.items():
            own[parse_name(name).series][name.removeprefix(parse_name(name).series)] = rows
        known = {prefix: _compute(blueprint, prefix, own[prefix]) for prefix in blueprint.specs}
        if blueprint.format == 1:
            own[ALL] |= format_1.OVERVIEW
        if "" not in known:
            panel = Panel(blueprint.specs, blueprint.blocks, blueprint.about["totals"])
            known[ALL] = overview.compute(panel, known, own[ALL])
            if panel.total and ALL + "chart_data" in blueprint.blocks:
                known[ALL] |= total_chart.columns(panel.total, known[ALL])
        super().__init__(known)


def _compute(blueprint: Blueprint, prefix: str, given: Mapping[str, Any]) -> dict[str, Any]:
    if blueprint.format > 1:
        return reference.compute(blueprint.specs[prefix], given)
    sources = (
        block.source for block in blueprint.blocks.values() if parse_name(block.source).series == prefix
    )
    return format_1.compute(
        blueprint.specs[prefix], given, [source.removeprefix(prefix) for source in sources]
    )


def disagreeing(block: Block, values: Mapping[str, Any], found: Sequence[object]) -> list[int]:
    """The filled rows of a block whose value in `found`, one for each row, is not the reference's."""
    expected = block.values_from(values)
    floor = _rounding(block, expected, values[parse_name(block.source).series + "value"])
    # A date is some 40,000 days, of which the relative share would be seconds.
    relative = 0 if block.unit == Unit.DATE else RELATIVE
    return [
        row
        for part in block.parts
        for row in _doubtful(part.rows, expected, found, relative, floor)
        if found[row] != expected[row] and not _near(expected[row], found[row], relative, floor)
    ]


def _doubtful(
    rows: range, expected: list[Scalar], found: Sequence[object], relative: float, floor: float
) -> Sequence[int]:
    """The rows to look at one by one. In a long run of nothing but numbers, NumPy clears those that agree."""
    wanted, got = expected[rows.start : rows.stop], found[rows.start : rows.stop]
    if len(rows) < 50 or not {float, int}.issuperset(map(type, chain(wanted, got))):
        return rows
    exact = np.array(wanted, dtype=float)
    with np.errstate(all="ignore"):
        near = np.abs(np.array(got, dtype=float) - exact) <= relative * np.abs(exact) + floor
    return [rows[at] for at in np.flatnonzero(~near).tolist()]


def _near(expected: Scalar, found: object, relative: float, floor: float) -> bool:
    if expected is None:
        return found == ""
    if isinstance(expected, str):
        return expected == NOT_AVAILABLE and str(found) == expected
    return isinstance(found, float | int) and abs(found - expected) <= relative * abs(expected) + floor


def _rounding(block: Block, expected: list[Scalar], data: Any) -> float:
    size = float(np.nanmax(np.abs(data), initial=0))
    if block.unit.is_sized_like_data:
        return ROUNDING * size
    if block.unit == Unit.SQUARE:
        largest = max((abs(value) for value in expected if isinstance(value, float)), default=0)
        return ROUNDING * size * (math.sqrt(largest) + ROUNDING * size)
    if block.unit == Unit.STATISTIC:
        # A ratio of differences, which lose the digits that the data have in common.
        spread = float(np.nanmax(data, initial=-np.inf) - np.nanmin(data, initial=np.inf))
        return ROUNDING + (_LAST_DIGITS * size / spread if spread > 0 else 0)
    if block.unit == Unit.PRODUCTS:
        return ROUNDING * size * 1e4
    return 1e-7 if block.unit == Unit.DATE else ROUNDING * (100 if block.unit == Unit.HUNDRED else 1)


@dataclass(frozen=True)
class Proof:
    #: How many formulas there are.
    checked: int
    #: A line for each cell that disagrees.
    faults: list[str]

    def error(self) -> ProofError:
        return ProofError(
            f"{len(self.faults):,} of {self.checked:,} formulas disagree with NumPy, so nothing was written. "
            f"The first: {self.faults[0]}. To look into it, write it with {spell('verify', False)}."
        )


def prove(plan: Plan, recalculated: Values, prefix: str = "") -> Proof:
    """Of all blocks, or of those whose names have this prefix."""
    blocks = {name: block for name, block in plan.blueprint.blocks.items() if name.startswith(prefix)}
    places, faults = plan.places(), []
    # In the order of the steps, so that a cause comes before the cells that inherit its fault.
    for name, block in blocks.items():
        place = places[name]
        found = recalculated.column(place.sheet, place.row, place.col, block.length)
        if rows := disagreeing(block, plan.values, found):
            expected = block.values_from(plan.values)
            faults += [
                f"{sheet_prefix(place.sheet)}{address(place.row + row, place.col)} ({name}) "
                f"gives {found[row]!r}; NumPy gives {expected[row]!r}"
                for row in rows
            ]
    return Proof(count_formulas(blocks.values()), faults)


def count_formulas(blocks: Iterable[Block]) -> int:
    return sum(len(part.rows) for block in blocks for part in block.parts if part.expr)
