"""Drawing the tree of a cell's precedents, for `explain`.

It takes the cell, and gives lines of text that follow the blueprint's formulas down to the data. Neighbouring
cells make one branch, and a column is not opened over and over, so that the tree stays short enough to read.
"""

from collections import defaultdict
from collections.abc import Iterator

from sheetgen.audit.built_workbook import Spot
from sheetgen.audit.dependencies import Stretch, stretches_read
from sheetgen.audit.explained_cells import SHORT_DIGITS, ExplainedCells
from sheetgen.core.errors import counted, listing
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Part, Role

#: A column is opened this often in one tree, each time for other rows.
_OPENINGS = 2
#: A branch of more cells than this gives their number, and not their values.
_MOST_VALUES = 5
#: More separate runs of one column than this make one branch.
_MOST_RUNS = 4


class PrecedentTree:
    """The tree below the cell that is explained. It remembers what it has opened, so it is drawn once."""

    def __init__(self, cells: ExplainedCells) -> None:
        self._cells = cells
        self._built = cells.built
        #: The rows of each block that have been opened so far.
        self._opened: dict[str, list[range]] = defaultdict(list)
        #: The blocks from the top of the tree down to the branch that is being drawn.
        self._path: list[str] = []

    def lines(self, levels: int) -> list[str]:
        name, row = self._cells.subject
        return list(self._branches(name, range(row, row + 1), levels, ""))

    def _branches(self, name: str, rows: range, levels: int, indent: str) -> Iterator[str]:
        """The lines below some rows of a block."""
        self._opened[name].append(rows)
        self._path.append(name)
        children = self._children(name, rows) if levels else []
        for number, (child, run) in enumerate(children, 1):
            is_last = number == len(children)
            fork = "└─" if is_last else "├─"
            stem = "   " if is_last else "│  "
            ending = self._ending(child, run, levels - 1)
            remarks = "".join(f"  [{remark}]" for remark in (ending, self._edits(child, run)) if remark)
            yield f"{indent}{fork} {self._node(child, run)}{remarks}"
            if ending is None:
                yield from self._branches(child, run, levels - 1, indent + stem)
        self._path.pop()

    def _children(self, name: str, rows: range) -> list[Stretch]:
        """What these rows of a block read, with neighbouring cells of one block as one run."""
        runs = defaultdict[str, list[range]](list)
        for child, run in stretches_read(self._built, name, rows):
            runs[child].append(run)
        return [(child, run) for child, found in runs.items() for run in _joined(found)]

    def _ending(self, name: str, rows: range, levels: int) -> str | None:
        """Why a branch ends here, or None if it goes on."""
        block = self._cells.blocks[name]
        parts = [part for part in block.parts if part.rows.start < rows.stop and rows.start < part.rows.stop]
        if not any(part.role == Role.FORMULA for part in parts):
            return self._leaf(name, rows, parts)
        if name in self._path:
            # A recursion would go back one row at a time, all the way to the first.
            return "worked out the same way, row by row"
        if self._is_shown_above(name, rows):
            return "as above"
        if not levels:
            return "more with --depth"
        return None

    def _leaf(self, name: str, rows: range, parts: list[Part]) -> str:
        """What cells without formulas are, such as "data" or "data, with B9 interpolated"."""
        gaps = [Spot(name, row) for row in rows if Spot(name, row) in self._cells.gaps]
        if len(gaps) == len(rows):
            return "interpolated gaps" if len(gaps) > 1 else "interpolated gap"
        if rows.start == self._cells.blocks[name].length:
            return "under the data"
        what = parts[0].role.word if parts else "empty"
        if not gaps:
            return what
        return f"{what}, with {listing([self._built.address(gap).a1 for gap in gaps], most=3)} interpolated"

    def _is_shown_above(self, name: str, rows: range) -> bool:
        opened = self._opened[name]
        if len(opened) >= _OPENINGS:
            return True
        return any(earlier.start <= rows.start and rows.stop <= earlier.stop for earlier in opened)

    def _edits(self, name: str, rows: range) -> str | None:
        """A remark on the cells that were changed, since the tree shows only what they should be."""
        edits = self._cells.edits
        spots = [Spot(name, row) for row in rows if Spot(name, row) in edits] if edits else []
        if not spots:
            return None
        first = spots[0]
        holds = self._built.formula(first) or self._cells.shown(self._built.stored(first), name, SHORT_DIGITS)
        how = "typed over" if edits[first] == "typed-over" else "changed"
        more = f"; {len(spots) - 1:,} more changed" if len(spots) > 1 else ""
        return f"{self._built.address(first).a1} is {how}: {printable(holds, 60)}{more}"

    def _node(self, name: str, rows: range) -> str:
        """For example, "Data!B2:B3  value = 8, 4"."""
        start = f"{self._built.area(name, rows)}  {self._cells.called(name)}"
        if len(rows) > _MOST_VALUES:
            return f"{start}: {counted(len(rows), 'cell')}"
        values = self._cells.values(name)
        return f"{start} = " + ", ".join(self._cells.shown(values[row], name, SHORT_DIGITS) for row in rows)


def _joined(runs: list[range]) -> list[range]:
    """Runs that touch become one, and many scattered runs become the stretch that holds them all."""
    joined: list[range] = []
    for run in sorted(runs, key=lambda run: run.start):
        if joined and run.start <= joined[-1].stop:
            joined[-1] = range(joined[-1].start, max(joined[-1].stop, run.stop))
        else:
            joined.append(run)
    if len(joined) > _MOST_RUNS:
        return [range(joined[0].start, joined[-1].stop)]
    return joined
