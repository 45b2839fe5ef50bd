"""Where each chart of a sheet stands, and what its axes need."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sheetgen.core import second_season
from sheetgen.core.chart_axis import chart_start, has_blanks
from sheetgen.core.spec import Spec
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block, Scalar, Unit
from sheetgen.steps.builder import TIME
from sheetgen.workbook.choosing import ChosenChart, ChosenSheet
from sheetgen.workbook.formats import Formats
from sheetgen.workbook.page import Figure
from sheetgen.workbook.text import fill

_GAP = 10
#: A narrower chart has no room to say that it shows only the latest periods; its axis does.
_WIDE = 400
#: A longer name would stack the legend, and squeeze the chart.
_LONGEST_LABEL = 24
#: Before a forecast of hours or days, a chart shows this many times its length.
_HORIZONS = 12
#: A date axis has no hours, and would leave room for the weekends between business days.
_DATE_UNITS = {"monthly": ("months", 1), "weekly": ("days", 7), "daily": ("days", 1)}


@dataclass(frozen=True)
class Figures:
    blocks: Mapping[str, Block]
    spec: Spec
    values: Mapping[str, Any]
    words: Mapping[str, str]
    formats: Formats

    def arrange(self, chosen: ChosenSheet, row: int, col: int) -> list[Figure]:
        """In rows from that cell. A wide chart has a row to itself, and is half as tall again."""
        sheet, figures, x, y, bottom = chosen.sheet, [], 0, 0, 0
        whole = sheet.charts_across * (sheet.chart_width + _GAP) - _GAP
        for chart in chosen.charts:
            width, height = (
                (whole, sheet.chart_height * 3 // 2)
                if chart.chart.wide
                else (sheet.chart_width, sheet.chart_height)
            )
            if chart.chart.type == "bar":
                height = 100 + 20 * self.blocks[chart.categories].length
            if x + width > whole:
                x, y = 0, bottom + _GAP
            figures.append(self._figure(chart, (row, col, x, y, width, height)))
            x, bottom = x + width + _GAP, max(bottom, y + height)
        return figures

    def _figure(self, chosen: ChosenChart, place: tuple[int, int, int, int, int, int]) -> Figure:
        labels = self.blocks[chosen.categories]
        drawn = [self.blocks[line.name] for line in chosen.chart.series]
        over_time, rows = labels.domain in (TIME, "chart"), self._rows(labels, drawn)
        title = fill(chosen.chart.title, self.words)
        cut_off = rows.start + (chart_start(self.spec) if labels.domain == "chart" else 0)
        if cut_off and place[4] >= _WIDE:
            title += f" (last {self.spec.n - cut_off:,} periods)"
        if labels.domain == "slot" and len(second_season.parts(self.spec)) > 1:
            title += ": weekdays, then weekends"
        lines = tuple(
            replace(line, label=fill(line.label, self.words) or printable(block.heading, _LONGEST_LABEL))
            for line, block in zip(chosen.chart.series, drawn, strict=True)
        )
        unit = drawn[0].unit
        as_shares = chosen.chart.relative and unit == Unit.PERCENT
        baseline = {Unit.RATIO: 1, Unit.HUNDRED: 100}.get(unit, 0)
        values = [value for block in drawn for value in block.values_from(self.values)[rows.start :]]
        dates = self.formats.of(labels.unit).removeprefix("ddd ")
        return Figure(
            replace(chosen.chart, title=title, series=lines),
            labels.name,
            rows,
            *place,
            category_format=dates.removesuffix(" hh:mm") if len(rows) > 96 else dates,
            value_format="+0%;-0%;0%" if as_shares else self.formats.of_axis(unit, values),
            cycle=self.spec.seasons if over_time or labels.unit == Unit.DATE else 1,
            baseline=baseline,
            # A simulation's inputs are there to be changed a lot.
            lowest=None if self.spec.growth else _axis_floor(values, baseline, as_shares),
            date_unit=_DATE_UNITS.get(self.spec.frequency or "") if labels.unit == Unit.DATE else None,
        )

    def _rows(self, labels: Block, drawn: list[Block]) -> range:
        spec = self.spec
        if labels.domain != "chart":
            return range(chart_start(spec) if labels.domain == TIME else 0, min(one.length for one in drawn))
        stop, shown = max(one.rows.stop for one in drawn), spec.n - chart_start(spec)
        # After a year of days, a forecast of one week would be a sliver.
        most = (
            _HORIZONS * max(spec.options.horizon, spec.seasons) if spec.sub_weekly and stop > shown else shown
        )
        # LibreOffice draws #N/A as 0 unless one of a chart's cells is truly empty.
        return range(max(shown - most, 0), min(stop + has_blanks(spec), labels.length))


def _axis_floor(values: list[Scalar], neutral: float, as_shares: bool) -> float | None:
    """Ratios near 1 look flat on an axis from 0. Leave a little room, in case the data change."""
    if not neutral:
        # Nothing falls by more than all of it.
        return -1 if as_shares and any(isinstance(x, float) and x < -0.8 for x in values) else None
    reach = max((1 - value / neutral for value in values if isinstance(value, float)), default=0)
    step = 0.01 if reach < 0.04 else 0.05 if reach < 0.2 else 0.1
    return round(neutral * max(1 - step * max(math.ceil(1.25 * reach / step), 1), 0), 2)
