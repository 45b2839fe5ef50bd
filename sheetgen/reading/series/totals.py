"""Takes figures with a name and a date for each, and finds the source's own totals among them.

Adding in a total would double the sum. A name only suggests one and the arithmetic decides, because a
customer may be called Total, and one store may be the size of two others.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sheetgen.core.errors import listing
from sheetgen.reading.arrays import Floats, Ints, Mask, distinct
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import SUM_WORD, is_only_total, is_total
from sheetgen.reading.periods.spacing import BY_MONTHS, months_of
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.table.table import Field

#: Published parts are rounded, so their sum may be off by this share.
_NEARLY = 0.005
#: A name with only so many rows agrees by chance more easily, so it must come ten times as near.
_FEW_ROWS = 2
_NEARLY_FOR_FEW = _NEARLY / 10
#: A subtotal is tried against every run of names, so it must come nearer too.
_NEARLY_FOR_RUNS = 0.4 * _NEARLY
#: A name is a total if more than this share of its rows add up.
_MOST_ROWS = 0.8
#: With more names than this and none that suggests a total, they are memos and not groups.
_MOST_GROUPS = 10_000
#: Among more names than this, some run of them would add up by chance.
_MOST_FOR_RUNS = 50
#: A last value with no label is a total only if it sums at least so many, almost exactly, and is at least so
#: many times the largest. A series that doubles each time comes close to its own sum too.
_FEWEST_PARTS = 8
_EXACTLY = 1e-6
_TIMES_THE_LARGEST = 3


@dataclass(frozen=True)
class _Ledger:
    """The rows in which totals are sought. The rows of one name are a group, known by its number from 0."""

    #: The name of each group.
    names: list[str]
    #: For each row: its group, whether it has a value, that value or else 0, and its tick.
    groups: Ints
    present: Mask
    figures: Floats
    ticks: Ints
    #: For each row, the position of its tick among the different ticks.
    slots: Ints
    #: Whether the ticks are dates.
    dated: bool

    def rows_of(self, groups: list[int]) -> Mask:
        return np.isin(self.groups, groups)

    def by_date(self, rows: Mask) -> Floats:
        """The sum of some rows at each date."""
        return np.asarray(np.bincount(self.slots, self.figures * rows), np.float64)


def drop_totals(rows: Rows, dated: bool) -> None:
    """Drop the rows that some column of names shows to be totals, and note those that only may be."""
    for column in rows.table.columns:
        if column.mostly(kinds.TEXT):
            _drop_totals_named_in(column, rows, dated)


def _drop_totals_named_in(column: Field, rows: Rows, dated: bool) -> None:
    cells = rows.cells(column)
    has_value = rows.present.tolist()
    totals, summed = find_totals(cells, rows.values, rows.ticks, dated)
    if totals:
        rows.keep(np.array([cell not in totals for cell in cells]))
        rows.notes.append(f"Left out the rows whose {column.name!r} is {_named(totals)}.")
    if summed:
        rows.notes.append(
            f"In {column.name!r}, {_named(summed)} equals the sum of the others in every period. "
            "If it is their total, remove its rows: it was counted too."
        )
    if column.is_side_box:
        return
    names = {cell for cell, present in zip(cells, has_value, strict=True) if present}
    only_called_so = {name for name in names - totals if SUM_WORD.search(name) and is_total(name)}
    if only_called_so and len(names) > 1:
        said = f"Counted the rows whose {column.name!r} is {_named(only_called_so)}"
        rows.notes.append(f"{said}: they are not the sum of the others.")


def _named(names: set[str]) -> str:
    return listing(sorted(map(repr, names)), most=4)


@np.errstate(all="ignore")
def find_totals(labels: Sequence[str], values: Floats, ticks: Ints, dated: bool) -> tuple[set[str], set[str]]:
    """From each row's label: the labels of the totals, and any other that equals the sum of the rest."""
    group_of = {name: group for group, name in enumerate(dict.fromkeys(labels))}
    names = list(group_of)
    suspects = [group for group, name in enumerate(names) if SUM_WORD.search(name)]
    if len(names) < 2 or (not suspects and len(names) > _MOST_GROUPS):
        return set(), set()
    ledger = _Ledger(
        names,
        groups=np.fromiter(map(group_of.__getitem__, labels), np.int64, len(labels)),
        present=~np.isnan(values),
        figures=np.nan_to_num(values),
        ticks=ticks,
        slots=np.searchsorted(distinct(ticks), ticks),
        dated=dated,
    )
    totals = _sums_of_ordinary_rows(ledger, suspects)
    totals += _subtotals(ledger, suspects, totals)
    totals += _sums_of_all_other_rows(ledger, suspects, totals)
    totals += _totals_of_more_than_is_shown(ledger, suspects, totals)
    summed = _unnamed_sum(ledger, totals)
    return {names[group] for group in totals}, {names[group] for group in summed}


# The rules. `suspects` are the groups whose name has a word such as Total, and `totals` those found so far.


def _sums_of_ordinary_rows(ledger: _Ledger, suspects: list[int]) -> list[int]:
    """Day total, Total January or Grand total, where it is the sum of the rows that are no suspects."""
    # Names that differ only in numbers are judged as one, so that Total Wine #6 cannot add up by chance.
    judged_as = np.arange(len(ledger.names))
    first_like: dict[str, int] = {}
    for group in suspects:
        judged_as[group] = first_like.setdefault(re.sub(r"\d+", "9", ledger.names[group]), group)
    found = _adding_up(ledger, judged_as[ledger.groups], suspects, [])
    return [group for group in suspects if judged_as[group] in found]


def _subtotals(ledger: _Ledger, suspects: list[int], totals: list[int]) -> list[int]:
    """South total, where at every date it is the sum of some names that follow one another."""
    if len(ledger.names) > _MOST_FOR_RUNS:
        return []
    parts = [group for group in range(len(ledger.names)) if group not in suspects]
    return [group for group in suspects if group not in totals and _is_sum_of_a_run(ledger, group, parts)]


def _sums_of_all_other_rows(ledger: _Ledger, suspects: list[int], totals: list[int]) -> list[int]:
    """A plain Total, one of whose parts is a suspect, such as a customer called Total Wine."""
    return sorted(_adding_up(ledger, ledger.groups, _plainly_named(ledger, suspects, totals), totals))


def _totals_of_more_than_is_shown(ledger: _Ledger, suspects: list[int], totals: list[int]) -> list[int]:
    """A plain Total that is at least all the others at every date, as that beside the top five is."""

    def covers_the_others(group: int) -> bool:
        whole = ledger.by_date(ledger.groups == group)
        parts = ledger.by_date(~ledger.rows_of([group, *totals]))
        return bool(len(whole) > 1 and parts.any() and (whole >= np.abs(parts) * (1 - _NEARLY)).all())

    return list(filter(covers_the_others, _plainly_named(ledger, suspects, totals)))


def _unnamed_sum(ledger: _Ledger, totals: list[int]) -> list[int]:
    """The group, such as Europe, that equals two or more others together at every date, if there is one."""
    if len(ledger.names) - len(totals) <= 2:
        return []
    ordinary = ~ledger.rows_of(totals)
    sums = np.bincount(ledger.groups, ledger.figures * ordinary)
    largest = int(np.abs(sums).argmax())
    own = ledger.by_date(ordinary & (ledger.groups == largest))
    others = ledger.by_date(ordinary & (ledger.groups != largest))
    return [largest] if sums[largest] and np.allclose(own, others, rtol=_NEARLY) else []


def _plainly_named(ledger: _Ledger, suspects: list[int], totals: list[int]) -> list[int]:
    """The suspects that are left whose name says nothing but Total."""
    return [group for group in suspects if group not in totals and is_only_total(ledger.names[group])]


# The arithmetic


def _adding_up(ledger: _Ledger, groups: Ints, suspects: list[int], totals: list[int]) -> set[int]:
    """The suspects most of whose rows are the same kind of sum of the other rows, `totals` apart.

    `groups` has the group that each row is judged under.
    """
    if not suspects:
        return set()
    suspect_rows = np.isin(groups, suspects) & ledger.present
    parts = ledger.present & ~suspect_rows & ~np.isin(groups, totals)
    if not suspect_rows.any() or not parts.any():
        return set()
    # From here on, each array has an item for each suspect row.
    group = groups[suspect_rows]
    figure = ledger.figures[suspect_rows]
    rows_in_group = np.bincount(group)
    tolerance = np.where(rows_in_group[group] > _FEW_ROWS, _NEARLY, _NEARLY_FOR_FEW)
    found = set()
    for stretches in _stretches(ledger, suspect_rows):
        stretch = stretches[suspect_rows]
        sum_of_parts = np.bincount(stretches, ledger.figures * parts)[stretch]
        count_of_parts = np.bincount(stretches, parts)[stretch]
        for pool in _pools(group, stretch, len(stretches)):
            pooled = np.bincount(pool, figure)[pool]
            adds_up = np.abs(pooled - sum_of_parts) <= tolerance * np.abs(sum_of_parts)
            mostly = np.bincount(group, adds_up) > _MOST_ROWS * rows_in_group
            # One row that equals one other is chance, and so are zeros.
            parts_matched = np.bincount(group, np.where(adds_up & (sum_of_parts != 0), count_of_parts, 0))
            found.update(np.flatnonzero(mostly & (parts_matched > 1)).tolist())
    return found


def _stretches(ledger: _Ledger, suspect_rows: Mask) -> Iterator[Ints]:
    """Each way to part the rows into stretches that a total might cover, as a number for each row."""
    # The whole table, each date, and each month, quarter and year.
    yield np.zeros(len(suspect_rows), np.int64)
    yield ledger.slots
    if ledger.dated:
        months = months_of(ledger.ticks)
        for size in BY_MONTHS:
            yield months // size - months.min() // size
    # The rows above each suspect row, and the rows below it.
    suspects_so_far = np.cumsum(suspect_rows.astype(np.int64))
    yield np.concatenate([[0], suspects_so_far[:-1]])
    yield suspects_so_far


def _pools(group: Ints, stretch: Ints, stride: int) -> Iterator[Ints]:
    """Each way in which suspect rows may make a total together, as a number for each of them."""
    # Each row alone.
    yield np.arange(len(group))
    # The rows of one name in a stretch, such as the Total of every store on one date.
    yield np.unique(group * stride + stretch, return_inverse=True)[1]
    # All those in a stretch, such as North total and South total.
    yield stretch


def _is_sum_of_a_run(ledger: _Ledger, group: int, parts: list[int]) -> bool:
    """Whether a group is at every date the sum of some of `parts` that follow one another."""
    whole = ledger.by_date(ledger.groups == group)
    if len(set(whole) - {0}) < 2:
        return False  # Fixed prices add up by chance.
    # Find the runs that add up on the date of its largest figure, and try only those on all dates.
    peak = np.abs(whole).argmax()
    tolerance = _NEARLY_FOR_RUNS * abs(whole[peak])
    at_peak = np.bincount(ledger.groups, ledger.figures * (ledger.slots == peak))[parts]
    running = np.cumsum([0, *at_peak])
    from_start_to_stop = running - running[:, None]
    fitting = np.triu(np.abs(from_start_to_stop - whole[peak]) <= tolerance, 1)
    for start, stop in np.argwhere(fitting):
        run = ledger.by_date(ledger.rows_of(parts[start:stop]))
        if np.abs(run - whole).max() <= tolerance:
            return True
    return False


@np.errstate(all="ignore")
def drop_unlabelled_total(rows: Rows) -> None:
    """With no dates to stop at, a sum at the foot of a column would pass for its last value."""
    last = rows.values[-1]
    above = rows.values[:-1][rows.present[:-1]]
    if rows.table.grid.in_memory or len(above) < _FEWEST_PARTS or above.min() <= 0:
        return
    if abs(above.sum() - last) <= _EXACTLY * last and above.max() * _TIMES_THE_LARGEST <= last:
        rows.notes.append(f"Left out {rows.place(-1)}, which is the sum of the values above it.")
        rows.keep(np.arange(len(rows.values)) < len(rows.values) - 1)
