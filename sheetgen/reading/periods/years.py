"""The year of each row, where a table keeps it apart from the season."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sheetgen.reading.arrays import Ints, Mask, distinct
from sheetgen.reading.cells.kinds import TEXT, is_span, year_of
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.periods.spacing import moment_of
from sheetgen.reading.periods.stamps import NO_YEAR, Stamps, settle_century
from sheetgen.reading.table.table import Field, filled_down

_AS_ABOVE = frozenset({"", "-", "–", '"', "''", "〃"})


def add_years(stamps: Stamps, cells: list[str], live: Mask, beside: Sequence[Field] = ()) -> None:
    """Give each season the year beside it, or else the last one above it.

    `beside` holds the columns that may name the groups of a panel.
    """
    known = {cell: NO_YEAR if (year := year_of(cell)) is None else year for cell in set(cells)}
    years = np.array([known[cell] for cell in cells], np.int64)
    stated = years != NO_YEAR
    if not stated.any():
        return
    label = cells[int(stated.argmax())]
    above = np.maximum.accumulate(np.where(stated, np.arange(len(cells)), -1))
    years = years[np.where(above < 0, stated.argmax(), above)]
    lacking = stamps.year == NO_YEAR
    rows = np.flatnonzero(lacking & (stamps.grain == stamps.grain[lacking].max(initial=1)))
    fiscal = None
    if len(rows) > 1:
        order, above = stamps.season[rows] * 32 + stamps.day[rows], above[rows]
        if _restart_for_groups(order, years[rows], above, rows, beside):
            above = np.where(above < 0, above, rows)
        if stamps.grain[rows[0]] != Grain.WEEK and _stated_throughout(above, order):
            fiscal = _fiscal_carry(order, years[rows], live[rows], label)
        years[rows] += _turns(order, above) if fiscal is None else fiscal
    stamps.year[lacking] = years[lacking]
    stamps.grain[~stated & np.array([cell not in _AS_ABOVE for cell in cells])] = Grain.NONE
    uncounted = is_span(label) or years.min() > 9 or years.max() - years.min() > len(known)
    if years.max() < 100 and uncounted:
        stamps.digits[lacking] = 2
        settle_century(stamps, live)
    if fiscal is not None:
        _note_fiscal(stamps, rows, fiscal, label)
    elif is_span(label) and len(rows) and stamps.grain[rows[0]] == Grain.MONTH:
        stamps.notes.append(
            f"{label} is two years, but its months start in January, so all were put in the first. "
            "If that is wrong, list the months in the order of the fiscal year."
        )


def add_years_among_seasons(stamps: Stamps, cells: list[str], live: Mask, beside: Sequence[Field]) -> None:
    """The years stand in the seasons' own column: beside the first, above them, or on a total below them."""
    alone = stamps.grain == Grain.YEAR
    headings = [
        cell if is_year else str(year) if year > 99 else ""
        for cell, is_year, year in zip(cells, alone, stamps.year, strict=True)
    ]
    years, seasons = np.flatnonzero(alone), np.flatnonzero((stamps.grain > Grain.YEAR) & live)
    if len(years) and len(seasons) and live[years[0]]:
        below = seasons[0] < years[0] and not any(headings[: years[0]])
        for start, total in zip([seasons[0], *years[:-1] + 1], years, strict=True) if below else ():
            headings[start], headings[total] = headings[total], ""
        # Seasons after the last total may be that year's, or those of a year that has no total yet.
        if years[-1] < seasons[-1] and (below or (seasons[0] > years[-1] > years[0])):
            year, stamps.guessed = cells[years[0 if below else -1]], True
            stamps.notes.append(
                f"Took the first {cells[seasons[0]]} for {year}'s. If that is wrong, use --start."
            )
    stamps.year[~alone] = NO_YEAR
    add_years(stamps, headings, live, beside)


def _restart_for_groups(order: Ints, years: Ints, above: Ints, rows: Ints, beside: Sequence[Field]) -> bool:
    """Whether seasons that come again under one stated year are another group's, not the next year's."""
    seasons = above * 1000 + order
    runs = np.sort(seasons[np.diff(seasons, prepend=-2000) != 0])
    again = runs[1:][np.diff(runs) == 0] // 1000
    if not len(again):
        return False
    followed = above[:-1][np.abs(np.diff(years)) == 1]
    if np.isin(again, followed).any():
        return True  # The next year has rows of its own.
    for column in beside:
        names = np.array(filled_down(column.cells), object)[rows].tolist() if column.mostly(TEXT) else []
        if names and len(set(names)) * 3 < len(rows) == len(set(zip(names, seasons.tolist(), strict=True))):
            return True
    return False


def _fiscal_carry(order: Ints, years: Ints, live: Mask, label: str) -> Ints | None:
    """What to add to each stated year, if the years run across New Year."""
    periods = years * 1000 + order
    # Each group of a panel goes through the same periods, so look at each only where it first comes.
    seen = distinct(periods)
    slots, firsts = np.searchsorted(seen, periods), np.zeros(len(seen), np.int64)
    firsts[slots[::-1]] = np.arange(len(periods))[::-1]
    once = np.sort(firsts)
    turns = _fiscal_turns(order[once], years[once]) if len(once) > 1 else None
    if turns is None:
        return None
    turns = turns[np.searchsorted(once, firsts[slots])]
    if label.isdecimal() and _length(order, years, live) < _length(order, years + turns, live):
        return None  # Calendar years in a fiscal order: only so do the figures join up.
    # FY2020 is by custom the one that ends in 2020, and 2019/20 has been read as 2019.
    return np.asarray(turns - (label.upper().startswith("FY") and label[2:].strip().isdecimal()))


def _length(order: Ints, years: Ints, live: Mask) -> int:
    """How many periods lie between the first figure and the last."""
    seasons = distinct(order)
    return int(np.ptp((years * len(seasons) + np.searchsorted(seasons, order))[live])) if live.any() else 0


def _note_fiscal(stamps: Stamps, rows: Ints, carry: Ints, label: str) -> None:
    def first(years: Ints) -> str:
        start = moment_of(int(replace(stamps, year=years).moments()[0][rows].min())).date().isoformat()
        return start if stamps.grain[rows[0]] == Grain.DAY else start[:7]

    opens = stamps.year[rows[0]] - (carry[0] - carry.min())
    advice = "If that is wrong, use --start."
    if label.isdecimal() and opens > 999:
        stamps.calendar_year = stamps.year.copy()
        stamps.calendar_year[rows] -= carry
        advice = (
            f"If it ends in {opens}, use --start {first(stamps.year - 1)}; "
            f"for calendar years, use --start {first(stamps.calendar_year)}."
        )
    stamps.guessed = True
    stamps.notes = [note for note in stamps.notes if "--start" not in note]
    stamps.notes.append(f"The years run across New Year, and {label} was taken to start in {opens}. {advice}")


def _stated_throughout(above: Ints, order: Ints) -> bool:
    """Whether the year is given again each time round, rather than once at the top."""
    return bool(above[0] >= 0 and (above[0] != above[-1] or len(set(order.tolist())) == len(order)))


def _is_rising(order: Ints) -> bool:
    steps = np.diff(order)
    return bool((steps > 0).sum() >= 2 * (steps < 0).sum())


def _turns(order: Ints, above: Ints) -> Ints:
    """Years to add where the seasons start again under one stated year, or before the first."""
    if not _is_rising(order):
        return np.zeros(len(order), np.int64)
    turned = np.cumsum(np.diff(order, prepend=order[0]) < 0)
    first = np.searchsorted(above, np.maximum(above, above[above >= 0].min(initial=above[-1])))
    return np.asarray(turned - turned[np.minimum(first, len(order) - 1)])


def _fiscal_turns(order: Ints, years: Ints) -> Ints | None:
    """Where every year's seasons run like July to June, 1 for those that fall after New Year."""
    if _is_rising(order[::-1]) and not _is_rising(order):
        turns = _fiscal_turns(order[::-1], years[::-1])
        return None if turns is None else turns[::-1]
    changes = np.flatnonzero(np.diff(years)) + 1
    wraps = np.flatnonzero((np.diff(order) < 0) & (np.diff(years) == 0)) + 1
    if not len(wraps) or not _is_rising(order) or (order[wraps] // 32 != order.min() // 32).any():
        return None
    opens = order[changes].max() if len(changes) else order[0]
    runs = np.searchsorted(changes, wraps, side="right")
    if len(set(runs.tolist())) < len(runs) or opens // 32 == order.min() // 32:
        return None
    if len(changes) and (order[changes] == opens).mean() < 0.6:
        return None
    return np.asarray(order < opens, np.int64)
