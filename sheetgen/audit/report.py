"""What an audit found, for programs, terminals and notebooks."""

import math
from dataclasses import dataclass, fields
from html import escape
from itertools import groupby
from typing import Any

from sheetgen.audit.cells import prefixed
from sheetgen.audit.wording import counted, printable, shown

#: A table lists this many findings, and of a run of the same kind in one column this many.
_MOST_SHOWN, _MOST_ALIKE = 40, 5


@dataclass(frozen=True, slots=True)
class Finding:
    """One cell that is a cause of trouble, or worth a note."""

    sheet: str | None
    #: In A1 form. None, like `sheet`, for deleted cells that no remaining formula reads.
    cell: str | None
    kind: str
    message: str
    #: "fault" or "note". Notes do not fail the audit.
    severity: str = "fault"
    #: The quantity's name, such as "cma".
    name: str = ""
    expected_formula: str | None = None
    found_formula: str | None = None
    #: Dates are serial numbers, and an error value is its text, such as "#DIV/0!".
    expected_value: float | str | None = None
    found_value: float | str | bool | None = None
    #: How many other cells are wrong only because this one is.
    inherited: int = 0

    def __str__(self) -> str:
        return f"{_place(self)}: {self.message}"


@dataclass(frozen=True, repr=False)
class Report:
    """The outcome of `verify`. Printing it gives the command's table."""

    #: How many of sheetgen's formula cells were checked.
    checked: int
    #: Faults, the earliest causes first, and then notes.
    findings: list[Finding]
    #: The engine that recalculated the workbook.
    engine: str
    #: Remarks on the workbook as a whole.
    notes: list[str]

    @property
    def ok(self) -> bool:
        return all(finding.severity != "fault" for finding in self.findings)

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        keys = [key.name for key in fields(Finding)]
        findings = [{key: _finite(getattr(finding, key)) for key in keys} for finding in self.findings]
        head = {"ok": self.ok, "checked": self.checked, "engine": self.engine}
        return head | {"findings": findings, "notes": self.notes}

    def __repr__(self) -> str:
        return f"<Report: {verdict(self)}>"

    def __str__(self) -> str:
        listed, more = _listed(self.findings)
        rows = [("Cell", "Kind", "Inherit", "What is wrong")] * bool(listed)
        for finding in listed:
            rows.append((_place(finding), _kind(finding), f"{finding.inherited:,}", finding.message))
            rows += [("", "", "", f"{side + ':':10}{text}") for side, text in _sides(finding)]
        place, kind, count = (max((len(row[n]) for row in rows), default=0) for n in range(3))
        table = [f"{a:{place}}  {b:{kind}}  {c:>{count}}  {d}" for a, b, c, d in rows]
        return "\n".join([*table, *more, *[""] * bool(table), verdict(self)])

    def _repr_html_(self) -> str:
        listed, more = _listed(self.findings)
        rows = [["Cell", "Kind", "What is wrong", "Expected", "Found", "Inherit"]] * bool(listed)
        for finding in listed:
            sides = [text for _, text in _sides(finding)] or ["", ""]
            rows.append([_place(finding), _kind(finding), finding.message, *sides, f"{finding.inherited:,}"])
        table = "".join(_html_row(row, "td" if number else "th") for number, row in enumerate(rows))
        remarks = "".join(f"<p>{escape(line)}</p>" for line in [*more, *self.notes])
        # The class keeps a notebook from typesetting what lies between two $ signs.
        color = "#1a7f37" if self.ok else "#cf222e"
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p style="color:{color}">'
            f"<b>{escape(verdict(self))}</b></p>{table and f'<table>{table}</table>'}{remarks}</div>"
        )


def verdict(report: Report) -> str:
    faults = [finding for finding in report.findings if finding.severity == "fault"]
    notes = len(report.findings) - len(faults)
    end = f"; {counted(notes, 'note')}." if notes else "."
    if not faults:
        return f"OK: all {report.checked:,} formula cells agree with NumPy ({report.engine}){end}"
    inherited = sum(fault.inherited for fault in faults)
    spread = f", inherited by {counted(inherited, 'more cell')}" if inherited else ""
    checked = f"{counted(report.checked, 'formula cell')} checked ({report.engine})"
    return f"FAILED: {counted(len(faults), 'fault')}{spread}; {checked}{end}"


def _listed(findings: list[Finding]) -> tuple[list[Finding], list[str]]:
    """As many as a reader can take in, and a line about the rest."""
    runs = groupby(findings, lambda finding: (finding.name, finding.kind))
    listed = [finding for _, run in runs for finding in list(run)[:_MOST_ALIKE]][:_MOST_SHOWN]
    rest = len(findings) - len(listed)
    return listed, [f"And {rest:,} more. --json and --report list them all."] * bool(rest)


def _place(finding: Finding) -> str:
    return printable(prefixed(finding.sheet, finding.cell) if finding.sheet and finding.cell else "(deleted)")


def _kind(finding: Finding) -> str:
    return finding.kind if finding.severity == "fault" else f"{finding.kind} (note)"


def _sides(finding: Finding) -> list[tuple[str, str]]:
    if not finding.expected_formula and finding.expected_value is None:
        return []
    values = finding.expected_value, finding.found_value
    # Ten digits can hide a difference that is still too large.
    digits = 15 if values[0] != values[1] and shown(values[0]) == shown(values[1]) else 10
    sides = []
    for side, formula, value in zip(
        ("expected", "found"), (finding.expected_formula, finding.found_formula), values, strict=True
    ):
        text = printable(value) if isinstance(value, str) and value[:1] == "#" else shown(value, "", digits)
        if formula:
            verb = "stores" if (side, finding.kind) == ("found", "stale") else "gives"
            text = printable(formula) + ("" if value is None else f"  {verb} {text}")
        sides.append((side, text))
    return sides


def _html_row(cells: list[str], tag: str) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(c)}</{tag}>' for c in cells) + "</tr>"


def _finite(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
