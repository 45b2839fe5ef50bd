"""`explain`: one cell in words and numbers, with its precedents down to the data."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from html import escape

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot, open_built, spanned
from sheetgen.audit.checks.contents import Inspection, inspect
from sheetgen.audit.checks.inputs import read_givens, reference_for
from sheetgen.audit.checks.layout import intact_part
from sheetgen.audit.display import quantity, seen_from, shown
from sheetgen.audit.excerpt import excerpt
from sheetgen.audit.locating import locate
from sheetgen.audit.warning_causes import fired_tests
from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import SheetgenError, counted, listing
from sheetgen.core.options import whole_number
from sheetgen.core.text import printable
from sheetgen.formula.blocks import NOT_AVAILABLE, Role
from sheetgen.formula.expr import Ref, references
from sheetgen.formula.render import in_names, spell
from sheetgen.pipeline.proof import disagreeing
from sheetgen.workbook.choosing import LABELS
from sheetgen.xlsx.book import (
    CellError,
    Value,
    is_shortened,
    prefixed,
    without_error,
)
from sheetgen.xlsx.comparison import compare
from sheetgen.xlsx.engines import recalculate
from sheetgen.xlsx.engines.values import BookValues, Values
from sheetgen.xlsx.reader import Source
from sheetgen.xlsx.sanitize import clean_copy

#: A range is written out up to this many cells.
_FEW = 13
#: A column is opened this often in one tree, each time for other rows.
_OPENINGS = 2
_DIGITS = 7
_GAP = (
    "The data had no figure here. This is a straight line between its neighbours; type the real one over it."
)
_BROKEN = (
    "rows or columns of its tables were inserted or deleted{}. Those tables, and the cells on any sheet "
    "that depend on them, cannot be explained. sheetgen verify says where."
)
#: The blocks that name the rows of each kind of table.
_ROW_LABELS = (*LABELS.values(), "name", "term")


@dataclass(frozen=True, repr=False)
class Explanation:
    """The outcome of `explain`. Printing it gives the command's text."""

    sheet: str
    cell: str
    #: The quantity's name, such as "cma".
    name: str
    heading: str
    meaning: str
    #: The formula that sheetgen writes here, and the same with names and with numbers; None for a constant.
    formula: str | None
    with_names: str | None
    with_numbers: str | None
    #: NumPy's value for the data as they stand.
    value: float | str | None
    #: The lines of the tree of precedents.
    precedents: list[str]
    #: Where the cell is not as it should be.
    notes: list[str]
    _value_text: str

    def to_dict(self) -> dict[str, object]:
        """What `--json` prints."""
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def __str__(self) -> str:
        facts = {
            "Formula": self.formula,
            "With names": self.with_names,
            "With numbers": self.with_numbers,
            "NumPy" if self.formula else "Value": self._value_text,
        }
        lines = [f"{prefixed(self.sheet, self.cell)}: {self.heading}", self.meaning, ""]
        lines += [f"{label + ':':14}{text}" for label, text in facts.items() if text]
        lines += [f"{'Note:':14}{note}" for note in self.notes]
        if self.precedents:
            lines += ["", "Precedents:", *self.precedents]
        return "\n".join(printable(line, 10_000) for line in lines)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


def explain(book: Source, cell: str, *, depth: int | None = None) -> Explanation:
    """Say what a cell such as "Workings!D7" means and how its value comes about.

    The tree of precedents goes down to the data, or `depth` levels.

    >>> built = sheetgen.build([3, 5, 4, 6, 5, 8], "sales.xlsx", period=2, template="mccombs")
    >>> sheetgen.explain("sales.xlsx", "Decomposition!D4").with_names
    'ratio = value / cma'
    """
    levels = 100 if depth is None else whole_number("depth", depth, 0, 1_000_000)
    built = open_built(book)
    try:
        whole, spot = _in_intact_part(built, cell) if built.broken else (built, locate(built, cell))
    except SheetgenError as error:
        raise error.at(built.label) from None
    return _Explainer(whole).explain(spot, min(levels, 100))


def _in_intact_part(built: BuiltWorkbook, cell: str) -> tuple[BuiltWorkbook, Spot]:
    if intact := intact_part(built):
        with suppress(SheetgenError):
            return intact, locate(intact, cell)
    sheets = list(dict.fromkeys(printable(area.sheet) for area in built.broken.values() if area))
    raise SheetgenError(_BROKEN.format(f" on {listing(sheets, most=3)}" if sheets else ""))


class _Explainer:
    def __init__(self, built: BuiltWorkbook) -> None:
        self.built, self.blocks = built, built.blueprint.blocks
        inspection = inspect(built)
        self._edits = {spot: issue.kind for spot, issue in inspection.issues.items()}
        self._gaps = set(_interpolated(built, inspection))
        self._edits |= dict.fromkeys(inspection.rewritten, "rewritten")
        own = [built.address(spot) for spot in inspection.foreign]
        # Data may have been typed as formulas, and a file need not store their results.
        values: Values = BookValues(built.book)
        if own:
            values = recalculate(clean_copy(excerpt(built, own, evaluate_foreign=True)), seconds=60)
        self.givens = read_givens(built, inspection, partial(built.column, values))
        expected = reference_for(built, self.givens.values)
        if expected is None:
            raise SheetgenError(
                f"{built.label}: the method has no result for these data. sheetgen verify says why."
            )
        self.expected = expected
        self._values: dict[str, list[Value]] = {}
        self._opened: dict[str, list[range]] = {}
        self._path: Counter[str] = Counter()
        self._home = ""

    def values(self, name: str) -> list[Value]:
        if name not in self._values:
            block, cells = self.blocks[name], list[Value]([None]) * self.blocks[name].length
            found = block.values_from(self.expected)
            for row in (row for part in block.parts for row in part.rows):
                cell = found[row]
                number = float(cell) if isinstance(cell, int) else cell
                cells[row] = CellError(NOT_AVAILABLE) if cell == NOT_AVAILABLE else number
            self._values[name] = cells
        return self._values[name]

    def explain(self, spot: Spot, levels: int) -> Explanation:
        block, at = self.blocks[spot.name], self.built.address(spot)
        part, value = block.part_at(spot.row), self.values(spot.name)[spot.row]
        self._home, meaning = spot.name, block.meaning
        expr = part.expr if part and not self._is_typed_into_gap(spot) else None
        label = self.row_label(spot)
        role = "" if expr else f" ({part.role.word})" if part else " (left empty in this row)"
        if spot in self._gaps:
            role, meaning = " (an interpolated gap)", _GAP
        rows = range(spot.row, spot.row + 1)
        finite = value if not isinstance(value, float) or abs(value) < float("inf") else None
        return Explanation(
            sheet=at.sheet,
            cell=at.a1,
            name=quantity(self.built.blueprint, spot.name),
            heading=block.heading + (f", {label}" if label else "") + role,
            meaning=" ".join([*fired_tests(self.built, spot, self.values, self.called), meaning]),
            formula=self.built.expected_formula(spot) if expr else None,
            with_names=f"{self.called(spot.name)} = {in_names(expr, self.called, self.blocks)}"
            if expr
            else None,
            with_numbers="= " + spell(expr, lambda ref: self.numbers(ref, spot.row), " ") if expr else None,
            value=without_error(finite),
            precedents=list(self.branches(spot.name, rows, levels, "")) if expr else [],
            notes=list(self.notes(spot)),
            _value_text=self.shown(value, spot.name, 12),
        )

    def _is_typed_into_gap(self, spot: Spot) -> bool:
        return self.built.role(spot) == Role.GAP and spot not in self._gaps

    def called(self, name: str) -> str:
        return seen_from(self.built.blueprint, name, self._home)

    def shown(self, value: Value, name: str, digits: int = 10) -> str:
        return shown(value, self.built.unit(self.blocks[name]), digits)

    def row_label(self, spot: Spot) -> str:
        prefix, domain = parse_name(spot.name).series, self.blocks[spot.name].domain
        for name in (prefix + name for name in _ROW_LABELS):
            block = self.blocks.get(name)
            alike = block and block.domain == domain and block.shift == self.blocks[spot.name].shift
            if block and alike and name != spot.name and spot.row < block.length:
                label = self.values(name)[spot.row]
                return "" if label is None else self.shown(label, name).strip('"')
        return ""

    def notes(self, spot: Spot) -> Iterator[str]:
        block, at = self.blocks[spot.name], self.built.address(spot)
        expected = None if self._is_typed_into_gap(spot) else self.built.expected_formula(spot)
        formulas, saved = self.built.contents(block)
        formula, stored = formulas[spot.row], saved[spot.row]
        if issue := self.givens.issues.get(spot):
            yield issue.message
        elif formula and not (expected and compare(expected, formula, at.sheet).verdict == "same"):
            yield f"The cell now holds {printable(formula)}. sheetgen verify judges it."
        elif not formula and (expected or (not block.part_at(spot.row) and stored is not None)):
            now = self.shown(stored, spot.name)
            yield f"The cell is now {now}, with no formula. sheetgen verify judges it."
        elif (
            stored is not None
            and spot.row in disagreeing(block, self.expected, saved)
            and not is_shortened(stored, self.values(spot.name)[spot.row])
        ):
            yield f"The workbook shows {self.shown(stored, spot.name)}. sheetgen verify finds the cause."
        if self.givens.issues and spot not in self.givens.issues:
            first = self.built.address(next(iter(self.givens.issues)))
            yield f"The data are not all numbers (see {first}), so NumPy may have no value."

    def numbers(self, ref: Ref, row: int) -> str:
        rows, names = ref.rows_for(row), spanned(ref, self.built.places)
        cells = [(name, r) for r in rows for name in names]
        ends = cells if len(cells) <= _FEW else [*cells[:3], cells[-1]]
        words = [self.shown(self.values(name)[r], name, _DIGITS) for name, r in ends]
        if len(cells) == 1:
            return f"({words[0]})" if words[0].startswith("-") else words[0]
        if len(cells) > _FEW:
            words[-1:] = ["…", f"{words[-1]} ({len(cells):,} cells)"]
        return "{" + ", ".join(words) + "}"

    def reads(self, name: str, rows: range) -> list[tuple[str, range]]:
        """What these rows of a block read: neighbouring cells of one block as one run."""
        runs = defaultdict[str, list[range]](list)
        for part in self.blocks[name].parts:
            first, last = max(rows.start, part.rows.start), min(rows.stop, part.rows.stop) - 1
            for ref in references(part.expr) if part.expr and first <= last else ():
                for other in spanned(ref, self.built.places):
                    runs[other].append(range(ref.rows_for(first).start, ref.rows_for(last).stop))
        return [(other, run) for other, found in runs.items() for run in _joined(found)]

    def branches(self, name: str, rows: range, levels: int, indent: str) -> Iterator[str]:
        """A column that is already open higher up is not opened again, or a recursion would never end."""
        self._opened.setdefault(name, []).append(rows)
        self._path[name] += 1
        children = self.reads(name, rows) if levels else []
        for number, (other, run) in enumerate(children, 1):
            last = number == len(children)
            ending = self.ending(other, run, levels - 1)
            remarks = "".join(f"  [{remark}]" for remark in (ending, self.edited(other, run)) if remark)
            yield f"{indent}{'└─' if last else '├─'} {self.node(other, run)}{remarks}"
            if not ending:
                yield from self.branches(other, run, levels - 1, indent + ("   " if last else "│  "))
        self._path[name] -= 1

    def ending(self, name: str, rows: range, levels: int) -> str:
        """Why a branch ends here, or "" if it goes on."""
        parts = [p for p in self.blocks[name].parts if p.rows.start < rows.stop and rows.start < p.rows.stop]
        if not any(part.role == Role.FORMULA for part in parts):
            gaps = [row for row in rows if Spot(name, row) in self._gaps]
            if len(gaps) == len(rows):
                return "interpolated gaps" if len(gaps) > 1 else "interpolated gap"
            cells = listing([self.built.address(Spot(name, row)).a1 for row in gaps], most=3)
            leaf = parts[0].role.word if parts else "empty"
            return f"{leaf}, with {cells} interpolated" if gaps else leaf
        if self._path[name]:
            return "worked out the same way, row by row"
        opened = self._opened.get(name, [])
        if len(opened) >= _OPENINGS or any(o.start <= rows.start and rows.stop <= o.stop for o in opened):
            return "as above"
        return "" if levels else "more with --depth"

    def edited(self, name: str, rows: range) -> str:
        """The tree shows what cells should be, so it says which of them hold something else."""
        spots = [spot for row in rows if (spot := Spot(name, row)) in self._edits] if self._edits else []
        if not spots:
            return ""
        at, book = self.built.address(spots[0]), self.built.book
        holds = printable(book.formula(at) or self.shown(book.value(at), name, _DIGITS), 60)
        how = "typed over" if self._edits[spots[0]] == "typed-over" else "changed"
        more = f"; {len(spots) - 1:,} more changed" if len(spots) > 1 else ""
        return f"{at.a1} is {how}: {holds}{more}"

    def node(self, name: str, rows: range) -> str:
        start = f"{self.built.area(name, rows)}  {self.called(name)}"
        if len(rows) > 5:
            return f"{start}: {counted(len(rows), 'cell')}"
        return f"{start} = " + ", ".join(self.shown(self.values(name)[r], name, _DIGITS) for r in rows)


def _interpolated(built: BuiltWorkbook, inspection: Inspection) -> Iterator[Spot]:
    """A gap stops being one when a figure, or a formula for one, is typed over it."""
    typed = set(inspection.foreign).difference(inspection.issues)
    for block in built.blueprint.blocks.values():
        rows = (row for part in block.parts if part.role == Role.GAP for row in part.rows)
        spots = (Spot(block.name, row) for row in rows)
        yield from (s for s in spots if s not in typed and built.formula(s))


def _joined(runs: list[range]) -> list[range]:
    """Runs that touch as one; many scattered runs as the stretch that holds them all."""
    joined: list[range] = []
    for run in sorted(runs, key=lambda run: run.start):
        if joined and run.start <= joined[-1].stop:
            joined[-1] = range(joined[-1].start, max(joined[-1].stop, run.stop))
        else:
            joined.append(run)
    return joined if len(joined) <= 4 else [range(joined[0].start, joined[-1].stop)]
