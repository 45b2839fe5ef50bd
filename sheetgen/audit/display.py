"""Values as people read them, and blocks by the names that the docs and the About sheet use."""

import math

from sheetgen.core.block_names import parse_name
from sheetgen.core.text import printable
from sheetgen.core.timeline import LAST_SERIAL, label_of, moment_at
from sheetgen.formula.blocks import Unit
from sheetgen.opening.blueprint import Blueprint
from sheetgen.xlsx.book import Value

#: Shown like a unit: a date that stands for its month.
MONTH = "month"


def shown(value: Value, unit: str = "", digits: int = 10) -> str:
    if value is None:
        return "empty"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return f'"{printable(value, 120)}"'
    if not isinstance(value, float | int):
        return printable(str(value), 40)
    if not math.isfinite(value):
        return "undefined"
    if unit in (Unit.DATE, MONTH) and 60 < value < LAST_SERIAL:
        moment = moment_at(value)
        if unit == MONTH:
            return label_of(moment, "monthly")
        return f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return f"{value + 0.0:.{max(digits, min(len(f'{abs(value):.0f}'), 15))}g}"


def quantity(blueprint: Blueprint, name: str) -> str:
    """Without the series, and for a copy the name of what it copies."""
    block = blueprint.blocks[name]
    return (block.source if is_copy(blueprint, name) else name).rpartition(".")[2]


def is_copy(blueprint: Blueprint, name: str) -> bool:
    return name.startswith(blueprint.blocks[name].source + "_copy")


def series_name(blueprint: Blueprint, prefix: str) -> str | None:
    """None in a workbook of one series, and for the blocks that cover all."""
    names = blueprint.about.get("series")
    if not prefix or not isinstance(names, list):
        return None
    return dict(zip(blueprint.specs, map(str, names), strict=False)).get(prefix)


def seen_from(blueprint: Blueprint, name: str, home: str) -> str:
    """What a block is called in the explanation of the block `home`."""
    if series := parse_name(name).series != parse_name(home).series and series_name(
        blueprint, parse_name(name).series
    ):
        return f"{quantity(blueprint, name)} ({series})"
    return quantity(blueprint, name) + (" (copy)" if is_copy(blueprint, name) else "")
