"""`verify`: audit a workbook, also after people have edited it."""

from os import PathLike

from sheetgen.audit.auditing import Audit
from sheetgen.audit.built_workbook import BuiltWorkbook, Spot, open_built
from sheetgen.audit.checks import warnings
from sheetgen.audit.checks.bounds import misdated_events
from sheetgen.audit.checks.contents import Issue, inspect
from sheetgen.audit.checks.layout import intact_part, layout_faults
from sheetgen.audit.checks.thresholds import changed_thresholds
from sheetgen.audit.display import quantity, shown
from sheetgen.audit.probe.fallback import settled_audit
from sheetgen.audit.report.findings import Finding, Report
from sheetgen.core.text import printable
from sheetgen.xlsx import engines
from sheetgen.xlsx.book import Value, without_error
from sheetgen.xlsx.reader import Source


def verify(
    book: Source,
    *,
    engine: engines.EngineName = "formualizer",
    report: str | PathLike[str] | None = None,
    force: bool = False,
) -> Report:
    """Check every formula and result of a workbook against NumPy, for its data and inputs as they stand.

    `book` is a path, bytes or a binary file, and is never changed. `report` names an .xlsx file for the
    findings and a cell-by-cell comparison; `force` lets it replace a file other than an earlier report.

    >>> built = sheetgen.build([3, 5, 4, 6, 5, 8], "sales.xlsx", period=2)
    >>> sheetgen.verify("sales.xlsx").ok
    True
    """
    engines.require(engine)
    if report is not None:
        from sheetgen.audit.report import book as report_book
        from sheetgen.audit.report.file import checked_path

        target = checked_path(report, book, force)
    built = open_built(book)
    audit, outcome = (_audit_broken if built.broken else _audit)(built, engine)
    outcome.findings.extend(warnings.unread_figures(built))
    outcome.notes.extend(warnings.on_settings(built, audit))
    if report is not None:
        report_book.write(target, book, built, outcome, audit)
    return outcome


def _audit(built: BuiltWorkbook, engine: str) -> tuple[Audit, Report]:
    audit, notes = settled_audit(built, engine)
    inherited = audit.inherited()
    remarks = [spot for spot, issue in audit.issues.items() if not issue.fault]
    findings = [
        _audited(audit, spot, inherited[spot])
        for spot in [*audit.in_order(audit.faults()), *audit.in_order(remarks)]
    ]
    checks, sentences = warnings.own_checks(audit)
    events = misdated_events(built, audit.given, audit.expected or {})
    notes = [*notes, *sentences, *events, *changed_thresholds(audit)]
    return audit, Report(audit.inspection.checked, findings + checks, audit.engine, notes)


def _audited(audit: Audit, spot: Spot, inherited: int) -> Finding:
    issue, (expected, in_sheet), own = audit.issues[spot], audit.sides(spot), audit.own_value(spot)
    if own is not None and shown(own) != shown(in_sheet):
        remark = f"Another fault makes the cell show {shown(in_sheet)}; the value given here leaves that out."
        issue = issue._replace(message=f"{issue.message} {remark}")
    return _finding(audit.built, spot, issue, expected, own, inherited)


def _audit_broken(built: BuiltWorkbook, engine: str) -> tuple[Audit | None, Report]:
    """What depends on a broken block has no reference, though its formulas may still be compared."""
    intact = intact_part(built)
    audit, rest = _audit(intact, engine) if intact else (None, None)
    if audit and audit.expected is None:
        audit, rest = None, None
    inspection, findings = inspect(built), list(layout_faults(built))
    for spot, issue in inspection.issues.items():
        if audit is None or spot.name not in audit.blocks:
            stored = built.stored(spot)
            findings.append(_finding(built, spot, issue, None, stored))
    scope = "" if rest is None else " that depend on those cells"
    note = f"No values{scope} were compared, because the layout is broken. Repair it, and verify again."
    if rest is None:
        return None, Report(inspection.checked, findings, engine, [note])
    return audit, Report(inspection.checked, findings + rest.findings, rest.engine, [note, *rest.notes])


def _finding(
    built: BuiltWorkbook, spot: Spot, issue: Issue, expected: Value, found: Value, inherited: int = 0
) -> Finding:
    at, block = built.address(spot), built.blueprint.blocks[spot.name]
    if issue.kind == "stale":
        found = built.book.value(at)
    elif issue.kind in ("data", "date", "input", "linked", "stray"):
        expected = None
    return Finding(
        sheet=at.sheet,
        cell=at.a1,
        kind=issue.kind,
        message=f"{printable(block.heading, 60)}: {issue.message}",
        severity="fault" if issue.fault else "note",
        name=quantity(built.blueprint, spot.name),
        expected_formula=built.expected_formula(spot),
        found_formula=built.book.formula(at),
        expected_value=without_error(expected),
        found_value=without_error(found),
        inherited=inherited,
    )
