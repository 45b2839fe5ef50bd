"""The first sheets of a workbook of several series: the overview, the total and the indices."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sheetgen.core.panel import ALL, Panel
from sheetgen.formula.blocks import Block
from sheetgen.workbook.choosing import ChosenChart, ChosenSheet, ChosenTable, Slot
from sheetgen.workbook.layout import lay_out
from sheetgen.workbook.page import Link, Page, Text
from sheetgen.workbook.selection import Selection
from sheetgen.workbook.styles import WRAPPED
from sheetgen.workbook.template import Chart, Entry, Line, SheetTemplate, TableTemplate

OVERVIEW, TOTAL, INDICES, HELPERS, ERRORS, INTERVAL, CHART = SHEETS = (
    "Overview",
    "Total",
    "Indices",
    "Total helpers",
    "Total errors",
    "Total interval",
    "Total chart",
)
_KEY_FIGURES = (
    "name",
    "model",
    "count",
    "mape",
    "mad",
    "rmse",
    "next_period",
    "next_forecast",
    "passes",
    "fit",
    "latest",
)
#: More rows than this would print too small on one page.
_ONE_PAGE = 100
_SUMS = [f"{name}_{side}" for side in ("below", "above") for name in ("own", "added", "sum")]
_SQUARES = ("squares_summed", "squares_apart", "squares_together", "squares_least")
#: What stands at the foot of a column.
_FEET = {"future_total": "forecast_total", "future_lower": "total_lower", "future_upper": "total_upper"}


def pages(
    panel: Panel,
    blocks: Mapping[str, Block],
    values: Mapping[str, Any],
    title: str,
    homes: Sequence[str],
    failed: Mapping[str, str],
    warnings: Sequence[str],
) -> tuple[list[Page], list[Page]]:
    """The sheets that go before the series' own, and after. `homes` are the series' first sheets."""

    def sheet(name: str, title: str, subtitle: str, *tables: ChosenTable | None) -> ChosenSheet:
        return ChosenSheet(SheetTemplate(name, title, subtitle), list(filter(None, tables)))

    def table(*names: str, title: str = "", explain: bool = False) -> ChosenTable | None:
        slots = [Slot(Entry(name), ALL + name) for name in names if ALL + name in blocks]
        for slot in slots:
            foot = ALL + _FEET.get(slot.entry.name, "")
            slot.total = foot if foot in blocks else ""
        form = TableTemplate(tuple(slot.entry for slot in slots), title, explain=explain, total_label="Sum")
        return ChosenTable(form, blocks[slots[0].body].domain, slots) if slots else None

    def numbered(name: str) -> list[str]:
        return [f"{name}_{number}" for number in range(1, len(homes) + 1)]

    overview = sheet(
        OVERVIEW,
        f"{title}: {len(homes)}{f' of {len(homes) + len(failed)}' if failed else ''} series",
        "Every figure is live: change a series' data on its own sheets, and the overview follows.",
        table("check", "fitness"),
        table(*_KEY_FIGURES, title="Series"),
        table("warned_name", "warning", title="Warnings"),
        table("future_period", "ahead", *_FEET, title="Forecast of the total"),
    )
    overview.sheet = replace(overview.sheet, summary=True, charts_across=1, chart_width=950)
    if panel.total:
        lines = [
            Line(ALL + "drawn_data", "Data"),
            Line(ALL + "drawn_forecast", "Forecast", "#009E73"),
            *(Line(f"{ALL}drawn_{name}", "Interval", "#009E73", "band") for name in ("lower", "width")),
        ]
        chart = Chart("Total of all series", tuple(line for line in lines if line.name in blocks))
        overview.charts.append(ChosenChart(chart, ALL + "drawn_period"))
    sheets = [
        overview,
        sheet(
            TOTAL,
            "Total",
            "Each row adds one period, and only periods that every series has. Forecasts follow the data.",
            table("period", "t", "kind", "total", *numbered("series")),
        ),
        sheet(
            INDICES,
            "Seasonal indices",
            "Ratios under the multiplicative model, amounts under the additive, logarithms under log.",
            table("season_name", *numbered("season_index")),
        ),
        sheet(
            HELPERS,
            "Where each series ends",
            "The total needs this to tell data from forecasts.",
            table("first_end", "last_end", "status_check", "status_fitness", explain=True),
            table("name_again", "last_row", "behind", "lines_up", explain=True),
            table("wording_status", "wording_sentence"),
        ),
        sheet(
            ERRORS,
            "The series' errors, and their sum",
            "A period counts if every series has an error there: none has left it out.",
            table("error_period", "error_full", "error_sum", *numbered("error")),
        ),
        sheet(
            INTERVAL,
            "The interval of the total",
            "It is narrower than the series' bounds added up, as far as their past errors cancel.",
            table("error_count", *_SQUARES, "correlation", "horizon_share", explain=True),
            table("error_name", "error_size", *_SUMS, explain=True),
            table("below_period", "below", *numbered("below"), title="Below the forecast", explain=True),
            table("above_period", "above", *numbered("above"), title="Above the forecast", explain=True),
        ),
        sheet(
            CHART,
            "Total chart",
            "What the chart draws.",
            table(*(f"drawn_{name}" for name in ("period", "t", "data", "forecast", "lower", "width"))),
        ),
    ]
    # Number formats follow the size of the first series: the total is often far larger than any.
    sized = ChainMap({"value": values[next(iter(panel.specs)) + "value"]}, values)  # type: ignore[arg-type]
    selection = Selection([one for one in sheets if one.tables], dict(blocks))
    laid_out = lay_out(selection, panel.total or panel.first, sized, {})
    _link_names(laid_out[0], values[ALL + "name"], homes)
    _warn(laid_out[0], warnings)
    _list_failed(laid_out[0], failed)
    laid_out[0].fit_heights(WRAPPED)
    laid_out[0].one_page = laid_out[0].rows <= _ONE_PAGE
    last = (HELPERS, ERRORS, INTERVAL, CHART)
    return [page for page in laid_out if page.name not in last], [p for p in laid_out if p.name in last]


def notes(panel: Panel, blocks: Mapping[str, Block], failed: Mapping[str, str]) -> list[str]:
    """What someone who relies on the total must know."""
    found = []
    if failed and panel.total:
        found.append(f"The total lacks {len(failed)} series that could not be built.")
    if not panel.alike:
        found.append("There is no total, because the series have different kinds of period.")
    elif not panel.total:
        found.append("There is no total, because the series have no dated period in common.")
    elif panel.forecast and ALL + "ahead" not in blocks:
        found.append(
            "The total has no forecast, because a series ends too early. Leave it out, or raise --horizon."
        )
    elif any(panel.skipped.values()) or len({spec.n for spec in panel.specs.values()}) > 1:
        found.append(
            "The series start or end at different times; the total covers the periods that all have."
        )
    return found


def _link_names(page: Page, names: Sequence[str], homes: Sequence[str]) -> None:
    strip = next(strip for strip in page.strips if strip.name == ALL + "name")
    for row, (name, home) in enumerate(zip(names, homes, strict=True), strip.row):
        page.texts.append(Link(row, strip.col, name, "label", sheet=home))


def _warn(page: Page, warnings: Sequence[str]) -> None:
    """In place of the subtitle."""
    if warnings:
        page.texts[1] = Text(1, 0, " ".join(warnings), "warning", span=len(page.widths) - 1)


def _list_failed(page: Page, failed: Mapping[str, str]) -> None:
    if failed:
        page.texts.append(Text(page.rows, 0, "Left out", "section"))
        page.rows += 1
    for name, reason in failed.items():
        page.texts.append(Text(page.rows, 0, name, "term"))
        page.texts.append(Text(page.rows, 1, reason, "prose", span=max(len(page.widths) - 2, 4)))
        page.rows += 1
