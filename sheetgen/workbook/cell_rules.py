"""A sheet in use: checks change color, typed cells are guarded, false warnings stay quiet."""

from typing import Any

from sheetgen.core.remarks import FAR_OFF
from sheetgen.formula.blocks import Block, Bounds, Role, Unit
from sheetgen.formula.expr import Window
from sheetgen.formula.render import address
from sheetgen.workbook.page import Page, Plan, Strip
from sheetgen.workbook.styles import BAD, GOOD, GREY, WARNING, Styles

_VERDICTS = {
    "OK": {"font_color": GOOD},
    "CHECK": {"font_color": BAD},
    FAR_OFF: {"font_color": WARNING},
    "WARNING": {"font_color": BAD},
}
#: By a block's unit: the look of a cell that begins with each word.
_LOOKS: dict[Unit, dict[str, Any]] = {
    Unit.CHECK: _VERDICTS,
    Unit.VERDICT: _VERDICTS,
    Unit.REMARK: {"Note": {"font_color": WARNING, "bold": True}},
}
_LEFT_OUT = {"font_strikeout": True, "font_color": GREY, "bg_color": "#D9D9D9"}


def add_rules(worksheet: Any, page: Page, plan: Plan, styles: Styles) -> None:
    quiet: dict[str, list[str]] = {}
    for strip in page.strips:
        block = plan.blueprint.blocks[strip.name]
        cells = f"{address(strip.row, strip.col)}:{address(strip.row + block.length - 1, strip.col)}"
        for word, look in _LOOKS.get(block.unit, {}).items():
            rule = {"type": "text", "criteria": "begins with", "value": word}
            worksheet.conditional_format(cells, rule | {"format": styles.get(look)})
        if mark := _mark_beside(strip, page):
            rule = {"type": "formula", "criteria": f'=AND(${mark}<>"",${mark}<>0)'}
            worksheet.conditional_format(cells, rule | {"format": styles.get(_LEFT_OUT)})
        if guard := _guard(block):
            worksheet.data_validation(cells, guard | {"validate": "decimal"})
        if block.unit == Unit.TEXT:
            quiet.setdefault("number_stored_as_text", []).append(cells)
        elif _has_window(block):
            quiet.setdefault("formula_range", []).append(cells)
    if quiet:
        worksheet.ignore_errors({kind: " ".join(cells) for kind, cells in quiet.items()})


def _mark_beside(strip: Strip, page: Page) -> str | None:
    """Beside the data, the first cell of the column that leaves periods out."""
    name = strip.name.removesuffix("value") + "exclude"
    return next((address(s.row, s.col) for s in page.strips if s.name == name and s.row == strip.row), None)


def _guard(block: Block) -> dict[str, Any] | None:
    """Sums pass over text without a word, so it is stopped as it is typed."""
    roles = block.roles
    if block.unit.is_label or not roles & {Role.DATA, Role.INPUT}:
        return None
    bounds = block.bounds or Bounds("it must be a number")
    # Validation has no open range, so it starts a hair above.
    low = bounds.low + 1e-15 * (abs(bounds.low) or 1e-85) if bounds.strict else bounds.low
    return {
        "criteria": "between",
        "minimum": low,
        "maximum": bounds.high,
        # A figure is what it is; an input can be put right.
        "error_type": "warning" if block.bounds and Role.DATA in roles else "stop",
        "error_message": f"Check this entry: {bounds.advice}.",
    }


def _has_window(block: Block) -> bool:
    return any(isinstance(ref, Window) for part in block.parts[:3] for ref in part.refs)
