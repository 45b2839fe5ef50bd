"""The overview of several series in one workbook: their key figures side by side, and their total."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sheetgen.core.panel import ALL, Panel
from sheetgen.core.remarks import FAR_OFF, OVERVIEW_WORDING
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Block, Part, Role, Unit
from sheetgen.formula.expr import Cell, Expr, Fixed, Operand, Whole, Window, wrap
from sheetgen.formula.functions import ABS, COUNT, COUNTIF, IF, IFERROR, INDEX, MAX, MIN, NA, ROWS, SUM
from sheetgen.steps import wording
from sheetgen.steps.method import FUTURE, SEASON, SINGLE, TIME

#: The domain with a row for each series.
SERIES = "series"
#: Days. A date that is this close to another is the same date and hour.
_SAME_DATE = 0.01

Runs = Iterable[tuple[range, Expr | Role]]


def assemble(panel: Panel, series: Mapping[str, Block], names: Sequence[str]) -> dict[str, Block]:
    """The overview's blocks, given those of the series and their names."""
    overview = _Overview(panel, series, names)
    overview.key_figures()
    overview.indices()
    if spec := panel.total:
        overview.total(spec)
        overview.forecast(spec)
        overview.chart(spec)
    overview.checks()
    return overview.blocks


class _Overview:
    def __init__(self, panel: Panel, series: Mapping[str, Block], names: Sequence[str]) -> None:
        self.panel, self.series, self.names = panel, series, names
        self.prefixes = list(panel.specs)
        self.label_unit = Unit.DATE if panel.first.dated else Unit.TEXT
        self.blocks: dict[str, Block] = {}

    def key_figures(self) -> None:
        panel, rows = self.panel, range(len(self.names))
        self._add(
            "name", SERIES, [(rows, Role.TEXT)], "Series", "Each name leads to its own sheets.", Unit.TEXT
        )
        if panel.first.conventions.seasonal:
            self._add("model", SERIES, [(rows, Role.TEXT)], "Model", "How its season acts.", Unit.TEXT)
        counts = (
            Fixed(prefix + "count") if panel.has("count") else COUNT(self._all(prefix + "value"))
            for prefix in self.prefixes
        )
        self._for_each("count", counts, "Periods", "How many figures the series has.", Unit.COUNT)
        for name in filter(panel.has, ("mape", "mad", "rmse")):
            like = self.series[self.prefixes[0] + name]
            self._for_each(name, self._links(name), name.upper(), like.meaning, like.unit)
        if panel.forecast and panel.alike and panel.has("future_period"):
            meaning = "The first period that is forecast."
            self._for_each(
                "next_period", self._links("future_period"), "Next period", meaning, self.label_unit
            )
            meaning = "The forecast for that period."
            self._for_each("next_forecast", self._links(panel.forecast), "Its forecast", meaning, Unit.VALUE)
        if panel.has("remark_latest"):
            odd = (IF(link.eq("latest-odd"), FAR_OFF, "") for link in self._links("status_latest"))
            self._for_each("latest", odd, "Latest figure", "Whether it may be a slip in typing.", Unit.CHECK)

    def indices(self) -> None:
        if not (self.panel.alike and self.panel.has("season_index") and self.panel.has("season_name")):
            return
        self._copy("season_name", self.series[self.prefixes[0] + "season_name"])
        for number, (prefix, name) in enumerate(zip(self.prefixes, self.names, strict=True), 1):
            self._copy(f"season_index_{number}", replace(self.series[prefix + "season_index"], heading=name))

    def total(self, spec: Spec) -> None:
        rows = range(spec.rows + self.panel.horizon)
        self._add(
            "period", TIME, [(rows, Role.KEY)], "Period", "A period that every series has.", self.label_unit
        )
        t = self._counter("t", TIME, len(rows), "Row", "These periods, counted from 1.")
        self._copy("name_again", self.blocks[ALL + "name"], SERIES)
        ends = (Cell(ALL + "count") - self.panel.skipped[prefix] for prefix in self.prefixes)
        meaning = "The row of the Total sheet that holds the series' last figure."
        self._for_each("last_row", ends, "Last row of data", meaning, Unit.COUNT)
        meaning = "Up to this row, every series has data."
        first = self._single(
            "first_end", MIN(self._all(ALL + "last_row")), "Earliest end", meaning, Unit.COUNT
        )
        meaning = "After this row, every series is a forecast."
        last = self._single("last_end", MAX(self._all(ALL + "last_row")), "Latest end", meaning, Unit.COUNT)
        columns = []
        for number in self.panel.added:
            runs = self._rolling(number, t, rows) if spec.rolling else self._linked(number, rows)
            meaning = "Its data, then any forecast."
            columns.append(
                self._add(f"series_{number + 1}", TIME, runs, self.names[number], meaning, Unit.VALUE)
            )
        across = Window(columns[0].name, 0, 0, columns[-1].name)
        added = IF(COUNT(across).eq(len(columns)), SUM(across), "") if spec.rolling else SUM(across)
        total = self._add("total", TIME, [(rows, added)], "Total", "The sum of all the series.", Unit.VALUE)
        kind = IF(t <= first, "Data", IF(t > last, "Forecast", "Both"))
        kind = IF(total.eq(""), "", kind) if spec.rolling else kind
        self._add("kind", TIME, [(rows, kind)], "Made of", "Data, forecasts, or some of both.", Unit.TEXT)

    def _linked(self, number: int, rows: range) -> Runs:
        prefix = self.prefixes[number]
        skip = self.panel.skipped[prefix]
        end = self.panel.specs[prefix].n - skip
        yield rows[:end], Cell(prefix + "value", skip)
        yield rows[end:], Cell(f"{prefix}{self.panel.forecast}", -end)

    def _rolling(self, number: int, t: Expr, rows: range) -> Runs:
        """Each figure that is typed moves the series' forecast down a row."""
        prefix, last = self.prefixes[number], Fixed(ALL + "last_row", number)
        skip = self.panel.skipped[prefix]
        end = self.panel.specs[prefix].rows - skip
        later: Operand = ""
        if self.panel.forecast:
            forecast = self._all(prefix + self.panel.forecast)
            later = IF(t - last <= ROWS(forecast), INDEX(forecast, t - last), "")
        yield rows[:end], IF(t <= last, Cell(prefix + "value", skip), later)
        yield rows[end:], wrap(later)

    def forecast(self, spec: Spec) -> None:
        """The total of the periods that lie ahead of every series."""
        lead = max(self.panel.specs[prefix].n - skip for prefix, skip in self.panel.skipped.items()) - spec.n
        rows = range(self.panel.horizon - (0 if spec.rolling else lead))
        if not rows:
            return
        row = Fixed(ALL + "last_end") + self._counter(
            "ahead", FUTURE, len(rows), "Ahead", "Periods after the latest figure of any series."
        )
        for name, heading, meaning in (
            ("period", "Period", "The period that is forecast."),
            ("total", "Total", "The sum of the series' forecasts for this period."),
        ):
            column = self._all(ALL + name)
            found = IF(row <= ROWS(column), INDEX(column, row), "") if spec.rolling else INDEX(column, row)
            self._add(
                f"future_{name}", FUTURE, [(rows, found)], heading, meaning, self.blocks[ALL + name].unit
            )

    def chart(self, spec: Spec) -> None:
        """The total as two lines. A chart draws "" as zero, and leaves a gap at #N/A."""
        start = spec.chart_start
        rows, end = range(self.blocks[ALL + "total"].length - start), spec.n - start
        total, kind = Cell(ALL + "total", start), Cell(ALL + "kind", start)
        self._copy("chart_period", self.blocks[ALL + "period"], "chart", start)
        lines: dict[str, Runs] = {"Data": [(rows[:end], total)], "Forecast": [(rows[end:], total)]}
        if spec.rolling:
            # LibreOffice draws even #N/A as zero, unless one of a chart's cells is truly empty.
            lines["Data"] = [(rows[: spec.rows - start], IF(kind.eq("Data"), total, NA()))]
            lines["Forecast"] = [(rows, IF(kind.eq("Data"), NA(), IF(kind.eq(""), NA(), total)))]
        for heading, runs in list(lines.items())[: 1 + bool(self.panel.forecast)]:
            name, meaning = (
                f"chart_{heading.lower()}",
                f"The total, where the chart shows it as {heading.lower()}.",
            )
            self._add(name, "chart", runs, heading, meaning, Unit.VALUE)
            self.blocks[ALL + name] = replace(self.blocks[ALL + name], length=len(rows), shift=start)

    def checks(self) -> None:
        cases = []
        if self.panel.total and self.panel.total.dated and self.panel.has("period"):
            dates = (Fixed(prefix + "period", skip) for prefix, skip in self.panel.skipped.items())
            same = (ABS(date - Fixed(ALL + "period")) < _SAME_DATE for date in dates)
            fails = self._check("lines_up", same, "Dates line up", "Its dates are still those of the total.")
            cases.append((fails, "moved"))
        if self.panel.has("check"):
            passes = (link.eq("sound") for link in self._links("status_check"))
            fails = self._check("passes", passes, "Own checks", "Whether all the series' own checks pass.")
            cases.append((fails, "series"))
        if not cases:
            return
        for name, *words in wording.COLUMNS:
            self._add(
                name,
                wording.WORDING,
                [(range(len(OVERVIEW_WORDING)), Role.TEXT)],
                words[0],
                words[1],
                Unit.TEXT,
            )
        meaning = "The first check that fails, if any."
        status = self._single("status_check", wording.first_of(cases, "sound"), "Status", meaning, Unit.CHECK)
        said = wording.look_up(status, self._all(ALL + "wording_status"), self._all(ALL + "wording_sentence"))
        self._single("check", wording.verdict(status, said), "Overall check", meaning, Unit.VERDICT)

    def _check(self, name: str, tests: Iterable[Expr], heading: str, meaning: str) -> Expr:
        """Add a check for each series, and return whether any fails."""
        self._for_each(
            name, (IFERROR(IF(t, "OK", "CHECK"), "CHECK") for t in tests), heading, meaning, Unit.CHECK
        )
        return COUNTIF(self._all(ALL + name), "CHECK") > 0

    # Adding blocks

    def _add(self, name: str, domain: str, runs: Runs, heading: str, meaning: str, unit: Unit) -> Cell:
        parts = tuple(
            Part(rows, what) if isinstance(what, Role) else Part(rows, Role.FORMULA, what)
            for rows, what in runs
            if rows
        )
        name = ALL + name
        self.blocks[name] = Block(name, domain, parts[-1].rows.stop, parts, heading, meaning, unit, name)
        return Cell(name)

    def _for_each(self, name: str, cells: Iterable[Expr], heading: str, meaning: str, unit: Unit) -> None:
        runs = ((range(row, row + 1), cell) for row, cell in enumerate(cells))
        self._add(name, SERIES, runs, heading, meaning, unit)

    def _single(self, name: str, content: Expr, heading: str, meaning: str, unit: Unit) -> Fixed:
        return Fixed(self._add(name, SINGLE, [(range(1), content)], heading, meaning, unit).name)

    def _counter(self, name: str, domain: str, length: int, heading: str, meaning: str) -> Cell:
        runs: Runs = [(range(1), Role.KEY), (range(1, length), Cell(ALL + name, -1) + 1)]
        return self._add(name, domain, runs, heading, meaning, Unit.COUNT)

    def _copy(self, name: str, block: Block, domain: str = SEASON, start: int = 0) -> None:
        runs = [(range(block.length - start), Cell(block.name, start))]
        self._add(name, domain, runs, block.heading, block.meaning, block.unit)
        self.blocks[ALL + name] = replace(self.blocks[ALL + name], source=block.source, shift=start)

    def _links(self, name: str) -> list[Expr]:
        return [Fixed(prefix + name) for prefix in self.prefixes]

    def _all(self, name: str) -> Whole:
        return Whole(name, 0, (self.blocks.get(name) or self.series[name]).length)
