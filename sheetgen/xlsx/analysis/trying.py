"""Trying formulas: learning what they give when a workbook's cells hold something else.

A trial is a set of cells with new contents. It is recalculated in a fresh file, never in the user's own.
`SpareCells` lets a formula stand apart in a trial, beside a table of right figures. There no other
mistake can make it look wrong or right, and it cannot spoil any other cell.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count

from sheetgen.core.spans import runs
from sheetgen.xlsx.book import MAX_COLUMNS, Address, Book, Value
from sheetgen.xlsx.bundle import Bundle, Contents
from sheetgen.xlsx.engines import Values, recalculate_many
from sheetgen.xlsx.sanitize import Formula, Overrides, clean_copy
from sheetgen.xlsx.tokenizer import Area

#: What each cell gave, in one trial after another.
Results = dict[Address, list[Value]]

#: A range that spans more columns than this is taken for whole rows, which no spare column can stay out of.
_WIDEST_RANGE = 1000


def try_in_copies(
    book: Book, trials: Iterable[Overrides], engine: str = "formualizer", seconds: float | None = None
) -> list[Values]:
    """Recalculate the whole book once for each trial, with the trial's cells in place of its own."""
    return recalculate_many([clean_copy(book, trial) for trial in trials], engine, seconds=seconds)


def try_alone(book: Book, trials: Sequence[Contents]) -> list[Values]:
    """Recalculate only the cells of each trial, with the built-in engine.

    The book lends its sheets' names and its defined names, and none of its cells. All the trials go into
    one file, which is the faster way where they are small.
    """
    return Bundle(book, trials).recalculated()


def results_at(cells: Iterable[Address], recalculated: Sequence[Values]) -> Results:
    """What these cells gave in each trial."""
    results: Results = {at: [] for at in cells}
    rows_by_column: dict[tuple[str, int], list[int]] = defaultdict(list)
    for at in results:
        rows_by_column[at.sheet, at.col].append(at.row)
    for (sheet, col), rows in rows_by_column.items():
        # An engine hands over a run of cells much faster than each of them singly.
        for run in runs(sorted(rows)):
            for values in recalculated:
                for row, value in zip(run, values.column(sheet, run[0], col, len(run)), strict=True):
                    results[Address(sheet, row, col)].append(value)
    return results


def spare_columns(used: Iterable[int], read: Iterable[Area], first: int, step: int = 1) -> Iterator[int]:
    """The columns that are not `used` and lie in no range that is `read`, from `first` on.

    If the sheet ends too soon, the free columns that were passed over come next. Last come columns beyond
    its edge, so that a trial with no room left fails in the engine like any other that cannot be run.
    """
    taken = set(used)
    for left, right in {(area.left, area.right) for area in read}:
        if right - left < _WIDEST_RANGE:
            taken.update(range(left, right + 1))
    preferred = range(first, MAX_COLUMNS, step)
    passed_over = (col for col in count() if col not in preferred)
    return (col for col in chain(preferred, passed_over) if col not in taken)


class SpareCells:
    """Formulas that are set apart. Each keeps its text, sheet and row, and moves to a spare column.

    Each group of formulas, such as those of one column, shares the next of the `columns`.
    """

    def __init__(self, groups: Iterable[Mapping[Address, Formula]], columns: Iterator[int]) -> None:
        #: The formulas in their spare cells, to add to each trial.
        self.contents: Contents = {}
        self._spare_of: dict[Address, Address] = {}
        for formulas in groups:
            col = next(columns)
            for home, formula in formulas.items():
                spare = home._replace(col=col)
                self._spare_of[home] = spare
                self.contents[spare] = formula

    def results(self, recalculated: Sequence[Values]) -> Results:
        """What each formula gave in each trial, by the cell that it came from."""
        found = results_at(self._spare_of.values(), recalculated)
        return {home: found[spare] for home, spare in self._spare_of.items()}
