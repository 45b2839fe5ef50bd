"""What an audit found, for programs, terminals and notebooks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from html import escape
from itertools import groupby
from string import ascii_uppercase, digits
from typing import Any

from sheetgen.audit.display import shown
from sheetgen.core.errors import counted
from sheetgen.core.text import printable
from sheetgen.xlsx.book import Value, prefixed
from sheetgen.xlsx.tokenizer import Area, Reference

#: A table has this many entries, and of the same kind in one column this many.
_MOST_SHOWN, _MOST_ALIKE = 40, 5
#: So many like findings, one under another, are one entry.
_RUN = 3
#: Notes that an OK must not be read without.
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
    """Of `verify` or `review`. It is true unless there is a fault."""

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
        place, kind, count = (max((len(row[n]) for row in rows), default=0) for n in range(3))
        table = [f"{a:{place}}  {b:{kind}}  {c:>{count}}  {d}" for a, b, c, d in rows]
        return "\n".join([*table, *more, "", verdict(self)]) if table else verdict(self)

    def _repr_html_(self) -> str:
        listed, more = _listed(self.findings)
        rows = [["Cell", "Kind", "What is wrong", "Expected", "Found", "Inherit"]] if listed else []
        for finding in listed:
            both = [text for _, text in sides(finding)] or ["", ""]
            rows.append([place_of(finding), _kind(finding), finding.message, *both, f"{finding.inherited:,}"])
        return html(verdict(self), self.ok, rows, [*more, *self.notes])


def html(headline: str, ok: bool, rows: list[list[str]], lines: list[str]) -> str:
    """For a notebook. The first row is the headings."""
    table = "".join(_html_row(row, "td" if number else "th") for number, row in enumerate(rows))
    remarks = "".join(f"<p>{escape(line)}</p>" for line in lines)
    # The class keeps a notebook from typesetting what lies between two $ signs.
    color = "#1a7f37" if ok else "#cf222e"
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p style="color:{color}">'
        f"<b>{escape(headline)}</b></p>{table and f'<table>{table}</table>'}{remarks}</div>"
    )


def verdict(report: Report) -> str:
    faults = [finding for finding in report.findings if finding.severity == "fault"]
    notes = len(report.findings) - len(faults)
    end = f"; {counted(notes, 'note')}." if notes else "."
    kinds = {finding.kind for finding in report.findings}
    end += "".join(f" {sentence}" for kind, sentence in _IN_VERDICT.items() if kind in kinds)
    if not faults:
        return f"OK: all {report.checked:,} formula cells agree with NumPy ({report.engine}){end}"
    inherited = sum(fault.inherited for fault in faults)
    spread = f", inherited by {counted(inherited, 'more cell')}" if inherited else ""
    checked = f"{counted(report.checked, 'formula cell')} checked ({report.engine})"
    return f"FAILED: {counted(len(faults), 'fault')}{spread}; {checked}{end}"


def _listed(findings: list[Finding]) -> tuple[list[Finding], list[str]]:
    """As many as a reader can take in, and a line about the rest."""
    listed, alike, rest = list[Finding](), Counter[object](), 0
    for run in _runs(findings):
        alike[key := _likeness(run[0])] += 1
        if alike[key] > _MOST_ALIKE or len(listed) == _MOST_SHOWN:
            rest += len(run)
        else:
            listed.append(_as_one(run))
    return listed, [f"And {rest:,} more. --json and --report list them all."] if rest else []


def _likeness(finding: Finding) -> tuple[object, ...]:
    return finding.sheet, (finding.cell or "").rstrip(digits), finding.name, finding.kind, finding.severity


def _row(finding: Finding) -> int:
    return int((finding.cell or "0").lstrip(ascii_uppercase))


def _runs(findings: list[Finding]) -> list[list[Finding]]:
    """Each run stands where the earliest of its findings did."""
    columns: dict[object, list[Finding]] = {}
    for finding in findings:
        columns.setdefault(_likeness(finding), []).append(finding)
    order = {id(finding): number for number, finding in enumerate(findings)}
    runs = [run for column in columns.values() for run in _neighbours(column)]
    return sorted(runs, key=lambda run: min(order[id(finding)] for finding in run))


def _neighbours(column: list[Finding]) -> Iterator[list[Finding]]:
    for _, pairs in groupby(enumerate(sorted(column, key=_row)), lambda pair: _row(pair[1]) - pair[0]):
        run = [finding for _, finding in pairs]
        yield from [run] if len(run) >= _RUN else ([finding] for finding in run)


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
    if not finding.expected_formula and finding.expected_value is None:
        return []
    values = finding.expected_value, finding.found_value
    places = 15 if _is_hidden_difference(*values) else 10
    lines = []
    for side, formula, value in zip(
        ("expected", "found"), (finding.expected_formula, finding.found_formula), values, strict=True
    ):
        text = printable(value) if isinstance(value, str) and value[:1] == "#" else shown(value, "", places)
        if formula:
            verb = "stores" if (side, finding.kind) == ("found", "stale") else "gives"
            text = printable(formula) + ("" if value is None else f"  {verb} {text}")
        lines.append((side, text))
    return lines


def _is_hidden_difference(one: Value, other: Value) -> bool:
    """Ten digits can hide a difference that is more than rounding."""
    if not (isinstance(one, float) and isinstance(other, float)):
        return False
    return shown(one) == shown(other) and not math.isclose(one, other, rel_tol=1e-12)


def _html_row(cells: list[str], tag: str) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(c)}</{tag}>' for c in cells) + "</tr>"


def records(findings: Sequence[Finding]) -> list[dict[str, object]]:
    """For JSON, which has no NaN."""
    return [{key.name: _finite(getattr(one, key.name)) for key in fields(one)} for one in findings]


def _finite(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
