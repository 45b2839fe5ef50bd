"""A student's work: the formulas in a submission, and what each answer rests on.

It takes the submission, and follows each answer back through the student's own helper cells to the cells of
the exercise. The trials then need only those cells, whatever else the file holds.
"""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade import excel_365
from sheetgen.classroom.grade.submission import Submission
from sheetgen.core.block_names import parse_name
from sheetgen.xlsx.analysis import slips
from sheetgen.xlsx.analysis.graph import CellGraph
from sheetgen.xlsx.book import Address, Value
from sheetgen.xlsx.bundle import Contents
from sheetgen.xlsx.safety import Safety
from sheetgen.xlsx.sanitize import Formula
from sheetgen.xlsx.tokenizer import Area, reads

#: An array formula over more cells than this is no homework, and its cells get no formulas of their own.
_LARGEST_ARRAY = 10_000
#: An area of up to this many cells is gone through cell by cell. A larger one, such as a whole column, is
#: searched for the cells that the file stores.
_SMALL_AREA = 4_000


@dataclass
class Basis:
    """What one answer rests on."""

    #: Its own formula first, and then those of the student's cells behind it.
    formulas: list[Formula]
    #: What those formulas refer to. An empty area stands for a sheet on which OFFSET starts.
    areas: set[Area]
    #: Whether OFFSET makes it read cells that its text does not name.
    dynamic: bool


class AreaCells(NamedTuple):
    """The cells in an area that a formula reads."""

    #: The student's own cells that hold something.
    own: list[Address]
    #: The exercise's cells, and the names of their blocks.
    spots: list[Spot]
    blocks: set[str]


class Work:
    """The cells of one submission, told apart into answers, the rest of the exercise, and the student's own.

    Formulas are given as `excel_365` rewrites them, with one value to a cell.
    """

    def __init__(self, submission: Submission) -> None:
        self.submission = submission
        self.book = submission.book
        self.task = submission.task
        self.safety = Safety(self.book)
        self.graph = CellGraph(self.book, formula_of=self.text)
        #: The formula of each cell that is filled by an array formula of many cells.
        self._array_shares = self._share_out_arrays()
        self._formulas = dict(self._array_shares)
        self._area_cells: dict[Area, AreaCells] = {}
        #: The cells to fill in.
        self.answers = dict(self._find_answers())
        #: Cells at a step's ends that were to stay empty, and that its formula was filled into.
        self.overruns = dict(sorted(self._find_overruns()))
        #: The exercise's cells. Every other cell is the student's own.
        self.spots = {at: spot for at, spot in submission.spots.items() if self._is_in_exercise(spot)}
        #: For each answer or overrun that has a formula, what it rests on.
        self.precedents = {
            spot: self._basis(at) for spot, at in (self.answers | self.overruns).items() if self.formula(at)
        }
        #: Those of the student's own cells that an answer may read.
        self.helpers = self._find_helpers()
        #: The exercise's blocks that an answer may read.
        self.blocks_read = self._find_blocks_read()

    # What a cell holds

    def address(self, spot: Spot) -> Address:
        return self.submission.cells[spot.name][spot.row]

    def formula(self, at: Address) -> Formula | None:
        if at not in self._formulas and self.book.formula(at):
            self._formulas[at] = excel_365.classic(self.book, at)
        return self._formulas.get(at)

    def text(self, at: Address) -> str:
        """The formula that is judged, or nothing."""
        formula = self.formula(at)
        return formula.text if formula else ""

    def content(self, at: Address) -> Value | Formula:
        return self.formula(at) or self.book.value(at)

    def is_empty(self, at: Address) -> bool:
        value = self.book.value(at)
        return not self.formula(at) and (value is None or not str(value).strip())

    def right_cells(self, right: Mapping[str, Any], names: Set[str]) -> Contents:
        """The exercise's cells in these blocks, with the reference's values."""
        values = {name: self.task.blocks[name].values_from(right) for name in names}
        return {at: values[name][row] for at, (name, row) in self.spots.items() if name in names}

    def are_in_arrays(self, *spots: Spot) -> bool:
        """Whether each of these cells is filled by an array formula of many cells."""
        return all(self.address(spot) in self._array_shares for spot in spots)

    def is_filled_from(self, origin: Spot, spot: Spot) -> bool:
        """Whether a cell holds another's formula, filled or spilled down."""
        if self.are_in_arrays(origin, spot):
            # Only the first cell of an array has the formula, so a cell that has one starts another array.
            return not self.book.formula(self.address(spot))
        return slips.is_filled_from(self.book, self.address(origin), self.address(spot))

    # What an answer reads

    def cells_in(self, area: Area) -> AreaCells:
        if area not in self._area_cells:
            cells = self._candidates_in(area)
            own = [at for at in cells if at not in self.spots and self.content(at) is not None]
            spots = [self.spots[at] for at in cells if at in self.spots]
            self._area_cells[area] = AreaCells(own, spots, {spot.name for spot in spots})
        return self._area_cells[area]

    def _candidates_in(self, area: Area) -> list[Address]:
        if area.size <= _SMALL_AREA:
            return [at for column in zip(*area.addresses(), strict=True) for at in column]
        return list(dict.fromkeys([*self.graph.inside(area), *filter(area.holds, self.spots)]))

    def areas_read(self) -> set[Area]:
        """All that any answer refers to, directly or by way of the student's own cells."""
        return {area for basis in self.precedents.values() for area in basis.areas}

    def read_by(self, spot: Spot) -> Iterator[Spot]:
        """The exercise's cells that an answer reads, directly or by way of the student's own."""
        return (read for area in self.precedents[spot].areas for read in self.cells_in(area).spots)

    def reads_the_students_work(self, spot: Spot) -> bool:
        """Whether an answer may read another answer, or something that follows from one."""
        if self.precedents[spot].dynamic:
            return True
        return any(read.name in self.task.live for read in self.read_by(spot))

    def skips_the_sums(self, spot: Spot) -> bool:
        """Whether a coefficient "from the sums" reads only its twin, which does not use them either.

        `slope` is the twin of `slope_from_sums`. Elsewhere a link to an equal figure is a fair answer, since
        the step does not say how the figure is to be worked out.
        """
        if not parse_name(spot.name).from_sums:
            return False
        sources = {self.task.blocks[read.name].source for read in self.read_by(spot)}
        if len(sources) != 1:
            return False
        twin = Spot(sources.pop(), 0)
        if spot.name != f"{twin.name}_from_sums":
            return False
        sums = self.task.upstream[spot.name] - self.task.upstream[twin.name]
        read_by_twin = self.read_by(twin) if twin in self.precedents else ()
        return sums.isdisjoint(read.name for read in read_by_twin)

    # Finding all that, when the work is opened

    def _share_out_arrays(self) -> dict[Address, Formula]:
        shares: dict[Address, Formula] = {}
        for name, sheet in self.book.sheets.items():
            for (top, left), (bottom, right) in sheet.arrays.items():
                area = Area(name, top, left, bottom, right)
                if sheet.formula(top, left) and 1 < area.size <= _LARGEST_ARRAY:
                    shares |= excel_365.shares(self.book, area)
        return shares

    def _find_answers(self) -> Iterator[tuple[Spot, Address]]:
        for step, rows in self.task.answers.items():
            if step in self.submission.cells:
                yield from ((Spot(step, row), self.submission.cells[step][row]) for row in rows)

    def _find_overruns(self) -> Iterator[tuple[Spot, Address]]:
        for step in self.task.answers.keys() & self.submission.cells.keys():
            cells = self.submission.cells[step]
            rows = self.task.blocks[step].rows
            above = range(rows.start)
            below = range(rows.stop, len(cells))
            for edge, beyond in ((rows[0], above), (rows[-1], below)):
                for row in beyond:
                    if self._runs_on(cells[edge], cells[row]):
                        yield Spot(step, row), cells[row]

    def _runs_on(self, edge: Address, at: Address) -> bool:
        """Whether the formula at a step's edge was filled or spilled on into a cell beyond it."""
        formula = self.text(edge)
        found = self.text(at)
        if not formula or not found:
            return False
        # Filled upward, a reference that leaves the sheet becomes #REF!.
        return found == slips.filled(formula, edge, at) or "#REF!" in found or at in self._array_shares

    def _is_in_exercise(self, spot: Spot) -> bool:
        """A row that its block leaves empty is the student's to use, unless a formula overran into it."""
        return spot in self.overruns or self.task.blocks[spot.name].part_at(spot.row) is not None

    def _basis(self, answer: Address) -> Basis:
        """The walk goes through the student's own cells, and stops at those of the exercise."""
        cells, areas = self.graph.precedents([answer], lambda area: self.cells_in(area).own)
        formulas = []
        for at in cells:
            if formula := self.formula(at):
                formulas.append(formula)
                areas.update(self._offset_sheets(formula, at.sheet))
        return Basis(formulas, areas, dynamic=any(map(self.graph.is_dynamic, cells)))

    def _offset_sheets(self, formula: Formula, home: str) -> Iterator[Area]:
        """For each OFFSET, an empty area that only names the sheet on which it starts."""
        for origin in reads(formula.text).origins:
            sheet = self.book.sheet_named(origin.sheet or home) or home
            yield Area(sheet, top=0, left=0, bottom=-1, right=0)

    def _has_dynamic_answer(self) -> bool:
        return any(basis.dynamic for basis in self.precedents.values())

    def _find_helpers(self) -> set[Address]:
        areas = self.areas_read()
        helpers = {at for area in areas for at in self.cells_in(area).own}
        if self._has_dynamic_answer():
            on_those_sheets = self.book.addresses({area.sheet for area in areas})
            helpers.update(at for at in on_those_sheets if at not in self.spots)
        return helpers

    def _find_blocks_read(self) -> set[str]:
        if self._has_dynamic_answer():
            return set(self.submission.cells)
        return {name for area in self.areas_read() for name in self.cells_in(area).blocks}
