"""Native Excel charts that read the cells, so that they follow the data."""

import math
from typing import Any

from sheetgen.core.errors import listing
from sheetgen.formula.blocks import Place
from sheetgen.formula.render import absolute_range
from sheetgen.workbook.page import Figure, Plan
from sheetgen.workbook.styles import GREY, RULE
from sheetgen.workbook.template import Line

_FONT = {"size": 9, "color": GREY}
#: In 60,000ths of a degree. Unset, labels slant when room is short; at 0, LibreOffice lets them overlap.
_LEVEL = 1
_DASHES = {"solid": "solid", "dashed": "dash", "dotted": "square_dot"}
#: One fewer than the colors, so that no two lines look alike, and none looks like the data.
_VARIED = ("dash", "square_dot", "dash_dot", "long_dash", "long_dash_dot_dot")
#: Pixels that one character of an axis label takes, and that the value axis takes.
_CHARACTER, _MARGIN = 6.5, 80
_MOST_LABELS = 13
#: LibreOffice sets as many labels as fit on an axis of text, so dates there bring their own margins.
_PADDING = '"' + "\u00a0" * 5 + '"'


def draw(workbook: Any, worksheet: Any, figure: Figure, plan: Plan, places: dict[str, Place]) -> None:
    chart = lines = workbook.add_chart({"type": figure.chart.type})
    if any(line.style == "band" for line in figure.chart.series):
        chart = workbook.add_chart({"type": "area", "subtype": "stacked"})
    labels = plan.blueprint.blocks[figure.categories].values_from(plan.values)[
        figure.rows.start : figure.rows.stop
    ]
    for number, line in enumerate(figure.chart.series):
        values = plan.blueprint.blocks[line.name].values_from(plan.values)[
            figure.rows.start : figure.rows.stop
        ]
        color = line.color or plan.colors.series[number % len(plan.colors.series)]
        (chart if line.style == "band" else lines).add_series(
            {
                "name": _literal(line.label),
                "categories": "=" + absolute_range(places[figure.categories], figure.rows),
                "categories_data": labels,
                "values": "=" + absolute_range(places[line.name], figure.rows),
                # XlsxWriter would cache "" and #N/A as 0.
                "values_data": [None if isinstance(value, str) else value for value in values],
                **_look(figure, line, number, color, sum(isinstance(value, int | float) for value in values)),
            }
        )
    if chart is not lines:
        chart.combine(lines)
    title_font = {"size": 11, "bold": True, "color": plan.colors.heading}
    chart.set_title({"name": _literal(figure.chart.title), "name_font": title_font})
    axes = (
        (chart.set_y_axis, chart.set_x_axis)
        if figure.chart.type == "bar"
        else (chart.set_x_axis, chart.set_y_axis)
    )
    axes[0](_category_axis(figure, labels))
    axes[1](_value_axis(figure))
    (chart.y_axis if figure.chart.type == "bar" else chart.x_axis)["num_font"]["rotation"] = _LEVEL
    chart.set_legend(_legend(figure))
    chart.set_chartarea({"border": {"color": RULE}})
    chart.set_size({"width": figure.width, "height": figure.height})
    chart.show_blanks_as("gap")
    shown = listing(list(dict.fromkeys(line.label for line in figure.chart.series)))
    description = f"{figure.chart.title}. A {figure.chart.type} chart of {shown}."
    options = {"x_offset": figure.x, "y_offset": figure.y, "description": description, "object_position": 2}
    worksheet.insert_chart(figure.row, figure.col, chart, options)


def _look(figure: Figure, line: Line, number: int, color: str, points: int) -> dict[str, Any]:
    if line.style == "band":
        unseen = line.name.endswith("lower")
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
    width = 0.75 if len(figure.rows) > 400 else 1.75 if line.style == "solid" else 1.25
    look = {
        "line": {
            "color": color,
            "width": width,
            "dash_type": _DASHES.get(line.style, _VARIED[(number - 1) % len(_VARIED)]),
        }
    }
    # A line through one point is invisible.
    return look | ({"marker": marker} if points == 1 else {})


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


def _category_axis(figure: Figure, labels: list[Any]) -> dict[str, Any]:
    axis: dict[str, Any] = {"label_position": "low", "line": {"color": RULE}, "num_font": _FONT}
    if figure.category_format != "General":
        axis["num_format"] = figure.category_format + ("" if figure.date_unit else _PADDING)
    longest = max(len(label if isinstance(label, str) else figure.category_format) for label in labels)
    room = max(int((figure.width - _MARGIN) / ((longest + 1.5 + (longest > 3) * 2) * _CHARACTER)), 2)
    step = math.ceil(len(labels) / min(room, _MOST_LABELS))
    if len(labels) > figure.cycle:
        step = _whole_cycles(step, figure.cycle)
    if figure.date_unit:
        unit, size = figure.date_unit
        return axis | {"date_axis": True, "major_unit": step * size, "major_unit_type": unit}
    axis |= {"text_axis": True, "major_tick_mark": "none"}
    if figure.chart.type == "bar":
        return axis | {"reverse": True, "interval_unit": 1}
    return axis | {"interval_unit": step}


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
    text = text[:250].replace("!", "!\u200b")
    return "\u200b" + text if text.startswith("=") else text
