"""Which cells of the blocks depend on which, by the formulas that the blueprint says they should have.

It takes the workbook, and gives what some rows of a block read, or what lies downstream of a cell. It works
on whole stretches of rows, so a million filled-down formulas cost no more than a few. For the formulas
that the cells really have, see `xlsx.analysis.graph`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot, spanned
from sheetgen.formula.blocks import Block
from sheetgen.formula.expr import Cell, Ref, Window
from sheetgen.xlsx.tokenizer import Area

#: Some rows of a block.
Stretch = tuple[str, range]
#: A single formula that reads no more rows than this is listed under each of them.
_FEW = 16


def rows_read(ref: Ref, rows: range) -> range:
    """From the first to the last row that a reference reads, when its formula fills `rows`."""
    return range(ref.rows_for(rows.start).start, ref.rows_for(rows.stop - 1).stop)


def areas_needed(built: BuiltWorkbook, block: Block) -> Iterator[Area]:
    """What the blueprint's formulas for a block read."""
    for part in block.parts:
        for ref in part.refs:
            first_column = built.area(ref.name, rows_read(ref, part.rows))
            yield first_column._replace(right=built.places[ref.names[-1]].col)


def stretches_read(built: BuiltWorkbook, name: str, rows: range) -> Iterator[Stretch]:
    """What the blueprint's formulas for some rows of a block read. The stretches may overlap."""
    for part in built.blueprint.blocks[name].parts:
        if shared := _overlap(rows, part.rows):
            for ref in part.refs:
                yield from ((read, rows_read(ref, shared)) for read in spanned(ref, built.places))


def _overlap(rows: range, others: range) -> range:
    return range(max(rows.start, others.start), min(rows.stop, others.stop))


class Dependencies:
    """For each block, the blueprint's formulas that read it."""

    def __init__(self, built: BuiltWorkbook) -> None:
        self.lengths = {name: block.length for name, block in built.blueprint.blocks.items()}
        self._readers: dict[str, list[tuple[Ref, Stretch]]] = defaultdict(list)
        # A series with thousands of gaps has as many formulas of their own, too many to search each time.
        self._single_readers: dict[str, dict[int, list[Stretch]]] = defaultdict(lambda: defaultdict(list))
        for block in built.whole_blocks():
            for part in block.parts:
                if part.rows:
                    for ref in dict.fromkeys(part.refs):
                        self._add(ref, spanned(ref, built.places), (block.name, part.rows))

    def _add(self, ref: Ref, names_read: list[str], reader: Stretch) -> None:
        _, reader_rows = reader
        read = ref.rows_for(reader_rows.start)
        for name in names_read:
            if len(reader_rows) == 1 and len(read) <= _FEW:
                for row in read:
                    self._single_readers[name][row].append(reader)
            else:
                self._readers[name].append((ref, reader))

    def readers(self, name: str, rows: range) -> Iterator[Stretch]:
        """The formulas that read any of these rows directly."""
        for ref, (reader, reader_rows) in self._readers[name]:
            if reading := _rows_reading(ref, rows, reader_rows):
                yield reader, reading
        if singles := self._single_readers[name]:
            for row in rows:
                yield from singles.get(row, ())

    def is_read(self, spot: Spot) -> bool:
        return any(self.readers(spot.name, range(spot.row, spot.row + 1)))


def _rows_reading(ref: Ref, read: range, filled: range) -> range:
    """Of the rows that a formula has `filled`, those in which its reference reaches into the rows `read`."""
    last_read = read.stop - 1
    if isinstance(ref, Cell):
        # The formula in a row reads the row `step * row + offset`. The first is rounded up, the last down.
        first = -((ref.offset - read.start) // ref.step)
        last = (last_read - ref.offset) // ref.step
    elif isinstance(ref, Window):
        first = read.start - ref.last
        last = last_read - ref.first
    else:
        fixed = ref.rows_for(0)
        return filled if fixed.start < read.stop and read.start < fixed.stop else range(0)
    return _overlap(range(first, last + 1), filled)


class Downstream:
    """The cells that depend on some causes. Each is reached once, by the first cause to get there."""

    def __init__(self, dependencies: Dependencies) -> None:
        self._dependencies = dependencies
        #: For each block, a byte for each row, which is 1 once the row is reached.
        self._reached = {name: bytearray(length) for name, length in dependencies.lengths.items()}

    def __contains__(self, spot: object) -> bool:
        return isinstance(spot, Spot) and bool(self._reached[spot.name][spot.row])

    def follow(self, causes: Iterable[Spot]) -> list[Stretch]:
        """The cells newly reached, which include a cause only if it depends on another."""
        waiting = [(name, range(row, row + 1)) for name, row in causes if Spot(name, row) not in self]
        found: list[Stretch] = []
        while waiting:
            for name, rows in self._dependencies.readers(*waiting.pop()):
                fresh = list(self._claim(name, rows))
                found += fresh
                waiting += fresh
        return found

    def _claim(self, name: str, rows: range) -> Iterator[Stretch]:
        """Mark these rows as reached, and give the stretches of them that were not yet."""
        reached = self._reached[name]
        start = reached.find(0, rows.start, rows.stop)
        while start >= 0:
            stop = reached.find(1, start, rows.stop)
            if stop < 0:
                stop = rows.stop
            reached[start:stop] = b"\1" * (stop - start)
            yield name, range(start, stop)
            start = reached.find(0, stop, rows.stop)


def spots_in(stretches: Iterable[Stretch]) -> Iterator[Spot]:
    return (Spot(name, row) for name, rows in stretches for row in rows)


def downstream(dependencies: Dependencies, spots: Iterable[Spot]) -> Downstream:
    """The cells that depend on any of these."""
    spread = Downstream(dependencies)
    spread.follow(spots)
    return spread


def earliest(dependencies: Dependencies, spots: Iterable[Spot]) -> list[Spot]:
    """Those of the cells that depend on none of the others."""
    spots = list(spots)
    later = downstream(dependencies, spots)
    return [spot for spot in spots if spot not in later]
