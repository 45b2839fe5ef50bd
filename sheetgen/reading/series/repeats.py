"""Why a period has several rows, and which option would settle it."""

import numpy as np

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.keywords import AGGREGATES
from sheetgen.core.remedies import SPELL_FLAGS, spell
from sheetgen.reading.arrays import Ints, distinct
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import is_measure
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.table.table import Field, choices_of

_SAMPLE = 50_000
_MOST_COLUMNS = 50


def repeated(rows: Rows, numbers: Ints, period: int, label: str) -> SheetgenError:
    """The error for the first period that has several values. Every row has one."""
    found = np.flatnonzero(numbers == period)
    said = (
        f"{label} appears {'twice' if len(found) == 2 else f'{len(found):,} times'} ({_places(rows, found)})."
    )
    add, average = (spell("aggregate", how) for how in ("sum", "mean"))
    if not rows.repeat:
        fix = f"Add up the rows of each period with {add}, or use {average}, count, first or last."
        return SheetgenError(f"{said} {fix}", option="aggregate", choices=AGGREGATES)
    columns, whole = telling_apart(rows)
    order = np.argsort(numbers, kind="stable")
    equal = not np.diff(rows.values[order])[np.diff(numbers[order]) == 0].any()
    often = len(distinct(numbers)) * 1.5 < len(numbers)
    if columns:
        said += f" The rows differ in {listing([_described(rows, column) for column in columns])}."
    if equal:
        fix = f"Their values are equal: keep one of each with {average}."
        fix += f" If each row is a separate event, use {add}." if often and not whole else ""
        return SheetgenError(f"{said} {fix}", option="aggregate", choices=["mean"])
    choices, fixes = _filters(rows, columns), []
    if columns:
        names = [str(name) for name in choices_of(columns, rows.table.columns)]
        keep, each = _spelled("where", choices[0]), _spelled("by", names)
        fixes = [f"Keep some with {keep}, or read a series for each with {each}."]
    if not often:
        some = "one" if len(found) == 2 else "the extra rows"
        fixes.insert(0, f"Remove {some}, or add them up with {add} (or mean, first or last).")
    elif not whole:
        fixes.insert(0, f"Add up the rows of each period with {add}, or use {average} or count.")
    elif not any(is_measure(column.name) for column in columns):
        fixes.append(f"If they are parts of one whole, add them up with {add}, or use {average}.")
    if whole and often:
        return SheetgenError(" ".join([said, *fixes]), option="where", choices=map(_one_or_all, choices))
    return SheetgenError(" ".join([said, *fixes]), option="aggregate", choices=AGGREGATES)


def telling_apart(rows: Rows) -> tuple[list[Field], bool]:
    """Few columns of names by which the rows of a date differ, and whether they leave no two rows alike."""
    keys = np.unique(rows.ticks[:_SAMPLE], return_inverse=True)[1]
    codes = {}
    for column in rows.table.columns[:_MOST_COLUMNS]:
        if column is not rows.column and not (column.role or column.count(kinds.DATE + kinds.CLOCK)):
            names: dict[str, int] = {}
            own = np.array([names.setdefault(cell, len(names)) for cell in _cells(rows, column)])
            if 1 < len(names) <= max(len(keys) / 2.5, 2):
                codes[column] = own

    def parted(column: Field) -> Ints:
        return np.unique(keys * len(keys) + codes[column], return_inverse=True)[1]

    def merit(column: Field) -> tuple[float, ...]:
        """A dimension parts the rows by all its names; a remark or an amount does so by chance."""
        gain, names = (parted(column).max() + 1) / (keys.max() + 1), codes[column].max() + 1
        return gain > 1, round(gain / names, 1), column.mostly(kinds.TEXT), -column.position

    chosen: list[Field] = []
    while codes and keys.max() + 1 < len(keys) and (best := merit(column := max(codes, key=merit)))[0]:
        if best[2] or best[1] > 0.7:
            chosen.append(column)
            keys = parted(column)
        del codes[column]
    whole = bool(keys.max() + 1 == len(keys))
    # Enough columns of any sort tell a few transactions apart. A panel has most of its combinations.
    combinations = len(set(zip(*(_cells(rows, column) for column in chosen), strict=True)))
    whole &= combinations * len(distinct(rows.ticks[:_SAMPLE])) < 2 * len(keys)
    return sorted(chosen if whole else chosen[:2], key=rows.table.columns.index), whole


def _cells(rows: Rows, column: Field) -> list[str]:
    return [column.names[row] for row in rows.index[:_SAMPLE].tolist()]


def _described(rows: Rows, column: Field) -> str:
    names = [name[:30] or "blank" for name in dict.fromkeys(_cells(rows, column))]
    return f"{column.name!r} ({listing(names, most=4)})"


def _filters(rows: Rows, columns: list[Field]) -> list[list[str]]:
    names = choices_of(columns, rows.table.columns)
    found = dict.fromkeys(zip(*(_cells(rows, column) for column in columns), strict=True))
    return [
        [f"{name}={cell}" for name, cell in zip(names, cells, strict=True)] for cells in list(found)[:100]
    ]


def _spelled(option: str, texts: list[str]) -> str:
    """The command repeats a flag where Python takes a list."""
    if SPELL_FLAGS.get():
        return " ".join(spell(option, text) for text in texts)
    return spell(option, _one_or_all(texts))


def _one_or_all(texts: list[str]) -> str | list[str]:
    return texts[0] if len(texts) == 1 else texts


def _places(rows: Rows, found: Ints) -> str:
    places = [rows.place(at) for at in found[:5]] + [""] * (len(found) - 5)
    if any(place.count(" ") != 1 for place in places[:5]):
        return "; ".join(places[:2])
    word = places[0].split()[0]
    return f"{word}s {listing([place.removeprefix(f'{word} ') for place in places], most=4)}"
