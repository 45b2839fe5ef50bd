"""XlsxWriter's worksheet, with a fast way to fill a formula down a column.

`write_formula` searches every formula for newer functions and escapes every attribute of every cell,
which is most of the time that a long workbook takes. `fill_down` makes the same XML a column at a time.
"""

import math
from collections.abc import Sequence
from typing import Any

from xlsxwriter import worksheet

from sheetgen.formula.blocks import NOT_AVAILABLE, Value
from sheetgen.formula.render import column_letters


class Worksheet(worksheet.Worksheet):  # type: ignore[misc]
    def fill_down(
        self, top: int, col: int, formulas: Sequence[str], style: Any, results: Sequence[Value]
    ) -> None:
        """Write formulas of Excel 2007 functions, each with its `=`, and their stored results."""
        if not formulas:
            return
        if self._check_dimensions(top, col) or self._check_dimensions(top + len(formulas) - 1, col):
            raise RuntimeError(f"formulas beyond the edge of the sheet {self.name}")
        # No formula holds a NUL, so that the whole column can be escaped at once.
        texts = _escaped("\0".join(formulas))[1:].split("\0=")
        start, styled, table = f'<c r="{column_letters(col)}', f'" s="{style._get_xf_index()}"', self.table
        for row, (text, result) in enumerate(zip(texts, results, strict=True), top):
            if type(result) is float and math.isfinite(result):
                table[row][col] = f"{start}{row + 1}{styled}><f>{text}</f><v>{result!r}</v></c>"
            else:
                kind, stored = _stored(result)
                table[row][col] = f"{start}{row + 1}{styled}{kind}><f>{text}</f><v>{stored}</v></c>"

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        if type(cell) is str:
            self.fh.write(cell)
        else:
            super()._write_cell(row, col, cell)

    def _calculate_spans(self) -> None:
        """A row's `spans` are an optional hint, which takes a pass over every cell."""


def _stored(result: Value) -> tuple[str, object]:
    """A result's type attribute and its text. Readers take an empty one without a type for none at all."""
    if result is None or isinstance(result, str):
        return ' t="e"' if result == NOT_AVAILABLE else ' t="str"', _escaped(result or "")
    if not math.isfinite(result):
        # As a number, this would make the file invalid.
        return ' t="e"', "#NUM!"
    return (' t="b"', int(result)) if isinstance(result, bool) else ("", result)


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
