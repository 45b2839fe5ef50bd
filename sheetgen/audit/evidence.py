"""The evidence that an audit gathers on each cell: its formula, its recalculated value and the reference's.

It takes the workbook and an engine. It recalculates the workbook, and has NumPy work out the method for the
data and inputs as they stand, so that the two can be compared.
"""

from collections import Counter
from collections.abc import Container, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks import contents
from sheetgen.audit.checks.bounds import excess_marks, out_of_bounds
from sheetgen.audit.checks.dates import dates_from, misdated
from sheetgen.audit.checks.inputs import Givens, read_givens, reference_for
from sheetgen.audit.dependencies import Dependencies, downstream, earliest
from sheetgen.audit.excerpt import excerpt, headings, outside_cells
from sheetgen.audit.stages import is_large, recalculate_in_stages
from sheetgen.core.block_names import parse_name
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block, Role, Unit
from sheetgen.pipeline.proof import disagreeing
from sheetgen.xlsx.analysis.graph import CellGraph, Links
from sheetgen.xlsx.analysis.trying import try_in_copies
from sheetgen.xlsx.book import Value, is_shortened
from sheetgen.xlsx.engines import Values, seconds_for
from sheetgen.xlsx.safety import Safety


class Sides(NamedTuple):
    """The two values of a cell that are compared: the reference's and the engine's."""

    expected: Value
    found: Value


class Evidence:
    """The state of every cell of a workbook whose blocks are all in place."""

    def __init__(self, built: BuiltWorkbook, engine: str) -> None:
        self.built = built
        self.engine = engine
        self.blocks = built.blueprint.blocks
        self.inspection = contents.inspect(built)
        self.issues = dict(self.inspection.issues)
        #: The cause of each cell that is wrong only by inheritance.
        self.causes: dict[Spot, Spot] = {}
        self._safety = Safety(built.book)
        self.seconds = seconds_for(self.inspection.checked)
        foreign = map(built.address, self.inspection.foreign)
        self.excerpt = excerpt(built, foreign, evaluate_foreign=engine != "pycel")
        self._values = self._recalculate()
        self._columns: dict[str, tuple[list[Value], list[Value]]] = {}
        self.givens = read_givens(built, self.inspection, self._values)
        dates = misdated(built, self._periods_in_use())
        #: The data and inputs for the reference, and the fault behind each cell that has a stand-in there.
        self.given, self.stand_ins = _with_stand_ins(built, self.givens, dates)
        #: The reference's values. None if the method has no result for these data.
        self.expected = reference_for(built, self.given | self.givens.overflows)
        #: Numbers out of bounds, and surplus marks. They are faults only where formulas fail by them.
        self.doubts = out_of_bounds(built, self.givens.values)
        self.doubts |= excess_marks(built, self.given, self.expected or {})
        self.issues |= self.doubts | dates | self.givens.issues

    def _recalculate(self) -> Values:
        if self._may_go_in_stages():
            return recalculate_in_stages(self.built, self.seconds)
        (values,) = try_in_copies(self.excerpt, [headings(self.built)], self.engine, self.seconds)
        return values

    def _periods_in_use(self) -> dict[str, list[Value]]:
        """For the prefix of each series, what the cells of its periods show, as far as formulas read them."""
        periods = {}
        for prefix, spec in self.built.blueprint.specs.items():
            name = prefix + "period"
            if name in self.givens.values:
                # A workbook of an earlier release looks the periods of its forecast up under the figures.
                end = self.givens.rows_in_use[prefix] if spec.guarded else None
                periods[prefix] = self.recalculated(self.blocks[name])[:end]
        return periods

    def _may_go_in_stages(self) -> bool:
        if self.engine != "formualizer" or not is_large(self.built):
            return False
        # The user's own formulas and cells may tie blocks together in ways that the blueprint does not know.
        return not self.inspection.foreign and not any(outside_cells(self.built, self.excerpt))

    @cached_property
    def dependencies(self) -> Dependencies:
        """What each cell should read."""
        return Dependencies(self.built)

    @cached_property
    def graph(self) -> CellGraph:
        """What each cell really reads."""
        return CellGraph(self.built.book, Links.MENTIONS)

    @cached_property
    def guessed(self) -> Container[Spot]:
        """The cells whose reference rests on a stand-in."""
        return downstream(self.dependencies, self.stand_ins) if self.stand_ins else ()

    def faults(self) -> list[Spot]:
        return [spot for spot, issue in self.issues.items() if issue.fault]

    def inherited(self) -> Counter[Spot]:
        """For each cause, how many cells are wrong because of it."""
        return Counter(self.causes.values())

    def recalculated(self, block: Block) -> list[Value]:
        return self.built.column(self._values, block)

    def sides(self, spot: Spot) -> Sides:
        """The reference's value is left out where it rests on a stand-in."""
        if spot.name not in self._columns:
            block = self.blocks[spot.name]
            self._columns[spot.name] = self._reference_column(block), self.recalculated(block)
        expected, found = self._columns[spot.name]
        if spot in self.guessed or spot in self.stand_ins:
            return Sides(None, found[spot.row])
        return Sides(expected[spot.row], found[spot.row])

    def _reference_column(self, block: Block) -> list[Value]:
        """With whole numbers as floats, which is how an engine gives them."""
        if self.expected is None:
            return [None] * block.length
        column: list[Value] = list(block.values_from(self.expected))
        if block.unit != Unit.TEXT:
            for row in (row for part in block.parts for row in part.rows):
                number = column[row]
                if isinstance(number, int):
                    column[row] = float(number)
        return column

    def not_evaluated(self, spot: Spot) -> str | None:
        """Why a foreign formula was left as its stored result, if it was."""
        at = self.built.address(spot)
        formula = self.built.book.formula(at)
        if formula is None or self.excerpt.formula(at):
            return None
        if objection := self._safety.objection(formula):
            return f"It {printable(objection)}."
        return "pycel is given only the formulas that sheetgen writes; another engine can try this one."

    def compare(self) -> tuple[set[Spot], set[Spot]]:
        """The cells whose recalculated value is wrong, and those of which only the stored result is."""
        wrong: set[Spot] = set()
        stale: set[Spot] = set()
        if self.expected is None:
            return wrong, stale
        for block in self.blocks.values():
            found = self.recalculated(block)
            formulas, stored = self.built.contents(block)
            free = _free_rows(block, formulas)
            wrong_rows = set(disagreeing(block, self.expected, found)) - free
            stale_rows = set(disagreeing(block, self.expected, _as_saved(found, stored))) - free - wrong_rows
            wrong.update(Spot(block.name, row) for row in wrong_rows)
            stale.update(Spot(block.name, row) for row in stale_rows)
        return {spot for spot in wrong if not self._is_idle(spot)}, stale

    def _is_idle(self, spot: Spot) -> bool:
        """Whether a cell counts for nothing, or is a summary's copy of such a cell and shows nothing."""
        block = self.blocks[spot.name]
        if not block.is_link:
            return spot in self.givens.idle
        original = Spot(block.source, spot.row + block.shift)
        return original in self.givens.idle and self.sides(spot).found == ""

    def in_order(self, spots: Iterable[Spot]) -> list[Spot]:
        """Those that depend on none of the others first, and then as the workbook has them."""
        order = {name: number for number, name in enumerate(self.built.book.sheets)}
        spots = list(spots)
        first = set(earliest(self.dependencies, spots) if len(spots) > 1 else spots)

        def key(spot: Spot) -> tuple[bool, int, int, int, int]:
            place = self.built.places[spot.name]
            return spot not in first, order[place.sheet], place.row, place.col, spot.row

        return sorted(spots, key=key)


def _free_rows(block: Block, formulas: list[str | None]) -> set[int]:
    """The rows that the user may fill at will: texts, and the data, inputs and gaps that hold no formula."""
    free: set[int] = set()
    for part in block.parts:
        if part.role == Role.TEXT:
            free.update(part.rows)
        elif part.role in (Role.DATA, Role.INPUT, Role.GAP):
            free.update(row for row in part.rows if not formulas[row])
    return free


def _as_saved(found: list[Value], stored: list[Value]) -> list[Value]:
    """The stored results, with the engine's in place of those that cannot mislead anybody.

    openpyxl and others store no result at all, and Google Sheets stores only ten digits.
    """
    return [
        exact if saved is None or is_shortened(saved, exact) else saved
        for exact, saved in zip(found, stored, strict=True)
    ]


def _with_stand_ins(
    built: BuiltWorkbook, givens: Givens, wrong_dates: Iterable[Spot]
) -> tuple[dict[str, Any], dict[Spot, Spot]]:
    """Likely figures and dates in place of faulty ones, and for each the fault that called for it.

    A missing figure or a wrong date changes the reference in places that no formula carries it to, such as a
    season's count or a grid of ratios. Those cells would be blamed although they are right.
    """
    values = dict(givens.values)
    faults: dict[Spot, Spot] = {}
    for prefix in built.blueprint.specs:
        name = prefix + "value"
        unusable = [spot for spot in givens.issues if spot.name == name and np.isnan(values[name][spot.row])]
        if unusable and np.isfinite(values[name]).any():
            values[name] = _interpolated(values[name], [spot.row for spot in unusable])
            faults |= {spot: spot for spot in unusable}
    for fault in wrong_dates:
        spec = built.blueprint.specs[parse_name(fault.name).series]
        if spec.dated:
            typed = values[fault.name]
            values[fault.name] = dates_from(spec, 0, len(typed))
            rows = np.flatnonzero(values[fault.name] != typed).tolist()
            faults |= {Spot(fault.name, row): fault for row in rows}
    return values, faults


def _interpolated(figures: Any, rows: list[int]) -> Any:
    """A copy of the figures, with these rows on a straight line between their known neighbours."""
    known = np.flatnonzero(np.isfinite(figures))
    filled = figures.copy()
    filled[rows] = np.interp(rows, known, figures[known])
    return filled
