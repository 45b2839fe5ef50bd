"""An audit as a workbook: the findings, and every cell beside its reference, linked to the audited file."""

import io
import math
import os
from collections.abc import Iterator
from pathlib import Path

from sheetgen.audit.auditing import Audit
from sheetgen.audit.described import Described
from sheetgen.audit.report.findings import Report, verdict
from sheetgen.audit.report.rows import CELLS, FIGURES, FINDINGS, Row, cell_rows, finding_rows
from sheetgen.audit.wording import MONTH, printable
from sheetgen.core.errors import SheetgenError, spell
from sheetgen.core.timeline import LAST_SERIAL
from sheetgen.formula.blocks import Unit
from sheetgen.pipeline.output import checked_target, write_whole
from sheetgen.version import __version__
from sheetgen.xlsx import seal
from sheetgen.xlsx.book import Value, prefixed
from sheetgen.xlsx.reader import Source, label_of
from sheetgen.xlsx.table import MOST_LINKS, TableCell, TableColumn, TableWriter
from sheetgen.xlsx.writer import new_workbook

#: Excel's limit on a link.
_LONGEST_LINK = 2_000
#: Tells a report from the other workbooks that sheetgen seals.
_RECIPE = "report of an audit"
_FILLS = {"fault": "#F8C9C9", "inherits": "#FFF6DC", "note": "#DDEBF7", "": ""}
_DIGITS = 8
_ABOUT_CELLS = (
    "A snapshot: NumPy's value of each cell, the engine's, and the one saved in the file. "
    "Red is a fault, yellow inherits from one, and blue is a note."
)


def checked_path(report: str | os.PathLike[str], book: Source, force: bool) -> Path:
    if not isinstance(report, str | os.PathLike):
        raise SheetgenError(f"The report must be the path of an .xlsx file, not {report!r}.", option="report")
    path, advice = Path(report), f"Choose another name with {spell('report')}"
    # First as a name, and then against the audited file.
    for inputs, refusal in (((), ""), ((book,), f"{path} is the input, which is never replaced. {advice}.")):
        try:
            checked_target(report, True, inputs)
        except SheetgenError as error:
            raise SheetgenError(refusal or str(error), option="report") from None
    if not force and os.path.exists(path) and not seal.is_untouched(path, _RECIPE):  # noqa: PTH110
        raise SheetgenError(
            f"{path} exists, and is not an earlier report or has been saved since. "
            f"{advice}, or replace it with {spell('force', True)}.",
            option="force",
            choices=[True],
        )
    return path


def write(path: Path, book: Source, described: Described, report: Report, audit: Audit | None) -> None:
    title = printable(f"Audit of {Path(label_of(book)).name}")
    origin = f"Audited by sheetgen {__version__}. SHA-256 of the file: {described.book.sha256}"
    output, summary = io.BytesIO(), " ".join([verdict(report), *report.notes])
    with new_workbook(output, title, _RECIPE) as workbook:
        writer, link = TableWriter(workbook), _link_to(book, path)
        for name, about, widths, rows in (
            ("Findings", summary, FINDINGS, finding_rows(described, report.findings)),
            ("Cells", _ABOUT_CELLS, CELLS, cell_rows(described, report.findings, audit)),
        ):
            columns = [TableColumn(text, width, text in FIGURES) for text, width in widths.items()]
            writer.write(name, [title, about, origin], columns, _cells(rows, link))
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


def _cells(rows: Iterator[Row], file: str | None) -> Iterator[list[TableCell]]:
    for number, row in enumerate(rows):
        place, fill = prefixed(row.sheet, row.cell) if row.cell else "(deleted)", _FILLS[row.mark]
        # Cells that agree get half the links, which leaves the rest for those that do not.
        linked = file and row.cell and (row.mark or number < MOST_LINKS // 2)
        link = f"external:{file}#{prefixed(row.sheet, row.cell, quote=True)}" if linked else ""
        cells = (TableCell(value, _format(value, row.unit), fill=fill) for value in row.columns)
        yield [TableCell(place, fill=fill, link=link), *cells]


def _format(number: Value, unit: str) -> str:
    """The cell keeps every digit, and shows as many as its column has room for."""
    if not isinstance(number, float | int) or not math.isfinite(number):
        return ""
    if isinstance(number, float) and unit in (Unit.DATE, MONTH) and 60 < number < LAST_SERIAL:
        return "mmm yyyy" if unit == MONTH else "yyyy-mm-dd" if number % 1 == 0 else "yy-mm-dd hh:mm"
    if number and not 1e-4 <= abs(number) < 1e9:
        return "0.0000E+00"
    decimals = 0 if number % 1 == 0 else _DIGITS - len(str(int(abs(number))))
    return "#,##0" + ("." + "0" * decimals if decimals > 0 else "")
