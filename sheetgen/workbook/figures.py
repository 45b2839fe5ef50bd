"""Where each chart of a sheet stands, and what its axes need."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Block, Scalar, Unit
from sheetgen.steps.method import TIME
from sheetgen.workbook.choosing import ChosenChart, ChosenSheet
from sheetgen.workbook.formats import Formats
from sheetgen.workbook.page import Figure
from sheetgen.workbook.text import fill

_GAP = 10
#: A narrower chart has no room to say that it shows only the latest periods; its axis does.
_WIDE = 400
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
        title, over_time = fill(chosen.chart.title, self.words), labels.domain in (TIME, "chart")
        if over_time and self.spec.chart_start and place[4] >= _WIDE:
            title += f" (last {self.spec.n - self.spec.chart_start:,} periods)"
        stop = (
            max(block.rows.stop for block in drawn)
            if labels.domain == "chart"
            else min(block.length for block in drawn)
        )
        # LibreOffice draws #N/A as 0 unless one of a chart's cells is truly empty.
        stop += labels.domain == "chart" and self.spec.has_blanks and stop < labels.length
        rows = range(self.spec.chart_start * (labels.domain == TIME), stop)
        lines = tuple(
            replace(line, label=fill(line.label, self.words) or block.heading)
            for line, block in zip(chosen.chart.series, drawn, strict=True)
        )
        unit = drawn[0].unit
        baseline = {Unit.RATIO: 1, Unit.HUNDRED: 100}.get(unit, 0)
        values = [value for block in drawn for value in block.values_from(self.values)[rows.start :]]
        dates = self.formats.of(labels.unit).removeprefix("ddd ")
        return Figure(
            replace(chosen.chart, title=title, series=lines),
            labels.name,
            rows,
            *place,
            category_format=dates.removesuffix(" hh:mm") if len(rows) > 96 else dates,
            value_format="+0%;-0%;0%"
            if chosen.chart.relative and unit == Unit.PERCENT
            else self.formats.of_axis(unit, values),
            cycle=self.spec.seasons if over_time or labels.unit == Unit.DATE else 1,
            baseline=baseline,
            # A simulation's inputs are there to be changed a lot.
            lowest=_axis_floor(values, baseline) if baseline and not self.spec.growth else None,
            date_unit=_DATE_UNITS.get(self.spec.frequency or "") if labels.unit == Unit.DATE else None,
        )


def _axis_floor(values: list[Scalar], neutral: float) -> float:
    """Ratios near 1 look flat on an axis from 0. Leave a little room, in case the data change."""
    reach = max((1 - value / neutral for value in values if isinstance(value, float)), default=0)
    step = 0.01 if reach < 0.04 else 0.05 if reach < 0.2 else 0.1
    return round(neutral * max(1 - step * max(math.ceil(1.25 * reach / step), 1), 0), 2)
