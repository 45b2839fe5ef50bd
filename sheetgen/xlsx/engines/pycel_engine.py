"""pycel as an engine. It takes the bytes of workbooks, and runs each formula as compiled Python.

Its compiler and functions do the arithmetic, but it is shown only the shape of a formula: known
functions, operators and numbers, with a numbered slot for each reference and text. So no text or sheet
name can become code, and a filled-down column is compiled once. Cells are evaluated after their
precedents, so a long chain needs no recursion.
"""

import logging
import math
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from typing import Any

from sheetgen.core.errors import TimeLimitError
from sheetgen.core.remedies import Note, Remedy, spell
from sheetgen.xlsx.book import ERROR_CODES, Address, Book, CellError, Value
from sheetgen.xlsx.engines.values import BookValues, Values
from sheetgen.xlsx.reader import read_book
from sheetgen.xlsx.tokenizer import Area, Reference, function_name, postfix, tokenize, unquote
from sheetgen.xlsx.trust import PYCEL_FUNCTIONS

_PLUGIN = "sheetgen.xlsx.engines.pycel_plugin"

#: A cell, a range, or a text or error written in the formula.
_Slot = Address | Area | str


def missing() -> str | None:
    if sys.version_info >= (3, 14):
        advice = f"Use an earlier one, or drop {spell('engine')}."
        return Note(f"pycel does not run on Python 3.14 or later. {advice}", [Remedy.of(engine=None)])
    if not all(map(find_spec, ("pycel", "scipy"))):
        return "The pycel engine is not installed. Run: pip install pycel==1.0b30 scipy"
    return None


def recalculate_many(contents: Sequence[bytes], seconds: float | None) -> list[Values]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        compiler = _Compiler()
        return [_Calculation(read_book(content), compiler).run(seconds) for content in contents]


class _Compiler:
    """Runs a shape with values in its slots. Slot n is written An if one value, or Bn:Cn if a range."""

    def __init__(self) -> None:
        from pycel.excelformula import ExcelFormula

        # pycel logs every #DIV/0!, and a logger made this way has no parent to pass it on to.
        silent = logging.Logger(__name__, logging.CRITICAL)
        self._compile = ExcelFormula
        self._run = ExcelFormula.build_eval_context(self._slot, self._slot, silent, [_PLUGIN])
        self._compiled: dict[str, Any] = {}
        self._arguments: list[Any] = []

    def _slot(self, address: str) -> Any:
        return self._arguments[int(address[1:].partition(":")[0]) - 1]

    def evaluate(self, shape: str, arguments: list[Any]) -> Any:
        self._arguments = arguments
        try:
            if shape not in self._compiled:
                self._compiled[shape] = self._compile(_bracketed(shape) if "^" in shape else shape)
            result = self._run(self._compiled[shape])
        except Exception:  # pycel raises all sorts where Excel gives an error value.
            return "#VALUE!"
        while isinstance(result, tuple | list):
            result = result[0]
        if isinstance(result, complex) or (isinstance(result, float) and not math.isfinite(result)):
            return "#NUM!"
        return 0 if result is None else result


def _bracketed(shape: str) -> str:
    """The shape with no bare sign, since pycel reads even (-a)^2 as Python's -a**2."""
    stack: list[str] = []
    for kind, text in postfix(tokenize(shape)):
        if kind == "function":
            name, _, count = text.partition("/")
            first = len(stack) - int(count)
            stack[first:] = [f"{name}({','.join(stack[first:])})"]
        elif kind == "negation":
            stack[-1] = f"(0-{stack[-1]})"
        elif text == "%":
            stack[-1] = f"({stack[-1]}/100)"
        elif kind == "operator":
            stack[-2:] = [f"({stack[-2]}{text}{stack[-1]})"]
        else:
            stack.append(text)
    return "=" + stack[0]


class _Calculation:
    """The recalculation of one workbook."""

    def __init__(self, book: Book, compiler: _Compiler) -> None:
        self.book = book
        self.compiler = compiler
        #: The value of each constant, and of each formula and range that has been evaluated.
        self.known: dict[Address | Area, Any] = {}
        #: The shape of each formula, and what goes into its slots.
        self.shapes: dict[Address, tuple[str, list[_Slot]]] = {}
        #: The last row and column in use on each sheet, where whole rows and columns end.
        self.ends: dict[str, tuple[int, int]] = {}
        for name, sheet in book.sheets.items():
            last_row = last_col = 0
            for row, col in sheet.positions():
                last_row = max(last_row, row)
                last_col = col
                if formula := sheet.formula(row, col):
                    self.shapes[Address(name, row, col)] = formula, []
                else:
                    self.known[Address(name, row, col)] = _for_pycel(sheet.value(row, col))
            self.ends[name] = last_row, last_col
        for at, (formula, _) in self.shapes.items():
            self.shapes[at] = self.shape(formula, at.sheet)

    def shape(self, formula: str, home: str) -> tuple[str, list[_Slot]]:
        """For `=B4/SUM(B4:B9)`, the shape `=A1/SUM(B2:C2)` and its two slots."""
        words = ["="]
        slots: list[_Slot] = []
        for kind, text in tokenize(formula):
            if kind in ("reference", "text", "error"):
                slots.append(self.slot(kind, text, home))
                number = len(slots)
                words.append(f"B{number}:C{number}" if isinstance(slots[-1], Area) else f"A{number}")
            elif kind == "number":
                words.append(str(_for_pycel(min(float(text), sys.float_info.max))))
            elif kind == "function" and function_name(text) in PYCEL_FUNCTIONS:
                words.append(function_name(text))
            elif kind in ("operator", "logical", "array") and text != ":":
                words.append(text.upper())
            elif kind != "space":
                return "=A1", ["#NAME?"]
        return "".join(words), slots

    def slot(self, kind: str, text: str, home: str) -> _Slot:
        if kind == "text":
            return unquote(text)
        if kind == "error":
            return text if text in ERROR_CODES else "#REF!"
        reference = Reference.parse(text)
        area = reference.area(home)
        sheet = self.book.sheet_named(area.sheet)
        if sheet is None:
            return "#REF!"
        if len(reference.corners) == 1:
            return Address(sheet, area.top, area.left)
        last_row, last_col = self.ends[sheet]
        end = reference.corners[1]
        bottom = last_row if end.row is None else area.bottom
        right = last_col if end.col is None else area.right
        return Area(sheet, area.top, area.left, bottom, right)

    def run(self, seconds: float | None) -> Values:
        deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        for at in self.shapes:
            if at not in self.known:
                self.settle(at, deadline)
            self.book.sheets[at.sheet].values.setdefault(at.col, {})[at.row] = _plain(self.known[at])
        return BookValues(self.book)

    def settle(self, target: Address, deadline: float) -> None:
        """Evaluate a cell's precedents, depth first, and then the cell."""
        stack: list[tuple[Address | Area, Iterator[Address | Area]]] = [(target, self.needs(target))]
        # What is being worked out reads as an error meanwhile, which is the result of a circular reference.
        self.known[target] = "#REF!"
        while stack:
            node, needs = stack[-1]
            needed = next((need for need in needs if need not in self.known), None)
            if needed is not None:
                self.known[needed] = "#REF!"
                stack.append((needed, self.needs(needed)))
            elif time.monotonic() > deadline:
                raise TimeLimitError(
                    "pycel did not finish in time. Try another engine.",
                    option="engine",
                    choices=["formualizer", "libreoffice"],
                )
            else:
                self.known[node] = self.evaluate(node)
                stack.pop()

    def needs(self, node: Address | Area) -> Iterator[Address | Area]:
        """The formulas and ranges that have to be evaluated before this cell or range."""
        if isinstance(node, Area):
            return (at for row in node.addresses() for at in row if at in self.shapes)
        cells = (slot for slot in self.shapes[node][1] if not isinstance(slot, str))
        return (slot for slot in cells if isinstance(slot, Area) or slot in self.shapes)

    def evaluate(self, node: Address | Area) -> Any:
        if isinstance(node, Area):
            return tuple(tuple(map(self.known.get, row)) for row in node.addresses())
        shape, slots = self.shapes[node]
        arguments = [slot if isinstance(slot, str) else self.known.get(slot) for slot in slots]
        return self.compiler.evaluate(shape, arguments)


def _for_pycel(value: Value) -> Any:
    """pycel holds errors as text, and indexes and counts with Python's integers."""
    if isinstance(value, CellError):
        return value.code if value.code in ERROR_CODES else "#VALUE!"
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _plain(value: Any) -> Value:
    if isinstance(value, str):
        return CellError(value) if value in ERROR_CODES else value
    return value if isinstance(value, bool) else float(value)
