"""Takes the anchors of a series' periods and figures, and gives the rows that hold its figures.

The anchor alone does not settle that: people type figures above and below its range, and add totals.
"""

from functools import cached_property

from sheetgen.reading.blocks import Blocks
from sheetgen.reading.cells import kinds
from sheetgen.reading.grid.grid import UNCALCULATED
from sheetgen.reading.grid.survey import Survey
from sheetgen.xlsx.tokenizer import Area

#: What a cell shows until it has its figure. A link may give either.
_WAITING = ("", "#N/A")


class Figures:
    """The column of a series' figures, as it stands. Rows are those of the sheet, counted from 0."""

    def __init__(self, blocks: Blocks, periods: Area, values: Area) -> None:
        self.blocks = blocks
        #: The range that the anchor of the periods covers.
        self.periods = periods
        #: The range that the anchor of the figures covers.
        self.values = values
        self._column = blocks.column(values)

    @property
    def survey(self) -> Survey:
        return self.blocks.book.survey(self.values.sheet)

    def is_beside(self, area: Area) -> bool:
        """Whether a block shares the figures' rows, and so moves with them."""
        return (area.sheet, area.top) == (self.values.sheet, self.values.top)

    @cached_property
    def rows(self) -> range:
        """From the first figure to the last."""
        top = self._first_row()
        bottom = self._row_before_other_content()
        while bottom >= top and self._column[bottom] in _WAITING:
            bottom -= 1
        return range(top, bottom + 1)

    @cached_property
    def cells(self) -> list[str]:
        """The figure in each of those rows. One that sheetgen interpolated is a gap again."""
        return ["" if self._is_interpolated(row) else self._column[row] for row in self.rows]

    @property
    def heading(self) -> str:
        return self.blocks.cell(self.values, self.rows.start - 1)

    @property
    def period_heading(self) -> str:
        top = self.rows.start if self.is_beside(self.periods) else self.periods.top
        return self.blocks.cell(self.periods, top - 1) or "Period"

    def _first_row(self) -> int:
        """The anchor's first row, or that of figures which were inserted between it and the heading."""
        top = self.values.top
        if top >= len(self._column):
            return top
        while top > 0 and self._is_added_figure(top - 1):
            top -= 1
        # With nothing above it and no date beside it, the topmost number is a heading, such as 2024.
        has_heading = top > 0 and bool(self._column[top - 1])
        return top if has_heading or self._is_dated(top) else self.values.top

    def _is_dated(self, row: int) -> bool:
        """As the first figure is, if data without headings were pasted over the headings."""
        label = self.blocks.cell(self.periods, row)
        return self.is_beside(self.periods) and kinds.kind_of(label) == kinds.DATE

    def _row_before_other_content(self) -> int:
        """The last row to which figures that were typed under the anchor's range may run."""
        for row in range(self.values.bottom + 1, len(self._column)):
            if self._column[row] and not self._is_added_figure(row):
                return row - 1
        return len(self._column) - 1

    def _is_added_figure(self, row: int) -> bool:
        """Whether a cell outside the anchor's range is a number, but no total or part of something else."""
        is_number = kinds.kind_of(self._column[row]) == kinds.NUMBER
        return is_number and not self._has_other_label(row) and not self._is_total(row)

    def _has_other_label(self, row: int) -> bool:
        """A word such as "Average" where the period belongs. "Week 53" under "Week 1" is a period."""
        if not self.is_beside(self.periods):
            return False
        label = self.blocks.cell(self.periods, row)
        if kinds.kind_of(label) != kinds.TEXT or label == UNCALCULATED:
            return False
        first_label = self.blocks.cell(self.periods, self.periods.top)
        return label.split()[0] not in first_label

    def _is_total(self, row: int) -> bool:
        """A formula over a range of its own column, such as `=SUM(B4:B43)`."""
        return any(area.size > 1 for area in self._read_by(row))

    def _is_interpolated(self, row: int) -> bool:
        """A formula that draws on figures above and below, such as `=(B9+B11)/2` in B10.

        One of the two may since have been deleted. Any other formula is the user's own figure.
        """
        rows_read = [area.top for area in self._read_by(row)]
        if not rows_read:
            return False
        formula = self.survey.formulas[row, self.values.left]
        return min(rows_read) < row < max(rows_read) or "#REF!" in formula.text

    def _read_by(self, row: int) -> list[Area]:
        """What the formula in a row of the figures reads in their column."""
        at = row, self.values.left
        if at not in self.survey.formulas:
            return []
        areas = self.survey.formulas[at].areas(at)
        return [area for area in areas if area.left == self.values.left and not area.sheet]
