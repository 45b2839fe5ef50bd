"""Check: verify a workbook of ours or review any other, and look at its cells."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from string import digits
from typing import Any

from python_calamine import CalamineWorkbook

import sheetgen
from sheetgen.audit.built_workbook import open_built
from sheetgen.audit.report import findings
from sheetgen.core.errors import SheetgenError
from sheetgen.core.formats import ANCHOR
from sheetgen.core.options import Options
from sheetgen.core.series import on_calendar
from sheetgen.core.spec import Spec
from sheetgen.opening.blueprint import Blueprint
from sheetgen.reading.joining import SHEET
from sheetgen.review.cells import Cells
from sheetgen.review.report import result as reviewed
from sheetgen.web.fields import typed
from sheetgen.web.grid import CellMark, SheetGrid
from sheetgen.web.order import Order, command_line
from sheetgen.web.questions import problem
from sheetgen.web.rendering import render
from sheetgen.web.worker import TaskOutcome, Tick
from sheetgen.workbook.template_file import built_in_names
from sheetgen.xlsx.book import Address, Book
from sheetgen.xlsx.names import DefinedNames, areas_read
from sheetgen.xlsx.reader import read_book
from sheetgen.xlsx.tokenizer import Area, Reference

CellMarks = dict[Address, CellMark]

_A1 = re.compile(r"[A-Z]{1,3}[1-9][0-9]{0,6}")
#: The page gives the count on a line of its own, and has only one engine.
_COUNTS = re.compile(r"(; [\d,]+ formula cells? checked)? \(\w+\)")
_MOST_FINDINGS, _MOST_ALIKE = 40, 3
_MISSING = "Drop a workbook first."


def check(order: Order, tick: Tick) -> TaskOutcome:
    name, book = _opened(order)
    report = order.free(f"{Path(name).stem}-report.xlsx")
    try:
        facts, marks = _verified(name, report) if _is_ours(book) else _reviewed(order, name, book, report)
    except SheetgenError as error:
        # The sheet is still worth seeing, if only to say where the data are.
        unchecked = render("checked.html", outcome=None, marks_key="", view=_view(order, {}, None))
        return TaskOutcome(unchecked, problem(error, order, "Nothing was checked"))
    kept = Path(order.free("marks.json"))
    kept.write_text(json.dumps(list(marks.items())), encoding="ascii")
    listed = _first_few(facts["outcome"].findings)
    first = next((area.first for area in map(_area, listed) if area and area.sheet in book.sheets), None)
    return TaskOutcome(
        render(
            "checked.html",
            listed=[(finding, findings.sides(finding)) for finding in listed],
            report=order.offer(report),
            marks_key=order.offer(kept)["key"],
            view=_view(order, marks, first),
            **facts,
        )
    )


def look(order: Order, tick: Tick) -> TaskOutcome:
    """Another sheet, or one cell explained."""
    stored = json.loads(Path(order.given["marks"][0]).read_bytes()) if "marks" in order.given else []
    marks = {Address(*at): CellMark(*mark) for at, mark in stored}
    sheet, cell = order.view.get("at_sheet", ""), order.view.get("at_cell", "").partition(":")[0]
    if sheet not in _opened(order)[1].sheets or (cell and not _A1.fullmatch(cell)):
        raise SheetgenError("The workbook has no such cell.")
    at = Reference.parse(cell).area(sheet).first if cell else None
    return TaskOutcome(render("sheet.html", view=_view(order, marks, at, sheet)))


def rebuild(order: Order, tick: Tick) -> TaskOutcome:
    name = order.file("book", _MISSING)
    output = order.free(f"{Path(name).stem}-rebuilt.xlsx")
    notes = sheetgen.review(name, rebuild=output, **order.keywords).notes
    said = [note for note in notes if not note.startswith("Not checked")]
    if not Path(output).exists():
        raise SheetgenError(" ".join(said))
    command = order.command("review", "--rebuild", output)
    return TaskOutcome(render("rebuilt.html", file=order.offer(output), notes=said, command=command))


def _opened(order: Order) -> tuple[str, Book]:
    name = order.file("book", _MISSING)
    return name, _read(order.uploads[name], name)


@lru_cache(maxsize=1)
def _read(path: Path, name: str) -> Book:
    book = read_book(path, name)
    if not book.sheets:
        raise SheetgenError(f"{name}: has no worksheet. Drop a workbook that has cells.")
    return book


def _is_ours(book: Book) -> bool:
    return DefinedNames(book).area(ANCHOR) is not None


def _verified(name: str, report: str) -> tuple[dict[str, Any], CellMarks]:
    outcome = sheetgen.verify(name, report=report)
    heirs = dict(_heirs(report)) if any(finding.inherited for finding in outcome.findings) else {}
    facts = {
        "outcome": outcome,
        "verdict": _COUNTS.sub("", findings.verdict(outcome)),
        "chains": None,
        "afresh": _choices(open_built(name).blueprint),
        "command": command_line("verify", name, "--report", report),
    }
    return facts, heirs | _named(outcome.findings)


def _choices(blueprint: Blueprint) -> dict[str, str]:
    """What Build's fields were for this workbook. Marks on periods come back with its data."""
    first, *others = (
        _choices_for(spec, blueprint.about.get("template")) for spec in blueprint.specs.values()
    )
    shared = {name: value for name, value in first.items() if all(one.get(name) == value for one in others)}
    return shared | ({"by": SHEET} if others else {})


def _choices_for(spec: Spec, template: object) -> dict[str, str]:
    usual = vars(Options(model="multiplicative", horizon=spec.period or 0, exclude=spec.options.exclude))
    chosen = {name: value for name, value in vars(spec.options).items() if value not in (usual[name], None)}
    if not spec.conventions.seasonal:
        chosen = {name: chosen[name] for name in ("windows", "weights") if name in chosen}
    chosen |= {"template": template if template in built_in_names() else "standard"}
    chosen |= {"period": spec.period} if spec.period and not on_calendar(spec) else {}
    return {name: typed(value, ",") for name, value in chosen.items()}


def _heirs(report: str) -> Iterator[tuple[Address, CellMark]]:
    """The audit's report lists every cell with its status, so the page and the report cannot differ."""
    with CalamineWorkbook.from_path(report) as workbook:
        for row in workbook.get_sheet_by_name("Cells").iter_rows():
            if (status := str(row[2])).startswith("inherits from "):
                at = Reference.parse(str(row[0])).area("").first
                yield at, CellMark("inherits", f"It is wrong only because it {status}.")


def _reviewed(order: Order, name: str, book: Book, report: str) -> tuple[dict[str, Any], CellMarks]:
    outcome = sheetgen.review(name, report=report, **order.keywords)
    named = _named(outcome.findings)
    faulty = [at for at, mark in named.items() if mark.kind == "fault"]
    cells = Cells(book, {at: book.value(at) for at in book.addresses(book.sheets)})
    heirs = dict.fromkeys(cells.downstream(faulty), CellMark("inherits", "It depends on a faulty cell."))
    facts = {
        "outcome": outcome,
        "verdict": reviewed.verdict(outcome),
        "chains": outcome.chains,
        "command": order.command("review", "--report", report),
    }
    return facts, heirs | named


def _first_few(found: Sequence[findings.Finding]) -> list[findings.Finding]:
    """A column full of one fault must not crowd out the others. The grid marks them all."""
    seen, listed = Counter[object](), []
    for finding in found:
        seen[key := (finding.sheet, (finding.cell or "").rstrip(digits), finding.kind)] += 1
        if seen[key] <= _MOST_ALIKE:
            listed.append(finding)
    return listed[:_MOST_FINDINGS]


def _area(finding: findings.Finding) -> Area | None:
    return Reference.parse(finding.cell).area(finding.sheet) if finding.sheet and finding.cell else None


def _named(found: Sequence[findings.Finding]) -> CellMarks:
    return {
        at: CellMark(finding.severity, finding.message)
        for finding in reversed(found)
        if (area := _area(finding))
        for row in area.addresses()
        for at in row
    }


def _view(order: Order, marks: CellMarks, at: Address | None, sheet: str = "") -> dict[str, Any]:
    """The grid around the cell `at`, and what is known of that cell. With no cell, a sheet's first part."""
    name, book = _opened(order)
    reads = list(dict.fromkeys(areas_read(book, at))) if at else []
    corner = at or Address(sheet or next(iter(book.sheets)), 0, 0)
    return {
        "grid": SheetGrid(order.uploads[name], book, corner, marks, reads),
        "sheets": list(book.sheets),
        "faults": Counter(cell.sheet for cell, mark in marks.items() if mark.kind == "fault"),
        "at": at,
        "formula": at and book.formula(at),
        "reads": reads,
        "mark": at and marks.get(at),
        "explanation": _explained(name, at)
        if at and _is_ours(book) and (book.holds(at) or at in marks)
        else None,
        "command": command_line("explain", name, str(at), "--depth", "1"),
    }


def _explained(name: str, at: Address) -> sheetgen.Explanation | None:
    try:
        return sheetgen.explain(name, str(at), depth=1)
    except SheetgenError:
        return None  # A heading, a cell of the user's own, or a broken layout.
