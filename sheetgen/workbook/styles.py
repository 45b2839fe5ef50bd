"""The one visual style of all workbooks, as XlsxWriter formats for each kind of text and cell.

A template supplies only the colors. Inputs differ by color, border and type, so that color is never
the only signal.
"""

from typing import Any

from sheetgen.formula.blocks import Role, Unit
from sheetgen.workbook.page import SheetRole, Strip
from sheetgen.workbook.template import Colors

GREY = "#595959"
RULE = "#BFBFBF"
GOOD = "#1E6B34"
WARNING = "#9C4A00"
BAD = "#C00000"
TABS = {
    SheetRole.RESULTS: "#009E73",
    SheetRole.INPUTS: "#E69F00",
    SheetRole.WORKINGS: "#0072B2",
    SheetRole.ABOUT: "#7F7F7F",
}

_WRAP = {"text_wrap": True, "valign": "top"}
_HEADING = {"bold": True, "text_wrap": True, "valign": "vcenter"}
TEXT: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15},
    "subtitle": {"font_color": GREY},
    "warning": _WRAP | {"bold": True, "font_color": WARNING},
    "section": {"bold": True, "font_size": 12},
    "heading": _HEADING | {"align": "right"},
    "heading_left": _HEADING | {"align": "left"},
    # The indent keeps text clear of the numbers in the column before.
    "heading_indented": _HEADING | {"align": "left", "indent": 1},
    "meaning": _WRAP
    | {"font_size": 9, "font_color": GREY, "bg_color": "#F2F2F2", "border": 1, "border_color": "#FFFFFF"},
    "aside": {"font_size": 9, "font_color": GREY, "italic": True, "indent": 1, "align": "left"},
    "label": {},
    "total": {"bold": True, "top": 1},
    "term": _WRAP | {"bold": True},
    "prose": _WRAP,
    "code": _WRAP | {"font_size": 9, "font_color": GREY},
}
_BY_UNIT: dict[Unit, dict[str, Any]] = {
    Unit.CHECK: {"align": "right", "bold": True},
    Unit.VERDICT: {"bold": True, "font_size": 12},
    Unit.WARNING: {"font_color": WARNING},
}
#: For wrapped styles: the height of a line in points, and the characters that fit one unit of width.
WRAPPED = {
    "heading": (15, 0.95),
    "heading_left": (15, 0.95),
    "heading_indented": (15, 0.9),
    "meaning": (12, 1.27),
    "term": (15, 0.95),
    "warning": (15, 0.95),
    "prose": (15, 1.05),
    "code": (12, 1.1),
}


class Styles:
    """Makes each XlsxWriter format once."""

    def __init__(self, workbook: Any, colors: Colors) -> None:
        self._workbook = workbook
        self._colors = colors
        self._made: dict[tuple[tuple[str, Any], ...], Any] = {}

    def get(self, properties: dict[str, Any]) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._made:
            self._made[key] = self._workbook.add_format(properties)
        return self._made[key]

    def text(self, style: str) -> Any:
        colors: dict[str, Any] = {}
        if style.startswith("heading"):
            colors = {"bg_color": self._colors.heading, "font_color": self._colors.heading_text}
        elif style in ("title", "section"):
            colors = {"font_color": self._colors.heading}
        elif style == "input":
            return self.get(self._typed_in())
        elif style == "gap":
            return self.get(self._gap())
        return self.get(TEXT[style] | colors)

    def cell(self, strip: Strip, unit: Unit, role: Role) -> Any:
        if strip.style:
            return self.text(strip.style)
        properties: dict[str, Any] = {"num_format": strip.number_format}
        if unit.is_label:
            properties |= {"align": "left", "indent": 1 if strip.col > 0 else 0}
        properties |= _BY_UNIT.get(unit, {})
        if strip.color:
            properties["bg_color"] = strip.color
        if strip.total:
            properties |= TEXT["total"]
        if role == Role.INPUT or (role == Role.DATA and unit != Unit.DATE) or strip.awaits_paste:
            properties |= self._typed_in()
        elif role == Role.GAP and not unit.is_label:
            # A date that follows from the one above is no estimate, and looks like any other.
            properties |= self._gap()
        elif role == Role.ANSWER:
            properties |= {"bg_color": "#E2F0D9", "border": 3, "border_color": GREY}
        return self.get(properties)

    def _typed_in(self) -> dict[str, Any]:
        return {
            "font_color": self._colors.input_text,
            "bg_color": self._colors.input,
            "border": 1,
            "border_color": RULE,
        }

    def _gap(self) -> dict[str, Any]:
        return {
            "italic": True,
            "font_color": "#833C0B",
            "bg_color": "#FCE4D6",
            "border": 3,
            "border_color": "#833C0B",
        }
