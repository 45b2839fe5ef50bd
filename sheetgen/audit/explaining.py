"""`explain`: one cell of a workbook that sheetgen built, in words and numbers.

It takes the workbook and an address. It gives the cell's meaning, its formula with names and with numbers,
and the tree of its precedents down to the data, so that a reader can follow a figure without the sheets.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from html import escape

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot, open_built, spanned
from sheetgen.audit.checks.layout import intact_part
from sheetgen.audit.display import quantity
from sheetgen.audit.explained_cells import SHORT_DIGITS, ExplainedCells
from sheetgen.audit.locating import locate
from sheetgen.audit.precedent_tree import PrecedentTree
from sheetgen.audit.warning_causes import fired_tests
from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.option_checks import whole_number
from sheetgen.core.text import printable
from sheetgen.formula.expr import Expr, Ref
from sheetgen.formula.render import in_names, spell
from sheetgen.pipeline.proof import disagreeing
from sheetgen.workbook.choosing import LABELS
from sheetgen.xlsx.book import is_shortened, prefixed, without_error
from sheetgen.xlsx.comparison import compare
from sheetgen.xlsx.reader import Source

#: A range is written out up to this many cells, which is the window of a monthly centered average.
_FEW = 13
#: A longer range shows this many of its first cells, and its last.
_FIRST_CELLS = 3
#: The tree is never deeper than this, which keeps its recursion far from Python's limit.
_MOST_LEVELS = 100
#: The digits of the explained cell's own value.
_FULL_DIGITS = 12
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
    levels = _MOST_LEVELS if depth is None else whole_number("depth", depth, 0, 1_000_000)
    built = open_built(book)
    try:
        whole, spot = _located(built, cell)
    except SheetgenError as error:
        raise error.at(built.label) from None
    return _Explainer(ExplainedCells(whole, spot)).explain(min(levels, _MOST_LEVELS))


def _located(built: BuiltWorkbook, cell: str) -> tuple[BuiltWorkbook, Spot]:
    """The cell, with the workbook, or with the part of it that is intact if its layout is broken."""
    if not built.broken:
        return built, locate(built, cell)
    if intact := intact_part(built):
        with suppress(SheetgenError):
            return intact, locate(intact, cell)
    sheets = list(dict.fromkeys(printable(area.sheet) for area in built.broken.values() if area))
    raise SheetgenError(_BROKEN.format(f" on {listing(sheets, most=3)}" if sheets else ""))


class _Explainer:
    """The maker of the explanation of one cell."""

    def __init__(self, cells: ExplainedCells) -> None:
        self.cells = cells
        self.built = cells.built
        self.spot = cells.subject
        self.block = cells.blocks[self.spot.name]
        self.at = self.built.address(self.spot)
        #: NumPy's value for the cell.
        self.value = cells.values(self.spot.name)[self.spot.row]
        #: The cell's formula in the blueprint. A gap that has been typed over has none any more.
        self.expr = None if cells.is_typed_into_gap(self.spot) else self.built.expr(self.spot)
        self.formula = self.built.expected_formula(self.spot) if self.expr else None

    def explain(self, levels: int) -> Explanation:
        expr = self.expr
        is_undefined = isinstance(self.value, float) and not math.isfinite(self.value)
        return Explanation(
            sheet=self.at.sheet,
            cell=self.at.a1,
            name=quantity(self.built.blueprint, self.spot.name),
            heading=self._heading(),
            meaning=self._meaning(),
            formula=self.formula,
            with_names=self._with_names(expr) if expr else None,
            with_numbers="= " + spell(expr, self._numbers, " ") if expr else None,
            value=None if is_undefined else without_error(self.value),
            precedents=PrecedentTree(self.cells).lines(levels) if expr else [],
            notes=list(self._notes()),
            _value_text=self.cells.shown(self.value, self.spot.name, _FULL_DIGITS),
        )

    def _heading(self) -> str:
        """For example, "Sales, Mar 2021 (data)"."""
        label = self._row_label()
        heading = f"{self.block.heading}, {label}" if label else self.block.heading
        if self.spot in self.cells.gaps:
            return f"{heading} (an interpolated gap)"
        if self.expr:
            return heading
        role = self.built.role(self.spot)
        return f"{heading} (left empty in this row)" if role is None else f"{heading} ({role.word})"

    def _row_label(self) -> str:
        """What the cell's row stands for, such as its period or its season."""
        for name in map(parse_name(self.spot.name).sibling, _ROW_LABELS):
            if self._labels_the_row(name):
                label = self.cells.values(name)[self.spot.row]
                return "" if label is None else self.cells.shown(label, name).strip('"')
        return ""

    def _labels_the_row(self, name: str) -> bool:
        """Whether this is another block, whose rows stand for the same things as those of the cell's."""
        labels = self.cells.blocks.get(name)
        if labels is None or name == self.spot.name:
            return False
        has_same_rows = labels.domain == self.block.domain and labels.shift == self.block.shift
        return has_same_rows and self.spot.row < labels.length

    def _meaning(self) -> str:
        tests = fired_tests(self.built, self.spot, self.cells.values, self.cells.called)
        meaning = _GAP if self.spot in self.cells.gaps else self.block.meaning
        return " ".join([*tests, meaning])

    def _with_names(self, expr: Expr) -> str:
        called = self.cells.called
        return f"{called(self.spot.name)} = {in_names(expr, called, self.cells.blocks)}"

    def _numbers(self, ref: Ref) -> str:
        """The values that a reference stands for: `5`, `(-5)`, `{5, 6}` or `{5, 6, 7, …, 9 (40 cells)}`."""
        names = spanned(ref, self.built.places)
        spots = [Spot(name, row) for row in ref.rows_for(self.spot.row) for name in names]
        if len(spots) == 1:
            number = self._number(spots[0])
            return f"({number})" if number.startswith("-") else number
        if len(spots) <= _FEW:
            return "{" + ", ".join(map(self._number, spots)) + "}"
        first = ", ".join(map(self._number, spots[:_FIRST_CELLS]))
        return "{" + f"{first}, …, {self._number(spots[-1])} ({len(spots):,} cells)" + "}"

    def _number(self, spot: Spot) -> str:
        return self.cells.shown(self.cells.values(spot.name)[spot.row], spot.name, SHORT_DIGITS)

    def _notes(self) -> Iterator[str]:
        """Where the cell, or the data, are not as they should be."""
        bad_givens = self.cells.givens.issues
        if self.spot in bad_givens:
            yield bad_givens[self.spot].message
            return
        if note := self._on_contents() or self._on_stored_result():
            yield note
        if bad_givens:
            first = self.built.address(next(iter(bad_givens)))
            yield f"The data are not all numbers (see {first}), so NumPy may have no value."

    def _on_contents(self) -> str | None:
        """A note if the cell has another formula, has lost its formula, or should be empty and is not."""
        found = self.built.formula(self.spot)
        if found:
            if self.formula and compare(self.formula, found, self.at.sheet).verdict == "same":
                return None
            return f"The cell now holds {printable(found)}. sheetgen verify judges it."
        stored = self.built.stored(self.spot)
        is_stray = self.built.role(self.spot) is None and stored is not None
        if self.formula or is_stray:
            now = self.cells.shown(stored, self.spot.name)
            return f"The cell is now {now}, with no formula. sheetgen verify judges it."
        return None

    def _on_stored_result(self) -> str | None:
        """A note if the workbook shows another value than NumPy's."""
        _, saved = self.built.contents(self.block)
        stored = saved[self.spot.row]
        if stored is None or is_shortened(stored, self.value):
            return None
        if self.spot.row not in disagreeing(self.block, self.cells.expected, saved):
            return None
        shows = self.cells.shown(stored, self.spot.name)
        return f"The workbook shows {shows}. sheetgen verify finds the cause."
