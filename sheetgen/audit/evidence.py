"""What an audit knows of each cell: its formula, its recalculated value and the reference's."""

from collections import Counter
from collections.abc import Container, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks import contents
from sheetgen.audit.checks.bounds import excess_marks, out_of_bounds
from sheetgen.audit.checks.dates import dates_from, misdated
from sheetgen.audit.checks.inputs import Givens, read_givens, reference_for
from sheetgen.audit.dependencies import Dependencies, downstream, earliest
from sheetgen.audit.excerpt import excerpt, headings, outside_cells
from sheetgen.audit.stages import is_large, recalculate_in_stages
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block, Role, Unit
from sheetgen.pipeline.proof import disagreeing
from sheetgen.xlsx.book import Value, is_shortened
from sheetgen.xlsx.engines import Values, recalculate, seconds_for
from sheetgen.xlsx.sanitize import clean_copy
from sheetgen.xlsx.trust import Safety


class Evidence:
    """The state of every cell of a workbook whose blocks are all in place."""

    def __init__(self, built: BuiltWorkbook, engine: str) -> None:
        self.built, self.engine = built, engine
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
        self.givens = read_givens(built, self.inspection, self.recalculated)
        dates = misdated(built, self.givens.values)
        self.given, self.stand_ins = _with_stand_ins(built, self.givens, dates)
        self.expected = reference_for(built, self.given)
        self.doubts = out_of_bounds(built, self.givens.values)
        self.doubts |= excess_marks(built, self.given, self.expected or {})
        self.issues |= self.doubts | dates | self.givens.issues

    def _recalculate(self) -> Values:
        built = self.built
        # The user's own formulas and cells may tie blocks together in ways that the blueprint does not know.
        in_stages = self.engine == "formualizer" and is_large(built) and not self.inspection.foreign
        if in_stages and not any(outside_cells(built, self.excerpt)):
            return recalculate_in_stages(built, self.seconds)
        return recalculate(clean_copy(self.excerpt, headings(built)), self.engine, seconds=self.seconds)

    @cached_property
    def dependencies(self) -> Dependencies:
        return Dependencies(self.built)

    @cached_property
    def guessed(self) -> Container[Spot]:
        """The cells whose reference rests on a stand-in."""
        return downstream(self.dependencies, self.stand_ins) if self.stand_ins else ()

    def faults(self) -> list[Spot]:
        return [spot for spot, issue in self.issues.items() if issue.fault]

    def inherited(self) -> Counter[Spot]:
        return Counter(self.causes.values())

    def recalculated(self, block: Block) -> list[Value]:
        return self.built.column(self._values, block)

    def sides(self, spot: Spot) -> tuple[Value, Value]:
        """The reference's value of a cell, and the engine's."""
        if spot.name not in self._columns:
            block = self.blocks[spot.name]
            wanted = [None] * block.length if self.expected is None else block.values_from(self.expected)
            for part in block.parts if block.unit != Unit.TEXT and self.expected is not None else ():
                for row in part.rows:
                    if isinstance(number := wanted[row], int):
                        wanted[row] = float(number)
            self._columns[spot.name] = list(wanted), self.recalculated(block)
        reference, found = self._columns[spot.name]
        unknown = spot in self.guessed or spot in self.stand_ins
        return None if unknown else reference[spot.row], found[spot.row]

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
        assert self.expected is not None
        wrong, stale = set[Spot](), set[Spot]()
        for block in self.blocks.values():
            found = self.recalculated(block)
            formulas, stored = self.built.contents(block)
            free = {
                row
                for part in block.parts
                if part.role in (Role.TEXT, Role.DATA, Role.INPUT, Role.GAP)
                for row in part.rows
                if not formulas[row] or part.role == Role.TEXT
            }
            # openpyxl and others store no result, which misleads nobody.
            saved = [
                now if then is None or is_shortened(then, now) else then
                for now, then in zip(found, stored, strict=True)
            ]
            bad = set(disagreeing(block, self.expected, found)) - free
            old = set(disagreeing(block, self.expected, saved)) - free - bad
            wrong.update(Spot(block.name, row) for row in bad)
            stale.update(Spot(block.name, row) for row in old)
        return wrong, stale

    def in_order(self, spots: Iterable[Spot]) -> list[Spot]:
        """Those that depend on none of the others first, and then as the workbook has them."""
        order = {name: number for number, name in enumerate(self.built.book.sheets)}
        spots = list(spots)
        first = set(earliest(self.dependencies, spots) if len(spots) > 1 else spots)

        def key(spot: Spot) -> tuple[bool, int, int, int, int]:
            place = self.built.places[spot.name]
            return spot not in first, order[place.sheet], place.row, place.col, spot.row

        return sorted(spots, key=key)


def _with_stand_ins(
    built: BuiltWorkbook, givens: Givens, misdated: Iterable[Spot]
) -> tuple[dict[str, Any], dict[Spot, Spot]]:
    """Likely figures and dates in place of faulty ones, and for each the fault that called for it.

    A missing figure or a wrong date changes the reference in places that no formula carries it to, such as a
    season's count or a grid of ratios. Those cells would be blamed although they are right.
    """
    values, faults, specs = dict(givens.values), dict[Spot, Spot](), built.blueprint.specs
    for name in (prefix + "value" for prefix in specs):
        rows = [s.row for s in givens.issues if s.name == name and np.isnan(values[name][s.row])]
        if rows and len(known := np.flatnonzero(np.isfinite(values[name]))):
            values[name] = values[name].copy()
            values[name][rows] = np.interp(rows, known, values[name][known])
            faults |= {Spot(name, row): Spot(name, row) for row in rows}
    for fault in misdated:
        if (spec := specs[fault.name.removesuffix("period")]).dated:
            typed = values[fault.name]
            values[fault.name] = dates_from(spec, 0, len(typed))
            rows = np.flatnonzero(values[fault.name] != typed).tolist()
            faults |= {Spot(fault.name, row): fault for row in rows}
    return values, faults
