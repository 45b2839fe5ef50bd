"""The file of a report on a workbook: where it may go, and its tables, linked to the cells."""

import io
import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sheetgen.audit.display import MONTH
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.text import printable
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
#: Tells a report and a rebuilt workbook from the other workbooks that sheetgen seals.
_RECIPE, REBUILT = "report of an audit", "rebuilt in a review"
_FILLS = {"fault": "#F8C9C9", "inherits": "#FFF6DC", "note": "#DDEBF7", "": ""}
_DIGITS = 8
#: Each sheet fits across a page at about three quarters of its size.
FINDINGS = [
    *map(TableColumn, ("Cell", "Severity", "Kind", "What is wrong"), (21, 10, 11, 44)),
    *(TableColumn(f"{side} formula", 24) for side in ("Expected", "Found")),
    *(TableColumn(f"{side} value", 14, figures=True) for side in ("Expected", "Found")),
    TableColumn("Inherited by", 11, figures=True),
]


class ReportRow(NamedTuple):
    #: The audited cell; empty if it was deleted.
    sheet: str
    cell: str
    #: A key of `_FILLS`.
    mark: str
    #: That of the row's floats. An int is a count.
    unit: str
    columns: Sequence[Value | int]


class ReportTable(NamedTuple):
    name: str
    prose: list[str]
    columns: Sequence[TableColumn]
    rows: Iterator[ReportRow]


def checked_path(output: str | os.PathLike[str], book: Source, force: bool, option: str = "report") -> Path:
    """Where `option` may write: never over the audited file, and unforced only over its own output."""
    what, recipe = ("report", _RECIPE) if option == "report" else ("rebuilt workbook", REBUILT)
    if not isinstance(output, str | os.PathLike):
        raise SheetgenError(f"The {what} must be the path of an .xlsx file, not {output!r}.", option=option)
    path, advice = Path(output), f"Choose another name with {spell(option)}"
    # First as a name, and then against the audited file.
    for inputs, refusal in (((), ""), ((book,), f"{path} is the input, which is never replaced. {advice}.")):
        try:
            checked_target(output, True, inputs)
        except SheetgenError as error:
            raise SheetgenError(refusal or str(error), option=option) from None
    if not force and os.path.exists(path) and not seal.is_untouched(path, recipe):  # noqa: PTH110
        raise SheetgenError(
            f"{path} exists, and is not an earlier {what} or has been saved since. "
            f"{advice}, or replace it with {spell('force', True)}.",
            option="force",
            choices=[True],
        )
    return path


def write_tables(path: Path, book: Source, kind: str, sha256: str, tables: list[ReportTable]) -> None:
    """`kind` is "Audit" or "Review"."""
    title = printable(f"{kind} of {Path(label_of(book)).name}")
    origin = f"{kind}ed by sheetgen {__version__}. SHA-256 of the file: {sha256}"
    output = io.BytesIO()
    with new_workbook(output, title, _RECIPE) as workbook:
        writer, link = TableWriter(workbook), _link_to(book, path)
        for name, prose, columns, rows in tables:
            writer.write(name, [title, *prose, origin], columns, _cells(rows, link))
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


def _cells(rows: Iterator[ReportRow], file: str | None) -> Iterator[list[TableCell]]:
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
