"""index.xlsx: a row of plain numbers for each series, with a link to the workbook that holds its formulas."""

import io
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, cast

from sheetgen.batch.job import Record
from sheetgen.core.safe_names import one_line
from sheetgen.core.series import period_label
from sheetgen.core.spec import Spec
from sheetgen.core.text import printable
from sheetgen.core.timeline import season_names
from sheetgen.formula.blocks import Scalar, Unit
from sheetgen.workbook.formats import Formats, width_of
from sheetgen.workbook.page import Page
from sheetgen.workbook.printing import set_up_printing
from sheetgen.workbook.styles import BAD, GOOD, WARNING
from sheetgen.workbook.template import Template
from sheetgen.xlsx.table import TableCell, TableColumn, TableWriter
from sheetgen.xlsx.text import text_width
from sheetgen.xlsx.writer import new_workbook

_TITLE = "Index of workbooks"
_SNAPSHOT = (
    "A snapshot: these are plain numbers from the build, and they do not follow later changes. "
    "The live formulas are in each series' workbook."
)
_ACCURACY = (("MAPE", "mape"), ("MAD", "mad"), ("RMSE", "rmse"), ("R²", "r_squared"))
_WIDEST, _MOST_PERIODS = 45, 12
#: The columns of words, which wrap.
_WORDS = ("Fit to use", "Warnings", "Left out")
_NOTES = [TableColumn("Series", 28), TableColumn("What was assumed or found", 120)]


def write(
    outcomes: Sequence[Record], files: Mapping[str, str], older: Collection[str], template: Template
) -> bytes:
    """`older` names the failed series for which the folder has a file all the same."""
    groups = _groups([one.spec for one in outcomes if one.spec])
    rows = [[*_name_and_status(one, files[one.name]), *_figures(one, groups)] for one in outcomes]
    tables = [("Index", [f"{_TITLE} (snapshot)", _SNAPSHOT, "", ""], list(_columns(groups, rows)), rows)]
    if notes := list(_notes(outcomes, older, files)):
        tables.append(("Notes", [], _NOTES, notes))
    output = io.BytesIO()
    with new_workbook(output, _TITLE) as workbook:
        writer = TableWriter(workbook, template.colors.heading, template.colors.heading_text)
        for name, prose, columns, cells in tables:
            widths = {col: column.width for col, column in enumerate(columns)}
            page = Page(name, widths=widths, frozen=len(prose), rows=len(prose) + 1 + len(cells))
            set_up_printing(writer.write(name, prose, columns, cells), page, _TITLE)
    return output.getvalue()


def _groups(specs: Sequence[Spec]) -> dict[str, list[str]]:
    """The figures' headings. Seasons and periods are named only if the name holds for every series."""
    groups = {"Data": ["Periods", "First", "Last"]}
    if not specs or not specs[0].conventions.seasonal:
        return groups
    first, seasons = specs[0], max((spec.seasons for spec in specs if spec.decomposed), default=0)
    steps = range(max(spec.options.horizon for spec in specs))
    same_seasons = len({(spec.frequency, spec.period) for spec in specs}) == 1
    same_end = same_seasons and len({period_label(spec, spec.n) for spec in specs}) == 1
    return {
        "Verdict": list(_WORDS),
        **groups,
        "Fit": ["Model", *(heading for heading, _ in _ACCURACY)],
        "Sum of the forecasts": ["Total", "Lower", "Upper"],
        "Forecast": [period_label(first, first.n + n) if same_end else f"Last + {n + 1}" for n in steps],
        "Seasonal indices": season_names(first.frequency if same_seasons else None, seasons)
        if seasons
        else [],
    }


def _figures(outcome: Record, groups: Mapping[str, list[str]]) -> Iterator[TableCell]:
    spec, summary = outcome.spec, outcome.summary
    if spec is None or summary is None:
        return
    if "Verdict" in groups:
        yield from _verdict(summary)
    yield from (
        TableCell(spec.n, "#,##0"),
        TableCell(period_label(spec, 0)),
        TableCell(period_label(spec, spec.n - 1)),
    )
    if "Fit" not in groups:
        return
    formats = Formats(summary["forecast"], spec.frequency)
    amount, ratio = formats.of(Unit.VALUE), formats.of(Unit.RATIO)
    yield TableCell(summary["model"])
    for (_, key), number_format in zip(
        _ACCURACY, (formats.of(Unit.PERCENT), amount, amount, ratio), strict=True
    ):
        yield TableCell(summary["accuracy"][key], number_format)
    yield from (TableCell(figure, amount) for figure in (*summary["total"].values(), *summary["forecast"]))
    yield from [TableCell(None)] * (len(groups["Forecast"]) - spec.options.horizon)
    index_format = amount if summary["model"] == "additive" else ratio
    yield from (TableCell(index, index_format) for index in summary["indices"] or ())


def _verdict(summary: Mapping[str, Any]) -> Iterator[TableCell]:
    warnings, excluded = summary["warnings"], summary["excluded"]
    yield TableCell("WARNING", color=BAD) if warnings else TableCell("OK", color=GOOD)
    yield TableCell(" ".join(warning["message"] for warning in warnings), color=WARNING)
    rest = len(excluded) - _MOST_PERIODS
    yield TableCell(", ".join(excluded[:_MOST_PERIODS]) + (f" and {rest:,} more" if rest > 0 else ""))


def _columns(groups: Mapping[str, list[str]], rows: list[list[TableCell]]) -> Iterator[TableColumn]:
    """Each as wide as its cells, but the reason for a failure runs on over the empty ones to its right."""
    names = max((text_width(str(row[0].value)) for row in rows), default=0)
    yield TableColumn("Series", min(max(names + 2, 11), _WIDEST), wraps=False)
    yield TableColumn("Status", 15, wraps=False)
    headings = [(text, "" if at else group) for group in groups for at, text in enumerate(groups[group])]
    for col, (heading, group) in enumerate(headings, 2):
        cells = (row[col] for row in rows if col < len(row))
        widths = [width_of(cell.number_format, [cast(Scalar, cell.value)]) - 1 for cell in cells]
        width, words = max([text_width(heading) + 4, *widths]), heading in _WORDS
        yield TableColumn(heading, min(width + 2, _WIDEST) if words else width, not words, group, wraps=words)


def _name_and_status(outcome: Record, file: str) -> tuple[TableCell, TableCell]:
    name = TableCell(one_line(outcome.name), link=f"external:{file}" if outcome.summary else "")
    if not outcome.summary:
        return name, TableCell(f"Failed: {outcome.error}", color=BAD)
    if outcome.summary["checked"] is None:
        return name, TableCell("Not verified")
    return name, TableCell("Verified", color=GOOD)


def _notes(
    outcomes: Sequence[Record], older: Collection[str], files: Mapping[str, str]
) -> Iterator[list[TableCell]]:
    for one in outcomes:
        notes = list(one.summary["notes"]) if one.summary else [f"Failed: {one.error}"]
        if one.name in older:
            notes.append(f"The file {files[one.name]} in this folder is not from this build.")
        yield from ([TableCell(one_line(one.name)), TableCell(printable(note, 2_000))] for note in notes)
