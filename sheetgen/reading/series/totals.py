"""A source's own totals, among rows or series. A name suggests a total, and the arithmetic decides."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from sheetgen.core.errors import listing
from sheetgen.reading.arrays import Floats, Ints, Mask, distinct
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import SUM_WORD, is_only_total, is_total
from sheetgen.reading.periods.spacing import months_of
from sheetgen.reading.series.rows import Rows

# Published parts are rounded, so they add up only nearly.
_NEARLY = 0.005
_MOST_GROUPS = 10_000
# Among more names than this, some run of them would add up by chance.
_MOST_FOR_RUNS = 50


def drop_totals(rows: Rows, dated: bool) -> None:
    """Adding in a total that stands among the rows would double the sum."""
    for column in rows.table.columns:
        if not column.mostly(kinds.TEXT):
            continue
        cells = rows.cells(column)
        totals, summed = find_totals(cells, rows.values, rows.ticks, dated)
        if totals:
            rows.keep(np.array([cell not in totals for cell in cells]))
            rows.notes.append(f"Left out the rows whose {column.name!r} is {_named(totals)}.")
        if summed:
            rows.notes.append(
                f"In {column.name!r}, {_named(summed)} equals the sum of the others in every period. "
                "If it is their total, remove its rows: it was counted too."
            )
        names = set(cells)
        kept = {name for name in names - totals if SUM_WORD.search(name) and is_total(name)}
        if kept and len(names) > 1:
            said = f"Counted the rows whose {column.name!r} is {_named(kept)}"
            rows.notes.append(f"{said}: they are not the sum of the others.")


def _named(names: set[str]) -> str:
    return listing(sorted(map(repr, names)), most=4)


@np.errstate(all="ignore")
def find_totals(labels: Sequence[str], values: Floats, ticks: Ints, dated: bool) -> tuple[set[str], set[str]]:
    """The labels of the totals, and any other that equals the sum of the rest, from each row's label.

    It takes both signs to make a total: a customer may be called Total, and a store be the size of two.
    """
    codes = {name: code for code, name in enumerate(dict.fromkeys(labels))}
    names = list(codes)
    suspects = [code for code, name in enumerate(names) if SUM_WORD.search(name)]
    if len(names) < 2 or (not suspects and len(names) > _MOST_GROUPS):
        return set(), set()
    groups = np.fromiter(map(codes.__getitem__, labels), np.int64, len(labels))
    slots, figures = np.searchsorted(distinct(ticks), ticks), np.nan_to_num(values)
    # Names that differ only in their numbers are judged together, so that one cannot add up by chance.
    kin, firsts = np.arange(len(names)), dict[str, int]()
    kin[suspects] = [firsts.setdefault(re.sub(r"\d+", "9", names[code]), code) for code in suspects]
    found = set(_adding_up(values, ticks, kin[groups], suspects, [], dated))
    totals = [code for code in suspects if kin[code] in found]
    if len(names) <= _MOST_FOR_RUNS:
        parts = [code for code in codes.values() if code not in suspects]
        named = [code for code in suspects if code not in totals]
        totals += [code for code in named if _is_subtotal(figures, slots, groups, code, parts)]
    # A customer called Total Wine is one of the parts of a row called Total.
    plain = [code for code in suspects if code not in totals and is_only_total(names[code])]
    totals += _adding_up(values, ticks, groups, plain, totals, dated)
    rest = figures * ~np.isin(groups, totals)
    totals += [code for code in plain if code not in totals and _covers(rest, slots, groups == code)]
    rest = figures * ~np.isin(groups, totals)
    summed = _sum_of_others(rest, slots, groups) if len(names) - len(totals) > 2 else []
    return {names[code] for code in totals}, {names[code] for code in summed}


def _adding_up(
    values: Floats, ticks: Ints, groups: Ints, suspects: list[int], known: list[int], dated: bool
) -> list[int]:
    """The suspects most of whose rows are the same kind of sum of the ordinary rows."""
    if not suspects:
        return []
    present = ~np.isnan(values)
    marked = np.isin(groups, suspects) & present
    parts = present & ~marked & ~np.isin(groups, known)
    if not marked.any() or not parts.any():
        return []
    values, own = np.nan_to_num(values), groups[marked]
    sizes, found = np.bincount(own), set[int]()
    slack = np.where(sizes[own] > 2, _NEARLY, _NEARLY / 10)
    for spans in _spans(ticks, marked, dated):
        sums, counts = (np.bincount(spans, weights)[spans[marked]] for weights in (values * parts, parts))
        # A name's rows in one span may be the total together, and so may the subtotals under all names.
        pairs = np.unique(own * len(spans) + spans[marked], return_inverse=True)[1]
        for together in (np.arange(len(own)), pairs, spans[marked]):
            equal = np.abs(np.bincount(together, values[marked])[together] - sums) <= slack * np.abs(sums)
            often = np.bincount(own, equal) > 0.8 * sizes
            # One row that equals one other is chance.
            telling = np.bincount(own, equal * counts * (sums != 0)) > 1
            found.update(np.flatnonzero(often & telling).tolist())
    return sorted(found)


def _spans(ticks: Ints, marked: Mask, dated: bool) -> Iterator[Ints]:
    """Each way to part the rows into stretches that a total might cover, as a number for each row."""
    yield np.zeros(len(marked), np.int64)
    yield np.searchsorted(distinct(ticks), ticks)
    for months in (1, 3, 12) if dated else ():
        periods = months_of(ticks) // months
        yield periods - periods.min()
    # The rows above each total, and the rows below it.
    yield np.cumsum(marked) - marked
    yield np.cumsum(marked)


def _is_subtotal(values: Floats, slots: Ints, groups: Ints, code: int, parts: list[int]) -> bool:
    """Whether a group is at every date the sum of some parts that follow one another."""
    whole = np.bincount(slots, values * (groups == code))
    peak = np.abs(whole).argmax()
    slack = 0.4 * _NEARLY * abs(whole[peak])
    running = np.cumsum([0, *np.bincount(groups, values * (slots == peak))[parts]])
    runs = np.argwhere(np.triu(np.abs(running - running[:, None] - whole[peak]) <= slack, 1))
    sums = (np.bincount(slots, values * np.isin(groups, parts[start:stop])) for start, stop in runs)
    # Fixed prices add up by chance.
    return len(set(whole) - {0}) > 1 and any(np.abs(one - whole).max() <= slack for one in sums)


def _covers(values: Floats, slots: Ints, own: Mask) -> bool:
    """Whether a group is at least all the others at every date, as a total of more than is shown is."""
    whole, parts = (np.bincount(slots, values * side) for side in (own, ~own))
    return bool(len(whole) > 1 and parts.any() and (whole >= np.abs(parts) * (1 - _NEARLY)).all())


def _sum_of_others(values: Floats, slots: Ints, groups: Ints) -> list[int]:
    """The group, if there is one, that is as large as the others together at every date."""
    sums = np.bincount(groups, values)
    largest = int(np.abs(sums).argmax())
    own, rest = (np.bincount(slots, values * side) for side in (groups == largest, groups != largest))
    return [largest] if sums[largest] and np.allclose(own, rest, rtol=_NEARLY) else []


@np.errstate(all="ignore")
def drop_unlabelled_total(rows: Rows) -> None:
    """With no dates to stop at, a sum at the foot of a column would pass for its last value."""
    last, rest = rows.values[-1], rows.values[:-1][rows.present[:-1]]
    if rows.table.grid.in_memory or len(rest) < 8 or rest.min() <= 0:
        return
    if abs(rest.sum() - last) <= 1e-6 * last and rest.max() * 3 <= last:
        rows.notes.append(f"Left out {rows.place(-1)}, which is the sum of the values above it.")
        rows.keep(np.arange(len(rows.values)) < len(rows.values) - 1)
