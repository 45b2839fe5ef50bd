"""A source's own totals among its series, which the overview's total must not add in again."""

from collections.abc import Mapping, Sequence

import numpy as np

from sheetgen.core.errors import listing
from sheetgen.reading.cells.words import is_total
from sheetgen.reference.case import Floats

#: Published totals are rounded apart from their parts, by up to this share of their size.
_ROUNDING = 0.002


def find(series: Mapping[str, Floats]) -> tuple[list[str], list[str]]:
    """The names to leave out of the total, and notes. The figures are those of the periods that all have.

    It takes both a name and the arithmetic to leave one out: a customer may be called Total, and one
    store may happen to be the size of two.
    """
    parts = [name for name in series if not is_total(name)]
    totals = [name for name in series if is_total(name) and _adds_up(name, parts, series, fewest=1)]
    rest = [name for name in series if name not in totals]
    doubtful = [
        name for name in rest if is_total(name) or _adds_up(name, rest, series, max(len(rest) - 1, 2))
    ]
    notes = []
    if totals:
        notes.append(f"The total leaves out the data's own: {listing(totals)}.")
    if doubtful and len(rest) > 1:
        notes.append(
            f"The total adds in {listing(doubtful)}. If that is a total itself, remove it from the data."
        )
    return totals, notes


def _adds_up(name: str, parts: Sequence[str], series: Mapping[str, Floats], fewest: int) -> bool:
    """Whether a series is the sum of `fewest` or more parts that follow one another."""
    whole = series[name]
    others = [series[part] for part in parts if part != name]
    running = np.cumsum([np.zeros(len(whole)), *others], axis=0)
    allowed = _ROUNDING * np.abs(whole).max()
    return any(
        np.abs(running[stop] - running[start] - whole).max() <= allowed
        for start in range(len(others))
        for stop in range(start + fewest, len(others) + 1)
    )
