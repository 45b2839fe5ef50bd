"""Addresses: tables run down each sheet, and charts stand to their right."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from typing import Any

from sheetgen.core.rollup import rollup_of
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Block, Scalar, Unit
from sheetgen.steps.builder import SINGLE, TIME
from sheetgen.workbook.choosing import ChosenSheet, ChosenTable, Slot
from sheetgen.workbook.figures import Figures
from sheetgen.workbook.formats import DATES, Formats, width_of
from sheetgen.workbook.page import Link, Page, SheetRole, Strip, Text
from sheetgen.workbook.selection import Selection
from sheetgen.workbook.styles import WRAPPED
from sheetgen.workbook.text import fill
from sheetgen.xlsx.text import text_width

_ROW_PIXELS = 20
#: Headings further down than this would leave little room if they were frozen.
_MOST_FROZEN = 12


def lay_out(
    selection: Selection, spec: Spec, values: Mapping[str, Any], words: Mapping[str, str], about: str = ""
) -> list[Page]:
    """With `about`, the name of the sheet that follows these, a summary lists the sheets."""
    layout = _Layout(selection.blocks, spec, values, words)
    pages = [layout.page(sheet) for sheet in selection.sheets]
    for page, chosen in zip(pages, selection.sheets, strict=True):
        if chosen.sheet.summary and about:
            others = [(other.name, other.role) for other in pages if other is not page]
            _list_sheets(page, [*others, (about, SheetRole.ABOUT)])
    return pages


def _list_sheets(page: Page, sheets: list[tuple[str, SheetRole]]) -> None:
    """To the right of the tables."""
    top = min((text.row for text in page.texts if text.style == "section"), default=0)
    col = len(page.widths) + 1
    page.texts.append(Text(top, col, "Sheets", "section"))
    for row, (name, role) in enumerate(sheets, top + 2):
        page.texts += [Link(row, col, name, "label", sheet=name), Text(row, col + 1, role, "subtitle")]
        page.widen(col, text_width(name) + 1)
    page.widen(col - 1, 2)
    page.widen(col + 1, 9)
    page.rows = max(page.rows, top + 2 + len(sheets))


class _Layout:
    def __init__(
        self, blocks: Mapping[str, Block], spec: Spec, values: Mapping[str, Any], words: Mapping[str, str]
    ) -> None:
        self.blocks, self.spec, self.values, self.words = blocks, spec, values, words
        self.formats = Formats([x for x in values["value"].tolist() if x == x], spec.frequency)
        self.figures = Figures(blocks, spec, values, words, self.formats)

    def page(self, chosen: ChosenSheet) -> Page:
        sheet, page = chosen.sheet, Page(chosen.sheet.name)
        for text, style in ((sheet.title, "title"), (sheet.subtitle, "subtitle")):
            self._line(page, text, style)
        page.rows += bool(page.rows)
        # Sentences at the top of a sheet run across above the charts.
        lead = list(takewhile(self._is_sentences, chosen.tables))
        self._tables(page, lead, chosen)
        top = page.rows
        if sheet.summary:
            page.figures, page.one_page = self.figures.arrange(chosen, top - 1, 0), True
            page.rows += math.ceil(max((one.y + one.height for one in page.figures), default=0) / _ROW_PIXELS)
        self._tables(page, chosen.tables[len(lead) :], chosen)
        if chosen.charts and not sheet.summary:
            page.figures = self.figures.arrange(
                chosen, top if page.frozen is None else page.frozen + 1, _beyond(page)
            )
        page.role = self._role(page)
        page.fit_heights(WRAPPED)
        return page

    def _is_sentences(self, table: ChosenTable) -> bool:
        return all(self.blocks[slot.body or slot.then].unit.is_sentence for slot in table.slots)

    def _tables(self, page: Page, tables: list[ChosenTable], chosen: ChosenSheet) -> None:
        start, right = page.rows, 0
        for table in tables:
            below, beside = page.rows, table.table.beside and right > 0
            start, left = (start, right + 1) if beside else (below, 0)
            page.rows = start
            # Headings stay in view only where nothing follows their table, or it opens the sheet.
            freeze = table is chosen.tables[0] or (table is chosen.tables[-1] and start < _MOST_FROZEN)
            right = self._table(page, table, left, freeze and not chosen.sheet.summary)
            page.rows = max(page.rows + 1, below)

    def _role(self, page: Page) -> SheetRole:
        names = {strip.name for strip in page.strips}
        if names & {"value", "exclude", "event_first"}:
            return SheetRole.INPUTS
        return SheetRole.RESULTS if page.figures or "forecast" in names else SheetRole.WORKINGS

    def _table(self, page: Page, table: ChosenTable, left: int, freeze: bool) -> int:
        """Returns the first column to its right."""
        if left:
            page.widen(left - 1, 2)
        title, first = table.table.title, self.blocks[table.slots[0].body or table.slots[0].then]
        if title and table.table.most_rows and first.length < (whole := self.blocks[first.source].length):
            title += f": the first {first.length} of {whole:,}"
            table = replace(table, table=replace(table.table, total_label=f"All {whole:,}"))
        self._line(page, title, "section", left)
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
        number_format = slot.entry.format or self._format(block, values)
        page.strips.append(Strip(name, row, col, number_format, slot.entry.color, total))
        # A sentence runs across the sheet instead of widening a column.
        if not block.unit.is_sentence and not name.endswith("wording_sentence"):
            page.widen(col, max(width_of(number_format, values), _least_width(block)))

    def _format(self, block: Block, values: list[Scalar]) -> str:
        if block.family == "thresholds":
            return "General"
        if block.unit != Unit.DATE or block.domain not in ("rollup", "event", "holiday"):
            return self.formats.of(block.unit, values)
        # These are days or months, whatever the data's periods are.
        by = rollup_of(self.spec) if block.domain == "rollup" else None
        return DATES["monthly" if by and by[0] == "month" else "daily"]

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
                Text(
                    heading_row,
                    col,
                    block.heading,
                    words if block.unit.is_label or block.unit.is_sentence else "heading",
                )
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


def _beyond(page: Page) -> int:
    """The first column to the right of the tables, and of the meanings that run on beside single cells."""
    col = max(page.widths, default=-1) + 1
    if not col:
        return 0
    asides = [text_width(text.text) * 0.85 for text in page.texts if text.style == "aside"]
    overrun = max(asides, default=0) - sum(page.widths.get(other, 0) for other in range(2, col))
    page.widen(col, max(overrun, 0) + 2)
    return col + 1


def _least_width(block: Block) -> int:
    """Room for words that are not there yet."""
    return 18 if block.unit == Unit.CHECK or block.name in ("event_name", "exclude_reason") else 0


def _heading_width(heading: str) -> float:
    """Room for the longest word, and for the whole in about two lines."""
    longest = max(map(text_width, heading.split()), default=0)
    return max(min(longest, 30) * 1.1 + 2, min(text_width(heading) / 2 + 3, 30), 7)
