"""The form of a template, which says in which sheets, tables and charts the blocks' names go.

Each class is one kind of TOML table, and its fields are that table's keys. template_file.py reads
them, and docs/templates.md describes them for users.
"""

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
    """A table of columns whose rows stand for the same thing, or a list of single cells."""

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
    """A chart of columns by period or by season."""

    title: str
    series: tuple[Line, ...]
    type: str = "line"
    #: Whether it takes the whole width.
    wide: bool = False
    #: Whether factors are drawn as shares above or below 1.
    relative: bool = False
    when: str = ""


@dataclass(frozen=True)
class SheetTemplate:
    """A sheet, with its tables and charts."""

    #: The text on its tab. Nothing depends on it once the sheet has an id.
    name: str
    #: The heading in its first row.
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
    #: What the sheet is for. A `Subject` draws the blocks that the template needs and does not place.
    id: str = ""

    def names(self) -> Iterator[str]:
        """Every name of a block that it mentions, with "" for each key that is not given."""
        yield self.when
        for table in self.table:
            yield table.when
            for entry in table.columns:
                yield from (entry.name, entry.then, entry.total, entry.when)
        for chart in self.chart:
            yield chart.when
            for line in chart.series:
                yield from (line.name, line.when)


@dataclass(frozen=True)
class Colors:
    """The colors of headings, input cells and charts."""

    heading: str = "#1F3864"
    heading_text: str = "#FFFFFF"
    input: str = "#FFF9E5"
    input_text: str = "#0000FF"
    #: For chart series in turn. These stay apart for color-blind readers.
    series: tuple[str, ...] = ("#1F3864", "#D55E00", "#009E73", "#CC79A7", "#0072B2", "#E69F00")


@dataclass(frozen=True)
class Template:
    """A whole template: its sheets, its defaults for the options, and its course's conventions."""

    #: What messages call it: a built-in name or a file's.
    name: str
    sheet: tuple[SheetTemplate, ...]
    description: str = ""
    #: The name of the About sheet.
    about: str = "About"
    defaults: Mapping[str, Any] = field(default_factory=dict)
    #: Defaults that take over under the additive and log models.
    additive_defaults: Mapping[str, Any] = field(default_factory=dict)
    #: Defaults for data of each frequency. A horizon or back-test there shrinks to suit a short history.
    hourly_defaults: Mapping[str, Any] = field(default_factory=dict)
    daily_defaults: Mapping[str, Any] = field(default_factory=dict)
    business_defaults: Mapping[str, Any] = field(default_factory=dict)
    weekly_defaults: Mapping[str, Any] = field(default_factory=dict)
    method: Conventions = field(default_factory=Conventions)
    colors: Colors = field(default_factory=Colors)
    #: The ids of the sheets that are hidden. "blueprint" stands for the Blueprint sheet.
    hide: tuple[str, ...] = ()

    @property
    def hides_blueprint(self) -> bool:
        return "blueprint" in self.hide

    def names(self) -> Iterator[tuple[str, str]]:
        """Every name of a block that it mentions, with the sheet that mentions it."""
        for sheet in self.sheet:
            yield from ((name, sheet.name) for name in sheet.names() if name)
