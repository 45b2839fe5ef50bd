"""The built-in templates, each with a sketch that is drawn from its own layout."""

from collections.abc import Iterator
from typing import NamedTuple

from sheetgen.workbook import template_file
from sheetgen.workbook.template import Chart, SheetTemplate, TableTemplate

#: The template of a forecast for work, and the page's first choice.
WORK = "analyst"
_TITLES = {WORK: "Forecast for work", "mccombs": "McCombs", "spss": "SPSS", "holt-winters": "Holt-Winters"}
#: The part of a sketch under its title.
_LEFT, _TOP, _WIDTH, _HEIGHT, _GAP = 6, 14, 84, 44, 3


class Panel(NamedTuple):
    """A table or a chart in a sketch."""

    #: "table", or a chart's type.
    kind: str
    x: float
    y: float
    width: float
    height: float
    #: A table's columns, or a chart's lines.
    parts: int
    #: The fills of a table's columns, where the template has any.
    colors: tuple[str, ...] = ()


class Purpose(NamedTuple):
    name: str
    title: str
    description: str
    panels: list[Panel]


def purposes() -> list[Purpose]:
    found = []
    for name in sorted(template_file.built_in_names(), key=lambda name: name != WORK):
        template = template_file.load(name)
        title = _TITLES.get(name, name.replace("-", " ").capitalize())
        sheets = [sheet for sheet in template.sheet if not sheet.when]
        found.append(Purpose(name, title, template.description, list(_panels(sheets))))
    return found


def _panels(sheets: list[SheetTemplate]) -> Iterator[Panel]:
    """The first sheet's tables, beside the first charts on any sheet."""
    drawn = next((sheet for sheet in sheets if sheet.chart), sheets[0])
    tables = [table for table in sheets[0].table if not table.when][:3]
    charts = [chart for chart in drawn.chart if not chart.when][:4]
    across = 2 if len(charts) > 2 and drawn.charts_across > 1 else 1
    share = 0.3 if drawn is sheets[0] and across == 2 else 0.55
    split = _WIDTH if not charts else _WIDTH * share if tables else 0
    yield from _tables(tables, split)
    yield from _charts(charts, split + _GAP if tables else 0, across)


def _tables(tables: list[TableTemplate], room: float) -> Iterator[Panel]:
    for at, table in enumerate(tables):
        height = (_HEIGHT + _GAP) / len(tables)
        colors = tuple(entry.color for entry in table.columns if not entry.when)[: int(room / 6)] or ("",)
        width = min(room, len(colors) * 14)
        yield Panel("table", _LEFT, _TOP + at * height, width, height - _GAP, len(colors), colors)


def _charts(charts: list[Chart], left: float, across: int) -> Iterator[Panel]:
    for at, chart in enumerate(charts):
        width, height = (_WIDTH - left + _GAP) / across, (_HEIGHT + _GAP) / -(-len(charts) // across)
        x, y = _LEFT + left + at % across * width, _TOP + at // across * height
        yield Panel(chart.type, x, y, width - _GAP, height - _GAP, len(chart.series))
