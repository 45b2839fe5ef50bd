"""Takes an audit and its report, and writes the workbook that `--report` asks for.

One sheet lists the findings, and another has every cell beside its reference. Both link to the audited file.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sheetgen.audit.auditing import Audit
from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.report.file import FINDINGS, ReportRow, ReportTable, write_tables
from sheetgen.audit.report.findings import Finding, Report, area_of, verdict
from sheetgen.formula.blocks import GIVEN, Block
from sheetgen.xlsx.book import Address, Value
from sheetgen.xlsx.reader import Source
from sheetgen.xlsx.table import TableColumn

_ABOUT_CELLS = (
    "A snapshot: NumPy's value of each cell, the engine's, and the one saved in the file. "
    "Red is a fault, yellow inherits from one, and blue is a note."
)
_CELLS = [
    *map(TableColumn, ("Cell", "Quantity", "Status"), (21, 22, 30)),
    *(TableColumn(heading, 14, figures=True) for heading in ("NumPy", "Recalculated", "Stored")),
    *map(TableColumn, ("Expected formula", "Found formula, if it differs"), (38, 20)),
]
_NOT_COMPARED = "not compared"


class _Line(NamedTuple):
    """What the sheet of cells says of one cell, before any finding is laid over it."""

    at: Address
    status: str
    #: The reference's value, the engine's, the stored one, the expected formula, and the found one.
    columns: Sequence[Value]
    #: The faulty cell from which it inherits a wrong value, if any.
    cause: Address | None = None


def write(path: Path, book: Source, built: BuiltWorkbook, report: Report, audit: Audit | None) -> None:
    summary = " ".join([verdict(report), *report.notes])
    tables = [
        ReportTable("Findings", [summary], FINDINGS, _finding_rows(built, report.findings)),
        ReportTable("Cells", [_ABOUT_CELLS], _CELLS, _cell_rows(built, report.findings, audit)),
    ]
    write_tables(path, book, "Audit", built.book.sha256, tables)


def inherited_faults(built: BuiltWorkbook, audit: Audit | None) -> dict[Address, Address]:
    """Each cell that the report shows as wrong only by inheritance, with the cell that is the cause."""
    if audit is None or not audit.causes:
        return {}
    return {line.at: line.cause for _, lines in _blocks(built, audit) for line in lines if line.cause}


def _finding_rows(built: BuiltWorkbook, findings: list[Finding]) -> Iterator[ReportRow]:
    for finding in findings:
        area = area_of(finding)
        spot = built.spot_at(area.first) if area else None
        unit = built.unit(built.blueprint.blocks[spot.name]) if spot else ""
        words = finding.severity, finding.kind, finding.message
        formulas = finding.expected_formula, finding.found_formula
        values = finding.expected_value, finding.found_value
        columns = *words, *formulas, *values, finding.inherited
        yield ReportRow(finding.sheet or "", finding.cell or "", finding.severity, unit, columns)


def _cell_rows(built: BuiltWorkbook, findings: list[Finding], audit: Audit | None) -> Iterator[ReportRow]:
    first_finding = {(finding.sheet, finding.cell): finding for finding in reversed(findings)}
    for block, lines in _blocks(built, audit):
        unit = built.unit(block)
        for at, status, columns, cause in lines:
            mark = ""
            if cause:
                mark = "inherits"
            elif finding := first_finding.get((at.sheet, at.a1)):
                mark = finding.severity
                status = f"{finding.severity}: {finding.kind}"
            yield ReportRow(at.sheet, at.a1, mark, unit, (block.heading, status, *columns))


def _blocks(built: BuiltWorkbook, audit: Audit | None) -> Iterator[tuple[Block, Iterator[_Line]]]:
    """Each block that still has cells, with their lines. `audit` may cover only some blocks, or none."""
    whole = {block.name for block in built.whole_blocks()}
    for name, top in _tops(built):
        block = built.blueprint.blocks[name]
        if name not in whole:
            yield block, _as_found(built, name, top)
        elif audit and name in audit.blocks:
            yield block, _compared(built, block, audit)
        else:
            yield block, _compared(built, block, None)


def _tops(built: BuiltWorkbook) -> list[tuple[str, Address]]:
    """The first cell of each block, in the workbook's order."""
    tops = {name: Address(place.sheet, place.row, place.col) for name, place in built.places.items()}
    tops |= {name: area.first for name, area in built.broken.items() if area}
    sheet_number = {name: number for number, name in enumerate(built.book.sheets)}

    def position(item: tuple[str, Address]) -> tuple[int, int, int]:
        _, top = item
        return sheet_number[top.sheet], top.row, top.col

    return sorted(tops.items(), key=position)


def _compared(built: BuiltWorkbook, block: Block, audit: Audit | None) -> Iterator[_Line]:
    """A line for each row that a whole block uses, and for each other row that holds something."""
    found, stored = built.contents(block)
    proper = built.formulas_by_row(block)
    given = {row for part in block.parts if part.role in GIVEN for row in part.rows}
    for row in range(block.length):
        if row not in proper and not found[row] and stored[row] is None:
            continue
        spot = Spot(block.name, row)
        expected = proper.get(row)
        differing = None if found[row] == expected else found[row]
        sides = audit.sides(spot) if audit else (None, None)
        columns = *sides, stored[row], expected, differing
        status, cause = _status(audit, spot, is_given=row in given and not found[row], is_used=row in proper)
        yield _Line(built.address(spot), status, columns, cause)


def _status(audit: Audit | None, spot: Spot, *, is_given: bool, is_used: bool) -> tuple[str, Address | None]:
    """The status of a cell that no finding names, and the cell from which it inherits a fault, if any."""
    if audit and spot in audit.causes:
        cause = audit.built.address(audit.causes[spot])
        return f"inherits from {cause}", cause
    if is_given:
        return "given", None
    if is_used and audit and audit.expected is not None:
        return "agrees", None
    return _NOT_COMPARED, None


def _as_found(built: BuiltWorkbook, name: str, top: Address) -> Iterator[_Line]:
    """A block that is broken, or reads one that is, has no expected formulas."""
    book = built.book
    area = built.broken.get(name)
    bottom = area.bottom if area else top.row + built.blueprint.blocks[name].length - 1
    for row in book.sheets[top.sheet].rows(top.col, top.row, bottom):
        at = top._replace(row=row)
        yield _Line(at, _NOT_COMPARED, (None, None, book.value(at), None, book.formula(at)))
