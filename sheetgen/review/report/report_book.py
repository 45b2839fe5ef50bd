"""A review as a workbook: the findings, and every cell of every step beside NumPy's value."""

from collections.abc import Iterator
from pathlib import Path

from sheetgen.audit.report.file import FINDINGS, ReportRow, ReportTable, write_tables
from sheetgen.audit.report.findings import area_of
from sheetgen.review.chain import Chain
from sheetgen.review.report.chain_description import TITLES
from sheetgen.review.report.result import Review, ReviewFinding, verdict
from sheetgen.xlsx.reader import Source
from sheetgen.xlsx.table import TableColumn

_FINDINGS = [*FINDINGS[:4], TableColumn("What it costs", 28), *FINDINGS[4:-1]]
_CELLS = [
    *map(TableColumn, ("Cell", "Step", "Status"), (30, 20, 18)),
    *(TableColumn(heading, 14, figures=True) for heading in ("NumPy", "Recalculated", "Stored")),
    TableColumn("Formula", 60),
]
_ABOUT_CELLS = "A snapshot: NumPy's value of each cell from the workbook's own earlier steps. Red is a fault."


def write(path: Path, source: Source, chains: list[Chain], review: Review) -> None:
    prose = [verdict(review), *map(str, review.chains), *review.notes]
    tables = [
        ReportTable("Findings", prose, _FINDINGS, map(_finding_row, review.findings)),
        ReportTable("Cells", [_ABOUT_CELLS], _CELLS, _cell_rows(chains, review)),
    ]
    write_tables(path, source, "Review", chains[0].book.book.sha256, tables)


def _finding_row(f: ReviewFinding) -> ReportRow:
    texts = f.severity, f.kind, f.message, f.effect, f.expected_formula, f.found_formula
    return ReportRow(f.sheet or "", f.cell or "", f.severity, "", (*texts, f.expected_value, f.found_value))


def _cell_rows(chains: list[Chain], review: Review) -> Iterator[ReportRow]:
    named = {area: f for f in review.findings if (area := area_of(f))}
    for chain in chains:
        book = chain.book
        for step in (chain.data, *chain.steps):
            right = set(step.right)
            for place, at in step.cells.items():
                finding = next((f for area, f in named.items() if area.holds(at)), None)
                if finding and (
                    place not in right
                    or ":" not in str(finding.cell)
                    or finding.kind in ("circular", "method", "stale")
                ):
                    mark, status = "fault", f"fault: {finding.kind}"
                elif step is chain.data or place in right:
                    mark, status = "", "given" if step is chain.data else "agrees"
                else:
                    mark, status = ("inherits", "inherits") if place in step.wrong else ("", "not compared")
                expected = None if step is chain.data else float(step.expected[place])
                values = expected, book.values[at], book.book.value(at), book.formulas.get(at)
                yield ReportRow(at.sheet, at.a1, mark, "", (TITLES[step.name], status, *values))
