"""Takes a task and its answers, and gives a sheet that says right or wrong as the student works.

Its formulas hold the answers, so it suits practice and not a test.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sheetgen.classroom.task import Task
from sheetgen.formula.blocks import Block, Part, Role, Scalar, Unit
from sheetgen.formula.expr import Expr, Fixed, Whole
from sheetgen.formula.functions import ABS, COUNTA, COUNTIF, IF, ISNUMBER
from sheetgen.formula.render import address
from sheetgen.workbook.page import Page, Strip, Text
from sheetgen.workbook.styles import WRAPPED

#: The rows of the steps' headings, of their counts of right cells, and of their first verdicts.
_HEADING_ROW = 3
_COUNT_ROW = 4
_FIRST_ROW = 5
#: How near an answer must be, as a share of its step's largest: above any rounding error, below any slip.
_NEAR = 1e-8


@dataclass
class Practice:
    """The sheet, with the blocks that it adds to the workbook, and their values before any work is done."""

    page: Page
    blocks: dict[str, Block] = field(default_factory=dict)
    values: dict[str, list[Scalar]] = field(default_factory=dict)

    def add_block(self, name: str, formulas: list[Expr], value: Scalar, row: int, col: int) -> None:
        parts = tuple(Part(range(at, at + 1), Role.FORMULA, formula) for at, formula in enumerate(formulas))
        self.blocks[name] = Block(name, name, len(parts), parts, "", "", Unit.TEXT, name)
        self.values[name] = [value] * len(parts)
        self.page.strips.append(Strip(name, row, col, "General"))


def sheet(name: str, task: Task, values: Mapping[str, Any]) -> Practice:
    """Each step takes two columns: the addresses of its cells, and the verdict on each."""
    subtitle = "Each figure is compared with the right one, so a wrong step makes the later ones wrong too."
    titles = [Text(0, 0, "Practice", "title"), Text(1, 0, subtitle, "subtitle")]
    practice = Practice(Page(name, titles, frozen=_COUNT_ROW))
    for number, step in enumerate(task.answers):
        col = 2 * number
        _add_labels(practice.page, task, step, col)
        _add_verdicts(practice, task, step, task.blocks[step].values_from(values), col + 1)
    practice.page.fit_heights(WRAPPED)
    return practice


def _add_labels(page: Page, task: Task, step: str, col: int) -> None:
    place = task.places[step]
    heading = task.label(step)
    # A label that is more than the block's heading says already where the step is.
    if heading == task.blocks[step].heading:
        heading += f" ({place.sheet})"
    page.texts.append(Text(_HEADING_ROW, col, heading, "heading_left", span=2))
    page.texts.append(Text(_COUNT_ROW, col, "Right", "term"))
    for line, row in enumerate(task.answers[step], _FIRST_ROW):
        page.texts.append(Text(line, col, address(place.row + row, place.col), "subtitle"))
    page.widths |= {col: 7, col + 1: 13}
    page.rows = max(page.rows, _FIRST_ROW + len(task.answers[step]))


def _add_verdicts(practice: Practice, task: Task, step: str, answers: list[Scalar], col: int) -> None:
    right = {row: float(answers[row] or 0) for row in task.answers[step]}
    largest = max(map(abs, right.values())) or 1
    near = float(f"{_NEAR * largest:.1g}")
    name = f"practice_{step}"
    verdicts = [_verdict(Fixed(step, row), answer, near) for row, answer in right.items()]
    practice.add_block(name, verdicts, None, _FIRST_ROW, col)
    count = COUNTIF(Whole(name, 0, len(right)), "right") & f" of {len(right)}"
    practice.add_block(f"{name}_count", [count], f"0 of {len(right)}", _COUNT_ROW, col)


def _verdict(cell: Expr, answer: float, near: float) -> Expr:
    judged = IF(ABS(cell - float(f"{answer:.12g}")) <= near, "right", "wrong")
    return IF(ISNUMBER(cell), judged, IF(COUNTA(cell).eq(0), "", "wrong"))
