"""Draws a `Figure` on its sheet as a native Excel chart.

The series read the workbook's cells, so a chart follows the data. The reference's values are stored
with it, for previews that do not recalculate.
"""

import math
from typing import Any

from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import listing
from sheetgen.formula.blocks import Place, Scalar
from sheetgen.formula.render import absolute_range
from sheetgen.workbook.page import Figure, Plan
from sheetgen.workbook.styles import GREY, RULE
from sheetgen.workbook.template import Line

_FONT = {"size": 9, "color": GREY}
#: In 60,000ths of a degree. Unset, labels slant when room is short; at 0, LibreOffice lets them overlap.
_LEVEL = 1
_DASHES = {"solid": "solid", "dashed": "dash", "dotted": "square_dot"}
#: One style fewer than there are colors, so that no two lines look alike. The solid line is the data's.
_VARIED = ("dash", "square_dot", "dash_dot", "long_dash", "long_dash_dot_dot")
#: The quantities that are the lower end of a band, in a series' own charts and in the overview's.
_LOWER_ENDS = ("lower", "drawn_lower")
#: A line through more points than this is drawn thin, or it would be a smear.
_MANY_POINTS = 400
#: The pixels that one character of an axis label takes.
_CHARACTER = 6.5
#: The pixels that the value axis takes.
_MARGIN = 80
#: Excel takes up to 255 characters in a chart's title or a series' name.
_LONGEST_TEXT = 250
_MOST_LABELS = 13
#: LibreOffice sets as many labels as fit on an axis of text, so dates there bring their own margins.
_PADDING = '"' + "\u00a0" * 5 + '"'


def draw(workbook: Any, worksheet: Any, figure: Figure, plan: Plan, places: dict[str, Place]) -> None:
    chart = _with_series(workbook, figure, plan, places)
    title_font = {"size": 11, "bold": True, "color": plan.colors.heading}
    chart.set_title({"name": _literal(figure.chart.title), "name_font": title_font})
    _set_axes(chart, figure, _values(figure.categories, figure, plan))
    chart.set_legend(_legend(figure))
    chart.set_chartarea({"border": {"color": RULE}})
    chart.set_size({"width": figure.width, "height": figure.height})
    chart.show_blanks_as("gap")
    shown = listing(list(dict.fromkeys(line.label for line in figure.chart.series)))
    description = f"{figure.chart.title}. A {figure.chart.type} chart of {shown}."
    options = {"x_offset": figure.x, "y_offset": figure.y, "description": description, "object_position": 2}
    worksheet.insert_chart(figure.row, figure.col, chart, options)


def _with_series(workbook: Any, figure: Figure, plan: Plan, places: dict[str, Place]) -> Any:
    """A new chart. A band is a stacked area chart, with the other series combined on top of it."""
    chart = workbook.add_chart({"type": figure.chart.type})
    has_band = any(line.style == "band" for line in figure.chart.series)
    band: Any = workbook.add_chart({"type": "area", "subtype": "stacked"}) if has_band else None
    labels = _values(figure.categories, figure, plan)
    for number, line in enumerate(figure.chart.series):
        values = _values(line.name, figure, plan)
        color = line.color or plan.colors.series[number % len(plan.colors.series)]
        points = sum(isinstance(value, int | float) for value in values)
        series = {
            **_name(line, plan, places),
            "categories": "=" + absolute_range(places[figure.categories], figure.rows),
            "categories_data": labels,
            "values": "=" + absolute_range(places[line.name], figure.rows),
            # XlsxWriter would cache "" and #N/A as 0.
            "values_data": [None if isinstance(value, str) else value for value in values],
            **_look(figure, line, number, color, points),
        }
        (band if line.style == "band" else chart).add_series(series)
    if not has_band:
        return chart
    band.combine(chart)
    return band


def _name(line: Line, plan: Plan, places: dict[str, Place]) -> dict[str, Any]:
    """A series' entry in the legend. In a blank workbook, that of the figures follows their heading."""
    if parse_name(line.name).drawn == "value" and "shown_name" in places:
        cell = absolute_range(places["shown_name"], range(1))
        return {"name": "=" + cell, "name_data": [plan.values["shown_name"]]}
    return {"name": _literal(line.label)}


def _values(name: str, figure: Figure, plan: Plan) -> list[Scalar]:
    return plan.blueprint.blocks[name].values_from(plan.values)[figure.rows.start : figure.rows.stop]


def _set_axes(chart: Any, figure: Figure, labels: list[Scalar]) -> None:
    """A bar chart lies on its side, so its categories are on the y axis."""
    if figure.chart.type == "bar":
        chart.set_y_axis(_category_axis(figure, labels))
        chart.set_x_axis(_value_axis(figure))
        chart.y_axis["num_font"]["rotation"] = _LEVEL
    else:
        chart.set_x_axis(_category_axis(figure, labels))
        chart.set_y_axis(_value_axis(figure))
        chart.x_axis["num_font"]["rotation"] = _LEVEL
    if figure.spaces_itself:
        _count_in_months(chart)


def _count_in_months(chart: Any) -> None:
    """Say that the axis is one of months, for which XlsxWriter has no option.

    A spreadsheet program would guess. It would take the empty axis for text, and the repeated date for days.
    """

    def write_offset_and_unit(offset: int) -> None:
        chart._xml_empty_tag("c:lblOffset", [("val", offset)])
        chart._xml_empty_tag("c:baseTimeUnit", [("val", "months")])

    chart._write_auto = lambda _: chart._xml_empty_tag("c:auto", [("val", 0)])
    chart._write_label_offset = write_offset_and_unit


def _look(figure: Figure, line: Line, number: int, color: str, points: int) -> dict[str, Any]:
    """XlsxWriter's options for the series at position `number`, which has so many points."""
    if line.style == "band":
        unseen = parse_name(line.name).quantity in _LOWER_ENDS
        return {
            "fill": {"none": True} if unseen else {"color": color, "transparency": 75},
            "border": {"none": True},
        }
    if figure.chart.type != "line":
        # Every other series of bars is hollow, so that they differ in print too.
        fill = "#FFFFFF" if number % 2 else color
        return {"fill": {"color": fill}, "border": {"color": color, "width": 1}, "gap": 50}
    marker = {"type": "circle", "size": 4, "fill": {"color": color}, "border": {"color": color}}
    if line.style == "points":
        return {"line": {"none": True}, "marker": marker}
    dashes = _DASHES.get(line.style, _VARIED[(number - 1) % len(_VARIED)])
    look = {"line": {"color": color, "width": _line_width(figure, line), "dash_type": dashes}}
    # A line through one point is invisible.
    return look | ({"marker": marker} if points == 1 else {})


def _line_width(figure: Figure, line: Line) -> float:
    if len(figure.rows) > _MANY_POINTS:
        return 0.75
    return 1.75 if line.style == "solid" else 1.25


def _legend(figure: Figure) -> dict[str, Any]:
    # A band's two series come first, and its unseen lower end has no entry.
    series = sorted(figure.chart.series, key=lambda line: line.style != "band")
    labels = [line.label for line in series]
    if len(labels) == 1:
        return {"none": True}
    # Series that share a label, such as the two ends of an interval, share its entry.
    repeats = [number for number, label in enumerate(labels) if label in labels[:number]]
    if series[0].style == "band":
        repeats = [0, *(number for number in repeats if number != 1)]
    return {"position": "bottom", "font": _FONT, "delete_series": repeats}


def _category_axis(figure: Figure, labels: list[Scalar]) -> dict[str, Any]:
    axis: dict[str, Any] = {"label_position": "low", "line": {"color": RULE}, "num_font": _FONT}
    has_fixed_dates = figure.date_unit and not figure.spaces_itself
    if figure.category_format != "General":
        axis["num_format"] = figure.category_format + ("" if has_fixed_dates else _PADDING)
    if figure.spaces_itself:
        return axis | {"date_axis": True, "major_tick_mark": "none"}
    step = _label_step(figure, labels)
    if figure.date_unit:
        unit, size = figure.date_unit
        return axis | {"date_axis": True, "major_unit": step * size, "major_unit_type": unit}
    axis |= {"text_axis": True, "major_tick_mark": "none"}
    if figure.chart.type == "bar":
        return axis | {"reverse": True, "interval_unit": 1}
    return axis | {"interval_unit": step}


def _label_step(figure: Figure, labels: list[Scalar]) -> int:
    """Every how many categories a label is shown, so that the labels do not touch."""
    longest = max(len(label if isinstance(label, str) else figure.category_format) for label in labels)
    # Labels such as "Jan" can stand closer together than dates can.
    spacing = 1.5 if longest <= 3 else 3.5
    room = max(int((figure.width - _MARGIN) / ((longest + spacing) * _CHARACTER)), 2)
    step = math.ceil(len(labels) / min(room, _MOST_LABELS))
    return _whole_cycles(step, figure.cycle) if len(labels) > figure.cycle else step


def _whole_cycles(step: int, cycle: int) -> int:
    """The next spacing of labels that keeps them on the same seasons."""
    if step > cycle:
        return math.ceil(step / cycle) * cycle
    return next(size for size in range(step, cycle + 1) if cycle % size == 0)


def _value_axis(figure: Figure) -> dict[str, Any]:
    axis: dict[str, Any] = {
        "num_format": figure.value_format,
        "num_font": _FONT,
        "line": {"none": True},
        "major_gridlines": {"visible": True, "line": {"color": "#E7E6E6", "width": 0.5}},
    }
    if figure.lowest is not None:
        axis["min"] = figure.lowest
    if figure.chart.type != "line" and figure.baseline:
        axis["crossing"] = figure.baseline
    return axis


def _literal(text: str) -> str:
    """XlsxWriter takes text that looks like a reference for one. A zero-width space prevents that."""
    text = text[:_LONGEST_TEXT].replace("!", "!\u200b")
    return "\u200b" + text if text.startswith("=") else text
