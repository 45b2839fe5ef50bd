"""What an audit found: `Finding` for one cell, and `Report` for the workbook.

`verify` returns these objects, and they show themselves as JSON, as a table and in a notebook. A review's
outcome is shown by the same functions.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from html import escape
from string import ascii_uppercase, digits
from typing import Any

from sheetgen.audit.display import ALL_DIGITS, USUAL_DIGITS, shown
from sheetgen.core.errors import counted
from sheetgen.core.text import printable
from sheetgen.xlsx.book import Value, prefixed
from sheetgen.xlsx.tokenizer import Area, Reference

#: A printed table has at most this many entries.
_MOST_SHOWN = 40
#: At most this many of them are of one kind in one column, so that one fault cannot crowd out the others.
_MOST_ALIKE = 5
#: This many like findings, one under another, are shown as one entry.
_RUN = 3
#: The kinds of note that the verdict repeats, because a bare OK would mislead.
_IN_VERDICT = {
    "unread": "Figures typed under the data are not used.",
    "check": "The workbook's own check says CHECK.",
}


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
        return f"{place_of(self)}: {self.message}"


class Outcome:
    """The outcome of `verify` or of `review`. It is true unless there is a fault."""

    findings: Sequence[Finding]

    @property
    def ok(self) -> bool:
        return all(finding.severity != "fault" for finding in self.findings)

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True, repr=False)
class Report(Outcome):
    """The outcome of `verify`. Printing it gives the command's table."""

    #: How many of sheetgen's formula cells were checked.
    checked: int
    #: Faults, the earliest causes first, and then notes.
    findings: list[Finding]
    #: The engine that recalculated the workbook.
    engine: str
    #: Remarks on the workbook as a whole.
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        head = {"ok": self.ok, "checked": self.checked, "engine": self.engine}
        return head | {"findings": records(self.findings), "notes": self.notes}

    def __repr__(self) -> str:
        return f"<Report: {verdict(self)}>"

    def __str__(self) -> str:
        listed, more = _listed(self.findings)
        rows = [("Cell", "Kind", "Inherit", "What is wrong")] if listed else []
        for finding in listed:
            rows.append((place_of(finding), _kind(finding), f"{finding.inherited:,}", finding.message))
            rows += [("", "", "", f"{side + ':':10}{text}") for side, text in sides(finding)]
        if not rows:
            return verdict(self)
        return "\n".join([*_aligned(rows), *more, "", verdict(self)])

    def _repr_html_(self) -> str:
        listed, more = _listed(self.findings)
        rows = [["Cell", "Kind", "What is wrong", "Expected", "Found", "Inherit"]] if listed else []
        for finding in listed:
            both = [text for _, text in sides(finding)] or ["", ""]
            rows.append([place_of(finding), _kind(finding), finding.message, *both, f"{finding.inherited:,}"])
        return html(verdict(self), self.ok, rows, [*more, *self.notes])


def _aligned(rows: list[tuple[str, str, str, str]]) -> list[str]:
    """The rows of the printed table, with each column as wide as its widest cell."""
    place_width, kind_width, count_width, _ = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        f"{place:{place_width}}  {kind:{kind_width}}  {count:>{count_width}}  {text}"
        for place, kind, count, text in rows
    ]


def html(headline: str, ok: bool, rows: list[list[str]], lines: list[str]) -> str:
    """An outcome for a notebook: a headline, a table whose first row is its headings, and paragraphs."""
    table = ""
    if rows:
        headings, *body = rows
        table = f"<table>{_html_row(headings, 'th')}{''.join(_html_row(row, 'td') for row in body)}</table>"
    remarks = "".join(f"<p>{escape(line)}</p>" for line in lines)
    color = "#1a7f37" if ok else "#cf222e"
    # The class keeps a notebook from typesetting what lies between two $ signs.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p style="color:{color}">'
        f"<b>{escape(headline)}</b></p>{table}{remarks}</div>"
    )


def verdict(report: Report, *, brief: bool = False) -> str:
    """The outcome in a line. A `brief` one leaves out the engine, and a failure's count of checked cells."""
    faults = [finding for finding in report.findings if finding.severity == "fault"]
    engine = "" if brief else f" ({report.engine})"
    if not faults:
        return f"OK: all {report.checked:,} formula cells agree with NumPy{engine}{_on_notes(report)}"
    inherited = sum(fault.inherited for fault in faults)
    spread = f", inherited by {counted(inherited, 'more cell')}" if inherited else ""
    checked = "" if brief else f"; {counted(report.checked, 'formula cell')} checked{engine}"
    return f"FAILED: {counted(len(faults), 'fault')}{spread}{checked}{_on_notes(report)}"


def _on_notes(report: Report) -> str:
    """How a verdict ends: with the number of findings that are only notes, and the weightiest of those."""
    notes = sum(1 for finding in report.findings if finding.severity != "fault")
    end = f"; {counted(notes, 'note')}." if notes else "."
    kinds = {finding.kind for finding in report.findings}
    return end + "".join(f" {sentence}" for kind, sentence in _IN_VERDICT.items() if kind in kinds)


def _listed(findings: list[Finding]) -> tuple[list[Finding], list[str]]:
    """As many entries as a reader can take in, and a line about the findings that were left out."""
    listed: list[Finding] = []
    alike = Counter[object]()
    left_out = 0
    for run in _runs(findings):
        likeness = _likeness(run[0])
        alike[likeness] += 1
        if alike[likeness] > _MOST_ALIKE or len(listed) == _MOST_SHOWN:
            left_out += len(run)
        else:
            listed.append(_as_one(run))
    more = [f"And {left_out:,} more. --json and --report list them all."] if left_out else []
    return listed, more


def _likeness(finding: Finding) -> tuple[object, ...]:
    """What findings share if they are of one kind in one column."""
    letters = (finding.cell or "").rstrip(digits)
    return finding.sheet, letters, finding.name, finding.kind, finding.severity


def _row(finding: Finding) -> int:
    return int((finding.cell or "0").lstrip(ascii_uppercase))


def _runs(findings: list[Finding]) -> list[list[Finding]]:
    """The findings in groups that each make one entry. A group stands where its earliest finding did."""
    columns: dict[object, list[Finding]] = {}
    for finding in findings:
        columns.setdefault(_likeness(finding), []).append(finding)
    runs = []
    for column in columns.values():
        for run in _consecutive(column):
            runs += [run] if len(run) >= _RUN else [[finding] for finding in run]
    order = {id(finding): number for number, finding in enumerate(findings)}
    return sorted(runs, key=lambda run: min(order[id(finding)] for finding in run))


def _consecutive(column: list[Finding]) -> list[list[Finding]]:
    """The findings of one column, split wherever a row is skipped."""
    runs: list[list[Finding]] = []
    for finding in sorted(column, key=_row):
        if runs and _row(finding) == _row(runs[-1][-1]) + 1:
            runs[-1].append(finding)
        else:
            runs.append([finding])
    return runs


def _as_one(run: list[Finding]) -> Finding:
    first = run[0]
    if len(run) == 1:
        return first
    message = f"{len(run):,} cells; the first is shown. {first.message}"
    inherited = sum(finding.inherited for finding in run)
    return replace(first, cell=f"{first.cell}:{run[-1].cell}", message=message, inherited=inherited)


def place_of(finding: Finding) -> str:
    return printable(prefixed(finding.sheet, finding.cell) if finding.sheet and finding.cell else "(deleted)")


def area_of(finding: Finding) -> Area | None:
    return Reference.parse(finding.cell).area(finding.sheet) if finding.sheet and finding.cell else None


def _kind(finding: Finding) -> str:
    return finding.kind if finding.severity == "fault" else f"{finding.kind} (note)"


def sides(finding: Finding) -> list[tuple[str, str]]:
    """A line for "expected" and one for "found", or none if nothing in particular was expected."""
    if not finding.expected_formula and finding.expected_value is None:
        return []
    is_hidden = _is_hidden_difference(finding.expected_value, finding.found_value)
    shown_digits = ALL_DIGITS if is_hidden else USUAL_DIGITS
    verb = "stores" if finding.kind == "stale" else "gives"
    return [
        ("expected", _side(finding.expected_formula, "gives", finding.expected_value, shown_digits)),
        ("found", _side(finding.found_formula, verb, finding.found_value, shown_digits)),
    ]


def _side(formula: str | None, verb: str, value: Value, shown_digits: int) -> str:
    """For example, `=B4/C4  gives 1.02`."""
    text = shown(value, digits=shown_digits)
    if isinstance(value, str) and value.startswith("#"):
        text = printable(value)  # An error value, which takes no quotes.
    if not formula:
        return text
    if value is None:
        return printable(formula)
    return f"{printable(formula)}  {verb} {text}"


def _is_hidden_difference(one: Value, other: Value) -> bool:
    """Whether two numbers look the same to the usual digits, yet differ by more than rounding."""
    if not (isinstance(one, float) and isinstance(other, float)):
        return False
    return shown(one) == shown(other) and not math.isclose(one, other, rel_tol=1e-12)


def _html_row(cells: list[str], tag: str) -> str:
    inside = "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
    return f"<tr>{inside}</tr>"


def records(findings: Sequence[Finding]) -> list[dict[str, object]]:
    """The findings as dictionaries for JSON, which has no NaN."""
    return [{key.name: _finite(getattr(one, key.name)) for key in fields(one)} for one in findings]


def _finite(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
