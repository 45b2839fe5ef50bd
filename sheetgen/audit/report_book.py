"""An audit as a workbook: the findings, and every cell beside its reference, linked to the audited file."""

import io
import math
import os
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from sheetgen.audit.auditing import Audit
from sheetgen.audit.cells import MAX_ROWS, Value, prefixed
from sheetgen.audit.described import Spot
from sheetgen.audit.reader import Source, label_of
from sheetgen.audit.report import Report, verdict
from sheetgen.audit.wording import printable
from sheetgen.errors import SheetgenError
from sheetgen.files import write_whole
from sheetgen.formula.blocks import GIVEN
from sheetgen.target import checked_target
from sheetgen.workbook.page import line_count
from sheetgen.workbook.xlsx import done, new_workbook

#: Excel's limits on the links of one sheet, and on the length of one.
_MOST_LINKS, _LONGEST_LINK = 65_530, 2_000
_TOP = 3
_FINDINGS = {
    **{
        "Cell": 30,
        "Severity": 10,
        "Kind": 12,
        "What is wrong": 52,
        "Expected formula": 40,
        "Found formula": 40,
    },
    **{"Expected value": 20, "Found value": 20, "Inherited by": 14},
}
_CELLS = {
    **{"Cell": 30, "Quantity": 24, "Status": 40, "Reference": 20, "Recalculated": 20, "Stored": 20},
    **{"Expected formula": 50, "Found formula, if it differs": 50},
}
#: A row: the audited sheet and cell, whether it calls for attention, and the other columns.
_Row = tuple[str, str, bool, Sequence[Value]]


def checked_path(report: str | os.PathLike[str], book: Source, force: bool) -> Path:
    if not isinstance(report, str | os.PathLike):
        raise SheetgenError(f"The report must be the path of an .xlsx file, not {report!r}.")
    try:
        checked_target(report, force, inputs=(book,))
    except SheetgenError as error:
        raise SheetgenError(str(error).replace("with -o", "with --report")) from None
    return Path(report)


def write(path: Path, book: Source, report: Report, audit: Audit | None) -> None:
    title = printable(f"Audit of {Path(label_of(book)).name}")
    findings: Iterator[_Row] = (
        (
            *(f.sheet or "", f.cell or "", f.severity == "fault"),
            (
                *(f.severity, f.kind, f.message, f.expected_formula, f.found_formula),
                *(f.expected_value, f.found_value, f.inherited),
            ),
        )
        for f in report.findings
    )
    output = io.BytesIO()
    with new_workbook(output, title) as workbook:
        writer = _Writer(workbook, _link_to(book, path))
        writer.sheets("Findings", title, " ".join([verdict(report), *report.notes]), _FINDINGS, findings)
        if audit:
            about = "A snapshot: NumPy's value of each cell, the engine's, and the one saved in the file."
            writer.sheets("Cells", title, about, _CELLS, _cells(audit))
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


def _cells(audit: Audit) -> Iterator[_Row]:
    described = audit.described
    order = {name: number for number, name in enumerate(described.book.sheets)}
    for name, place in sorted(
        described.places.items(), key=lambda item: (order[item[1].sheet], item[1].row, item[1].col)
    ):
        block = audit.blocks[name]
        found, stored = described.contents(block)
        for part in block.parts:
            formulas = described.expected_formulas(block, part) if part.expr else [None] * len(part.rows)
            for row, expected in zip(part.rows, formulas, strict=True):
                spot = Spot(name, row)
                issue, cause = audit.issues.get(spot), audit.causes.get(spot)
                if cause:
                    status = f"inherits from {described.address(cause)}"
                elif issue:
                    status = f"{'fault' if issue.fault else 'note'}: {issue.kind}"
                elif part.role in GIVEN and not found[row]:
                    status = "given"
                else:
                    status = "not compared" if audit.expected is None else "agrees"
                other = None if found[row] == expected else found[row]
                columns = name, status, *audit.sides(spot), stored[row], expected, other
                yield place.sheet, described.address(spot).a1, bool(cause or (issue and issue.fault)), columns


class _Writer:
    def __init__(self, workbook: Any, link: str | None) -> None:
        self.workbook, self.link = workbook, link
        style = workbook.add_format
        self.title = style({"bold": True, "font_size": 14})
        self.summary = style({"text_wrap": True, "valign": "top"})
        self.heading = style({"bold": True, "font_color": "white", "bg_color": "#1F3864", "text_wrap": True})
        self.styles = {
            (marked, linked, wrapped): style(
                {"valign": "top", "align": "left", "text_wrap": wrapped}
                | ({"bg_color": "#FCE4E4"} if marked else {})
                | ({"font_color": "#0563C1", "underline": 1} if linked else {})
            )
            for marked in (False, True)
            for linked in (False, True)
            for wrapped in (False, True)
        }

    def sheets(
        self, name: str, title: str, summary: str, widths: dict[str, int], rows: Iterator[_Row]
    ) -> None:
        """One sheet, or more if the rows do not fit on one."""
        number = 1
        while True:
            sheet = self._start(name if number == 1 else f"{name} {number}", title, summary, widths)
            last, links = _TOP, 0
            for last, row in enumerate(islice(rows, MAX_ROWS - _TOP - 1), _TOP + 1):
                # Cells that agree get half the links, which leaves the rest for those that do not.
                linked = bool(self.link and row[1]) and links < (_MOST_LINKS if row[2] else _MOST_LINKS // 2)
                links += linked
                self._row(sheet, last, row, linked, wrapped=widths is _FINDINGS)
            sheet.autofilter(_TOP, 0, last, len(widths) - 1)
            if (following := next(rows, None)) is None:
                return
            rows, number = chain([following], rows), number + 1

    def _start(self, name: str, title: str, summary: str, widths: dict[str, int]) -> Any:
        sheet = self.workbook.add_worksheet(name)
        done(sheet.write_string(0, 0, title, self.title))
        done(sheet.merge_range(1, 0, 1, 5, "", self.summary))
        done(sheet.write_string(1, 0, summary[:2000], self.summary))
        sheet.set_row(1, 15 * min(len(summary) // 150 + 1, 14))
        for col, (heading, width) in enumerate(widths.items()):
            sheet.set_column(col, col, width)
            done(sheet.write_string(_TOP, col, heading, self.heading))
        sheet.freeze_panes(_TOP + 1, 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_TOP)
        return sheet

    def _row(self, sheet: Any, number: int, row: _Row, linked: bool, wrapped: bool) -> None:
        audited, cell, marked, columns = row
        place, style = prefixed(audited, cell) if cell else "(deleted)", self.styles[marked, False, wrapped]
        if wrapped:
            widths = list(_FINDINGS.values())[1:]
            texts = [
                (text, width) for text, width in zip(columns, widths, strict=True) if isinstance(text, str)
            ]
            sheet.set_row(
                number, min(15 * max(line_count(text, width - 3) for text, width in texts) + 3, 409)
            )
        if linked:
            url = f"external:{self.link}#{prefixed(audited, cell, quote=True)}"
            done(sheet.write_url(number, 0, url, self.styles[marked, True, wrapped], place))
        else:
            done(sheet.write_string(number, 0, place, style))
        for col, value in enumerate(columns, 1):
            if value is None:
                done(sheet.write_blank(number, col, None, style))
            elif isinstance(value, float | int) and not isinstance(value, bool) and math.isfinite(value):
                done(sheet.write_number(number, col, value, style))
            else:
                # Always as text: the audited file's formulas must not come alive here.
                done(sheet.write_string(number, col, str(value)[:32_000], style))
