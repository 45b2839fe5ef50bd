"""A sheet that says right or wrong as the student works. Its formulas hold the answers."""

from collections.abc import Mapping
from typing import Any

from sheetgen.classroom.task import Task
from sheetgen.formula.blocks import Block, Part, Role, Scalar, Unit
from sheetgen.formula.expr import Expr, Fixed, Whole
from sheetgen.formula.functions import ABS, COUNTA, COUNTIF, IF, ISNUMBER
from sheetgen.formula.render import address
from sheetgen.workbook.page import Page, Strip, Text
from sheetgen.workbook.styles import WRAPPED

_HEADINGS, _TOP = 3, 5
#: As a share of a step's largest answer: far above any rounding error, and below any slip's effect.
_NEAR = 1e-8


def sheet(
    name: str, task: Task, values: Mapping[str, Any]
) -> tuple[Page, dict[str, Block], dict[str, list[Scalar]]]:
    """The page, its blocks and their values: for each step a count, and a verdict on each cell."""
    subtitle = "Each figure is compared with the right one, so a wrong step makes the later ones wrong too."
    page = Page(name, [Text(0, 0, "Practice", "title"), Text(1, 0, subtitle, "subtitle")], frozen=_TOP - 1)
    blocks: dict[str, Block] = {}
    shown: dict[str, list[Scalar]] = {}

    def add(name: str, formulas: list[Expr], value: Scalar, row: int, col: int) -> None:
        parts = tuple(Part(range(at, at + 1), Role.FORMULA, formula) for at, formula in enumerate(formulas))
        blocks[name] = Block(name, name, len(parts), parts, "", "", Unit.TEXT, name)
        shown[name] = [value] * len(parts)
        page.strips.append(Strip(name, row, col, "General"))

    for number, (step, rows) in enumerate(task.answers.items()):
        block, place, col = task.blocks[step], task.places[step], 2 * number
        answers = block.values_from(values)
        right = {row: float(answers[row] or 0) for row in rows}
        near = float(f"{_NEAR * (max(map(abs, right.values())) or 1):.1g}")
        verdicts = f"practice_{step}"
        add(verdicts, [_verdict(Fixed(step, row), right[row], near) for row in rows], None, _TOP, col + 1)
        count = COUNTIF(Whole(verdicts, 0, len(rows)), "right") & f" of {len(rows)}"
        add(f"{verdicts}_count", [count], f"0 of {len(rows)}", _TOP - 1, col + 1)
        label = task.label(step)
        heading = f"{label} ({place.sheet})" if label == block.heading else label
        page.texts.append(Text(_HEADINGS, col, heading, "heading_left", span=2))
        page.texts.append(Text(_TOP - 1, col, "Right", "term"))
        cells = (address(place.row + row, place.col) for row in rows)
        page.texts += [Text(_TOP + at, col, cell, "subtitle") for at, cell in enumerate(cells)]
        page.widths |= {col: 7, col + 1: 13}
        page.rows = max(page.rows, _TOP + len(rows))
    page.fit_heights(WRAPPED)
    return page, blocks, shown


def _verdict(cell: Expr, answer: float, near: float) -> Expr:
    judged = IF(ABS(cell - float(f"{answer:.12g}")) <= near, "right", "wrong")
    return IF(ISNUMBER(cell), judged, IF(COUNTA(cell).eq(0), "", "wrong"))
