"""Takes one student's marks, and gives the feedback workbook that goes back to that student.

Its first sheet has the marks for each step. The second lists each cell that went wrong, and why.
"""

import io
from collections.abc import Iterator

from sheetgen.classroom.grade.marks import Marks
from sheetgen.classroom.manifest import Paper
from sheetgen.core.errors import listing
from sheetgen.workbook.styles import BAD, GOOD
from sheetgen.xlsx.book import Value
from sheetgen.xlsx.table import TableCell, TableColumn, TableWriter
from sheetgen.xlsx.writer import done, new_workbook

_STEP_COLUMNS = [
    TableColumn("Step", 30),
    TableColumn("Cells right", 11, figures=True),
    TableColumn("Out of", 11, figures=True),
    TableColumn("Percent", 11, figures=True),
    TableColumn("Comment", 70),
]
_FAULT_COLUMNS = [
    TableColumn("Cells", 25),
    TableColumn("Step", 18),
    TableColumn("Slip", 16),
    TableColumn("What to do", 46),
    TableColumn("Your first formula", 36),
    TableColumn("It gives", 15, figures=True),
    TableColumn("It should give", 15, figures=True),
    TableColumn("A formula that works", 36),
]
_FAIR = (
    "Each formula was tried with the right figures in the cells that it reads, so a slip counts only once."
)
_WEIGHTS = "Every step counts alike. So does each different formula of a step, however far it is filled down."
#: The faults that a step's comment names. The second sheet has them all.
_MOST_IN_A_COMMENT = 3
#: The significant digits of a figure that is shown, and the most that a spreadsheet keeps.
_USUAL_DIGITS = 6
_MOST_DIGITS = 15


def workbook(paper: Paper, marks: Marks) -> bytes:
    output = io.BytesIO()
    title = f"Feedback for {paper.student}"
    status = " ".join([f"{marks.status.capitalize()}.", *marks.notes])
    prose: list[str | tuple[str, str]] = [title, _WEIGHTS, ("Score, out of 100", ""), ("Status", status), ""]
    # As the sheet counts its rows: from 1, and below the prose and the headings.
    first_step = len(prose) + 2
    last_step = first_step + len(paper.task.answers) - 1
    with new_workbook(output, title) as book:
        writer = TableWriter(book)
        sheet = writer.write("Marks", prose, _STEP_COLUMNS, _step_rows(paper, marks))
        large = writer.style(num_format="0.0", bold=True, font_size=12, align="left")
        # The score is a live mean of the column Percent, beside its label in the prose.
        done(sheet.write_formula(2, 1, f"=AVERAGE(D{first_step}:D{last_step})", large, marks.score))
        if marks.faults:
            writer.write("Cells", ["Cells to look at", _FAIR, ""], _FAULT_COLUMNS, _fault_rows(paper, marks))
    return output.getvalue()


def _step_rows(paper: Paper, marks: Marks) -> Iterator[list[TableCell]]:
    for step, rows in paper.task.answers.items():
        cells_right, cells = marks.steps.get(step, (0, len(rows)))
        yield [
            TableCell(paper.task.label(step)),
            TableCell(cells_right),
            TableCell(cells),
            TableCell(marks.percent(step), "0.0"),
            _comment(marks, step),
        ]


def _comment(marks: Marks, step: str) -> TableCell:
    faults = [f"{fault.where}: {fault.mistake}" for fault in marks.faults if fault.step == step]
    if marks.is_marked and not faults:
        return TableCell("Right", color=GOOD)
    if len(faults) > _MOST_IN_A_COMMENT:
        faults = [*faults[:_MOST_IN_A_COMMENT], "…"]
    return TableCell("; ".join(faults) + _on_weights(marks, step), color=BAD)


def _on_weights(marks: Marks, step: str) -> str:
    """An explanation, if the percent is not simply the share of the step's cells that are right."""
    groups = marks.by_formula.get(step, [])
    shares_differ = len({right / cells for right, cells in groups}) > 1
    sizes_differ = len({cells for _, cells in groups}) > 1
    if not (shares_differ and sizes_differ):
        return ""
    each = listing([f"{right} of {cells}" for right, cells in groups])
    worth = f"{100 / len(groups):.3g}%"
    return (
        f". This step takes {len(groups)} different formulas, each worth {worth}. Their cells right: {each}."
    )


def _fault_rows(paper: Paper, marks: Marks) -> Iterator[list[TableCell]]:
    for fault in marks.faults:
        gives, should_give = _shortened(fault.gives, fault.should_give)
        yield [
            TableCell(fault.where),
            TableCell(paper.task.label(fault.step)),
            TableCell(fault.mistake, color=BAD if fault.mistake.costs else ""),
            TableCell(fault.advice),
            TableCell(fault.formula),
            TableCell(gives),
            TableCell(should_give),
            TableCell(fault.working_formula),
        ]


def _shortened(*values: Value) -> list[Value]:
    """The values rounded to a few digits, but to enough that those that differ still do."""
    for digits in range(_USUAL_DIGITS, _MOST_DIGITS + 1):
        short = [float(f"{value:.{digits}g}") if isinstance(value, float) else value for value in values]
        if len(set(short)) == len(set(values)):
            break
    return short
