"""Rows that only add up other rows. A name suggests a total, and the arithmetic decides."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sheetgen.core.errors import listing
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import is_only_total, is_total
from sheetgen.reading.periods.spacing import Ints, distinct, months_of
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.table.model import Column

Mask = NDArray[np.bool_]
_TOTAL = re.compile(r"total|totaal|gesamt|summe|^all\b|^sum\b", re.IGNORECASE)
# Published parts are rounded, so they add up only nearly.
_NEARLY = 0.005
_MOST_GROUPS = 10_000


def drop_totals(rows: Rows, dated: bool) -> None:
    """Adding in a total that stands among the rows would double the sum."""
    for column in rows.table.columns:
        if column.count(kinds.TEXT) and column.mostly(kinds.TEXT):
            with np.errstate(all="ignore"):
                _drop_totals_in(rows, column, dated)


def _drop_totals_in(rows: Rows, column: Column, dated: bool) -> None:
    cells = rows.cells(column)
    codes = {name: code for code, name in enumerate(dict.fromkeys(cells))}
    names = list(codes)
    suspects = [code for code, name in enumerate(names) if _TOTAL.search(name)]
    if len(names) < 2 or (not suspects and len(names) > _MOST_GROUPS):
        return
    groups = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
    # Names that differ only in their numbers are judged together, so that one cannot add up by chance.
    kin, firsts = np.arange(len(names)), dict[str, int]()
    kin[suspects] = [firsts.setdefault(re.sub(r"\d+", "9", names[code]), code) for code in suspects]
    found = set(_adding_up(rows, kin[groups], suspects, [], dated))
    totals = [code for code in suspects if kin[code] in found]
    # A customer called Total Wine is one of the parts of a row called Total.
    plain = [code for code in suspects if code not in totals and is_only_total(names[code])]
    totals += _adding_up(rows, groups, plain, totals, dated)
    totals += [
        code
        for code in plain
        if code not in totals and _covers(rows, groups == code, np.isin(groups, totals))
    ]

    def named(found: list[int]) -> str:
        return listing(sorted(repr(names[code]) for code in found), most=4)

    if totals:
        rows.keep(~np.isin(groups, totals))
        rows.notes.append(f"Left out the rows whose {column.name!r} is {named(totals)}.")
    elif summed := _sum_of_others(rows, groups):
        rows.notes.append(
            f"In {column.name!r}, {named(summed)} equals the sum of the others in every period. "
            "If it is their total, remove its rows: it was counted too."
        )
    if kept := [code for code in suspects if code not in totals and is_total(names[code])]:
        rows.notes.append(
            f"Counted the rows whose {column.name!r} is {named(kept)}: they are not the sum of the others."
        )


def _adding_up(rows: Rows, groups: Ints, suspects: list[int], known: list[int], dated: bool) -> list[int]:
    """The suspects most of whose rows are the same kind of sum of the ordinary rows."""
    if not suspects:
        return []
    present = ~np.isnan(rows.values)
    marked = np.isin(groups, suspects) & present
    parts = present & ~marked & ~np.isin(groups, known)
    if not marked.any() or not parts.any():
        return []
    values, own = np.nan_to_num(rows.values), groups[marked]
    sizes, found = np.bincount(own), set[int]()
    slack = np.where(sizes[own] > 2, _NEARLY, _NEARLY / 10)
    for spans in _spans(rows, marked, dated):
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


def _spans(rows: Rows, marked: Mask, dated: bool) -> Iterator[Ints]:
    """Each way to part the rows into stretches that a total might cover, as a number for each row."""
    yield np.zeros(len(marked), np.int64)
    yield np.searchsorted(distinct(rows.ticks), rows.ticks)
    for months in (1, 3, 12) if dated else ():
        periods = months_of(rows.ticks) // months
        yield periods - periods.min()
    # The rows above each total, and the rows below it.
    yield np.cumsum(marked) - marked
    yield np.cumsum(marked)


def _covers(rows: Rows, own: Mask, totals: Mask) -> bool:
    """Whether a group is at least all the others at every date, as a total of more than is shown is."""
    slots, values = np.searchsorted(distinct(rows.ticks), rows.ticks), np.nan_to_num(rows.values)
    whole, parts = (np.bincount(slots, values * side) for side in (own, ~own & ~totals))
    return bool(len(whole) > 1 and parts.any() and (whole >= np.abs(parts) * (1 - _NEARLY)).all())


def _sum_of_others(rows: Rows, groups: Ints) -> list[int]:
    """The group, if there is one, that is as large as two or more others together at every date."""
    values = np.nan_to_num(rows.values)
    sums = np.bincount(groups, values)
    largest = int(np.abs(sums).argmax())
    if len(sums) < 3 or not sums[largest] or not np.isclose(2 * sums[largest], sums.sum(), rtol=_NEARLY):
        return []
    slots = np.searchsorted(distinct(rows.ticks), rows.ticks)
    own, rest = (np.bincount(slots, values * side) for side in (groups == largest, groups != largest))
    return [largest] if np.allclose(own, rest, rtol=_NEARLY) else []


def drop_unlabelled_total(rows: Rows) -> None:
    """With no dates to stop at, a sum at the foot of a column would pass for its last value."""
    with np.errstate(all="ignore"):
        last, rest = rows.values[-1], rows.values[:-1][~np.isnan(rows.values[:-1])]
        if (
            len(rest) < 8
            or rest.min() <= 0
            or not abs(rest.sum() - last) <= 1e-6 * last
            or rest.max() * 3 > last
        ):
            return
    if not rows.table.grid.in_memory:
        rows.notes.append(f"Left out {rows.place(-1)}, which is the sum of the values above it.")
        rows.keep(np.arange(len(rows.values)) < len(rows.values) - 1)
