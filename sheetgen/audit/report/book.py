"""An audit as a workbook: the findings, and every cell beside its reference, linked to the audited file."""

import io
import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sheetgen.audit.auditing import Audit
from sheetgen.audit.described import Described, Spot
from sheetgen.audit.report.findings import Finding, Report, verdict
from sheetgen.audit.wording import MONTH, printable
from sheetgen.core.errors import SheetgenError, spell
from sheetgen.core.timeline import LAST_SERIAL
from sheetgen.formula.blocks import GIVEN, Block, Unit
from sheetgen.pipeline.output import checked_target, write_whole
from sheetgen.version import __version__
from sheetgen.xlsx import seal
from sheetgen.xlsx.book import Address, Value, prefixed
from sheetgen.xlsx.reader import Source, label_of
from sheetgen.xlsx.table import MOST_LINKS, TableCell, TableColumn, TableWriter
from sheetgen.xlsx.tokenizer import Reference
from sheetgen.xlsx.writer import new_workbook

#: Excel's limit on a link.
_LONGEST_LINK = 2_000
#: Tells a report and a rebuilt workbook from the other workbooks that sheetgen seals.
_RECIPE, REBUILT = "report of an audit", "rebuilt in a review"
_FILLS = {"fault": "#F8C9C9", "inherits": "#FFF6DC", "note": "#DDEBF7", "": ""}
_DIGITS = 8
_ABOUT_CELLS = (
    "A snapshot: NumPy's value of each cell, the engine's, and the one saved in the file. "
    "Red is a fault, yellow inherits from one, and blue is a note."
)


#: Each sheet fits across a page at about three quarters of its size.
FINDINGS = [
    *map(TableColumn, ("Cell", "Severity", "Kind", "What is wrong"), (21, 10, 11, 44)),
    *(TableColumn(f"{side} formula", 24) for side in ("Expected", "Found")),
    *(TableColumn(f"{side} value", 14, figures=True) for side in ("Expected", "Found")),
    TableColumn("Inherited by", 11, figures=True),
]
_CELLS = [
    *map(TableColumn, ("Cell", "Quantity", "Status"), (21, 22, 30)),
    *(TableColumn(heading, 14, figures=True) for heading in ("NumPy", "Recalculated", "Stored")),
    *map(TableColumn, ("Expected formula", "Found formula, if it differs"), (38, 20)),
]
_NOT_COMPARED = "not compared"


class Row(NamedTuple):
    #: The audited cell; empty if it was deleted.
    sheet: str
    cell: str
    #: A key of `_FILLS`.
    mark: str
    #: That of the row's floats. An int is a count.
    unit: str
    columns: Sequence[Value | int]


class Table(NamedTuple):
    name: str
    prose: list[str]
    columns: Sequence[TableColumn]
    rows: Iterator[Row]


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


def write(path: Path, book: Source, described: Described, report: Report, audit: Audit | None) -> None:
    summary = " ".join([verdict(report), *report.notes])
    tables = [
        Table("Findings", [summary], FINDINGS, _finding_rows(described, report.findings)),
        Table("Cells", [_ABOUT_CELLS], _CELLS, _cell_rows(described, report.findings, audit)),
    ]
    write_tables(path, book, "Audit", described.book.sha256, tables)


def write_tables(path: Path, book: Source, kind: str, sha256: str, tables: list[Table]) -> None:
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


def _finding_rows(described: Described, findings: list[Finding]) -> Iterator[Row]:
    for f in findings:
        spot = f.sheet and f.cell and described.spot_at(Reference.parse(f.cell).area(f.sheet).first)
        unit = described.unit(described.blueprint.blocks[spot.name]) if spot else ""
        texts = f.severity, f.kind, f.message, f.expected_formula, f.found_formula
        columns = *texts, f.expected_value, f.found_value, f.inherited
        yield Row(f.sheet or "", f.cell or "", f.severity, unit, columns)


def _cell_rows(described: Described, findings: list[Finding], audit: Audit | None) -> Iterator[Row]:
    """In the workbook's order. Where the layout is broken, `audit` covers only some blocks, or none."""
    found = {(finding.sheet, finding.cell): finding for finding in reversed(findings)}
    order = {name: number for number, name in enumerate(described.book.sheets)}
    tops = {name: Address(p.sheet, p.row, p.col) for name, p in described.places.items()}
    tops |= {name: area.first for name, area in described.broken.items() if area}
    whole = {block.name for block in described.whole_blocks()}
    for name in sorted(tops, key=lambda name: (order[tops[name].sheet], *tops[name][1:])):
        block = described.blueprint.blocks[name]
        unit, compared = described.unit(block), audit if audit and name in audit.blocks else None
        cells = (
            _compared(described, block, compared) if name in whole else _as_found(described, name, tops[name])
        )
        for at, status, columns in cells:
            mark = "inherits" if status.startswith("inherits") else ""
            if (finding := found.get((at.sheet, at.a1))) and not mark:
                mark, status = finding.severity, f"{finding.severity}: {finding.kind}"
            yield Row(at.sheet, at.a1, mark, unit, (block.heading, status, *columns))


_Line = tuple[Address, str, Sequence[Value]]


def _compared(described: Described, block: Block, audit: Audit | None) -> Iterator[_Line]:
    found, stored = described.contents(block)
    proper = described.formulas_by_row(block)
    given = {row for part in block.parts if part.role in GIVEN for row in part.rows if not found[row]}
    for row in (row for row in range(block.length) if row in proper or found[row] or stored[row] is not None):
        spot, expected = Spot(block.name, row), proper.get(row)
        if audit and (cause := audit.causes.get(spot)):
            status = f"inherits from {described.address(cause)}"
        elif row in given:
            status = "given"
        else:
            status = "agrees" if audit and audit.expected is not None and row in proper else _NOT_COMPARED
        sides = audit.sides(spot) if audit else (None, None)
        other = None if found[row] == expected else found[row]
        yield described.address(spot), status, (*sides, stored[row], expected, other)


def _as_found(described: Described, name: str, top: Address) -> Iterator[_Line]:
    """A block that is broken, or reads one that is, has no expected formulas."""
    book, area = described.book, described.broken.get(name)
    bottom = area.bottom if area else top.row + described.blueprint.blocks[name].length - 1
    for at in (top._replace(row=row) for row in book.sheets[top.sheet].rows(top.col, top.row, bottom)):
        yield at, _NOT_COMPARED, (None, None, book.value(at), None, book.formula(at))
