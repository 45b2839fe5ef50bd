"""Works out where each chart of a sheet stands, which rows it draws, and what its axes need.

It takes the chosen charts and the reference's values, and gives a `Figure` for each. charts.py then
only has to put that into XlsxWriter's terms.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from sheetgen.core import second_season
from sheetgen.core.chart_axis import chart_start, has_blanks, periods_shown
from sheetgen.core.spec import Spec
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block, Scalar, Unit
from sheetgen.steps.builder import TIME
from sheetgen.workbook.choosing import ChosenChart, ChosenSheet
from sheetgen.workbook.formats import Formats
from sheetgen.workbook.page import Figure
from sheetgen.workbook.template import Chart, Line, SheetTemplate
from sheetgen.workbook.text import fill

#: The pixels between two charts.
_GAP = 10
#: The height of a bar chart in pixels: so many for its title and axis, and so many for each bar.
_BAR_MARGIN = 100
_BAR_HEIGHT = 20
#: A narrower chart has no room to say that it shows only the latest periods; its axis does.
_WIDE = 400
#: A longer name would stack the legend, and squeeze the chart.
_LONGEST_LABEL = 24
#: Before a forecast of hours or days, a chart shows this many times its length.
_HORIZONS = 12
#: Over more than four days of hours, the labels drop the time of day.
_MOST_HOURS = 96
#: Where the bars of ratios start: at the index of a season with no effect.
_NEUTRAL = {Unit.RATIO: 1, Unit.HUNDRED: 100}
#: Under a share this low, a spreadsheet program might run the axis past -100%.
_DEEP_FALL = -0.8
#: An axis of ratios reaches this many times as far down as the data, in case they change.
_HEADROOM = 1.25
#: A date axis has no hours, and would leave room for the weekends between business days.
_DATE_UNITS = {
    "quarterly": ("months", 3),
    "monthly": ("months", 1),
    "weekly": ("days", 7),
    "daily": ("days", 1),
}


class _Frame(NamedTuple):
    """A chart's place and size: a cell, and then pixels from that cell's corner."""

    row: int
    col: int
    x: int
    y: int
    width: int
    height: int


@dataclass(frozen=True)
class Figures:
    """Makes the figures of one workbook's charts."""

    blocks: Mapping[str, Block]
    spec: Spec
    values: Mapping[str, Any]
    words: Mapping[str, str]
    formats: Formats

    def arrange(self, chosen: ChosenSheet, row: int, col: int) -> list[Figure]:
        """Set a sheet's charts out in rows, starting from that cell."""
        figures = []
        x = y = bottom = 0
        for chart in chosen.charts:
            width, height = self._size(chart, chosen.sheet)
            if x + width > _whole_width(chosen.sheet):
                x = 0
                y = bottom + _GAP
            figures.append(self._figure(chart, _Frame(row, col, x, y, width, height)))
            x += width + _GAP
            bottom = max(bottom, y + height)
        return figures

    def _size(self, chosen: ChosenChart, sheet: SheetTemplate) -> tuple[int, int]:
        """A wide chart has a row to itself, and is half as tall again. A bar chart grows with its bars."""
        width = _whole_width(sheet) if chosen.chart.wide else sheet.chart_width
        if chosen.chart.type == "bar":
            return width, _BAR_MARGIN + _BAR_HEIGHT * self.blocks[chosen.categories].length
        return width, sheet.chart_height * 3 // 2 if chosen.chart.wide else sheet.chart_height

    def _figure(self, chosen: ChosenChart, frame: _Frame) -> Figure:
        labels = self.blocks[chosen.categories]
        drawn = [self.blocks[line.name] for line in chosen.chart.series]
        rows = self._rows(labels, drawn)
        title = self._title(chosen.chart, labels, rows, frame.width)
        lines = tuple(map(self._labelled, chosen.chart.series))
        unit = drawn[0].unit
        as_shares = chosen.chart.relative and unit == Unit.PERCENT
        baseline = _NEUTRAL.get(unit, 0)
        values = [value for block in drawn for value in block.values_from(self.values)[rows.start :]]
        is_dated = labels.unit == Unit.DATE
        # A simulation's inputs are there to be changed a lot, and a blank workbook has no figures yet.
        figures_will_stay = not self.spec.growth and not self.spec.blank
        return Figure(
            replace(chosen.chart, title=title, series=lines),
            labels.name,
            rows,
            *frame,
            category_format=self._category_format(labels, rows),
            value_format="+0%;-0%;0%" if as_shares else self.formats.of_axis(unit, values),
            cycle=self.spec.seasons if is_dated or labels.domain in (TIME, "chart") else 1,
            baseline=baseline,
            lowest=_axis_floor(values, baseline, as_shares) if figures_will_stay else None,
            date_unit=_DATE_UNITS.get(self.spec.frequency or "") if is_dated else None,
            spaces_itself=self.spec.blank and is_dated,
        )

    def _title(self, chart: Chart, labels: Block, rows: range, width: int) -> str:
        title = fill(chart.title, self.words)
        left_off = rows.start
        if labels.domain == "chart":
            left_off += chart_start(self.spec)
        if left_off and width >= _WIDE:
            title += f" (last {self.spec.n - left_off:,} periods)"
        if labels.domain == "slot" and len(second_season.parts(self.spec)) > 1:
            title += ": weekdays, then weekends"
        return title

    def _labelled(self, line: Line) -> Line:
        """With the template's label, or else the heading of its block."""
        heading = printable(self.blocks[line.name].heading, _LONGEST_LABEL)
        return replace(line, label=fill(line.label, self.words) or heading)

    def _category_format(self, labels: Block, rows: range) -> str:
        """The column's number format, without the weekday."""
        number_format = self.formats.of(labels.unit).removeprefix("ddd ")
        return number_format.removesuffix(" hh:mm") if len(rows) > _MOST_HOURS else number_format

    def _rows(self, labels: Block, drawn: list[Block]) -> range:
        """The rows of the blocks that the chart shows."""
        spec = self.spec
        if labels.domain != "chart":
            start = chart_start(spec) if labels.domain == TIME else 0
            return range(start, min(block.length for block in drawn))
        history = periods_shown(spec)
        start = 0
        stop = max(block.rows.stop for block in drawn)
        if spec.sub_weekly and stop > history:
            # After a year of days, a forecast of one week would be a sliver.
            start = max(history - _HORIZONS * max(spec.options.horizon, spec.seasons), 0)
        if has_blanks(spec):
            # LibreOffice draws #N/A as 0 unless one of a chart's cells is truly empty.
            stop += 1
        return range(start, min(stop, labels.length))


def _whole_width(sheet: SheetTemplate) -> int:
    return sheet.charts_across * (sheet.chart_width + _GAP) - _GAP


def _axis_floor(values: list[Scalar], neutral: float, as_shares: bool) -> float | None:
    """Where the value axis starts, or None to leave it. Ratios near 1 would look flat on an axis from 0."""
    numbers = [value for value in values if isinstance(value, float)]
    if not neutral:
        # Nothing falls by more than all of it.
        return -1 if as_shares and any(share < _DEEP_FALL for share in numbers) else None
    reach = max((1 - ratio / neutral for ratio in numbers), default=0)
    step = _round_step(reach)
    steps = max(math.ceil(_HEADROOM * reach / step), 1)
    return round(neutral * max(1 - step * steps, 0), 2)


def _round_step(reach: float) -> float:
    """A round share, a few of which cover the data's reach below neutral."""
    if reach < 0.04:
        return 0.01
    return 0.05 if reach < 0.2 else 0.1
