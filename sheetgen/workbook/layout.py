"""Addresses: tables run down each sheet, and charts stand to their right."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Block, Scalar, Unit
from sheetgen.steps.method import SEASON, SINGLE, TIME
from sheetgen.workbook.choosing import ChosenChart, ChosenSheet, ChosenTable, Slot
from sheetgen.workbook.formats import Formats, width_of
from sheetgen.workbook.page import Figure, Page, Strip, Text
from sheetgen.workbook.selection import Selection
from sheetgen.workbook.styles import WRAPPED
from sheetgen.workbook.text import fill
from sheetgen.xlsx.text import text_width

_CHART_GAP = 10
#: A date axis has no hours, and would leave room for the weekends between business days.
_DATE_UNITS = {"monthly": ("months", 1), "weekly": ("days", 7), "daily": ("days", 1)}


def lay_out(
    selection: Selection, spec: Spec, values: Mapping[str, Any], words: Mapping[str, str]
) -> list[Page]:
    return [_Layout(selection.blocks, spec, values, words).page(sheet) for sheet in selection.sheets]


class _Layout:
    def __init__(
        self, blocks: Mapping[str, Block], spec: Spec, values: Mapping[str, Any], words: Mapping[str, str]
    ) -> None:
        self.blocks, self.spec, self.values, self.words = blocks, spec, values, words
        self.formats = Formats([x for x in values["value"].tolist() if x == x], spec.frequency)

    def page(self, chosen: ChosenSheet) -> Page:
        sheet, page = chosen.sheet, Page(chosen.sheet.name)
        for text, style in ((sheet.title, "title"), (sheet.subtitle, "subtitle")):
            self._line(page, text, style)
        page.rows += bool(page.rows)
        charts_top = page.rows
        start, right = page.rows, 0
        for table in chosen.tables:
            below, beside = page.rows, table.table.beside and right > 0
            start, left = (start, right + 1) if beside else (below, 0)
            page.rows = start
            right = self._table(page, table, left, freeze=table is chosen.tables[0])
            page.rows = max(page.rows + 1, below)
            # Sentences at the top of a sheet run across above the charts.
            if start == charts_top and all(
                self.blocks[s.body or s.then].unit.is_sentence for s in table.slots
            ):
                charts_top = page.rows
        self._figures(page, chosen, charts_top)
        page.fit_heights(WRAPPED)
        return page

    def _table(self, page: Page, table: ChosenTable, left: int, freeze: bool) -> int:
        """Returns the first column to its right."""
        if left:
            page.widen(left - 1, 2)
        self._line(page, table.table.title, "section", left)
        if table.domain == SINGLE:
            self._cells(page, table, left)
            return left + 2 + table.table.explain
        self._columns(page, table, left, freeze)
        return left + len(table.slots)

    def _line(self, page: Page, text: str, style: str, col: int = 0) -> None:
        if text:
            page.texts.append(Text(page.rows, col, fill(text, self.words), style))
            page.rows += 1

    def _strip(self, page: Page, name: str, slot: Slot, row: int, col: int, total: bool = False) -> None:
        block = self.blocks[name]
        values = block.values_from(self.values)
        number_format = slot.entry.format or self.formats.of(block.unit, values)
        page.strips.append(Strip(name, row, col, number_format, slot.entry.color, total))
        # A sentence runs across the sheet instead of widening a column.
        if not block.unit.is_sentence and not name.endswith("wording_sentence"):
            page.widen(col, max(width_of(number_format, values), 18 if block.unit == Unit.CHECK else 0))

    def _cells(self, page: Page, table: ChosenTable, left: int) -> None:
        """A row for each single cell: its label, the cell, and its meaning."""
        for slot in table.slots:
            block = self.blocks[slot.body]
            if block.unit.is_sentence:
                self._strip(page, slot.body, slot, page.rows, left)
            else:
                page.texts.append(Text(page.rows, left, block.heading, "label"))
                page.widen(left, text_width(block.heading) + 2)
                self._strip(page, slot.body, slot, page.rows, left + 1)
                if table.table.explain:
                    page.texts.append(Text(page.rows, left + 2, block.meaning, "aside"))
            page.rows += 1

    def _columns(self, page: Page, table: ChosenTable, left: int, freeze: bool) -> None:
        explain = table.table.explain
        heading_row = page.rows + explain
        top = heading_row + 1
        under = top + max((self.blocks[slot.body].length for slot in table.slots if slot.body), default=0)
        foot = under + max((self.blocks[slot.then].length for slot in table.slots if slot.then), default=0)
        for col, slot in enumerate(table.slots, left):
            block = self.blocks[slot.body or slot.then]
            words = "heading_indented" if col else "heading_left"
            page.texts.append(
                Text(heading_row, col, block.heading, words if block.unit.is_label else "heading")
            )
            page.widen(col, _heading_width(block.heading))
            if explain:
                page.texts.append(Text(page.rows, col, block.meaning, "meaning"))
                page.widen(col, min(9 + text_width(block.meaning) / 12, 22))
            for name, row in ((slot.body, top), (slot.then, under), (slot.total, foot)):
                if name:
                    self._strip(page, name, slot, row, col, total=name == slot.total)
        page.rows = foot
        if any(slot.total for slot in table.slots):
            for col, slot in enumerate(table.slots, left):
                if not slot.total:
                    page.texts.append(Text(foot, col, "" if col > left else table.table.total_label, "total"))
            page.widen(left, text_width(table.table.total_label) + 2)
            page.rows += 1
        if freeze and (table.domain == TIME or foot - top > 24):
            page.frozen = heading_row

    def _figures(self, page: Page, chosen: ChosenSheet, top: int) -> None:
        sheet = chosen.sheet
        col = max(page.widths, default=-1) + 1
        if chosen.charts and col:
            # Meanings beside single cells run on past the last column.
            asides = [text_width(text.text) * 0.85 for text in page.texts if text.style == "aside"]
            overrun = max(asides, default=0) - sum(page.widths.get(other, 0) for other in range(2, col))
            page.widen(col, max(overrun, 0) + 2)
            col += 1
        for number, chart in enumerate(chosen.charts):
            down, across = divmod(number, sheet.charts_across)
            x, y = across * (sheet.chart_width + _CHART_GAP), down * (sheet.chart_height + _CHART_GAP)
            row = top if page.frozen is None else page.frozen + 1
            page.figures.append(self._figure(chart, row, col, x, y, sheet.chart_width, sheet.chart_height))

    def _figure(
        self, chosen: ChosenChart, row: int, col: int, x: int, y: int, width: int, height: int
    ) -> Figure:
        labels, drawn = (
            self.blocks[chosen.categories],
            [self.blocks[line.name] for line in chosen.chart.series],
        )
        title = fill(chosen.chart.title, self.words)
        if labels.domain in (TIME, "chart") and self.spec.chart_start:
            title += f" (last {self.spec.n - self.spec.chart_start:,} periods)"
        rows = range(self.spec.chart_start * (labels.domain == TIME), min(block.length for block in drawn))
        lines = tuple(
            replace(line, label=fill(line.label, self.words) or block.heading)
            for line, block in zip(chosen.chart.series, drawn, strict=True)
        )
        unit = drawn[0].unit
        baseline = {Unit.RATIO: 1, Unit.HUNDRED: 100}.get(unit, 0)
        values = [value for block in drawn for value in block.values_from(self.values)[rows.start :]]
        return Figure(
            replace(chosen.chart, title=title, series=lines),
            labels.name,
            rows,
            row,
            col,
            x,
            y,
            width,
            height,
            category_format=self.formats.of(labels.unit).removeprefix("ddd "),
            value_format=self.formats.of_axis(unit, values),
            cycle=1 if labels.domain == SEASON else self.spec.seasons,
            baseline=baseline,
            # A simulation's inputs are there to be changed a lot.
            lowest=_axis_floor(values, baseline) if baseline and not self.spec.growth else None,
            date_unit=_DATE_UNITS.get(self.spec.frequency or "") if labels.unit == Unit.DATE else None,
        )


def _axis_floor(values: list[Scalar], neutral: float) -> float | None:
    """Ratios near 1 look flat on an axis from 0. Leave twice their reach, in case the data change."""
    reach = max((abs(value - neutral) for value in values if isinstance(value, float)), default=0)
    steps = (neutral * share for share in (0.05, 0.1, 0.2, 0.4, 0.6))
    return next((neutral - step for step in steps if step >= 2 * reach), None)


def _heading_width(heading: str) -> float:
    """Room for the longest word, and for the whole in about two lines."""
    longest = max(map(text_width, heading.split()), default=0)
    return max(min(longest, 30) * 1.1 + 2, min(text_width(heading) / 2 + 3, 30), 7)
