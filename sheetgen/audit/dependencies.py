"""Which cells depend on which, by the blueprint's formulas."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot, spanned
from sheetgen.formula.expr import Cell, Ref, Window, references

#: Some rows of a block.
Stretch = tuple[str, range]
#: A single formula that reads no more rows than this is listed under each of them.
_FEW = 16


class Dependencies:
    def __init__(self, built: BuiltWorkbook) -> None:
        self.lengths = {name: block.length for name, block in built.blueprint.blocks.items()}
        self._readers: dict[str, list[tuple[Ref, Stretch]]] = defaultdict(list)
        # A series with thousands of gaps has as many formulas of their own, too many to search each time.
        self._single_readers: dict[str, dict[int, list[Stretch]]] = defaultdict(lambda: defaultdict(list))
        for block in built.whole_blocks():
            for part in block.parts:
                for ref in dict.fromkeys(references(part.expr)) if part.expr and part.rows else ():
                    for name in spanned(ref, built.places):
                        self._add(name, ref, (block.name, part.rows))

    def _add(self, name: str, ref: Ref, reader: Stretch) -> None:
        read = ref.rows_for(reader[1].start)
        if len(reader[1]) == 1 and len(read) <= _FEW:
            for row in read:
                self._single_readers[name][row].append(reader)
        else:
            self._readers[name].append((ref, reader))

    def readers(self, name: str, rows: range) -> Iterator[Stretch]:
        """The formulas that read any of these rows directly."""
        for ref, (reader, own) in self._readers[name]:
            if hit := _reading(ref, rows, own):
                yield reader, hit
        if singles := self._single_readers[name]:
            for row in rows:
                yield from singles.get(row, ())

    def is_read(self, spot: Spot) -> bool:
        return any(self.readers(spot.name, range(spot.row, spot.row + 1)))


def _reading(ref: Ref, read: range, own: range) -> range:
    """Those of the rows `own` in which the reference reaches into the rows `read`."""
    if isinstance(ref, Cell):
        first, last = -((ref.offset - read.start) // ref.step), (read.stop - 1 - ref.offset) // ref.step
    elif isinstance(ref, Window):
        first, last = read.start - ref.last, read.stop - 1 - ref.first
    else:
        fixed = ref.rows_for(0)
        return own if fixed.start < read.stop and read.start < fixed.stop else range(0)
    return range(max(first, own.start), min(last + 1, own.stop))


class Downstream:
    """Follows causes downstream. Each cell is reached once, by the first cause to get there."""

    def __init__(self, dependencies: Dependencies) -> None:
        self._dependencies = dependencies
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
        reached, stop = self._reached[name], rows.start
        while (start := reached.find(0, stop, rows.stop)) >= 0:
            stop = reached.find(1, start, rows.stop)
            stop = rows.stop if stop < 0 else stop
            reached[start:stop] = b"\1" * (stop - start)
            yield name, range(start, stop)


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
