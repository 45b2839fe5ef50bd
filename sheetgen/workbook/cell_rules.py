"""A sheet in use: checks change color, typed cells are guarded, false warnings stay quiet."""

from typing import Any

from sheetgen.core.remarks import FAR_OFF
from sheetgen.formula.blocks import Block, Role
from sheetgen.formula.expr import Window, references
from sheetgen.formula.render import address
from sheetgen.workbook.page import Page, Plan
from sheetgen.workbook.styles import BAD, GOOD, WARNING, Styles

_VERDICTS = {"OK": {"font_color": GOOD}, "CHECK": {"font_color": BAD}, FAR_OFF: {"font_color": WARNING}}
#: By a block's unit: the look of a cell that begins with each word.
_LOOKS: dict[str, dict[str, Any]] = {
    "check": _VERDICTS,
    "verdict": _VERDICTS,
    "remark": {"Note": {"font_color": WARNING, "bold": True}},
}
#: By an input's unit: the least and most that may be typed, and what to say otherwise.
_LIMITS = {
    "level": (0.01, 0.9999, "Type a level such as 95%."),
    "rate": (0, 1, "Type a number from 0 to 1."),
}
_ANY_NUMBER = (-1e100, 1e100, "Type a number.")
_POSITIVE = {
    "criteria": ">",
    "value": 0,
    "error_type": "warning",
    "error_message": "This model needs a number above 0. For other figures, build an additive workbook.",
}


def add_rules(worksheet: Any, page: Page, plan: Plan, styles: Styles) -> None:
    quiet: dict[str, list[str]] = {}
    for strip in page.strips:
        block = plan.blueprint.blocks[strip.name]
        cells = f"{address(strip.row, strip.col)}:{address(strip.row + block.length - 1, strip.col)}"
        for word, look in _LOOKS.get(block.unit, {}).items():
            rule = {"type": "text", "criteria": "begins with", "value": word}
            worksheet.conditional_format(cells, rule | {"format": styles.get(look)})
        if guard := _guard(block, plan):
            worksheet.data_validation(cells, guard | {"validate": "decimal"})
        if block.unit == "text":
            quiet.setdefault("number_stored_as_text", []).append(cells)
        elif _has_window(block):
            quiet.setdefault("formula_range", []).append(cells)
    if quiet:
        worksheet.ignore_errors({kind: " ".join(cells) for kind, cells in quiet.items()})


def _guard(block: Block, plan: Plan) -> dict[str, Any] | None:
    """Sums pass over text without a word, so it is stopped as it is typed."""
    if block.unit == "date" or not any(part.role in (Role.DATA, Role.INPUT) for part in block.parts):
        return None
    spec = plan.blueprint.specs.get(block.name.removesuffix("value"))
    if spec and spec.needs_positive:
        return _POSITIVE
    least, most, message = _LIMITS.get(block.unit, _ANY_NUMBER)
    return {"criteria": "between", "minimum": least, "maximum": most, "error_message": message}


def _has_window(block: Block) -> bool:
    return any(
        isinstance(ref, Window) for part in block.parts[:3] if part.expr for ref in references(part.expr)
    )
