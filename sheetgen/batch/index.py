"""index.xlsx: a row of plain numbers for each series, with a link to the workbook that holds its formulas."""

import io
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from sheetgen.batch.job import Outcome
from sheetgen.batch.names import one_line
from sheetgen.core.series import period_label
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import season_names
from sheetgen.workbook.formats import Formats, width_of
from sheetgen.workbook.page import Page, text_width
from sheetgen.workbook.printing import set_up_printing
from sheetgen.workbook.styles import BAD, GOOD, Styles
from sheetgen.workbook.template import Colors, Template
from sheetgen.workbook.writer import LINK
from sheetgen.xlsx.writer import done, new_workbook

_TITLE = "Index of workbooks"
_SNAPSHOT = (
    "A snapshot: these are plain numbers from the build, and they do not follow later changes. "
    "The live formulas are in each series' workbook."
)
_GROUP_ROW, _HEADING_ROW, _TOP = 3, 4, 5
_ACCURACY = (("MAPE", "mape"), ("MAD", "mad"), ("RMSE", "rmse"), ("R²", "r_squared"))
#: Excel holds no more links on a sheet.
_MOST_LINKS = 65_530
_WIDEST = 45


class _Cell(NamedTuple):
    value: float | str | None
    number_format: str = "General"


def write(
    outcomes: Sequence[Outcome], files: Mapping[str, str], older: Collection[str], template: Template
) -> bytes:
    """`older` names the failed series for which the folder has a file all the same."""
    groups = _groups([one.spec for one in outcomes if one.spec])
    output, page = io.BytesIO(), Page("Index", frozen=_HEADING_ROW, rows=_TOP + len(outcomes))
    with new_workbook(output, _TITLE) as workbook:
        sheet, styles = workbook.add_worksheet(page.name), Styles(workbook, template.colors)
        done(sheet.write_string(0, 0, f"{_TITLE} (snapshot)", styles.text("title")))
        done(sheet.write_string(1, 0, _SNAPSHOT, styles.text("subtitle")))
        _write_headings(sheet, page, groups, styles, template.colors)
        for row, outcome in enumerate(outcomes, _TOP):
            _write_name(sheet, page, row, outcome, files[outcome.name], styles)
            for col, cell in enumerate(_figures(outcome, groups), 2):
                _write_cell(sheet, page, row, col, cell, styles)
        _write_notes(workbook, outcomes, older, files, styles)
        for col, width in page.widths.items():
            sheet.set_column(col, col, round(width, 1))
        sheet.freeze_panes(_TOP, 1)
        sheet.autofilter(_HEADING_ROW, 0, page.rows - 1, max(page.widths))
        set_up_printing(sheet, page, _TITLE)
    return output.getvalue()


def _groups(specs: Sequence[Spec]) -> dict[str, list[str]]:
    """The headings. Seasons and periods are named only if the name holds for every series."""
    groups = {"": ["Series", "Status"], "Data": ["Periods", "First", "Last"]}
    if not specs or not specs[0].conventions.seasonal:
        return groups
    first, seasons = specs[0], max(spec.seasons for spec in specs)
    steps = range(max(spec.options.horizon for spec in specs))
    same_seasons = len({(spec.frequency, spec.period) for spec in specs}) == 1
    same_end = same_seasons and len({period_label(spec, spec.n) for spec in specs}) == 1
    return groups | {
        "Fit": ["Model", *(heading for heading, _ in _ACCURACY)],
        "Forecast": [period_label(first, first.n + n) if same_end else f"Last + {n + 1}" for n in steps],
        "Seasonal indices": season_names(first.frequency if same_seasons else None, seasons),
    }


def _figures(outcome: Outcome, groups: Mapping[str, list[str]]) -> Iterator[_Cell]:
    spec, summary = outcome.spec, outcome.summary
    if spec is None or summary is None:
        return
    yield from (_Cell(spec.n, "#,##0"), _Cell(period_label(spec, 0)), _Cell(period_label(spec, spec.n - 1)))
    if "Fit" not in groups:
        return
    formats = Formats(summary["forecast"], spec.frequency)
    amount, ratio = formats.of("value"), formats.of("ratio")
    yield _Cell(summary["model"])
    for (_, key), number_format in zip(
        _ACCURACY, (formats.of("percent"), amount, amount, ratio), strict=True
    ):
        yield _Cell(summary["accuracy"][key], number_format)
    yield from (_Cell(figure, amount) for figure in summary["forecast"])
    yield from [_Cell(None)] * (len(groups["Forecast"]) - spec.options.horizon)
    yield from (_Cell(x, amount if summary["model"] == "additive" else ratio) for x in summary["indices"])


def _write_headings(
    sheet: Any, page: Page, groups: Mapping[str, list[str]], styles: Styles, colors: Colors
) -> None:
    for group, headings in groups.items():
        if group:
            done(sheet.write_string(_GROUP_ROW, len(page.widths), group, styles.text("section")))
        for heading in headings:
            # The indent keeps a heading clear of the filter's button.
            place: dict[str, Any] = {"align": "right", "indent": 2} if group else {"align": "left"}
            if group and heading == headings[0]:
                place |= {"left": 5, "left_color": colors.heading_text}
            style = styles.get(
                place | {"bold": True, "bg_color": colors.heading, "font_color": colors.heading_text}
            )
            done(sheet.write_string(_HEADING_ROW, len(page.widths), heading, style))
            page.widen(len(page.widths), text_width(heading) + 5)


def _write_name(sheet: Any, page: Page, row: int, outcome: Outcome, file: str, styles: Styles) -> None:
    name = one_line(outcome.name)[:250]
    page.widen(0, min(text_width(name) + 2, _WIDEST))
    if outcome.summary and row - _TOP < _MOST_LINKS:
        done(sheet.write_url(row, 0, f"external:{file}", styles.get(LINK), name))
    else:
        done(sheet.write_string(row, 0, name))
    if outcome.summary:
        status = "Not verified" if outcome.summary["checked"] is None else "Verified"
        page.widen(1, len(status) + 2)
    else:
        # The reason runs on over the empty cells to its right.
        status = f"Failed: {outcome.error}"[:32_000]
    color = {"font_color": BAD if outcome.error else GOOD} if status != "Not verified" else {}
    done(sheet.write_string(row, 1, status, styles.get(color)))


def _write_cell(sheet: Any, page: Page, row: int, col: int, cell: _Cell, styles: Styles) -> None:
    if isinstance(cell.value, str):
        done(sheet.write_string(row, col, cell.value, styles.get({"align": "right"})))
    elif cell.value is not None:
        done(sheet.write_number(row, col, cell.value, styles.get({"num_format": cell.number_format})))
    page.widen(col, width_of(cell.number_format, [cell.value]) - 1)


def _write_notes(
    workbook: Any,
    outcomes: Sequence[Outcome],
    older: Collection[str],
    files: Mapping[str, str],
    styles: Styles,
) -> None:
    rows = []
    for one in outcomes:
        notes = one.summary["notes"] if one.summary else [f"Failed: {one.error}"]
        rows += [(one.name, note) for note in notes]
        if one.name in older:
            rows.append((one.name, f"The file {files[one.name]} in this folder is not from this build."))
    if not rows:
        return
    sheet, page = (
        workbook.add_worksheet("Notes"),
        Page("Notes", widths={0: 28, 1: 120}, frozen=0, rows=len(rows)),
    )
    for col, heading in enumerate(("Series", "What was assumed or found")):
        sheet.set_column(col, col, page.widths[col])
        done(sheet.write_string(0, col, heading, styles.text("heading_left")))
    for row, texts in enumerate(rows, 1):
        for col, text in enumerate(texts):
            done(sheet.write_string(row, col, one_line(text)[:32_000], styles.text("prose")))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), 1)
    set_up_printing(sheet, page, _TITLE)
