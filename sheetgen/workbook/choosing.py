"""What a template asks for, among the blocks that exist under the chosen options."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from sheetgen.core.block_names import TEST
from sheetgen.core.chart_axis import has_blanks
from sheetgen.core.errors import SheetgenError
from sheetgen.core.safe_names import unused_name
from sheetgen.steps.builder import FUTURE, SEASON, TIME, Builder
from sheetgen.steps.display import chart_feed
from sheetgen.workbook import template_file
from sheetgen.workbook.template import Chart, Entry, Line, SheetTemplate, TableTemplate, Template

#: The column that labels the rows of each domain.
LABELS = {
    TIME: "period",
    SEASON: "season_name",
    FUTURE: "future_period",
    "cycle": "cycle_name",
    TEST + FUTURE: TEST + "future_period",
    "rival": TEST + "rival",
    "contender": "contender",
    "group": "group_name",
    "kind": "kind_name",
    "named": "named_event",
    **{test + name: f"{test}{name}_name" for name in ("slot", "trading") for test in ("", TEST)},
    "average": "average_name",
    "weight": "periods_back",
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
    table: TableTemplate
    domain: str
    slots: list[Slot]


@dataclass
class ChosenChart:
    #: Its series name the blocks that are drawn.
    chart: Chart
    categories: str


@dataclass
class ChosenSheet:
    sheet: SheetTemplate
    tables: list[ChosenTable] = field(default_factory=list)
    charts: list[ChosenChart] = field(default_factory=list)


class Chooser:
    def __init__(self, template: Template, method: Builder) -> None:
        self.template, self.method, self.known = template, method, method.blocks
        self.families: dict[str, list[str]] = defaultdict(list)
        for block in self.known.values():
            if block.family:
                self.families[block.family].append(block.name)

    def sheets(self) -> list[ChosenSheet]:
        sheets = [self._sheet(sheet) for sheet in self._sheets() if self._exists(sheet.when)]
        if not (filled := [sheet for sheet in sheets if sheet.tables or sheet.charts]):
            raise self.error("none of its columns exists under these options.")
        return filled

    def _sheets(self) -> list[SheetTemplate]:
        """The template's own, then those that an option brings unless the template has their column."""
        own = {
            e.name for s in self.template.sheet for table in s.table if not table.links for e in table.columns
        }
        taken = [self.template.about, *(sheet.name for sheet in self.template.sheet)]
        extra = [
            sheet
            for sheet in template_file.part("appendix").sheet
            if sheet.when not in own and sheet.after in own | {""}
        ]
        sheets = list(self.template.sheet)
        at = next((at for at, sheet in enumerate(sheets) if at and sheet.name == "Checks"), len(sheets))
        sheets[at:at] = (replace(sheet, name=unused_name(sheet.name, taken)) for sheet in extra)
        return sheets

    def _exists(self, name: str) -> bool:
        return not name or bool(self._members(name))

    def _members(self, name: str) -> list[str]:
        if name in self.method.unlisted:
            return []
        return [name] if name in self.known else self.families.get(name, [])

    def error(self, message: str) -> SheetgenError:
        return SheetgenError(f"{self.template.name}: {message}")

    def _sheet(self, sheet: SheetTemplate) -> ChosenSheet:
        tables = [self._table(table) for table in sheet.table if self._exists(table.when)]
        charts = [self._chart(chart) for chart in sheet.chart if self._exists(chart.when)]
        return ChosenSheet(sheet, [table for table in tables if table], [chart for chart in charts if chart])

    def _table(self, table: TableTemplate) -> ChosenTable | None:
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
                    raise self.error(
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
        if chart.relative:
            lines = [replace(line, name=chart_feed.relative(self.method, line.name)) for line in lines]
        # A band is its lower end, unseen, with its width stacked on it.
        lines = [
            replace(line, name="interval_width") if (line.style, line.name) == ("band", "upper") else line
            for line in lines
        ]
        blocks = [self.known[line.name] for line in lines]
        domains = {block.domain for block in blocks}
        if any(block.unit.is_label for block in blocks) or not (
            domains <= {TIME, FUTURE} or (len(domains) == 1 and domains <= LABELS.keys())
        ):
            raise self.error(f"the chart {chart.title!r} must draw numbers by period, or numbers by season.")
        categories = LABELS[blocks[0].domain]
        if TIME in domains and (FUTURE in domains or has_blanks(self.method.spec)):
            lines = [self._fed(line) for line in lines]
            categories = chart_feed.feed(self.method, "period")
        return ChosenChart(replace(chart, series=tuple(lines)), categories)

    def _fed(self, line: Line) -> Line:
        return replace(line, name=chart_feed.feed(self.method, line.name))
