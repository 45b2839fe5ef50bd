"""An audit as a workbook: the findings, and every cell beside its reference, linked to the audited file."""

from collections.abc import Iterator, Sequence
from pathlib import Path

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


def write(path: Path, book: Source, built: BuiltWorkbook, report: Report, audit: Audit | None) -> None:
    summary = " ".join([verdict(report), *report.notes])
    tables = [
        ReportTable("Findings", [summary], FINDINGS, _finding_rows(built, report.findings)),
        ReportTable("Cells", [_ABOUT_CELLS], _CELLS, _cell_rows(built, report.findings, audit)),
    ]
    write_tables(path, book, "Audit", built.book.sha256, tables)


def _finding_rows(built: BuiltWorkbook, findings: list[Finding]) -> Iterator[ReportRow]:
    for f in findings:
        spot = built.spot_at(area.first) if (area := area_of(f)) else None
        unit = built.unit(built.blueprint.blocks[spot.name]) if spot else ""
        texts = f.severity, f.kind, f.message, f.expected_formula, f.found_formula
        columns = *texts, f.expected_value, f.found_value, f.inherited
        yield ReportRow(f.sheet or "", f.cell or "", f.severity, unit, columns)


def _cell_rows(built: BuiltWorkbook, findings: list[Finding], audit: Audit | None) -> Iterator[ReportRow]:
    """In the workbook's order. Where the layout is broken, `audit` covers only some blocks, or none."""
    found = {(finding.sheet, finding.cell): finding for finding in reversed(findings)}
    order = {name: number for number, name in enumerate(built.book.sheets)}
    tops = {name: Address(p.sheet, p.row, p.col) for name, p in built.places.items()}
    tops |= {name: area.first for name, area in built.broken.items() if area}
    whole = {block.name for block in built.whole_blocks()}
    for name in sorted(tops, key=lambda name: (order[tops[name].sheet], *tops[name][1:])):
        block = built.blueprint.blocks[name]
        unit, compared = built.unit(block), audit if audit and name in audit.blocks else None
        cells = _compared(built, block, compared) if name in whole else _as_found(built, name, tops[name])
        for at, status, columns in cells:
            mark = "inherits" if status.startswith("inherits") else ""
            if (finding := found.get((at.sheet, at.a1))) and not mark:
                mark, status = finding.severity, f"{finding.severity}: {finding.kind}"
            yield ReportRow(at.sheet, at.a1, mark, unit, (block.heading, status, *columns))


_Line = tuple[Address, str, Sequence[Value]]


def _compared(built: BuiltWorkbook, block: Block, audit: Audit | None) -> Iterator[_Line]:
    found, stored = built.contents(block)
    proper = built.formulas_by_row(block)
    given = {row for part in block.parts if part.role in GIVEN for row in part.rows if not found[row]}
    for row in (row for row in range(block.length) if row in proper or found[row] or stored[row] is not None):
        spot, expected = Spot(block.name, row), proper.get(row)
        if audit and (cause := audit.causes.get(spot)):
            status = f"inherits from {built.address(cause)}"
        elif row in given:
            status = "given"
        else:
            status = "agrees" if audit and audit.expected is not None and row in proper else _NOT_COMPARED
        sides = audit.sides(spot) if audit else (None, None)
        other = None if found[row] == expected else found[row]
        yield built.address(spot), status, (*sides, stored[row], expected, other)


def _as_found(built: BuiltWorkbook, name: str, top: Address) -> Iterator[_Line]:
    """A block that is broken, or reads one that is, has no expected formulas."""
    book, area = built.book, built.broken.get(name)
    bottom = area.bottom if area else top.row + built.blueprint.blocks[name].length - 1
    for at in (top._replace(row=row) for row in book.sheets[top.sheet].rows(top.col, top.row, bottom)):
        yield at, _NOT_COMPARED, (None, None, book.value(at), None, book.formula(at))
