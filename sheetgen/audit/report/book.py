"""An audit as a workbook: the findings, and every cell beside its reference, linked to the audited file."""

import io
import math
import os
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

from sheetgen.audit.auditing import Audit
from sheetgen.audit.described import Described
from sheetgen.audit.report.findings import Report, verdict
from sheetgen.audit.report.rows import CELLS, FIGURES, FINDINGS, Row, cell_rows, finding_rows
from sheetgen.audit.wording import printable, shown
from sheetgen.core.errors import SheetgenError
from sheetgen.core.timeline import LAST_SERIAL
from sheetgen.pipeline.output import checked_target, write_whole
from sheetgen.version import __version__
from sheetgen.workbook.page import line_count
from sheetgen.xlsx import seal
from sheetgen.xlsx.book import MAX_ROWS, prefixed
from sheetgen.xlsx.reader import Source, label_of
from sheetgen.xlsx.writer import done, new_workbook

#: Excel's limits on the links of one sheet, and on the length of one.
_MOST_LINKS, _LONGEST_LINK = 65_530, 2_000
_TOP = 3
#: Tells a report from the other workbooks that sheetgen seals.
_RECIPE = "report of an audit"
_MARKS: dict[str, dict[str, object]] = {
    "fault": {"bg_color": "#F8C9C9"},
    "inherits": {"bg_color": "#FFF6DC"},
    "note": {"bg_color": "#DDEBF7"},
    "": {},
}
_TEXTS: dict[str, dict[str, object]] = {
    "text": {"text_wrap": True, "align": "left", "indent": 1},
    "link": {"text_wrap": True, "font_color": "#0563C1", "underline": 1},
}
_HEADING = {"bold": True, "font_color": "white", "bg_color": "#1F3864", "text_wrap": True, "valign": "top"}
_DIGITS = 8
_ABOUT_CELLS = (
    "A snapshot: NumPy's value of each cell, the engine's, and the one saved in the file. "
    "Red is a fault, yellow inherits from one, and blue is a note."
)


def checked_path(report: str | os.PathLike[str], book: Source, force: bool) -> Path:
    if not isinstance(report, str | os.PathLike):
        raise SheetgenError(f"The report must be the path of an .xlsx file, not {report!r}.")
    try:
        checked_target(report, True, inputs=(book,))
    except SheetgenError as error:
        raise SheetgenError(str(error).replace("with -o", "with --report")) from None
    path = Path(report)
    if not force and os.path.exists(path) and not seal.is_untouched(path, _RECIPE):  # noqa: PTH110
        raise SheetgenError(
            f"{path} exists, and is not an earlier report or has been saved since. "
            "Choose another name with --report, or replace it with --force."
        )
    return path


def write(path: Path, book: Source, described: Described, report: Report, audit: Audit | None) -> None:
    title = printable(f"Audit of {Path(label_of(book)).name}")
    origin = f"Audited by sheetgen {__version__}. SHA-256 of the file: {described.book.sha256}"
    output = io.BytesIO()
    with new_workbook(output, title, _RECIPE) as workbook:
        writer = _Writer(workbook, _link_to(book, path), title, origin)
        summary = " ".join([verdict(report), *report.notes])
        writer.sheets("Findings", summary, FINDINGS, finding_rows(described, report.findings))
        writer.sheets("Cells", _ABOUT_CELLS, CELLS, cell_rows(described, report.findings, audit))
    write_whole(path, output.getvalue())


def _link_to(book: Source, report: Path) -> str | None:
    """Relative where it can be, so that the two files can be handed on together."""
    if not isinstance(book, str | os.PathLike):
        return None
    target = Path(book).resolve()
    try:
        link = os.path.relpath(target, report.resolve().parent)
    except ValueError:  # On another drive.
        link = str(target)
    # In a link, # starts the cell's address.
    return link if "#" not in link and link.isprintable() and len(link) < _LONGEST_LINK // 3 else None


class _Writer:
    def __init__(self, workbook: Any, link: str | None, title: str, origin: str) -> None:
        self.workbook, self.link, self.title, self.origin = workbook, link, title, origin
        self._styles: dict[tuple[str, str], Any] = {}

    def sheets(self, name: str, summary: str, widths: dict[str, int], rows: Iterator[Row]) -> None:
        """One sheet, or more if the rows do not fit on one."""
        number, room = 1, list(widths.values())
        while True:
            sheet = self._start(name if number == 1 else f"{name} {number}", summary, widths)
            last, links = _TOP, 0
            for last, row in enumerate(islice(rows, MAX_ROWS - _TOP - 1), _TOP + 1):
                # Cells that agree get half the links, which leaves the rest for those that do not.
                linked = bool(self.link and row.cell) and links < _MOST_LINKS // (1 if row.mark else 2)
                links += linked
                self._row(sheet, last, row, linked, room)
            sheet.autofilter(_TOP, 0, last, len(widths) - 1)
            if (following := next(rows, None)) is None:
                return
            rows, number = chain([following], rows), number + 1

    def _start(self, name: str, summary: str, widths: dict[str, int]) -> Any:
        sheet, style = self.workbook.add_worksheet(name), self.workbook.add_format
        done(sheet.write_string(0, 0, self.title, style({"bold": True, "font_size": 14})))
        prose = style({"text_wrap": True, "valign": "top"})
        done(sheet.merge_range(1, 0, 1, 5, "", prose))
        done(sheet.write_string(1, 0, summary[:2000], prose))
        sheet.set_row(1, _height(line_count(summary[:2000], sum(list(widths.values())[:6]) - 5)))
        done(sheet.write_string(2, 0, self.origin, style({"font_color": "#595959"})))
        left, right = (style(_HEADING | look) for look in (_TEXTS["text"], {"align": "right"}))
        first = style(_HEADING)
        for col, (text, width) in enumerate(widths.items()):
            sheet.set_column(col, col, width)
            done(sheet.write_string(_TOP, col, text, right if text in FIGURES else left if col else first))
        # The second line keeps the filter buttons off the words.
        sheet.set_row(_TOP, _height(2))
        sheet.freeze_panes(_TOP + 1, 1)
        sheet.set_landscape()
        sheet.set_margins(0.3, 0.3, 0.5, 0.5)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_TOP)
        return sheet

    def _row(self, sheet: Any, number: int, row: Row, linked: bool, widths: list[int]) -> None:
        place, lines = prefixed(row.sheet, row.cell) if row.cell else "(deleted)", 1
        for col, value in enumerate((place, *row.columns)):
            if isinstance(value, float | int) and not isinstance(value, bool) and math.isfinite(value):
                done(sheet.write_number(number, col, value, self._style(row.mark, _format(value, row.unit))))
                continue
            # Always as text: the audited file's formulas must not come alive here.
            text = value[:32_000] if isinstance(value, str) else "" if value is None else shown(value)
            if col == 0 and linked:
                url = f"external:{self.link}#{prefixed(row.sheet, row.cell, quote=True)}"
                done(sheet.write_url(number, 0, url, self._style(row.mark, "link"), text))
            elif text:
                done(sheet.write_string(number, col, text, self._style(row.mark, "text")))
            else:
                done(sheet.write_blank(number, col, None, self._style(row.mark, "text")))
            if len(text) > widths[col] * 0.7:
                lines = max(lines, line_count(text, widths[col] - 1))
        if lines > 1:
            sheet.set_row(number, _height(lines))

    def _style(self, mark: str, look: str) -> Any:
        """`look` is "text", "link" or a number format."""
        if (mark, look) not in self._styles:
            own = _TEXTS.get(look, {"num_format": look, "align": "right"})
            rule = {"valign": "top", "bottom": 1, "bottom_color": "#D9D9D9"}
            self._styles[mark, look] = self.workbook.add_format(rule | _MARKS[mark] | own)
        return self._styles[mark, look]


def _height(lines: int) -> int:
    return min(15 * lines + 2, 409)


def _format(number: float, unit: str) -> str:
    """The cell keeps every digit, and shows as many as its column has room for."""
    if isinstance(number, float) and unit in ("date", "month") and 60 < number < LAST_SERIAL:
        return "mmm yyyy" if unit == "month" else "yyyy-mm-dd" if number % 1 == 0 else "yy-mm-dd hh:mm"
    if number and not 1e-4 <= abs(number) < 1e9:
        return "0.0000E+00"
    decimals = 0 if number % 1 == 0 else _DIGITS - len(str(int(abs(number))))
    return "#,##0" + ("." + "0" * decimals if decimals > 0 else "")
