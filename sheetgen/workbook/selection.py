"""Which blocks a template takes, in which tables, and which others those need."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from sheetgen.errors import SheetgenError
from sheetgen.formula.blocks import Block, Part, Role
from sheetgen.formula.expr import Cell, Expr, Whole, Window, references
from sheetgen.formula.functions import IF, ISNUMBER
from sheetgen.spec import TEST
from sheetgen.steps import chart_feed
from sheetgen.steps.method import FUTURE, SEASON, SINGLE, TIME, Method
from sheetgen.workbook import template_file
from sheetgen.workbook.template import Chart, Entry, Line, Sheet, Table, Template

#: The column that labels the rows of each domain.
_LABELS = {
    TIME: "period",
    SEASON: "season_name",
    FUTURE: "future_period",
    "cycle": "cycle_name",
    TEST + FUTURE: TEST + "future_period",
    "rival": TEST + "rival",
}


@dataclass
class Slot:
    """One column of a table, as names of blocks: its body, what carries on under it, and its foot."""

    entry: Entry
    body: str = ""
    then: str = ""
    total: str = ""


@dataclass
class ChosenTable:
    table: Table
    domain: str
    slots: list[Slot]


@dataclass
class ChosenChart:
    #: Its series name the blocks that are drawn.
    chart: Chart
    categories: str


@dataclass
class ChosenSheet:
    sheet: Sheet
    tables: list[ChosenTable] = field(default_factory=list)
    charts: list[ChosenChart] = field(default_factory=list)


@dataclass(frozen=True)
class Selection:
    sheets: list[ChosenSheet]
    #: Every block in the workbook, copies included, with its final heading.
    blocks: dict[str, Block]


def select(template: Template, method: Method, words: Mapping[str, str]) -> Selection:
    """`words` fills the placeholders in headings, such as {name}."""
    return _Selector(template, method, words).run()


def fill(text: str, words: Mapping[str, str]) -> str:
    return re.sub(r"\{(\w+)\}", lambda match: words.get(match[1], match[0]), text)


def unused_name(name: str, taken: Iterable[str]) -> str:
    """A sheet name that differs from these, whatever the letter case."""
    folded = {other.casefold() for other in taken}
    numbered = (f"{name[:26]} ({number})" for number in range(2, len(folded) + 3))
    return next(option for option in (name, *numbered) if option.casefold() not in folded)


class _Selector:
    def __init__(self, template: Template, method: Method, words: Mapping[str, str]) -> None:
        self.template, self.method, self.words = template, method, words
        self.known = method.blocks
        self.families: dict[str, list[str]] = defaultdict(list)
        for block in self.known.values():
            if block.family:
                self.families[block.family].append(block.name)
        self.placed: dict[str, Block] = {}

    def run(self) -> Selection:
        sheets = [self._sheet(sheet) for sheet in self._sheets() if self._exists(sheet.when)]
        sheets = [sheet for sheet in sheets if sheet.tables or sheet.charts]
        if not sheets:
            raise self._error("none of its columns exists under these options.")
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
        self._house(self._missing(drawn), sheets)
        self._check(sheets)
        return Selection(sheets, self.placed)

    def _sheets(self) -> list[Sheet]:
        """The template's own, then those that an option brings unless the template has their column."""
        own = {
            e.name for s in self.template.sheet for table in s.table if not table.links for e in table.columns
        }
        taken = [self.template.about, *(sheet.name for sheet in self.template.sheet)]
        extra = [sheet for sheet in template_file.part("appendix").sheet if sheet.when not in own]
        return [
            *self.template.sheet,
            *(replace(sheet, name=unused_name(sheet.name, taken)) for sheet in extra),
        ]

    def _exists(self, name: str) -> bool:
        return not name or bool(self._members(name))

    def _members(self, name: str) -> list[str]:
        return [name] if name in self.known else self.families.get(name, [])

    def _error(self, message: str) -> SheetgenError:
        return SheetgenError(f"{self.template.name}: {message}")

    # Reading the template

    def _sheet(self, sheet: Sheet) -> ChosenSheet:
        tables = [self._table(table) for table in sheet.table if self._exists(table.when)]
        charts = [self._chart(chart) for chart in sheet.chart if self._exists(chart.when)]
        return ChosenSheet(sheet, [table for table in tables if table], [chart for chart in charts if chart])

    def _table(self, table: Table) -> ChosenTable | None:
        slots = [slot for entry in table.columns if self._exists(entry.when) for slot in self._slots(entry)]
        if not slots:
            return None
        first = self.known[slots[0].body]
        for slot in slots:
            if first.domain == TIME and self.known[slot.body].domain == FUTURE:
                slot.body, slot.then = "", slot.body
            for name, domain in (
                (slot.body, first.domain),
                (slot.then, FUTURE if first.domain == TIME else ""),
            ):
                if name and self.known[name].domain != domain:
                    raise self._error(
                        f"{name!r} cannot share a table with {first.name!r}: their rows stand for different "
                        f"things ({self.known[name].domain} and {first.domain}). Give it a table of its own."
                    )
        return ChosenTable(table, first.domain, slots)

    def _slots(self, entry: Entry) -> Iterator[Slot]:
        members, thens = self._members(entry.name), self._members(entry.then)
        for number, name in enumerate(members):
            then = thens[number] if len(thens) == len(members) else ""
            own = replace(entry, heading=entry.heading.replace("{number}", str(number + 1)))
            yield Slot(own, name, then, entry.total if entry.total in self.known else "")

    def _chart(self, chart: Chart) -> ChosenChart | None:
        lines = [
            replace(line, name=name)
            for line in chart.series
            if self._exists(line.when)
            for name in self._members(line.name)
        ]
        if not lines:
            return None
        blocks = [self.known[line.name] for line in lines]
        domains = {block.domain for block in blocks}
        if any(block.unit in ("text", "date") for block in blocks) or not (
            domains <= {TIME, FUTURE} or (len(domains) == 1 and domains <= _LABELS.keys())
        ):
            raise self._error(f"the chart {chart.title!r} must draw numbers by period, or numbers by season.")
        categories = _LABELS[blocks[0].domain]
        if TIME in domains and (FUTURE in domains or self.method.spec.rolling):
            lines = [self._fed(line) for line in lines]
            categories = chart_feed.feed(self.method, "period")
        return ChosenChart(replace(chart, series=tuple(lines)), categories)

    def _fed(self, line: Line) -> Line:
        return replace(line, name=chart_feed.feed(self.method, line.name))

    # Placing blocks

    def _place(self, table: ChosenTable) -> None:
        new = [
            self.known[slot.body].length for slot in table.slots if slot.body and slot.body not in self.placed
        ]
        for number, slot in enumerate(table.slots):
            slot.body = slot.body and self._take(slot.body, slot.entry, longest=max(new, default=None))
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
        heading, meaning = (
            (entry and entry.heading) or block.heading,
            (entry and entry.meaning) or block.meaning,
        )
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
        if self.method.spec.rolling and block.unit == "data" and block.name == "value":
            # A link to a waiting row would show 0.
            link = IF(ISNUMBER(link), link, "")
        spans: list[range] = []
        for part in block.parts:
            start = spans.pop().start if spans and spans[-1].stop == part.rows.start else part.rows.start
            spans.append(range(start, min(part.rows.stop, length)))
        parts = tuple(Part(span, Role.FORMULA, link) for span in spans if span)
        return replace(block, name=self._free(f"{block.name}_copy"), length=length, parts=parts, family=None)

    def _free(self, name: str) -> str:
        numbered = (f"{name}{number}" for number in range(2, len(self.placed) + 3))
        return name if name not in self.placed else next(n for n in numbered if n not in self.placed)

    # Finding a home for what the template left out

    def _missing(self, drawn: list[str]) -> set[str]:
        wanted = [(name, "a chart") for name in drawn]
        wanted += [(name, repr(block.source)) for block in self.placed.values() for name in block.needs()]
        missing: set[str] = set()
        while wanted:
            name, user = wanted.pop()
            if name in self.placed or name in missing:
                continue
            block = self.known[name]
            if block.home is None:
                raise self._error(
                    f"{user} needs the column {name!r}, which no table has. "
                    f"Add {name!r} to a table's columns."
                )
            missing.add(name)
            # A family stays whole, since a range may run across it.
            related = [*block.needs(), *self.families.get(block.family or "", ()), _LABELS.get(block.domain)]
            if block.domain == "chart":
                related.append(chart_feed.feed(self.method, "period"))
            wanted += [(other, repr(name)) for other in dict.fromkeys(related) if other]
        return missing

    def _house(self, missing: set[str], sheets: list[ChosenSheet]) -> None:
        groups: dict[str, dict[tuple[str, str], list[str]]] = defaultdict(lambda: defaultdict(list))
        for block in self.known.values():
            if block.name in missing and block.home:
                sheet, title = block.home
                groups[sheet][block.domain, title if block.domain != TIME else ""].append(block.name)
        taken = [self.template.about, *(chosen.sheet.name for chosen in sheets)]
        for name, tables in list(groups.items()):
            # A long table has a sheet to itself, so that its headings can be frozen.
            if (len(tables) > 1 or name in taken) and (TIME, "") in tables:
                groups[f"{name[:21]} by period"][TIME, ""] = tables.pop((TIME, ""))
        for name, tables in groups.items():
            if not tables:
                continue
            title = unused_name(name, taken)
            taken.append(title)
            sheets.append(ChosenSheet(Sheet(title, title=name)))
            for (domain, heading), names in sorted(tables.items(), key=lambda item: item[0][0] != SINGLE):
                label = "chart_period" if domain == "chart" else _LABELS.get(domain)
                entries = [Entry(n) for n in dict.fromkeys([label, *names]) if n]
                table = ChosenTable(
                    Table(tuple(entries), heading), domain, [Slot(e, e.name) for e in entries]
                )
                self._place(table)
                sheets[-1].tables.append(table)

    def _check(self, sheets: list[ChosenSheet]) -> None:
        tables = [table for sheet in sheets for table in sheet.tables]
        stacked = any(slot.then for table in tables for slot in table.slots)
        if self.method.spec.rolling and (stacked or self.method.fixed_length & self.placed.keys()):
            raise self._error(
                "its layout has a fixed length, so it cannot take --spare. "
                "Use --template analyst or standard."
            )
        rows = [[slot.body for slot in table.slots] for table in tables]
        spans = {
            ref.names
            for block in self.placed.values()
            for part in block.parts
            for ref in (references(part.expr) if part.expr else ())
            if isinstance(ref, Window | Whole) and ref.through
        }
        for first, last in spans:
            between = self.families.get(self.known[first].family or "", [first, last])
            if not any(row[row.index(first) :][: len(between)] == between for row in rows if first in row):
                raise self._error(
                    f"the columns from {first!r} to {last!r} must stand side by side, in that order."
                )
