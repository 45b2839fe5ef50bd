"""What the report workbook says of each finding and of each cell."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from sheetgen.audit.auditing import Audit
from sheetgen.audit.described import Described, Spot
from sheetgen.audit.report.findings import Finding
from sheetgen.formula.blocks import GIVEN, Block
from sheetgen.xlsx.book import Address, Value
from sheetgen.xlsx.tokenizer import Reference

#: Headings and widths. Each sheet fits across a page at about three quarters of its size.
FINDINGS = {
    "Cell": 21,
    "Severity": 10,
    "Kind": 11,
    "What is wrong": 44,
    "Expected formula": 24,
    "Found formula": 24,
    "Expected value": 14,
    "Found value": 14,
    "Inherited by": 11,
}
CELLS = {
    "Cell": 21,
    "Quantity": 22,
    "Status": 30,
    "NumPy": 14,
    "Recalculated": 14,
    "Stored": 14,
    "Expected formula": 38,
    "Found formula, if it differs": 20,
}
#: The headings over figures, which are set to the right.
FIGURES = {"Expected value", "Found value", "Inherited by", "NumPy", "Recalculated", "Stored"}
_NOT_COMPARED = "not compared"

Mark = Literal["fault", "inherits", "note", ""]


class Row(NamedTuple):
    #: The audited cell; empty if it was deleted.
    sheet: str
    cell: str
    mark: Mark
    #: That of the row's floats. An int is a count.
    unit: str
    columns: Sequence[Value | int]


def finding_rows(described: Described, findings: list[Finding]) -> Iterator[Row]:
    for f in findings:
        spot = f.sheet and f.cell and described.spot_at(Reference.parse(f.cell).area(f.sheet).first)
        unit = described.unit(described.blueprint.blocks[spot.name]) if spot else ""
        texts = f.severity, f.kind, f.message, f.expected_formula, f.found_formula
        columns = *texts, f.expected_value, f.found_value, f.inherited
        yield Row(f.sheet or "", f.cell or "", _mark(f), unit, columns)


def cell_rows(described: Described, findings: list[Finding], audit: Audit | None) -> Iterator[Row]:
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
            mark: Mark = "inherits" if status.startswith("inherits") else ""
            if (finding := found.get((at.sheet, at.a1))) and not mark:
                mark, status = _mark(finding), f"{finding.severity}: {finding.kind}"
            yield Row(at.sheet, at.a1, mark, unit, (block.heading, status, *columns))


def _mark(finding: Finding) -> Mark:
    return "fault" if finding.severity == "fault" else "note"


_Line = tuple[Address, str, Sequence[Value]]


def _compared(described: Described, block: Block, audit: Audit | None) -> Iterator[_Line]:
    found, stored = described.contents(block)
    proper: dict[int, str | None] = {}
    for part in block.parts:
        formulas = described.expected_formulas(block, part) if part.expr else [None] * len(part.rows)
        proper.update(zip(part.rows, formulas, strict=True))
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
