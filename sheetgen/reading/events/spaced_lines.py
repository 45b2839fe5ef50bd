"""Takes a line with only spaces between its parts, and gives its first date, last date and name.

Dates and names hold spaces too, so a line such as `1 March 2024 - 15 March 2024 Spring sale` cannot
simply be split. The dates are taken off its ends, and what is left is the name.
"""

import re
from typing import NamedTuple

from sheetgen.reading.events.dates import is_date

#: Where a line can be cut: at spaces, with any colon before them or dash after them, or at its end.
_GAP = re.compile(r":?\s+(?:[-–] )?|$")
#: A date is sought across this many gaps from either end, which is enough for a range in words.
_MOST_GAPS = 8
#: A day, a month and a year.
_PARTS_OF_A_DAY = 3


class SpacedLine(NamedTuple):
    """The parts of a line. A part that it lacks is empty."""

    first: str
    last: str
    name: str


def split_line(line: str) -> SpacedLine:
    dates: list[str] = []
    rest = line.strip()
    while len(dates) < 2:
        if leading := _leading_date(rest):
            date, rest = leading
            dates.append(date)
        elif trailing := _trailing_date(rest):
            date, before = trailing
            if dates and len(re.findall(r"\w+", date)) < _PARTS_OF_A_DAY:
                break  # A month belongs to the name in `2024-03-01 Sale of March 2024`.
            dates.insert(0, date)
            rest = before
        else:
            break
    first, last, *_ = [*dates, "", ""]
    return SpacedLine(first, last, rest)


def _leading_date(text: str) -> tuple[str, str] | None:
    """The longest date that starts the text, and what follows it: `Dec 25, 2024 closed`."""
    gaps = list(_GAP.finditer(text))
    for gap in reversed(gaps[:_MOST_GAPS]):
        if is_date(text[: gap.start()]):
            return text[: gap.start()], text[gap.end() :].strip()
    return None


def _trailing_date(text: str) -> tuple[str, str] | None:
    """The longest date that ends the text, and what comes before it: `closed 25 December 2024`."""
    gaps = list(_GAP.finditer(text))
    for gap in gaps[-_MOST_GAPS:]:
        if is_date(text[gap.end() :]):
            return text[gap.end() :], text[: gap.start()].strip()
    return None
