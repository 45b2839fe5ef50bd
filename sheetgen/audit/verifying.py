"""`verify`: takes a workbook that sheetgen built, edited or not, and gives a report of its faults.

The audit judges single cells. This module runs it on as much of the workbook as is whole, and turns its
verdicts into findings and notes.
"""

from os import PathLike
from typing import NamedTuple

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

#: The kinds of issue in cells for which the method has no value, since people may type there what they like.
_NO_EXPECTED_VALUE = ("data", "date", "input", "linked", "stray")


class Verification(NamedTuple):
    """A report together with what it was made from."""

    report: Report
    built: BuiltWorkbook
    #: Where the layout is broken, it covers only some of the blocks, or is None.
    audit: Audit | None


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
    return verification(book, engine=engine, report=report, force=force).report


def verification(
    book: Source,
    *,
    engine: str = "formualizer",
    report: str | PathLike[str] | None = None,
    force: bool = False,
) -> Verification:
    """The work of `verify`, for a caller that shows more than the report."""
    engines.require(engine)
    if report is not None:
        from sheetgen.audit.report import book as report_book
        from sheetgen.audit.report.file import checked_path

        target = checked_path(report, book, force)
    built = open_built(book)
    audit, outcome = _audit_broken(built, engine) if built.broken else _audit(built, engine)
    outcome.findings.extend(warnings.unread_figures(built))
    outcome.notes.extend(warnings.on_settings(built, audit))
    if report is not None:
        report_book.write(target, book, built, outcome, audit)
    return Verification(outcome, built, audit)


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
    """The finding for a cell, with the value that its own formula gives when all that it reads is right."""
    issue = audit.issues[spot]
    expected, in_sheet = audit.sides(spot)
    own = audit.own_value(spot)
    if own is not None and shown(own) != shown(in_sheet):
        remark = f"Another fault makes the cell show {shown(in_sheet)}; the value given here leaves that out."
        issue = issue._replace(message=f"{issue.message} {remark}")
    return _finding(audit.built, spot, issue, expected, own, inherited)


def _audit_broken(built: BuiltWorkbook, engine: str) -> tuple[Audit | None, Report]:
    """What depends on a broken block has no reference, though its formulas may still be compared."""
    audited = _audit_intact_part(built, engine)
    compared = audited[0].blocks if audited else {}
    inspection = inspect(built)
    findings = list(layout_faults(built))
    for spot, issue in inspection.issues.items():
        if spot.name not in compared:
            findings.append(_finding(built, spot, issue, None, built.stored(spot)))
    scope = " that depend on those cells" if audited else ""
    note = f"No values{scope} were compared, because the layout is broken. Repair it, and verify again."
    if audited is None:
        return None, Report(inspection.checked, findings, engine, [note])
    audit, rest = audited
    return audit, Report(inspection.checked, findings + rest.findings, rest.engine, [note, *rest.notes])


def _audit_intact_part(built: BuiltWorkbook, engine: str) -> tuple[Audit, Report] | None:
    """None if too little is left to work the reference out."""
    intact = intact_part(built)
    if intact is None:
        return None
    audit, report = _audit(intact, engine)
    return None if audit.expected is None else (audit, report)


def _finding(
    built: BuiltWorkbook, spot: Spot, issue: Issue, expected: Value, found: Value, inherited: int = 0
) -> Finding:
    at = built.address(spot)
    block = built.blueprint.blocks[spot.name]
    if issue.kind == "stale":
        found = built.book.value(at)
    elif issue.kind in _NO_EXPECTED_VALUE:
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
