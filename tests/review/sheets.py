"""Cells by address, to be recalculated, pasted as values, and saved."""

import io
import re

import xlsxwriter

from sheetgen.xlsx.book import Address, Book, CellError, Sheet, prefixed
from sheetgen.xlsx.engines import recalculate
from sheetgen.xlsx.sanitize import clean_copy


def fixed(reference):
    """With every $."""
    sheet, mark, cells = str(reference).rpartition("!")
    return sheet + mark + re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", cells)


def span(cells):
    return f"{cells[0]}:{cells[-1].a1}"


class Draft(dict[Address, object]):
    """A text that starts with = is a formula, whose references all name their sheets."""

    def formula(self, at):
        content = self.get(at)
        is_formula = isinstance(content, str) and content.startswith("=")
        return content.replace(prefixed(at.sheet, ""), "") if is_formula else None

    def results(self):
        book = Book({at.sheet: Sheet() for at in self})
        for at, content in self.items():
            sheet, formula = book.sheets[at.sheet], self.formula(at)
            (sheet.formulas if formula else sheet.values).setdefault(at.col, {})[at.row] = formula or content
        values = recalculate(clean_copy(book))
        return {at: values.cell(*at) for at in self}

    def saved(self, results=None):
        output = io.BytesIO()
        with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
            sheets = {name: workbook.add_worksheet(name) for name in dict.fromkeys(at.sheet for at in self)}
            for at, content in self.items():
                if formula := self.formula(at):
                    result = results[at] if results else ""
                    sheets[at.sheet].write_formula(
                        *at[1:], formula, None, str(result) if isinstance(result, CellError) else result
                    )
                elif content != "":
                    sheets[at.sheet].write(*at[1:], content)
        return output.getvalue()
