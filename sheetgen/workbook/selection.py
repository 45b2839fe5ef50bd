"""Gives each chosen block its one place, makes copies for the rest, and houses what those need."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.formula.blocks import Block, Part, Role, Unit
from sheetgen.formula.expr import Cell, Expr, Whole, Window
from sheetgen.formula.functions import IF, ISNUMBER
from sheetgen.steps.builder import SEASON, SINGLE, Builder
from sheetgen.steps.display import chart_feed
from sheetgen.workbook.choosing import LABELS, Chooser, ChosenSheet, ChosenTable
from sheetgen.workbook.subject_sheets import house
from sheetgen.workbook.template import Entry, Template
from sheetgen.workbook.text import fill

#: What checks and warnings need is housed, even if it is of the method's main line.
_WATCHING = "Checks"


@dataclass(frozen=True)
class Selection:
    sheets: list[ChosenSheet]
    #: Every block in the workbook, copies included, with its final heading.
    blocks: dict[str, Block]


def select(template: Template, method: Builder, words: Mapping[str, str]) -> Selection:
    """`words` fills the placeholders in headings, such as {name}."""
    return _Selector(Chooser(template, method), words).run()


class _Selector:
    def __init__(self, chooser: Chooser, words: Mapping[str, str]) -> None:
        self.chooser, self.words, self._error = chooser, words, chooser.error
        self.template, self.method = chooser.template, chooser.method
        self.known, self.families = chooser.known, chooser.families
        self.placed: dict[str, Block] = {}

    def run(self) -> Selection:
        sheets = self.chooser.sheets()
        # A block is worked out where it first appears, unless that table is one of links.
        tables = [table for sheet in sheets for table in sheet.tables]
        for table in sorted(tables, key=lambda chosen: chosen.table.links):
            self._place(table)
        drawn = [
            name
            for sheet in sheets
            for c in sheet.charts
            for name in (c.categories, *(s.name for s in c.chart.series))
        ]
        for table in house(self.known, self._missing(drawn), sheets, self.template.about):
            self._place(table)
        self._check(sheets)
        return Selection(sheets, self.placed)

    # Placing blocks

    def _place(self, table: ChosenTable) -> None:
        new = [
            self.known[slot.body].length for slot in table.slots if slot.body and slot.body not in self.placed
        ]
        for number, slot in enumerate(table.slots):
            longest = table.table.most_rows or max(new, default=None)
            slot.body = slot.body and self._take(slot.body, slot.entry, longest)
            slot.then = slot.then and self._take(slot.then, slot.entry)
            if slot.total:
                slot.total = self._foot(table, number, self.known[slot.total])

    def _take(self, name: str, entry: Entry, longest: int | None = None) -> str:
        """Place the block itself the first time, and a copy by links after that."""
        block = self.known[name]
        if name in self.placed:
            block = self._copy(block, min(block.length, longest or block.length))
        return self._keep(block, entry)

    def _keep(self, block: Block, entry: Entry | None = None) -> str:
        heading = (entry and entry.heading) or block.heading
        meaning = (entry and entry.meaning) or block.meaning
        self.placed[block.name] = replace(
            block, heading=fill(heading, self.words), meaning=fill(meaning, self.words)
        )
        return block.name

    def _foot(self, table: ChosenTable, number: int, total: Block) -> str:
        """A single cell, or under a column for each season, that season's cell of a column of seasons."""
        if total.domain == SINGLE:
            return self._take(total.name, Entry(total.name))
        season = sum(slot.entry.name == table.slots[number].entry.name for slot in table.slots[:number])
        if total.domain != SEASON or table.slots[number].entry.name != "ratios_by_season":
            raise self._error(
                f"the total {total.name!r} is not a single cell. Try 'index_total' or 'average_total'."
            )
        part = Part(range(1), Role.FORMULA, Cell(total.name, season))
        name = f"{total.name}_of_season_{season + 1}"
        return self._keep(
            replace(total, name=self._free(name), domain=SINGLE, length=1, parts=(part,), shift=season)
        )

    def _copy(self, block: Block, length: int) -> Block:
        link: Expr = Cell(block.name)
        if self.method.spec.rolling and block.unit == Unit.DATA and block.name == "value":
            # A link to a waiting row would show 0.
            link = IF(ISNUMBER(link), link, "")
        spans: list[range] = []
        for part in block.parts:
            start = spans.pop().start if spans and spans[-1].stop == part.rows.start else part.rows.start
            spans.append(range(start, min(part.rows.stop, length)))
        parts = tuple(Part(span, Role.FORMULA, link) for span in spans if span)
        if block.roles & {Role.DATA, Role.INPUT} and block.name != "period":
            block = replace(block, meaning="A copy. Change the shaded cells that it links to.")
        return replace(block, name=self._free(f"{block.name}_copy"), length=length, parts=parts, family=None)

    def _free(self, name: str) -> str:
        numbered = (f"{name}{number}" for number in range(2, len(self.placed) + 3))
        return name if name not in self.placed else next(n for n in numbered if n not in self.placed)

    # Finding a home for what the template left out

    def _missing(self, drawn: list[str]) -> set[str]:
        wanted = [(name, "a chart") for name in drawn]
        wanted += [
            (name, "" if block.home and block.home[0] == _WATCHING else f"the column {block.heading!r}")
            for block in self.placed.values()
            for name in block.needs()
        ]
        missing: set[str] = set()
        while wanted:
            name, user = wanted.pop()
            if name in self.placed or name in missing:
                continue
            block = self.known[name]
            if block.home is None and not (user and self.method.conventions.classical):
                self.known[name] = replace(block, home=("Helpers", ""))
            elif block.home is None:
                raise self._error(
                    f"{user} needs {name!r}, which no table has. Add {name!r} to a table's columns."
                )
            missing.add(name)
            # A family stays whole, since a range may run across it.
            related = [*block.needs(), *self.families.get(block.family or "", ()), LABELS.get(block.domain)]
            if block.domain == "chart":
                related.append(chart_feed.feed(self.method, "period"))
            wanted += [(other, user) for other in dict.fromkeys(related) if other]
        return missing

    def _check(self, sheets: list[ChosenSheet]) -> None:
        tables = [table for sheet in sheets for table in sheet.tables]
        stacked = any(slot.then for table in tables for slot in table.slots)
        if self.method.spec.rolling and (stacked or self.method.fixed_length & self.placed.keys()):
            raise SheetgenError(
                f"{self.template.name}: its layout has a fixed length, so it cannot take {spell('spare')}. "
                f"Use {spell('template', 'analyst')} or standard.",
                option="template",
                choices=("analyst", "standard"),
            )
        rows = [[slot.body for slot in table.slots] for table in tables]
        spans = {
            ref.names
            for block in self.placed.values()
            for part in block.parts
            for ref in part.refs
            if isinstance(ref, Window | Whole) and ref.through
        }
        for first, last in spans:
            between = self.families.get(self.known[first].family or "", [first, last])
            if not any(row[row.index(first) :][: len(between)] == between for row in rows if first in row):
                raise self._error(
                    f"the columns from {first!r} to {last!r} must stand side by side, in that order."
                )
