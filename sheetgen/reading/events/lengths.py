"""Columns that say how long an event lasts, or how many days before and after it count."""

import re

from sheetgen.core.errors import SheetgenError
from sheetgen.core.text import printable
from sheetgen.reading.cells.words import fold

LENGTHS = ("days", "weeks", "duration", "before", "after", "window")
_UNITS = {"days": 1, "day": 1, "d": 1, "tage": 1, "jours": 1, "dias": 1, "weeks": 7, "week": 7, "wochen": 7}
_LASTING = {"duration", "length", "lasts", "dauer", "duree", "duracion", "durata", "duur", "nights"}
_FILLERS = {"number", "no", "num", "n", "of", "in", "total", "event"}
_SIDES = {"before": {"lower", "before", "pre", "prior", "lead"}, "after": {"upper", "after", "post", "lag"}}


def length_named(words: set[str]) -> str | None:
    """Which of LENGTHS a heading's words name. Day and Week alone head dates."""
    units = {_UNITS[word] for word in words if word in _UNITS}
    rest = words - _UNITS.keys() - _FILLERS
    for side, known in _SIDES.items():
        # Alone, Lead or Post may head a name.
        if rest & known and rest <= known | {"window"} and (units or rest & {side, "window"}):
            return "window" if 7 in units else side
    if rest == {"window"}:
        return "window"
    if rest & _LASTING or not (rest or words.isdisjoint(_UNITS.keys() - {"day", "week", "d"})):
        return "weeks" if 7 in units else "days" if units else "duration"
    return None


def days_added(lengths: list[tuple[str, str, str]], has_last: bool, place: str) -> tuple[int, int]:
    """Before the first date and after the last, from a row's lengths as (kind, heading, cell)."""
    before = after = 0
    for kind, heading, cell in lengths:
        # A last date outranks a duration, and hours and minutes stay within the day.
        if not cell or (kind not in (*_SIDES, "window") and (has_last or re.match(r"1?\d:\d\d", cell))):
            continue
        found = re.fullmatch(r"([-+]?\d{1,4})(?:\.0+)? ?([a-z]*)", fold(cell))
        unit = _UNITS.get(found[2] or ("days" if kind in _SIDES else kind)) if found else None
        count = int(found[1]) * unit if found and unit else None
        if count is None or kind == "window" or (kind != "before" and count < (0 if kind == "after" else 1)):
            raise SheetgenError(
                f"In {place}, {printable(cell, 40)!r} under {heading!r} does not say which days count. Give "
                "a last date, or whole numbers under the heading Days, Days before or Days after."
            )
        if kind == "before":
            before = abs(count)
        else:
            after += count if kind == "after" else count - 1
    return before, after
