"""`verify`: audit a workbook, also after people have edited it."""

from collections.abc import Iterator
from os import PathLike

from sheetgen.audit import engines
from sheetgen.audit.auditing import Audit
from sheetgen.audit.broken_layout import intact_part, layout_faults
from sheetgen.audit.cells import CellError, Value
from sheetgen.audit.described import Described, Spot, open_described
from sheetgen.audit.inspection import Issue, inspect
from sheetgen.audit.reader import Source
from sheetgen.audit.report import Finding, Report
from sheetgen.audit.tokens import function_name, tokenize
from sheetgen.audit.wording import printable
from sheetgen.formula.blocks import Role

#: Functions in which the built-in engine can get array arithmetic wrong.
_ARRAY_FUNCTIONS = {"SUMPRODUCT", "SUMXMY2", "SUMX2MY2", "SUMX2PY2", "MMULT", "LOOKUP", "AGGREGATE"}
_ENGINE_ERRORS = tuple(map(CellError, ("#NAME?", "#SPILL!", "#VALUE!", "#CALC!")))


def verify(
    book: Source,
    *,
    engine: str = "formualizer",
    report: str | PathLike[str] | None = None,
    force: bool = False,
) -> Report:
    """Check every formula and result of a workbook against NumPy, for its data and inputs as they stand.

    `book` is a path, bytes or a binary file, and is never changed. `report` names an .xlsx file for the
    findings and a cell-by-cell comparison; `force` lets it replace a file that someone has saved.
    """
    engines.require(engine)
    if report is not None:
        from sheetgen.audit import report_book

        target = report_book.checked_path(report, book, force)
    described = open_described(book)
    audit, outcome = (_audit_broken if described.broken else _audit)(described, engine)
    if report is not None:
        report_book.write(target, book, outcome, audit)
    return outcome


def _audit(described: Described, engine: str) -> tuple[Audit, Report]:
    audit, notes = Audit(described, engine), []
    if engine == "formualizer" and (doubtful := next(_beyond_formualizer(audit), None)):
        reason = f"The built-in engine cannot be trusted with the formula in {printable(str(doubtful))}"
        if engines.available("libreoffice"):
            audit = Audit(described, "libreoffice")
            notes.append(f"{reason}, so LibreOffice recalculated the workbook.")
        else:
            notes.append(f"{reason}. To settle it, install LibreOffice and verify again.")
    inherited = audit.inherited()
    remarks = [spot for spot, issue in audit.issues.items() if not issue.fault]
    findings = [
        _finding(described, spot, audit.issues[spot], *audit.sides(spot), inherited[spot])
        for spot in [*audit.in_order(audit.faults()), *audit.in_order(remarks)]
    ]
    return audit, Report(audit.inspection.checked, findings, audit.engine, [*notes, *_notes(audit)])


def _beyond_formualizer(audit: Audit) -> Iterator[object]:
    """The user's formulas that seem wrong, where the fault may be the engine's."""
    book, rewritten = audit.described.book, set(audit.inspection.rewritten)
    for spot in audit.inspection.foreign:
        issue, at = audit.issues.get(spot), audit.described.address(spot)
        suspect = issue and issue.fault and (spot in rewritten or spot in audit.givens.issues)
        if suspect and not audit.not_evaluated(spot):
            used = {
                function_name(text) for kind, text in tokenize(str(book.formula(at))) if kind == "function"
            }
            is_array = (at.row, at.col) in book.sheets[at.sheet].arrays
            if is_array or used & _ARRAY_FUNCTIONS or audit.sides(spot)[1] in _ENGINE_ERRORS:
                yield at


def _audit_broken(described: Described, engine: str) -> tuple[Audit | None, Report]:
    """What depends on a broken block has no reference, though its formulas may still be compared."""
    intact = intact_part(described)
    audit, rest = _audit(intact, engine) if intact else (None, None)
    if audit and audit.expected is None:
        audit, rest = None, None
    inspection, findings = inspect(described), list(layout_faults(described))
    for spot, issue in inspection.issues.items():
        if audit is None or spot.name not in audit.blocks:
            stored = described.book.value(described.address(spot))
            findings.append(_finding(described, spot, issue, None, stored))
    scope = "" if rest is None else " that depend on those cells"
    note = f"No values{scope} were compared, because the layout is broken. Repair it, and verify again."
    if rest is None:
        return None, Report(inspection.checked, findings, engine, [note])
    return audit, Report(inspection.checked, findings + rest.findings, rest.engine, [note, *rest.notes])


def _finding(
    described: Described, spot: Spot, issue: Issue, expected: Value, found: Value, inherited: int = 0
) -> Finding:
    at, block = described.address(spot), described.blueprint.blocks[spot.name]
    if issue.kind == "stale":
        found = described.book.value(at)
    elif issue.kind in ("data", "linked", "stray"):
        expected = None
    return Finding(
        sheet=at.sheet,
        cell=at.a1,
        kind=issue.kind,
        message=f"{printable(block.heading, 60)}: {issue.message}",
        severity="fault" if issue.fault else "note",
        name=spot.name,
        expected_formula=described.expected_formula(spot),
        found_formula=described.book.formula(at),
        expected_value=str(expected) if isinstance(expected, CellError) else expected,
        found_value=str(found) if isinstance(found, CellError) else found,
        inherited=inherited,
    )


def _notes(audit: Audit) -> Iterator[str]:
    described = audit.described
    if described.book.manual:
        yield "The workbook is set to calculate manually, so its results wait for F9."
    for name, block in audit.blocks.items():
        if block.unit == "verdict" and block.source == name:
            said = audit.recalculated(block)[0]
            if isinstance(said, str) and said.startswith("CHECK"):
                yield printable(f"The workbook's own check, {described.address(Spot(name, 0))}, says {said}.")
        elif name.rpartition(".")[2] == "value" and block.parts and block.parts[-1].role == Role.DATA:
            under = described.address(Spot(name, block.length))
            typed = isinstance(described.book.value(under), float) and not described.book.formula(under)
            if typed and not described.spot_at(under):
                yield printable(
                    f"The figure in {under} lies under the data, and no formula reads it. "
                    "For more periods, build again with --spare."
                )
