"""The student's formulas: what each one reads, also by way of cells of the student's own."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade import excel_365
from sheetgen.classroom.grade.submission import Submission
from sheetgen.xlsx.book import Address, Value
from sheetgen.xlsx.bundle import Contents
from sheetgen.xlsx.names import DefinedNames, resolved
from sheetgen.xlsx.sanitize import Formula
from sheetgen.xlsx.tokenizer import Area, copier, reads
from sheetgen.xlsx.trust import Safety


@dataclass
class Precedents:
    """What one answer rests on."""

    #: Its own formula and those of the student's cells behind it.
    formulas: list[Formula] = field(default_factory=list)
    areas: set[Area] = field(default_factory=set)
    #: Whether OFFSET makes it read cells that its text does not name.
    dynamic: bool = False


class Work:
    def __init__(self, submission: Submission) -> None:
        self.submission, self.book, self.task = submission, submission.book, submission.task
        self.safety = Safety(self.book)
        self._names = DefinedNames(self.book)
        self._spread = self._spread_arrays()
        self._formulas = dict(self._spread)
        #: The cells to fill in.
        self.answers = {
            Spot(step, row): submission.cells[step][row]
            for step, rows in self.task.answers.items()
            for row in (rows if step in submission.cells else ())
        }
        #: Cells at a step's ends that were to stay empty, and that its formula was filled into.
        self.overruns = self._overruns()
        #: The exercise's cells. Every other cell is the student's own.
        self.spots = {
            at: spot
            for at, spot in submission.spots.items()
            if spot in self.overruns or self.task.blocks[spot.name].part_at(spot.row)
        }
        #: Those of the student's own cells that an answer reads.
        self.helpers: set[Address] = set()
        self._contents: dict[Area, tuple[list[Address], list[Spot]]] = {}
        self.precedents = {
            spot: self._follow(at) for spot, at in (self.answers | self.overruns).items() if self.formula(at)
        }
        #: The exercise's blocks that an answer reads.
        self.blocks_read = {spot.name for _, spots in self._contents.values() for spot in spots}
        if any(precedents.dynamic for precedents in self.precedents.values()):
            sheets = {area.sheet for precedents in self.precedents.values() for area in precedents.areas}
            self.helpers.update(at for at in self.book.addresses(sheets) if at not in self.spots)
            self.blocks_read = set(submission.cells)

    def formula(self, at: Address) -> Formula | None:
        if at not in self._formulas and self.book.formula(at):
            self._formulas[at] = excel_365.classic(self.book, at)
        return self._formulas.get(at)

    def text(self, at: Address) -> str:
        """The formula that is judged, or nothing."""
        return formula.text if (formula := self.formula(at)) else ""

    def content(self, at: Address) -> Value | Formula:
        return self.formula(at) or self.book.value(at)

    def right_cells(self, right: Mapping[str, Any], names: Set[str]) -> Contents:
        """The exercise's cells in these blocks, with the reference's values."""
        values = {name: self.task.blocks[name].values_from(right) for name in names}
        return {at: values[name][row] for at, (name, row) in self.spots.items() if name in names}

    def is_empty(self, at: Address) -> bool:
        value = self.book.value(at)
        return not self.formula(at) and (value is None or not str(value).strip())

    def _spread_arrays(self) -> dict[Address, Formula]:
        shares: dict[Address, Formula] = {}
        for name, sheet in self.book.sheets.items():
            for (top, left), (bottom, right) in sheet.arrays.items():
                area = Area(name, top, left, bottom, right)
                if sheet.formula(top, left) and 1 < area.size <= 10_000:
                    shares |= excel_365.shares(self.book, area)
        return shares

    def _overruns(self) -> dict[Spot, Address]:
        found = {}
        for step in self.task.answers.keys() & self.submission.cells.keys():
            cells, rows = self.submission.cells[step], self.task.blocks[step].rows
            for edge, beyond in ((rows[0], range(rows[0])), (rows[-1], range(rows.stop, len(cells)))):
                if not beyond or not (text := self.text(cells[edge])):
                    continue
                copy = copier(text)
                for row in beyond:
                    own = self.text(cells[row])
                    is_filled = own == copy(cells[row].row - cells[edge].row, 0)
                    if is_filled or "#REF!" in own or cells[row] in self._spread:
                        found[Spot(step, row)] = cells[row]
        return dict(sorted(found.items()))

    def _follow(self, start: Address) -> Precedents:
        precedents, waiting, seen = Precedents(), [start], {start}
        while waiting:
            at = waiting.pop()
            if not (formula := self.formula(at)):
                continue
            precedents.formulas.append(formula)
            for area in self._areas(formula.text, at.sheet, precedents) - precedents.areas:
                precedents.areas.add(area)
                new = [cell for cell in self.contents(area)[0] if cell not in seen]
                seen.update(new)
                waiting += new
        return precedents

    def _areas(self, text: str, home: str, precedents: Precedents) -> set[Area]:
        _, anchors, names, dynamic = reads(text)
        precedents.dynamic |= dynamic or any("OFFSET" in self._names.meaning(n, home).upper() for n in names)
        for anchor in anchors:
            # An empty area, which only names the sheet.
            precedents.areas.add(Area(self.book.sheet_named(anchor.sheet or home) or home, 0, 0, -1, 0))
        return set(resolved(self.book, self._names.read_by(text, home), home))

    def contents(self, area: Area) -> tuple[list[Address], list[Spot]]:
        """The student's own cells in an area, and the exercise's."""
        if area not in self._contents:
            if area.size <= 4_000:
                cells = [at for column in zip(*area.addresses(), strict=True) for at in column]
            else:
                cells = list(filter(area.holds, {*self.book.addresses([area.sheet]), *self.spots}))
            held = (at for at in cells if self.content(at) is not None)
            own = [at for at in held if at not in self.spots]
            self.helpers.update(own)
            self._contents[area] = own, [self.spots[at] for at in cells if at in self.spots]
        return self._contents[area]

    def read_by(self, spot: Spot) -> Iterator[Spot]:
        """The exercise's cells that an answer reads."""
        return (other for area in self.precedents[spot].areas for other in self.contents(area)[1])

    def reads_the_students_work(self, spot: Spot) -> bool:
        return self.precedents[spot].dynamic or any(
            other.name in self.task.live for other in self.read_by(spot)
        )

    def skips_the_sums(self, spot: Spot) -> bool:
        """Whether a coefficient "from the sums" reads only its twin, which does not use them either.

        Elsewhere a link to an equal figure is a fair answer, since the step asks for no particular road.
        """
        twin, blocks = spot.name.removesuffix("_from_sums"), self.task.blocks
        if twin == spot.name or {blocks[read.name].source for read in self.read_by(spot)} != {twin}:
            return False
        sums = self.task.upstream[spot.name] - self.task.upstream[twin]
        behind = self.read_by(Spot(twin, 0)) if Spot(twin, 0) in self.precedents else ()
        return sums.isdisjoint(read.name for read in behind)

    def is_filled_from(self, origin: Spot, spot: Spot) -> bool:
        """Whether a cell holds another's formula, filled down."""
        source, at = (self.submission.cells[one.name][one.row] for one in (origin, spot))
        if source in self._spread and at in self._spread:
            return not self.book.formula(at)
        text = self.book.formula(source)
        return bool(text and self.book.formula(at) == copier(text)(at.row - source.row, 0))

    def backward(self) -> set[Spot]:
        """The answers that rest on themselves or on a later step.

        Given right figures all around, these would only hand one of those back.
        """
        found: set[Spot] = set()
        peers: dict[Spot, set[Spot]] = defaultdict(set)
        blocks = {area: {spot.name for spot in spots} for area, (_, spots) in self._contents.items()}
        for spot, precedents in self.precedents.items():
            at = self.submission.cells[spot.name][spot.row]
            for area in precedents.areas & blocks.keys():
                if reach := self.task.reach.get(spot.name):
                    # In a recursion the steps feed each other, so the row tells what comes later.
                    read = self.contents(area)[1]
                    if any(row + reach[name] >= spot.row for name, row in read if name in reach):
                        found.add(spot)
                    peers[spot].update(read)
                    continue
                # A look-up table elsewhere on the sheet may span later columns without using them.
                narrow = area.left == area.right or area.top <= at.row <= area.bottom
                if area.holds(at) or (narrow and any(self.task.precedes(spot.name, n) for n in blocks[area])):
                    found.add(spot)
                level = {
                    name
                    for name in blocks[area]
                    if not self.task.precedes(spot.name, name) and not self.task.precedes(name, spot.name)
                }
                if level & self.task.answers.keys():
                    peers[spot].update(other for other in self.contents(area)[1] if other.name in level)
        return found | _on_cycles({spot: read for spot, read in peers.items() if spot not in found})


def _on_cycles(graph: dict[Spot, set[Spot]]) -> set[Spot]:
    found: set[Spot] = set()
    while True:
        try:
            TopologicalSorter({spot: graph[spot] for spot in graph if spot not in found}).prepare()
        except CycleError as error:
            found.update(error.args[1])
        else:
            return found
