"""A workbook for one student: the marks for each step, and each cell that went wrong and why."""

import io
from collections.abc import Iterator

from sheetgen.classroom.grade.marks import Marks
from sheetgen.classroom.manifest import Paper
from sheetgen.core.errors import listing
from sheetgen.workbook.styles import BAD, GOOD
from sheetgen.xlsx.book import Value
from sheetgen.xlsx.table import TableCell, TableColumn, TableWriter
from sheetgen.xlsx.writer import done, new_workbook

_STEPS = [
    TableColumn("Step", 30),
    *(TableColumn(heading, 11, figures=True) for heading in ("Cells right", "Out of", "Percent")),
    TableColumn("Comment", 70),
]
_FAULTS = [
    *map(TableColumn, ("Cells", "Step", "Slip", "What to do", "Your first formula"), (25, 18, 16, 46, 36)),
    *(TableColumn(heading, 15, figures=True) for heading in ("It gives", "It should give")),
    TableColumn("A formula that works", 36),
]
_FAIR = (
    "Each formula was tried with the right figures in the cells that it reads, so a slip counts only once."
)
_WEIGHTS = "Every step counts alike. So does each different formula of a step, however far it is filled down."
_DIGITS = 6


def workbook(paper: Paper, marks: Marks) -> bytes:
    output, title = io.BytesIO(), f"Feedback for {paper.student}"
    status = " ".join([f"{marks.status.capitalize()}.", *marks.notes])
    prose: list[str | tuple[str, str]] = [title, _WEIGHTS, ("Score, out of 100", ""), ("Status", status), ""]
    with new_workbook(output, title) as book:
        writer = TableWriter(book)
        sheet = writer.write("Marks", prose, _STEPS, _steps(paper, marks))
        mean = f"=AVERAGE(D{len(prose) + 2}:D{len(prose) + 1 + len(paper.task.answers)})"
        large = writer.style(num_format="0.0", bold=True, font_size=12, align="left")
        done(sheet.write_formula(2, 1, mean, large, marks.score))
        if marks.faults:
            writer.write("Cells", ["Cells to look at", _FAIR, ""], _FAULTS, _faults(paper, marks))
    return output.getvalue()


def _steps(paper: Paper, marks: Marks) -> Iterator[list[TableCell]]:
    for step, rows in paper.task.answers.items():
        faults = [f"{fault.where}: {fault.mistake}" for fault in marks.faults if fault.step == step]
        comment = "; ".join([*faults[:3], "…"] if len(faults) > 3 else faults)
        is_right = marks.steps and not faults
        verdict = (
            TableCell("Right", color=GOOD) if is_right else TableCell(comment + _how(marks, step), color=BAD)
        )
        counts = map(TableCell, marks.steps.get(step, (0, len(rows))))
        yield [TableCell(paper.task.label(step)), *counts, TableCell(marks.percent(step), "0.0"), verdict]


def _how(marks: Marks, step: str) -> str:
    """Where the percent is not simply the share of the cells that are right."""
    groups = marks.by_formula.get(step, [])
    if len({right / cells for right, cells in groups}) < 2 or len({cells for _, cells in groups}) < 2:
        return ""
    each = listing([f"{right} of {cells}" for right, cells in groups])
    worth = f"{100 / len(groups):.3g}%"
    return (
        f". This step takes {len(groups)} different formulas, each worth {worth}. Their cells right: {each}."
    )


def _faults(paper: Paper, marks: Marks) -> Iterator[list[TableCell]]:
    for fault in marks.faults:
        place = map(TableCell, (fault.where, paper.task.label(fault.step)))
        rest = fault.advice, fault.formula, *_shortened(fault.gives, fault.should_give), fault.working_formula
        yield [
            *place,
            TableCell(fault.mistake, color=BAD if fault.mistake.costs else ""),
            *map(TableCell, rest),
        ]


def _shortened(*values: Value) -> list[Value]:
    """To a few digits, but to enough that they still differ."""
    for digits in range(_DIGITS, 16):
        short = [float(f"{value:.{digits}g}") if isinstance(value, float) else value for value in values]
        if len(set(short)) == len(set(values)):
            break
    return short
