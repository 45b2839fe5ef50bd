"""Takes a grid, and gives it with Q1 to Q4 in place of quarters that only their whole line shows to be such.

Alone, "4-6" is a day or a month, and "Second" is a word. Each rule here looks at a row or a column, so it
reads them the same way across as down.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from sheetgen.reading.cells.words import ORDINAL_OF, fold, role_of
from sheetgen.reading.grid.grid import Grid

#: The quarters are sought in so many of the first rows and columns, and must all show so early in their line.
_LINES = 20
_SAMPLE = 40
#: From the first quarter to the last, this share of a line's filled cells must be quarters. A year's total
#: after each four leaves 0.8.
_NEARLY_ALL = 0.75
_LONGEST_LABEL = 30

_MONTH = r"\d\d?|[ivx]{1,4}"
_MONTH_SPAN = (
    r"(?:(?P<year>\d{4}) ?[-/.年 ] *)?"
    rf"(?P<first>{_MONTH})月? ?[-–~〜] *(?P<last>{_MONTH})(?:\.|月期?)?"
    r"(?:[/. ] *(?P<year_after>\d{4}))?"
)
_QUARTER_OF_SPAN = {
    ("1", "3"): 1, ("4", "6"): 2, ("7", "9"): 3, ("10", "12"): 4,
    ("i", "iii"): 1, ("iv", "vi"): 2, ("vii", "ix"): 3, ("x", "xii"): 4,
}  # fmt: skip
_ORDINAL_IN_DIGITS = r"([1-4])\.?(?:st|nd|rd|th|er|e|eme|o|°)"
# Few lines have a fourth quarter, and these find one far faster than the rules would.
_FOURTH_SPAN = re.compile(r"10月? ?[-–~〜] *12|x ?[-–] *xii")
_FOURTH_ORDINAL = re.compile(
    "|".join([r"4\.?[teo°]", *(word for word in ORDINAL_OF if ORDINAL_OF[word] == 4)])
)

#: Takes a folded cell, and gives it as a label such as "2020 Q2" or "Q2", or None if it is no quarter.
_Rule = Callable[[str], str | None]


def with_quarters_spelled(grid: Grid) -> Grid:
    """The same grid if it has no such line."""
    changes: dict[tuple[int, int], str] = {}
    for column, cells in enumerate(grid.columns[:_LINES]):
        if rule := _rule_for(cells[:_SAMPLE], headings=("quarter", "season")):
            changes |= {(column, row): label for row, label in _labels(cells, rule).items()}
    for row in range(min(grid.height, _LINES)):
        # Across, the cell before the quarters may also head the column of years.
        sample = [cells[row] for cells in grid.columns[:_SAMPLE]]
        if rule := _rule_for(sample, headings=("quarter", "season", "year")):
            changes |= {(column, row): label for column, label in _labels(grid.row(row), rule).items()}
    if not changes:
        return grid
    columns = [list(cells) for cells in grid.columns]
    for (column, row), label in changes.items():
        columns[column][row] = label
    return replace(grid, columns=columns)


def _rule_for(cells: list[str], headings: tuple[str, ...]) -> _Rule | None:
    """Ordinals may as well be classes or prizes, so they need a heading with one of these roles."""
    text = fold(" ".join(cell[:_LONGEST_LABEL] for cell in cells))
    if _FOURTH_SPAN.search(text) and _are_quarters(cells, _span):
        return _span
    if not _FOURTH_ORDINAL.search(text) or not _are_quarters(cells, _ordinal):
        return None
    before = cells[: min(_labels(cells, _ordinal))]
    return _ordinal if any(role_of(cell) in headings for cell in before) else None


def _are_quarters(cells: list[str], rule: _Rule) -> bool:
    """Whether all four are there, with little else among them."""
    labels = _labels(cells, rule)
    if len({label[-1] for label in labels.values()}) < 4:
        return False
    filled = sum(map(bool, cells[min(labels) : max(labels) + 1]))
    return len(labels) >= _NEARLY_ALL * filled


def _labels(cells: list[str], rule: _Rule) -> dict[int, str]:
    label_of = {cell: rule(fold(cell)) for cell in set(cells) if len(cell) <= _LONGEST_LABEL}
    return {at: label for at, cell in enumerate(cells) if (label := label_of.get(cell))}


def _span(cell: str) -> str | None:
    """The first and the last month of a quarter: "2015/ 1- 3.", "4-6月期", "VII-IX 2020"."""
    span = re.fullmatch(_MONTH_SPAN, cell)
    quarter = span and _QUARTER_OF_SPAN.get((span["first"].lstrip("0"), span["last"].lstrip("0")))
    if not span or not quarter:
        return None
    year = span["year"] or span["year_after"]
    return f"{year} Q{quarter}" if year else f"Q{quarter}"


def _ordinal(cell: str) -> str | None:
    """An ordinal with no word for quarter: "Segundo", "2nd"."""
    if in_digits := re.fullmatch(_ORDINAL_IN_DIGITS, cell):
        return f"Q{in_digits[1]}"
    return f"Q{ORDINAL_OF[cell]}" if cell in ORDINAL_OF else None
