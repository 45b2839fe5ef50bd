"""A template says where the names go. This is its form; docs/templates.md describes the file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sheetgen.core.options import Conventions

#: The version of the template file format that this release writes and the newest that it reads.
FORMAT = 1


@dataclass(frozen=True)
class Entry:
    """A column of a table, or a row in a table of single cells."""

    name: str
    heading: str = ""
    meaning: str = ""
    format: str = ""
    color: str = ""
    #: A column of the forecast that carries on underneath.
    then: str = ""
    #: A single cell to go at the foot.
    total: str = ""
    #: A name without which this is left out.
    when: str = ""


@dataclass(frozen=True)
class TableTemplate:
    columns: tuple[Entry, ...]
    title: str = ""
    #: Whether it repeats, by links, what other tables work out.
    links: bool = False
    #: Whether each column gets its line of plain words.
    explain: bool = True
    #: Whether it stands to the right of the table before it, instead of underneath.
    beside: bool = False
    total_label: str = "Total"
    #: In a table of links: the most rows that are shown.
    most_rows: int = 0
    when: str = ""


@dataclass(frozen=True)
class Line:
    """One series of a chart."""

    name: str
    label: str = ""
    color: str = ""
    style: str = "solid"
    when: str = ""


@dataclass(frozen=True)
class Chart:
    title: str
    series: tuple[Line, ...]
    type: str = "line"
    #: Whether it takes the whole width, and whether factors are drawn as shares above or below 1.
    wide: bool = False
    relative: bool = False
    when: str = ""


@dataclass(frozen=True)
class SheetTemplate:
    name: str
    title: str = ""
    subtitle: str = ""
    table: tuple[TableTemplate, ...] = ()
    chart: tuple[Chart, ...] = ()
    charts_across: int = 2
    chart_width: int = 470
    chart_height: int = 320
    #: For a one-page summary: charts come before the tables, and the other sheets are listed.
    summary: bool = False
    #: In the appendix: a column that the template must have for this sheet to be added.
    after: str = ""
    when: str = ""


@dataclass(frozen=True)
class Colors:
    heading: str = "#1F3864"
    heading_text: str = "#FFFFFF"
    input: str = "#FFF9E5"
    input_text: str = "#0000FF"
    #: For chart series in turn. These stay apart for color-blind readers.
    series: tuple[str, ...] = ("#1F3864", "#D55E00", "#009E73", "#CC79A7", "#0072B2", "#E69F00")


@dataclass(frozen=True)
class Template:
    #: What messages call it: a built-in name or a file's.
    name: str
    sheet: tuple[SheetTemplate, ...]
    description: str = ""
    about: str = "About"
    defaults: Mapping[str, Any] = field(default_factory=dict)
    #: Defaults that take over under the additive and log models.
    additive_defaults: Mapping[str, Any] = field(default_factory=dict)
    #: And for data of these frequencies. A horizon or back-test there shrinks to suit a short history.
    hourly_defaults: Mapping[str, Any] = field(default_factory=dict)
    daily_defaults: Mapping[str, Any] = field(default_factory=dict)
    business_defaults: Mapping[str, Any] = field(default_factory=dict)
    weekly_defaults: Mapping[str, Any] = field(default_factory=dict)
    method: Conventions = field(default_factory=Conventions)
    colors: Colors = field(default_factory=Colors)

    def names(self) -> Iterator[tuple[str, str]]:
        """Every name of a block that it mentions, with the sheet that mentions it."""
        for sheet in self.sheet:
            mentioned = [sheet.when]
            for table in sheet.table:
                mentioned.append(table.when)
                mentioned += [name for e in table.columns for name in (e.name, e.then, e.total, e.when)]
            for chart in sheet.chart:
                mentioned.append(chart.when)
                mentioned += [name for line in chart.series for name in (line.name, line.when)]
            yield from ((name, sheet.name) for name in mentioned if name)
