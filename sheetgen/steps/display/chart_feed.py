"""Copies of columns for charts that cannot read the columns themselves.

A chart needs them when it joins data and forecast, and wherever a row can show "", which a chart draws
as 0, while it skips #N/A. In a rolling workbook the copies move on with the data, so no room is wasted.
"""

from dataclasses import replace

from sheetgen.core.block_names import CHART, RELATIVE
from sheetgen.core.chart_axis import JOINED, chart_start, has_blanks
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Cell, Expr, Whole
from sheetgen.formula.functions import IF, INDEX, ISNUMBER, MAX, NA
from sheetgen.steps.builder import FUTURE, Builder, Content
from sheetgen.steps.subjects import Subject


def feed(m: Builder, name: str) -> str:
    """Add the copy of a column of data or of the forecast, if it is new, and return its name."""
    if CHART + name not in m:
        source, shown = m.blocks[name], m.spec.n - chart_start(m.spec)
        ahead = range(shown, shown + m.options.horizon)
        special: dict[int, Content] = {}
        if source.domain == FUTURE:
            special = {shown - 1: m.last(m.figure)} if name in JOINED else {}
            _add(m, name, Cell(name, -shown), ahead, special)
        else:
            special = dict.fromkeys(ahead, Cell("future_period", -shown)) if name == "period" else {}
            _add(m, name, *_past(m, name), special)
    return CHART + name


def _add(m: Builder, name: str, content: Expr, rows: range, special: dict[int, Content]) -> None:
    source, meaning = m.blocks[name], "A copy for the charts."
    if has_blanks(m.spec) and source.domain != FUTURE and name != "period":
        meaning += " #N/A tells a chart to draw nothing."
    length = m.spec.n - chart_start(m.spec) + m.options.horizon
    with m.home(Subject.CHART_DATA):
        m.column(
            CHART + name,
            content,
            source.heading,
            meaning,
            source.unit,
            domain="chart",
            rows=rows,
            special=special,
            length=length,
        )
    m.blocks[CHART + name] = replace(m.blocks[CHART + name], source=CHART + source.source)


def _past(m: Builder, name: str) -> tuple[Expr, range]:
    start, filled, shown = chart_start(m.spec), m.blocks[name].rows, m.spec.n - chart_start(m.spec)
    cell: Expr = Cell(name, start)
    rows = range(max(filled.start - start, 0), filled.stop - start)
    if m.spec.rolling:
        t, column, rows = _rows(m, shown), Whole(name, 0, m.blocks[name].length), range(shown)
        if name == "period":
            return INDEX(column, MAX(t, 1)), rows
        cell = INDEX(column, t)
        return IF(t < 1, NA(), IF(ISNUMBER(cell), cell, NA())), rows
    return IF(ISNUMBER(cell), cell, NA()) if has_blanks(m.spec) and name != "period" else cell, rows


def _rows(m: Builder, shown: int) -> Expr:
    if "chart_row" not in m:
        content, first = m.ahead("chart_row")[-1] + 1, {0: m.one("count") - (shown - 1)}
        with m.home(Subject.CHART_DATA):
            meaning, length = "The latest periods, counted from 1.", shown + m.options.horizon
            m.column(
                "chart_row",
                content,
                "t",
                meaning,
                Unit.COUNT,
                domain="chart",
                rows=range(shown),
                special=first,
                length=length,
            )
    return m["chart_row"]


def relative(m: Builder, name: str) -> str:
    """Add a column of factors as shares above or below 1, whose bars an axis fits by itself."""
    source = m.blocks[name]
    if source.unit not in (Unit.RATIO, Unit.HUNDRED):
        return name
    if RELATIVE + name not in m:
        share = Cell(name) / (100 if source.unit == Unit.HUNDRED else 1) - 1
        with m.home(Subject.CHART_DATA):
            meaning = "Above or below the usual, for the chart."
            m.column(
                RELATIVE + name,
                share,
                source.heading,
                meaning,
                Unit.PERCENT,
                domain=source.domain,
                length=source.length,
            )
    return RELATIVE + name
