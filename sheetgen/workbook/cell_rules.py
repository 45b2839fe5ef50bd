"""Adds to a written sheet the rules that act while someone uses it.

Checks change color with their verdict, figures that are left out are struck through, typed cells are
validated, and Excel's warning triangles are switched off where they would be false alarms. In a blank
workbook, numbers get the decimals that suit their size.
"""

from collections.abc import Iterator
from typing import Any

from sheetgen.core.block_names import TEST, parse_name
from sheetgen.core.remarks import FAR_OFF
from sheetgen.formula.blocks import Block, Bounds, Role, Unit
from sheetgen.formula.expr import Window
from sheetgen.formula.render import address
from sheetgen.workbook.formats import follows_its_size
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
#: For each column of data, the column whose marks leave its periods out.
_MARKS = {"value": "exclude", TEST + "value": TEST + "exclude"}


def add_rules(worksheet: Any, page: Page, plan: Plan, styles: Styles) -> None:
    quiet: dict[str, list[str]] = {}
    is_blank = any(spec.blank for spec in plan.blueprint.specs.values())
    for strip in page.strips:
        block = plan.blueprint.blocks[strip.name]
        cells = f"{address(strip.row, strip.col)}:{address(strip.row + block.length - 1, strip.col)}"
        for word, look in _LOOKS.get(block.unit, {}).items():
            rule = {"type": "text", "criteria": "begins with", "value": word}
            worksheet.conditional_format(cells, rule | {"format": styles.get(look)})
        if mark := _mark_beside(strip, page):
            rule = {"type": "formula", "criteria": f'=AND(TRIM(${mark})<>"",${mark}<>0,${mark}<>FALSE)'}
            worksheet.conditional_format(cells, rule | {"format": styles.get(_LEFT_OUT)})
        if is_blank and follows_its_size(block.unit):
            for rule in _decimals_by_size(address(strip.row, strip.col), block.unit, styles):
                worksheet.conditional_format(cells, rule)
        if guard := _guard(block):
            worksheet.data_validation(cells, guard | {"validate": "decimal"})
        if block.unit == Unit.TEXT:
            quiet.setdefault("number_stored_as_text", []).append(cells)
        elif _has_window(block):
            quiet.setdefault("formula_range", []).append(cells)
    if quiet:
        worksheet.ignore_errors({kind: " ".join(cells) for kind, cells in quiet.items()})


def _decimals_by_size(cell: str, unit: Unit, styles: Styles) -> Iterator[dict[str, Any]]:
    """The rules by which 12,345,678 gets no decimals, and 0.0037 gets four."""
    formats = {f"=ABS({cell})>=1000": "#,##0"}
    if unit in (Unit.DATA, Unit.VALUE):
        formats[f"=AND(ABS({cell})<1,ROUND({cell},4)<>0)"] = "0.0000"
    for condition, number_format in formats.items():
        yield {"type": "formula", "criteria": condition, "format": styles.get({"num_format": number_format})}


def _mark_beside(strip: Strip, page: Page) -> str | None:
    """For a column of data, the first cell of its column of marks, if that is in the same table."""
    name = parse_name(strip.name)
    if name.local not in _MARKS:
        return None
    marks = name.sibling(_MARKS[name.local])
    for other in page.strips:
        if other.name == marks and other.row == strip.row:
            return address(other.row, other.col)
    return None


def _guard(block: Block) -> dict[str, Any] | None:
    """The validation of typed numbers. Sums would skip text silently, so it is refused as it is typed."""
    roles = block.roles
    if block.unit.is_label or not roles & {Role.DATA, Role.INPUT}:
        return None
    bounds = block.bounds or Bounds("it must be a number")
    return {
        "criteria": "between",
        "minimum": _just_above(bounds.low) if bounds.strict else bounds.low,
        "maximum": bounds.high,
        # A figure out of bounds may be true, so it only gets a warning.
        "error_type": "warning" if block.bounds and Role.DATA in roles else "stop",
        "error_message": f"Check this entry: {bounds.advice}.",
    }


def _just_above(bound: float) -> float:
    """Validation has no open range, so it starts about one step of Excel's 15 digits above the bound."""
    return bound + 1e-15 * (abs(bound) or 1e-85)


def _has_window(block: Block) -> bool:
    """Excel warns that a moving range omits adjacent cells. Only the first few parts are looked at."""
    return any(isinstance(ref, Window) for part in block.parts[:3] for ref in part.refs)
