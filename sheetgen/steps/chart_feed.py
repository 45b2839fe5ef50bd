"""Copies of columns on one shared time axis, for charts that cannot read the columns themselves.

A chart needs them when it joins data and forecast, and wherever a
waiting, shut or left-out row shows "", which a chart draws as 0, while it skips #N/A.
"""

from dataclasses import replace

from sheetgen.core.spec import CHART
from sheetgen.formula.expr import Cell, Expr, Whole
from sheetgen.formula.functions import AND, IF, INDEX, ISNUMBER, NA, ROWS
from sheetgen.steps.method import FUTURE, Content, Method

SHEET = "Chart data"


def feed(m: Method, name: str) -> str:
    """Add the copy of a column of data or of the forecast, if it is new, and return its name."""
    if CHART + name not in m:
        source, spec = m.blocks[name], m.spec
        length = spec.rows + m.options.horizon - spec.chart_start
        rows, content, special = _future(m, name) if source.domain == FUTURE else _past(m, name)
        meaning = "A copy for the charts."
        if spec.has_blanks and name != "period":
            meaning += " #N/A tells a chart to draw nothing."
        with m.home(SHEET):
            m.column(
                CHART + name,
                content,
                source.heading,
                meaning,
                source.unit,
                domain="chart",
                rows=range(length) if rows is None else rows,
                special=special,
                length=length,
            )
        m.blocks[CHART + name] = replace(m.blocks[CHART + name], source=CHART + source.source)
    return CHART + name


def _past(m: Method, name: str) -> tuple[range | None, Content, dict[int, Content]]:
    start, filled = m.spec.chart_start, m.blocks[name].rows
    cell: Expr = Cell(name, start)
    later: dict[int, Content] = {}
    if name == "period" and not m.spec.rolling:
        first = m.spec.n - start
        later = dict.fromkeys(range(first, first + m.options.horizon), Cell("future_period", -first))
    elif name != "period" and m.spec.has_blanks:
        cell = IF(ISNUMBER(cell), cell, NA())
    return range(max(filled.start - start, 0), filled.stop - start), cell, later


def _future(m: Method, name: str) -> tuple[range | None, Content, dict[int, Content]]:
    if not m.spec.rolling:
        first = m.spec.n - m.spec.chart_start
        return range(first, first + m.options.horizon), Cell(name, -first), {}
    ahead = Cell("t", m.spec.chart_start) - m.one("count")
    column = Whole(name, 0, m.options.horizon)
    return None, IF(AND(ahead >= 1, ahead <= ROWS(column)), INDEX(column, ahead), NA()), {}
