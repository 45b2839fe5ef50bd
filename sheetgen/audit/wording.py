"""Values and formulas as people read them. They come from an untrusted file."""

import math
from datetime import timedelta

from sheetgen.core.timeline import EPOCH, LAST_SERIAL, label_of
from sheetgen.xlsx.book import Value


def printable(text: str, most: int = 400) -> str:
    """On one line, cut short, and with no control character that a terminal would obey."""
    shown = "".join(char if char.isprintable() else " " for char in text[:most])
    return shown + "…" * (len(text) > most)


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
    if unit in ("date", "month") and 60 < value < LAST_SERIAL:
        moment = EPOCH + timedelta(minutes=round(value * 1440))
        if unit == "month":
            return label_of(moment, "monthly")
        return f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return f"{value + 0.0:.{max(digits, min(len(f'{abs(value):.0f}'), 15))}g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)
