"""Takes a review and its chains, and writes the workbook that `--report` asks for.

One sheet lists the findings, and another has every cell of every step beside NumPy's value.
"""

from collections.abc import Iterator
from pathlib import Path

from sheetgen.audit.report.file import FINDINGS, ReportRow, ReportTable, write_tables
from sheetgen.audit.report.findings import area_of
from sheetgen.review.chain import Chain
from sheetgen.review.report.chain_description import TITLES
from sheetgen.review.report.result import Review, ReviewFinding, verdict
from sheetgen.review.step import Step
from sheetgen.xlsx.reader import Source
from sheetgen.xlsx.table import TableColumn
from sheetgen.xlsx.tokenizer import Area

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


def _finding_row(finding: ReviewFinding) -> ReportRow:
    words = finding.severity, finding.kind, finding.message, finding.effect
    formulas = finding.expected_formula, finding.found_formula
    values = finding.expected_value, finding.found_value
    return ReportRow(
        finding.sheet or "", finding.cell or "", finding.severity, "", (*words, *formulas, *values)
    )


def _cell_rows(chains: list[Chain], review: Review) -> Iterator[ReportRow]:
    findings = {area: finding for finding in review.findings if (area := area_of(finding))}
    for chain in chains:
        for step in (chain.data, *chain.steps):
            yield from _step_rows(chain, step, findings)


def _step_rows(chain: Chain, step: Step, findings: dict[Area, ReviewFinding]) -> Iterator[ReportRow]:
    cells = chain.book
    is_data = step is chain.data
    right = set(step.right)
    for place, at in step.cells.items():
        finding = next((finding for area, finding in findings.items() if area.holds(at)), None)
        mark = ""
        if finding and (place not in right or _blames_right_values(finding)):
            mark = "fault"
            status = f"fault: {finding.kind}"
        elif is_data:
            status = "given"
        elif place in right:
            status = "agrees"
        elif place in step.wrong:
            mark = status = "inherits"
        else:
            status = "not compared"
        expected = None if is_data else float(step.expected[place])
        values = expected, cells.values[at], cells.book.value(at), cells.formulas.get(at)
        yield ReportRow(at.sheet, at.a1, mark, "", (TITLES[step.name], status, *values))


def _blames_right_values(finding: ReviewFinding) -> bool:
    """Whether a cell that a finding names is at fault even though its value agrees."""
    names_one_cell = ":" not in str(finding.cell)
    return names_one_cell or finding.kind in ("circular", "method", "stale")
