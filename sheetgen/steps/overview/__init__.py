"""The overview of several series in one workbook: their key figures side by side, and their total."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sheetgen.core.panel import ALL, OVERVIEW_WORDING, Panel
from sheetgen.core.remarks import FAR_OFF
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Block, Role, Unit
from sheetgen.formula.expr import Cell, Expr, Fixed, Operand, Whole, Window, wrap
from sheetgen.formula.functions import ABS, COUNT, COUNTIF, IF, IFERROR, INDEX, MAX, MIN, ROWS, SUM
from sheetgen.steps.builder import FUTURE, TIME
from sheetgen.steps.display import status_sentences
from sheetgen.steps.overview import chart, interval
from sheetgen.steps.overview.builder import SERIES, OverviewBuilder, Runs

#: Days. A date that is this close to another is the same date and hour.
_SAME_DATE = 0.01


def assemble(panel: Panel, series: Mapping[str, Block], names: Sequence[str]) -> dict[str, Block]:
    """The overview's blocks, given those of the series and their names."""
    overview = _Overview(panel, series, names)
    overview.key_figures()
    overview.indices()
    if spec := panel.total:
        overview.total(spec)
        overview.forecast(spec)
        if ALL + "ahead" in overview.blocks and all(map(panel.has, ("error", "forecast", "lower", "upper"))):
            interval.add(overview, spec)
        chart.add(overview, spec)
    overview.checks()
    return overview.blocks


class _Overview(OverviewBuilder):
    @property
    def label_unit(self) -> Unit:
        return Unit.DATE if self.panel.first.dated else Unit.TEXT

    def key_figures(self) -> None:
        panel, rows = self.panel, range(len(self.names))
        self.add(
            "name", SERIES, [(rows, Role.TEXT)], "Series", "Each name leads to its own sheets.", Unit.TEXT
        )
        if panel.first.conventions.seasonal:
            self.add("model", SERIES, [(rows, Role.TEXT)], "Model", "How its season acts.", Unit.TEXT)
        counts = (
            Fixed(prefix + "count") if panel.has("count") else COUNT(self.whole(prefix + "value"))
            for prefix in self.prefixes
        )
        self.for_each("count", counts, "Periods", "How many figures the series has.", Unit.COUNT)
        for name in filter(panel.has, ("mape", "mad", "rmse")):
            like = self.series[self.prefixes[0] + name]
            self.for_each(name, self.links(name), name.upper(), like.meaning, like.unit)
        if panel.forecast and panel.alike and panel.has("future_period"):
            meaning = "The first period that is forecast."
            self.for_each("next_period", self.links("future_period"), "Next period", meaning, self.label_unit)
            meaning = "The forecast for that period."
            self.for_each("next_forecast", self.links(panel.forecast), "Its forecast", meaning, Unit.VALUE)
        if tested := panel.having("remark_latest"):
            odd = (
                IF(Fixed(prefix + "status_latest").eq("latest-odd"), FAR_OFF, "")
                if prefix in tested
                else None
                for prefix in self.prefixes
            )
            self.for_each("latest", odd, "Latest figure", "Whether it may be a slip in typing.", Unit.CHECK)

    def indices(self) -> None:
        having, named = self.panel.having("season_index"), self.panel.having("season_name")
        if not (self.panel.alike and having and named):
            return
        self.copy("season_name", self.series[named[0] + "season_name"])
        for number, (prefix, name) in enumerate(zip(self.prefixes, self.names, strict=True), 1):
            if prefix in having:
                self.copy(
                    f"season_index_{number}", replace(self.series[prefix + "season_index"], heading=name)
                )

    def total(self, spec: Spec) -> None:
        rows = range(spec.rows + self.panel.horizon)
        self.add(
            "period", TIME, [(rows, Role.KEY)], "Period", "A period that every series has.", self.label_unit
        )
        t = self.counter("t", TIME, len(rows), "Row", "These periods, counted from 1.")
        self.copy("name_again", self.blocks[ALL + "name"], SERIES)
        ends = (Cell(ALL + "count") - self.panel.skipped[prefix] for prefix in self.prefixes)
        meaning = "The row of the Total sheet that holds the series' last figure."
        self.for_each("last_row", ends, "Last row of data", meaning, Unit.COUNT)
        meaning = "Up to this row, every series has data."
        first = self.single(
            "first_end", MIN(self.whole(ALL + "last_row")), "Earliest end", meaning, Unit.COUNT
        )
        meaning = "After this row, every series is a forecast."
        last = self.single("last_end", MAX(self.whole(ALL + "last_row")), "Latest end", meaning, Unit.COUNT)
        if spec.rolling:
            runs: Runs = [(range(len(self.names)), last - Cell(ALL + "last_row"))]
            self.add("behind", SERIES, runs, "Behind", "Periods from its end to the latest end.", Unit.COUNT)
        columns = []
        for number in self.panel.added:
            runs = self._rolling(number, t, rows) if spec.rolling else self._linked(number, rows)
            meaning = "Its data, then any forecast."
            columns.append(
                self.add(f"series_{number + 1}", TIME, runs, self.names[number], meaning, Unit.VALUE)
            )
        across = Window(columns[0].name, 0, 0, columns[-1].name)
        added = IF(COUNT(across).eq(len(columns)), SUM(across), "") if spec.rolling else SUM(across)
        total = self.add("total", TIME, [(rows, added)], "Total", "The sum of all the series.", Unit.VALUE)
        kind = IF(t <= first, "Data", IF(t > last, "Forecast", "Both"))
        kind = IF(total.eq(""), "", kind) if spec.rolling else kind
        self.add("kind", TIME, [(rows, kind)], "Made of", "Data, forecasts, or some of both.", Unit.TEXT)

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
            forecast = self.whole(prefix + self.panel.forecast)
            horizon = ROWS(Whole(ALL + "ahead", 0, self.panel.horizon))
            later = IF(t - last <= horizon, INDEX(forecast, t - last), "")
        yield rows[:end], IF(t <= last, Cell(prefix + "value", skip), later)
        yield rows[end:], wrap(later)

    def forecast(self, spec: Spec) -> None:
        """The total of the periods that lie ahead of every series."""
        lead = max(self.panel.ends.values()) - spec.n
        rows = range(self.panel.horizon - (0 if spec.rolling else lead))
        if not rows:
            return
        row = Fixed(ALL + "last_end") + self.counter(
            "ahead", FUTURE, len(rows), "Ahead", "Periods after the latest figure of any series."
        )
        for name, heading, meaning in (
            ("period", "Period", "The period that is forecast."),
            ("total", "Total", "The sum of the series' forecasts for this period."),
        ):
            column = self.whole(ALL + name)
            found = IF(row <= ROWS(column), INDEX(column, row), "") if spec.rolling else INDEX(column, row)
            self.add(
                f"future_{name}", FUTURE, [(rows, found)], heading, meaning, self.blocks[ALL + name].unit
            )
        totals, meaning = self.whole(ALL + "future_total"), "The sum of the total over these periods."
        whole = IF(COUNT(totals).eq(0), "", SUM(totals)) if spec.rolling else SUM(totals)
        self.single("forecast_total", whole, "Sum", meaning, Unit.VALUE)

    def checks(self) -> None:
        cases = []
        if self.panel.total and self.panel.total.dated and self.panel.has("period"):
            dates = (Fixed(prefix + "period", skip) for prefix, skip in self.panel.skipped.items())
            same = (ABS(date - Fixed(ALL + "period")) < _SAME_DATE for date in dates)
            fails = self._check("lines_up", same, "Dates line up", "Its dates are still those of the total.")
            cases.append((fails, "moved"))
        if self.panel.has("check"):
            passes = (link.eq("sound") for link in self.links("status_check"))
            fails = self._check("passes", passes, "Own checks", "Whether all the series' own checks pass.")
            cases.append((fails, "series"))
        if not cases:
            return
        for name, *words in status_sentences.COLUMNS:
            self.add(
                name,
                status_sentences.WORDING,
                [(range(len(OVERVIEW_WORDING)), Role.TEXT)],
                words[0],
                words[1],
                Unit.TEXT,
            )
        meaning = "The first check that fails, if any."
        status = self.single(
            "status_check", status_sentences.first_of(cases, "sound"), "Status", meaning, Unit.CHECK
        )
        self.single(
            "check",
            status_sentences.verdict(status, self._said(status)),
            "Overall check",
            meaning,
            Unit.VERDICT,
        )
        if self.panel.has("status_fitness"):
            self._fitness(status)

    def _fitness(self, workings: Expr) -> None:
        each = (IF(link.eq("fit"), "OK", "WARNING") for link in self.links("status_fitness"))
        fit = self.for_each("fit", each, "Fit to use", "Whether its forecast is fit to use.", Unit.CHECK)
        if self.panel.has("warning_1"):
            meaning = "The gravest. Its own sheets have the rest."
            self.for_each("warning", self.links("warning_1"), "First warning", meaning, Unit.WARNING)
            self.copy("warned_name", self.blocks[ALL + "name"], SERIES)
        status = status_sentences.fitness(workings, COUNTIF(fit, "WARNING") > 0)
        meaning = "Whether every forecast is fit to use."
        status = self.single("status_fitness", status, "Status of the forecasts", meaning, Unit.CHECK)
        verdict = status_sentences.fitness_verdict(status, self._said(status))
        self.single("fitness", verdict, "The forecasts", meaning, Unit.VERDICT)

    def _said(self, status: Expr) -> Expr:
        return status_sentences.look_up(
            status, self.whole(ALL + "wording_status"), self.whole(ALL + "wording_sentence")
        )

    def _check(self, name: str, tests: Iterable[Expr], heading: str, meaning: str) -> Expr:
        """Add a check for each series, and return whether any fails."""
        self.for_each(
            name, (IFERROR(IF(t, "OK", "CHECK"), "CHECK") for t in tests), heading, meaning, Unit.CHECK
        )
        return COUNTIF(self.whole(ALL + name), "CHECK") > 0
