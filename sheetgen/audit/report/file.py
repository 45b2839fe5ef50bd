"""Takes the tables of an audit or a review, and writes them as a workbook whose rows link to the cells.

It also checks where such a file may go, so that it never replaces the audited workbook or someone's work.
"""

import io
import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sheetgen.audit.display import MONTH, is_date
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import Remedy, spell
from sheetgen.core.text import printable
from sheetgen.pipeline.output import checked_target, write_whole
from sheetgen.version import __version__
from sheetgen.xlsx import seal
from sheetgen.xlsx.book import Value, prefixed
from sheetgen.xlsx.reader import Source, label_of
from sheetgen.xlsx.table import MOST_LINKS, TableCell, TableColumn, TableWriter
from sheetgen.xlsx.writer import new_workbook

#: Excel's limit on a link is about 2,000 characters, and escaping can make three of one.
_LONGEST_PATH = 2_000 // 3
#: These recipes tell a report and a rebuilt workbook from the other workbooks that sheetgen seals.
_RECIPE = "report of an audit"
REBUILT = "rebuilt in a review"
_FILLS = {"fault": "#F8C9C9", "inherits": "#FFF6DC", "note": "#DDEBF7", "": ""}
#: A column of figures has room for this many digits.
_DIGITS = 8
#: A number outside these sizes is shown with an exponent.
_SMALLEST_PLAIN = 1e-4
_LARGEST_PLAIN = 1e9
#: Each sheet fits across a page at about three quarters of its size.
FINDINGS = [
    *map(TableColumn, ("Cell", "Severity", "Kind", "What is wrong"), (21, 10, 11, 44)),
    *(TableColumn(f"{side} formula", 24) for side in ("Expected", "Found")),
    *(TableColumn(f"{side} value", 14, figures=True) for side in ("Expected", "Found")),
    TableColumn("Inherited by", 11, figures=True),
]


class ReportRow(NamedTuple):
    """One row of a report, which is about one cell or range of the audited workbook."""

    #: The audited cell; empty if it was deleted.
    sheet: str
    cell: str
    #: A key of `_FILLS`.
    mark: str
    #: The unit of the row's floats. An int is a count.
    unit: str
    columns: Sequence[Value | int]


class ReportTable(NamedTuple):
    """One sheet of a report: its name, the lines above its headings, its columns and its rows."""

    name: str
    prose: list[str]
    columns: Sequence[TableColumn]
    rows: Iterator[ReportRow]


def checked_path(output: str | os.PathLike[str], book: Source, force: bool, option: str = "report") -> Path:
    """Where `option` may write: never over the audited file, and unforced only over its own output."""
    what = "report" if option == "report" else "rebuilt workbook"
    recipe = _RECIPE if option == "report" else REBUILT
    if not isinstance(output, str | os.PathLike):
        raise SheetgenError(f"The {what} must be the path of an .xlsx file, not {output!r}.", option=option)
    path = Path(output)
    advice = f"Choose another name with {spell(option)}"
    try:
        checked_target(output, force=True)
    except SheetgenError as error:
        raise SheetgenError(str(error), option=option, remedies=error.remedies) from None
    try:
        # The name is sound, so only being the audited file can be held against it.
        checked_target(output, force=True, inputs=(book,))
    except SheetgenError:
        raise SheetgenError(
            f"{path} is the input, which is never replaced. {advice}.", option=option
        ) from None
    if not force and os.path.exists(path) and not seal.is_untouched(path, recipe):  # noqa: PTH110
        forced = Remedy.of(force=True)
        raise SheetgenError(
            f"{path} exists, and is not an earlier {what} or has been saved since. "
            f"{advice}, or replace it with {forced}.",
            option="force",
            choices=[True],
            remedies=[forced],
        )
    return path


def write_tables(path: Path, book: Source, kind: str, sha256: str, tables: list[ReportTable]) -> None:
    """Write a report on `book`, whose checksum is `sha256`. `kind` is "Audit" or "Review"."""
    title = printable(f"{kind} of {Path(label_of(book)).name}")
    origin = f"{kind}ed by sheetgen {__version__}. SHA-256 of the file: {sha256}"
    output = io.BytesIO()
    with new_workbook(output, title, _RECIPE) as workbook:
        writer = TableWriter(workbook)
        link = _link_to(book, path)
        for name, prose, columns, rows in tables:
            writer.write(name, [title, *prose, origin], columns, _cells(rows, link))
    write_whole(path, output.getvalue())


def _link_to(book: Source, report: Path) -> str | None:
    """The path to link to, if any. It is relative where it can be, so that both files can be handed on."""
    if not isinstance(book, str | os.PathLike):
        return None
    target = Path(book).resolve()
    try:
        link = os.path.relpath(target, report.resolve().parent)
    except ValueError:  # On another drive.
        link = str(target)
    # In a link, # starts the cell's address.
    return link if "#" not in link and link.isprintable() and len(link) < _LONGEST_PATH else None


def _cells(rows: Iterator[ReportRow], file: str | None) -> Iterator[list[TableCell]]:
    for number, row in enumerate(rows):
        place = prefixed(row.sheet, row.cell) if row.cell else "(deleted)"
        fill = _FILLS[row.mark]
        # Cells that agree get half the links, which leaves the rest for those that do not.
        linked = file and row.cell and (row.mark or number < MOST_LINKS // 2)
        link = f"external:{file}#{prefixed(row.sheet, row.cell, quote=True)}" if linked else ""
        cells = (TableCell(value, _format(value, row.unit), fill=fill) for value in row.columns)
        yield [TableCell(place, fill=fill, link=link), *cells]


def _format(number: Value, unit: str) -> str:
    """A number format. The cell keeps every digit, and shows as many as its column has room for."""
    if not isinstance(number, float | int) or not math.isfinite(number):
        return ""
    is_whole = number % 1 == 0
    if isinstance(number, float) and is_date(number, unit):
        if unit == MONTH:
            return "mmm yyyy"
        return "yyyy-mm-dd" if is_whole else "yy-mm-dd hh:mm"
    if number and not _SMALLEST_PLAIN <= abs(number) < _LARGEST_PLAIN:
        return "0.0000E+00"
    decimals = _DIGITS - len(str(int(abs(number))))
    if is_whole or decimals <= 0:
        return "#,##0"
    return "#,##0." + "0" * decimals
