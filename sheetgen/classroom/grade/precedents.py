"""The student's formulas: what each one reads, also by way of cells of the student's own."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from sheetgen.audit.described import Spot
from sheetgen.classroom.grade.submission import Submission
from sheetgen.xlsx.book import Address
from sheetgen.xlsx.safety import Safety
from sheetgen.xlsx.sanitize import Formula
from sheetgen.xlsx.tokenizer import Area, Reference, copier, function_name, references, tokenize

#: These take a reference for its position, and do not read it.
_POSITIONS = ("ROW", "ROWS", "COLUMN", "COLUMNS", "OFFSET")


@dataclass
class Reach:
    """What one answer rests on."""

    #: Its own formula and those of the student's cells behind it.
    formulas: list[Formula] = field(default_factory=list)
    areas: set[Area] = field(default_factory=set)
    #: Whether OFFSET makes it read cells that its text does not name.
    roams: bool = False


class Work:
    def __init__(self, submission: Submission) -> None:
        self.submission, self.book, self.task = submission, submission.book, submission.task
        self.safety = Safety(self.book)
        scoped = {("", name): text for name, text in self.book.names.items()} | self.book.local_names
        self._names = {(sheet, name.casefold()): text for (sheet, name), text in scoped.items()}
        self._spread = self._spread_arrays()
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
        self.reach = {
            spot: self._follow(at) for spot, at in (self.answers | self.overruns).items() if self.formula(at)
        }
        #: The exercise's blocks that an answer reads.
        self.blocks_read = {spot.name for _, spots in self._contents.values() for spot in spots}
        if any(reach.roams for reach in self.reach.values()):
            sheets = {area.sheet for reach in self.reach.values() for area in reach.areas}
            cells = (Address(name, *at) for name in sheets for at in self.book.sheets[name].positions())
            self.helpers.update(at for at in cells if at not in self.spots)
            self.blocks_read = set(submission.cells)

    def formula(self, at: Address) -> Formula | None:
        if at in self._spread:
            return self._spread[at]
        text = self.book.formula(at)
        return Formula(text, (at.row, at.col) in self.book.sheets[at.sheet].arrays) if text else None

    def is_empty(self, at: Address) -> bool:
        value = self.book.value(at)
        return not self.formula(at) and (value is None or not str(value).strip())

    def meaning(self, name: str, home: str) -> str:
        """What a defined name stands for in a formula on the sheet `home`; nothing if there is none."""
        return self._names.get((home, name.casefold())) or self._names.get(("", name.casefold()), "")

    @staticmethod
    def names_in(formula: str) -> list[str]:
        return _named_by(formula)[2]

    def _spread_arrays(self) -> dict[Address, Formula]:
        """A formula that fills or spills over many cells is stored in the first; give each cell its share."""
        shares = {}
        for name, sheet in self.book.sheets.items():
            for (top, left), (bottom, right) in sheet.arrays.items():
                text, area = sheet.formula(top, left), Area(name, top, left, bottom, right)
                for row in range(top, bottom + 1) if text and 1 < area.size <= 10_000 else ():
                    for col in range(left, right + 1):
                        share = f"=INDEX({str(text)[1:]},{row - top + 1},{col - left + 1})"
                        shares[Address(name, row, col)] = Formula(share, array=True)
        return shares

    def _overruns(self) -> dict[Spot, Address]:
        found = {}
        for step in self.task.answers.keys() & self.submission.cells.keys():
            cells, rows = self.submission.cells[step], self.task.blocks[step].rows
            for edge, beyond in ((rows[0], range(rows[0])), (rows[-1], range(rows.stop, len(cells)))):
                if not beyond or not (text := self.book.formula(cells[edge])):
                    continue
                copy = copier(text)
                for row in beyond:
                    own = self.book.formula(cells[row]) or ""
                    if own == copy(cells[row].row - cells[edge].row, 0) or "#REF!" in own:
                        found[Spot(step, row)] = cells[row]
        return dict(sorted(found.items()))

    def _follow(self, start: Address) -> Reach:
        reach, waiting, seen = Reach(), [start], {start}
        while waiting:
            at = waiting.pop()
            if not (formula := self.formula(at)):
                continue
            reach.formulas.append(formula)
            for area in self._areas(formula.text, at.sheet, reach) - reach.areas:
                reach.areas.add(area)
                new = [cell for cell in self.contents(area)[0] if cell not in seen]
                seen.update(new)
                waiting += new
        return reach

    def _areas(self, text: str, home: str, reach: Reach) -> set[Area]:
        read, anchors, names, roams = _named_by(text)
        meanings = [self.meaning(name, home) for name in names]
        found = [*read, *(reference for meaning in meanings for reference in references(meaning))]
        reach.roams |= roams or any("OFFSET" in meaning.upper() for meaning in meanings)
        for anchor in anchors:
            # An empty area, which only names the sheet.
            reach.areas.add(Area(self.book.sheet_named(anchor.sheet or home) or home, 0, 0, -1, 0))
        areas = (reference.area(home) for reference in found)
        return {area._replace(sheet=sheet) for area in areas if (sheet := self.book.sheet_named(area.sheet))}

    def contents(self, area: Area) -> tuple[list[Address], list[Spot]]:
        """The student's own cells in an area, and the exercise's."""
        if area not in self._contents:
            if area.size <= 4_000:
                rows, cols = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
                cells = [Address(area.sheet, row, col) for col in cols for row in rows]
            else:
                held = (Address(area.sheet, *at) for at in self.book.sheets[area.sheet].positions())
                cells = list(filter(area.holds, {*held, *self.spots}))
            own = [
                at
                for at in cells
                if at not in self.spots and (self.formula(at) or self.book.value(at) is not None)
            ]
            self.helpers.update(own)
            self._contents[area] = own, [self.spots[at] for at in cells if at in self.spots]
        return self._contents[area]

    def read_by(self, spot: Spot) -> Iterator[Spot]:
        """The exercise's cells that an answer reads."""
        return (other for area in self.reach[spot].areas for other in self.contents(area)[1])

    def reads_the_students_work(self, spot: Spot) -> bool:
        return self.reach[spot].roams or any(other.name in self.task.live for other in self.read_by(spot))

    def is_filled_from(self, origin: Spot, spot: Spot) -> bool:
        """Whether a cell holds another's formula, filled down."""
        source, at = (self.submission.cells[one.name][one.row] for one in (origin, spot))
        text = self.book.formula(source)
        return bool(text and self.book.formula(at) == copier(text)(at.row - source.row, 0))

    def backward(self) -> set[Spot]:
        """The answers that rest on themselves or on a later step.

        Given right figures all around, these would only hand one of those back.
        """
        found: set[Spot] = set()
        peers: dict[Spot, set[Spot]] = defaultdict(set)
        blocks = {area: {spot.name for spot in spots} for area, (_, spots) in self._contents.items()}
        for spot, reach in self.reach.items():
            at = self.submission.cells[spot.name][spot.row]
            for area in reach.areas & blocks.keys():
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
        return found | _on_cycles({spot: reads for spot, reads in peers.items() if spot not in found})


# Much of a class writes the same formulas.
@lru_cache(maxsize=20_000)
def _named_by(formula: str) -> tuple[list[Reference], list[Reference], list[str], bool]:
    """The references that it reads, those that OFFSET starts from, its names, and whether it roams."""
    tokens = [token for token in tokenize(formula) if token.kind != "space"]
    read, anchors, roams = [], [], False
    for at, (kind, word) in enumerate(tokens):
        caller = function_name(tokens[at - 2].text) if at > 1 and tokens[at - 1].text == "(" else ""
        roams |= caller == "OFFSET" or word == ":"
        if kind == "reference" and caller == "OFFSET":
            anchors.append(Reference.parse(word))
        elif kind == "reference" and caller not in _POSITIONS:
            read.append(Reference.parse(word))
    return read, anchors, [word for kind, word in tokens if kind == "name"], roams


def _on_cycles(reads: dict[Spot, set[Spot]]) -> set[Spot]:
    found: set[Spot] = set()
    while True:
        try:
            TopologicalSorter({spot: reads[spot] for spot in reads if spot not in found}).prepare()
        except CycleError as error:
            found.update(error.args[1])
        else:
            return found
