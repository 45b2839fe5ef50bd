"""Takes a cell's value or a block's name, and gives the words by which a finding calls it.

Values are shown as people read them, and blocks by the names that the docs and the About sheet use.
"""

import math

from sheetgen.core.block_names import parse_name
from sheetgen.core.text import printable
from sheetgen.core.timeline import LAST_SERIAL, label_of, moment_at
from sheetgen.formula.blocks import Unit
from sheetgen.opening.blueprint import Blueprint
from sheetgen.xlsx.book import Value

#: Shown like a unit: a date that stands for its month.
MONTH = "month"
#: The significant digits that a number is usually shown to, and the most that a spreadsheet keeps.
USUAL_DIGITS = 10
ALL_DIGITS = 15
#: The serial number of Excel's 29 February 1900, which never was. Programs differ on the dates up to it.
_FALSE_LEAP_DAY = 60


def is_date(number: float, unit: str) -> bool:
    """Whether a number of this unit can be shown as a date."""
    return unit in (Unit.DATE, MONTH) and _FALSE_LEAP_DAY < number < LAST_SERIAL


def shown(value: Value, unit: str = "", digits: int = USUAL_DIGITS) -> str:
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
    if is_date(value, unit):
        moment = moment_at(value)
        if unit == MONTH:
            return label_of(moment, "monthly")
        return f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    # A large number keeps all its whole digits, and adding 0.0 turns -0.0 into 0.
    whole_digits = min(len(f"{abs(value):.0f}"), ALL_DIGITS)
    return f"{value + 0.0:.{max(digits, whole_digits)}g}"


def quantity(blueprint: Blueprint, name: str) -> str:
    """A block's name without its series. A copy goes by the name of what it copies."""
    original = blueprint.blocks[name].source if is_copy(blueprint, name) else name
    return parse_name(original).local


def is_copy(blueprint: Blueprint, name: str) -> bool:
    return parse_name(name).is_copy and blueprint.blocks[name].is_link


def series_name(blueprint: Blueprint, prefix: str) -> str | None:
    """None in a workbook of one series, and for the blocks that cover all."""
    return blueprint.series(prefix).name


def seen_from(blueprint: Blueprint, name: str, home: str) -> str:
    """What a block is called in the explanation of the block `home`."""
    prefix = parse_name(name).series
    series = series_name(blueprint, prefix)
    if series and prefix != parse_name(home).series:
        return f"{quantity(blueprint, name)} ({series})"
    if is_copy(blueprint, name):
        return f"{quantity(blueprint, name)} (copy)"
    return quantity(blueprint, name)
