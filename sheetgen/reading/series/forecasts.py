"""Formulas that carry a series on past its actuals."""

from itertools import takewhile

import numpy as np

from sheetgen.core.errors import counted
from sheetgen.reading.grid.formulas import Computed
from sheetgen.reading.series.rows import Rows

_FEWEST_ACTUALS = 3


def drop_forecasts(rows: Rows) -> None:
    """Leave out the latest figures if they call FORECAST or the like, or follow from the typed ones."""
    if rows.column is None or rows.table.grid.separator is not None or rows.table.grid.in_memory:
        return
    present = np.flatnonzero(rows.present)
    latest = present[np.argsort(-rows.ticks[present], kind="stable")].tolist()
    cells = rows.cells(rows.column)
    computed = list(takewhile(lambda at: isinstance(cells[at], Computed), latest))
    earlier = latest[len(computed) :]
    typed = sum(not isinstance(cells[at], Computed) for at in earlier) * 2 > len(earlier) >= _FEWEST_ACTUALS
    ahead = list(takewhile(lambda at: _looks_ahead(cells[at], rows, typed), computed))
    if ahead and len(latest) - len(ahead) >= _FEWEST_ACTUALS:
        rows.notes.append(
            f"Left out the last {counted(len(ahead), 'figure')}, from {rows.place(ahead[-1])}: formulas that "
            "forecast are not actuals. To keep them, paste them as values."
        )
        rows.keep(~np.isin(np.arange(len(cells)), ahead))


def _looks_ahead(cell: str, rows: Rows, typed: bool) -> bool:
    """Whether a formula forecasts or, where the earlier figures are `typed`, reads some of those."""
    assert isinstance(cell, Computed) and rows.column
    if cell.is_forecast() or not typed:
        return cell.is_forecast()
    across = rows.table.grid.turned or not rows.column.position
    read = cell.formula.lines_read(cell.at, across)
    if not rows.column.position:  # In a grid, the series fills the table.
        return any(rows.table.first_row <= lines.start < rows.table.last_row for lines in read)
    return range(line := cell.at[not across], line + 1) in read
