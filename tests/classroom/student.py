"""Doing an exercise as a student would."""

import io
from functools import cache

import openpyxl
from openpyxl.formula.translate import Translator
from openpyxl.worksheet.formula import ArrayFormula

from sheetgen.classroom import manifest


@cache
def _opened(content, values):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=values)


class Student:
    """A student's open workbook. It starts with every answer as in the key, unless `solved` is false."""

    def __init__(self, folder, student_id="s001", solved=True):
        self.manifest = manifest.load(folder)
        paper = self.manifest.papers[student_id]
        self.task, self._key = paper.task, folder / "keys" / paper.student.file
        self.book = openpyxl.load_workbook(folder / "students" / paper.student.file)
        if solved:
            self.copy_from_key(*self.task.answers)

    def cells(self, step):
        place = self.task.places[step]
        rows = self.task.answers.get(step) or self.task.blocks[step].rows
        return [self.book[place.sheet].cell(place.row + row + 1, place.col + 1) for row in rows]

    def copy_from_key(self, *steps, values=False):
        key = _opened(self._key.read_bytes(), values)
        for cell in (cell for step in steps for cell in self.cells(step)):
            cell.value = key[cell.parent.title][cell.coordinate].value
        return self

    def fill(self, cells, formula, sheet="Decomposition"):
        """Type into the first of the cells, and fill down. A formula in braces is an array formula."""
        first = cells.split(":")[0]
        for (cell,) in self.book[sheet][cells if ":" in cells else f"{cells}:{cells}"]:
            cell.value = formula
            if isinstance(formula, str) and formula.startswith(("=", "{=")):
                text = Translator(formula.strip("{}"), first).translate_formula(cell.coordinate)
                cell.value = ArrayFormula(cell.coordinate, text) if formula[0] == "{" else text
        return self

    def save(self, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        self.book.save(path)
        return path
