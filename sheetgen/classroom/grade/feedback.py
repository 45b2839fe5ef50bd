"""A workbook for one student: the marks for each step, and each cell that went wrong and why."""

import io
import math
from collections.abc import Sequence
from typing import Any

from sheetgen.classroom.grade.marks import Marks
from sheetgen.classroom.manifest import Paper
from sheetgen.workbook.page import line_count
from sheetgen.workbook.styles import BAD, GOOD, RULE, Styles
from sheetgen.workbook.template import Colors
from sheetgen.xlsx.book import Value
from sheetgen.xlsx.writer import done, new_workbook

_STEPS = {"Step": 30, "Cells right": 11, "Out of": 9, "Percent": 10, "Comment": 70}
_FAULTS = {
    **{"Cells": 25, "Step": 18, "Slip": 16, "What to do": 46, "Your first formula": 36},
    **{"It gives": 15, "It should give": 15, "A formula that works": 36},
}
_NUMBERS = ("Cells right", "Out of", "Percent", "It gives", "It should give")
_CELL = {"text_wrap": True, "valign": "top", "bottom": 1, "bottom_color": RULE, "indent": 1}
_FAIR = (
    "Each formula was tried with the right figures in the cells that it reads, so a slip counts only once."
)
_WEIGHTS = "Every step counts alike. So does each different formula of a step, however far it is filled down."
_DIGITS = 6
_TOP = 5


def workbook(paper: Paper, marks: Marks) -> bytes:
    output = io.BytesIO()
    with new_workbook(output, f"Feedback for {paper.student}") as book:
        styles = Styles(book, Colors())
        _marks(book.add_worksheet("Marks"), styles, paper, marks)
        if marks.faults:
            _faults(book.add_worksheet("Cells"), styles, paper, marks)
    return output.getvalue()


def _marks(sheet: Any, styles: Styles, paper: Paper, marks: Marks) -> None:
    _start(sheet, styles, f"Feedback for {paper.student}", _STEPS, _TOP)
    done(sheet.write_string(1, 0, _WEIGHTS, styles.text("subtitle")))
    status = " ".join([f"{marks.status.capitalize()}.", *marks.notes])
    for row, term in enumerate(("Score, out of 100", "Status"), 2):
        done(sheet.write_string(row, 0, term, styles.text("term")))
    done(sheet.merge_range(3, 1, 3, 4, "", styles.text("prose")))
    done(sheet.write_string(3, 1, status[:2000], styles.text("prose")))
    sheet.set_row(3, min(15 * line_count(status, 100) + 4, 409))
    percent = styles.get(_CELL | {"num_format": "0.0", "align": "right"})
    for row, (step, rows) in enumerate(paper.task.answers.items(), _TOP + 1):
        right, cells = marks.steps.get(step, (0, len(rows)))
        faults = [fault for fault in marks.faults if fault.step == step]
        comment = "; ".join(
            [f"{fault.where}: {fault.slip}" for fault in faults[:3]] + ["…"] * (len(faults) > 3)
        )
        sound = bool(marks.steps) and not faults
        texts: list[Value] = [
            paper.task.label(step),
            right,
            cells,
            None,
            "Right" if sound else comment,
        ]
        _row(sheet, styles, row, _STEPS, texts, {4: GOOD if sound else BAD})
        done(sheet.write_number(row, 3, marks.percent(step), percent))
    mean = f"=AVERAGE(D{_TOP + 2}:D{_TOP + 1 + len(paper.task.answers)})"
    large = styles.get({"num_format": "0.0", "bold": True, "font_size": 12, "align": "left", "valign": "top"})
    done(sheet.write_formula(2, 1, mean, large, marks.score))


def _faults(sheet: Any, styles: Styles, paper: Paper, marks: Marks) -> None:
    _start(sheet, styles, "Cells to look at", _FAULTS, 3)
    done(sheet.write_string(1, 0, _FAIR, styles.text("subtitle")))
    for row, fault in enumerate(marks.faults, 4):
        texts = [fault.where, paper.task.label(fault.step), fault.slip, fault.advice, fault.formula]
        colors = {2: BAD} if fault.slip.costs else {}
        _row(
            sheet,
            styles,
            row,
            _FAULTS,
            [*texts, *_shortened(fault.gives, fault.should_give), fault.working_formula],
            colors,
        )
    sheet.freeze_panes(4, 1)


def _shortened(*values: Value) -> list[Value]:
    """To a few digits, but to enough that they still differ."""
    for digits in range(_DIGITS, 16):
        short = [float(f"{value:.{digits}g}") if isinstance(value, float) else value for value in values]
        if len(set(short)) == len(set(values)):
            break
    return short


def _start(sheet: Any, styles: Styles, title: str, columns: dict[str, int], row: int) -> None:
    done(sheet.write_string(0, 0, title, styles.text("title")))
    for col, (heading, width) in enumerate(columns.items()):
        sheet.set_column(col, col, width)
        done(
            sheet.write_string(
                row, col, heading, styles.text("heading" if heading in _NUMBERS else "heading_indented")
            )
        )
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(row)


def _row(
    sheet: Any,
    styles: Styles,
    row: int,
    columns: dict[str, int],
    values: Sequence[Value],
    colors: dict[int, str],
) -> None:
    lines = 1
    for col, (value, width) in enumerate(zip(values, columns.values(), strict=True)):
        look = _CELL | ({"font_color": colors[col]} if col in colors else {})
        if isinstance(value, float | int) and not isinstance(value, bool) and math.isfinite(value):
            done(sheet.write_number(row, col, value, styles.get(look | {"align": "right"})))
        elif value is None or value == "":
            done(sheet.write_blank(row, col, None, styles.get(look)))
        else:
            # Always as text: a student's formula must not come alive here.
            done(sheet.write_string(row, col, str(value)[:1000], styles.get(look | {"align": "left"})))
            lines = max(lines, line_count(str(value)[:1000], width - 3))
    sheet.set_row(row, min(15 * lines + 4, 409))
