"""Someone who edits a workbook, and keeps a record of what its data now are.

The record uses none of the audit's or the reader's code, so the sheet and both of those can be judged by it.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache

import numpy as np

from sheetgen.core.series import Series
from sheetgen.core.timeline import PERIODS
from sheetgen.formula.render import address
from sheetgen.pipeline.blank import blank_plan
from sheetgen.xlsx.engines import recalculate
from tests import harness
from tests.editing import cells
from tests.editing.cells import MINE

START = datetime(2021, 1, 1)
#: A blank workbook has room for this many years.
_BLANK_YEARS = 5
#: The ways to type a period.
STYLES = ("usual", "first day", "last day", "quarter first")
#: The ways to link a figure to the user's own sheet, and what each shows until that has the figure.
LINKS = {
    "blank": ('=IF({figure}="","",{figure})', None),
    "na": ('=IF({figure}="",NA(),{figure})', None),
    "sumif": ("=SUMIF({keys},{key},{figures})", 0.0),
}


@dataclass(frozen=True)
class Kind:
    """A workbook to edit. With `n` of 0, it is a blank one."""

    template: str
    frequency: str
    n: int
    options: tuple = ()

    def __str__(self):
        return "-".join([self.template, self.frequency, str(self.n), *(name for name, _ in self.options)])

    def date(self, period):
        """When a period starts. They are counted from the first that the workbook was built with."""
        if self.frequency == "daily":
            return START + timedelta(days=period)
        years, month = divmod(period * (3 if self.frequency == "quarterly" else 1), 12)
        return datetime(START.year + years, month + 1, 1)

    def label(self, period, style="usual"):
        """A period as it is typed. The usual style is its first day, or for a quarter its name."""
        date = self.date(period)
        if style == "last day":
            return self.date(period + 1) - timedelta(days=1)
        if style == "first day" or self.frequency != "quarterly":
            return date
        quarter = f"Q{date.month // 3 + 1}"
        return f"{quarter} {date.year}" if style == "quarter first" else f"{date.year} {quarter}"

    def figure(self, period, seed=0):
        """A positive figure with a trend, a season and noise."""
        season = 1 + 0.25 * np.sin(2 * np.pi * period / PERIODS[self.frequency] + 1)
        noise = np.random.default_rng([seed, period + 1000]).normal(1, 0.02)
        return round(float((1000 + 6 * period) * season * noise), 1)

    def series(self, figures, first=0):
        return Series(figures, PERIODS[self.frequency], self.frequency, self.date(first), name="Sales")


@cache
def _built(kind):
    if kind.n:
        series = kind.series([kind.figure(period) for period in range(kind.n)])
        book = harness.book(series, kind.template, **dict(kind.options))
    else:
        book = harness.of_plan(
            blank_plan(kind.template, kind.frequency, _BLANK_YEARS * PERIODS[kind.frequency])
        )
    return book, cells.with_own_sheet(book.content)


@dataclass
class Desk:
    """A workbook being edited. Rows count from the first figure's."""

    kind: Kind
    #: What each cell of the figures shows, unless it is empty or waits.
    figures: dict = field(default_factory=dict)
    #: The period of each row in which one is typed.
    periods: dict = field(default_factory=dict)
    #: The rows that are left out.
    marked: set = field(default_factory=set)
    #: What is typed as a judged adjustment, by row.
    judged: dict = field(default_factory=dict)
    #: What was done, for a failure's message.
    story: list = field(default_factory=list)
    #: What was typed, by sheet, row and column.
    cells: dict = field(default_factory=dict)

    def __post_init__(self):
        self.book, self._content = _built(self.kind)
        self.blocks = self.book.plan.blueprint.blocks
        self.spec = self.book.plan.blueprint.specs[""]
        self.places = self.book.plan.places()
        self.figures = {row: self.kind.figure(row) for row in range(self.kind.n)}
        self.periods = {row: row for row in range(self.kind.n)}
        self.marked = set(np.flatnonzero(self.book.plan.values["marked"]).tolist())

    def __str__(self):
        return f"{self.kind}: {'; '.join(self.story)}"

    @property
    def count(self):
        """The rows down to the last that shows something."""
        return max(self.figures, default=-1) + 1

    @property
    def first(self):
        """The period of the first row."""
        return self.periods.get(0, 0)

    def at(self, block, row=0):
        place = self.places[block]
        return place.sheet, address(place.row + row, place.col)

    def type(self, block, row, content):
        """This alone keeps no record."""
        place = self.places[block]
        self.cells[place.sheet, place.row + row, place.col] = content

    def type_figure(self, row, content):
        self.type("value", row, content)
        _record(self.figures, row, None if content == " " else content)

    def type_period(self, row, period, style="usual"):
        self.type("period", row, None if period is None else self.kind.label(period, style))
        _record(self.periods, row, period)

    def paste(self, first, count, style="usual", seed=1):
        """Periods and figures from the first row down. What lies under them stays."""
        for row in range(count):
            self.type_period(row, first + row, style)
            self.type_figure(row, self.kind.figure(first + row, seed))

    def clear(self, rows, periods_too=False):
        for row in rows:
            self.type_figure(row, None)
            if periods_too:
                self.type_period(row, None)

    def link(self, way, rows):
        """Move the figures of so many rows to the user's own sheet, and link each cell to it."""
        formula, while_waiting = LINKS[way]
        for row in range(rows):
            self.cells[MINE, row + 1, 0] = row
            self.cells[MINE, row + 1, 1] = self.figures.get(row)
            ranges = {"keys": f"{MINE}!$A$2:$A${rows + 1}", "figures": f"{MINE}!$B$2:$B${rows + 1}"}
            self.type("value", row, formula.format(figure=f"{MINE}!B{row + 2}", key=row, **ranges))
            shown = self.figures.get(row, while_waiting)
            _record(self.figures, row, 0.0 if way == "sumif" and isinstance(shown, str) else shown)

    def link_periods(self, rows):
        """The same for the periods beside the figures. Each waits until there is a figure."""
        for row in range(rows):
            period = self.periods.get(row, self.first + row) if row in self.figures else None
            self.cells[MINE, row + 1, 2] = None if period is None else self.kind.label(period)
            self.type("period", row, LINKS["blank"][0].format(figure=f"{MINE}!C{row + 2}"))
            _record(self.periods, row, period)

    def mark(self, row, sign):
        self.type("exclude", row, sign)
        self.marked.discard(row)
        if sign and str(sign).strip():
            self.marked.add(row)

    def judge(self, row, content):
        self.type("judged", row, content)
        _record(self.judged, row, content)

    def content(self):
        """The edited file, without stored results."""
        return cells.typed(self._content, self.cells)

    def saved(self):
        """The edited file after the built-in engine has recalculated it."""
        content = self.content()
        return cells.with_results(content, recalculate(content))


def _record(record, row, content):
    if content is None:
        record.pop(row, None)
    else:
        record[row] = content
