"""XlsxWriter's worksheet, with a fast way to fill a formula down a column.

`write_formula` searches every formula for newer functions and escapes every attribute of every cell,
which is most of the time that a long workbook takes. `fill_down` makes the same XML a column at a time,
and only for the band of rows that is being saved, so that a sheet's cells are never all in memory at once.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from xlsxwriter import worksheet

from sheetgen.core.text import cleaned
from sheetgen.formula.blocks import NOT_AVAILABLE, Scalar
from sheetgen.formula.render import column_letters
from sheetgen.xlsx.text import as_xml, escaped
from sheetgen.xlsx.tokenizer import Area, Reference

#: The rows whose formulas are spelled out at one time.
_BAND = 1_000
#: A cell holds 32,767 characters, of which an emoji takes two.
_LONGEST = 32_000


class _Fill(NamedTuple):
    """A formula that is filled down a column, with the stored result of each row."""

    top: int
    col: int
    formulas: Callable[[slice], Sequence[str]]
    style: Any
    results: Sequence[Scalar]


class Worksheet(worksheet.Worksheet):  # type: ignore[misc]
    """A worksheet that has `fill_down`. The other methods override those by which XlsxWriter saves it."""

    dim_rowmin: int
    dim_rowmax: int
    ignored_errors: dict[str, str] | None

    def __init__(self) -> None:
        super().__init__()
        self._runs_by_band: dict[int, list[_Fill]] = defaultdict(list)
        #: Where #N/A is meant, to keep a cell out of a chart.
        self._not_available: list[Area] = []

    def fill_down(
        self,
        top: int,
        col: int,
        formulas: Callable[[slice], Sequence[str]],
        style: Any,
        results: Sequence[Scalar],
    ) -> None:
        """Write a formula for each stored result.

        `formulas` spells those of any slice of the results, each with its `=` and in Excel 2007 functions.
        """
        if not results:
            return
        bottom = top + len(results) - 1
        if self._check_dimensions(top, col) or self._check_dimensions(bottom, col):
            raise RuntimeError(f"formulas beyond the edge of the sheet {self.name}")
        for band in range(top // _BAND, bottom // _BAND + 1):
            self._runs_by_band[band].append(_Fill(top, col, formulas, style, results))

    def _write_string(self, row: int, col: int, string: str, cell_format: Any = None) -> Any:
        text = cleaned(string[:_LONGEST])
        if not text.isascii():
            text = text.encode("utf-16-le")[: 2 * _LONGEST].decode("utf-16-le", "ignore")
        return super()._write_string(row, col, text, cell_format)

    def _write_ignored_errors(self) -> None:
        """Excel gives every #N/A a green triangle unless told not to. A cell takes only one such rule."""
        rules = dict(self.ignored_errors or {})
        taken = [Reference.parse(cells).area("") for cells in " ".join(rules.values()).split()]
        free = [area for area in self._not_available if not any(one.holds(area.first) for one in taken)]
        if free:
            rules["eval_error"] = " ".join(area.a1 for area in free)
        self.ignored_errors = rules
        super()._write_ignored_errors()

    def _write_rows(self) -> None:
        """Save a band at a time, with its formulas in the table of cells only for that long."""
        first, last = self.dim_rowmin, self.dim_rowmax
        for band in range(first // _BAND, last // _BAND + 1):
            rows = range(band * _BAND, min((band + 1) * _BAND, last + 1))
            constants = {row: dict(self.table[row]) for row in rows}
            for run in self._runs_by_band[band]:
                self._fill(run, slice(max(rows.start - run.top, 0), rows.stop - run.top))
            self.dim_rowmin, self.dim_rowmax = rows[0], rows[-1]
            super()._write_rows()
            self.table.update(constants)
        self.dim_rowmin, self.dim_rowmax = first, last

    def _fill(self, run: _Fill, part: slice) -> None:
        """Put the finished XML of some of a run's cells into the table of cells."""
        # No formula holds a NUL, so all can be escaped at once. The file stores them without their "=".
        texts = escaped("\0".join(run.formulas(part))).removeprefix("=").split("\0=")
        table = self.table
        col = run.col
        if part.start == 0 and "NA()" in texts[0]:
            self._not_available.append(Area("", run.top, col, run.top + len(run.results) - 1, col))
        start = f'<c r="{column_letters(col)}'
        styled = f'" s="{run.style._get_xf_index()}"'
        for row, (text, result) in enumerate(
            zip(texts, run.results[part], strict=True), run.top + part.start
        ):
            if type(result) is float and math.isfinite(result):
                table[row][col] = f"{start}{row + 1}{styled}><f>{text}</f><v>{result!r}</v></c>"
            else:
                kind, stored = _stored(result)
                table[row][col] = f"{start}{row + 1}{styled}{kind}><f>{text}</f><v>{stored}</v></c>"

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        if type(cell) is str:
            self.fh.write(cell)  # The finished XML, from `_fill`.
            return
        kind = type(cell).__name__
        if kind in ("Number", "String") and cell.format:
            start = f'<c r="{column_letters(col)}{row + 1}" s="{cell.format._get_xf_index()}"'
            rest = f"><v>{cell.number:.16G}" if kind == "Number" else f' t="s"><v>{cell.string}'
            self.fh.write(f"{start}{rest}</v></c>")
        else:
            super()._write_cell(row, col, cell)

    def _calculate_spans(self) -> None:
        """Do nothing. A row's `spans` are an optional hint, which would take a pass over every cell."""


def _stored(result: Scalar) -> tuple[str, object]:
    """A result's type attribute and its text. Readers take an empty one without a type for none at all."""
    if result is None or isinstance(result, str):
        kind = ' t="e"' if result == NOT_AVAILABLE else ' t="str"'
        return kind, as_xml(result or "")
    if not math.isfinite(result):
        # As a number, this would make the file invalid.
        return ' t="e"', "#NUM!"
    return (' t="b"', int(result)) if isinstance(result, bool) else ("", result)
