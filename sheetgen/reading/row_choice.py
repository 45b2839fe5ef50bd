"""Takes the table and the options, and gives the rows that make up each series.

--where keeps some of the rows, and --by parts them into groups with a name each.
"""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sheetgen.core.errors import SheetgenError, did_you_mean
from sheetgen.core.remedies import Remedy, flag, spell
from sheetgen.reading.arrays import Ints, Mask
from sheetgen.reading.cells.words import fold
from sheetgen.reading.messages import filled_note, first_few
from sheetgen.reading.periods.time_fields import series_columns
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table

#: Where --where matches nothing, so many of the column's values are listed in the message, offered as
#: choices, and searched for a near spelling.
_MOST_LISTED = 20
_MOST_CHOICES = 1000
_MOST_SEARCHED = 5000


def by_columns(table: Table, wanted: Sequence[str]) -> list[Field]:
    """The columns that --by names. Each name is that of a column, or of several with commas between them."""
    names = []
    for name in wanted:
        names += [name] if table.matching(name) else name.split(",")
    return [table.column(name.strip(), "by") for name in names]


def rows_where(table: Table, where: Sequence[tuple[str, str]]) -> tuple[Ints, list[Field]]:
    """The rows that have one of the values given for each column that --where names, and those columns."""
    wanted: dict[Field, list[str]] = {}
    for name, value in where:
        wanted.setdefault(table.column(name, "where"), []).append(value)
    kept = np.ones(len(table), bool)
    for column, values in wanted.items():
        cells = _names(column, table.notes)
        kept &= np.any([_matches(column, cells, value, kept) for value in values], axis=0)
    if where:
        flags = " ".join(flag("where", f"{name}={value}") for name, value in where)
        table.notes.append(f"Kept {kept.sum():,} of {len(table):,} rows, by {flags}.")
    return np.flatnonzero(kept), list(wanted)


def groups(table: Table, columns: list[Field], rows: Ints) -> dict[str, Ints]:
    """The rows of each name or set of names, in the order in which they first appear."""
    names = [_names(column, table.notes) for column in columns]
    numbers = _group_numbers(names, rows)
    rows_by_group = rows[np.argsort(numbers, kind="stable")]
    ends = np.cumsum(np.bincount(numbers))
    parts = np.split(rows_by_group, ends[:-1])
    found: dict[str, Ints] = {}
    for part in sorted(parts, key=lambda part: part[0]):
        name = ", ".join(cells[part[0]] or "(blank)" for cells in names)
        if name in found:
            # Different groups can read the same: "a, b" with "c", and "a" with "b, c".
            name = f"{name} ({len(found) + 1})"
        found[name] = part
    return found


def _group_numbers(names: list[list[str]], rows: Ints) -> Ints:
    """A number from 0 for each of the rows, the same for those that agree in every column of names."""
    numbers = np.zeros(len(rows), np.int64)
    for cells in names:
        forms: dict[str, int] = {}
        number_of = {cell: forms.setdefault(_one_form(cell), len(forms)) for cell in dict.fromkeys(cells)}
        in_column = np.fromiter(map(number_of.__getitem__, cells), np.int64, len(cells))[rows]
        # Each pair of a group so far and a name in this column is a group, and they are numbered afresh.
        _, numbers = np.unique(numbers * len(forms) + in_column, return_inverse=True)
    return numbers


def for_periods_across(table: Table, settings: Settings) -> Settings:
    """Apply --where and --by to a turned table, in which the source's rows have become the columns.

    --where drops columns of the table, and --by names them. The settings that are returned have neither.
    """
    series = series_columns(table, every=True)
    if not series or not (settings.by or settings.where):
        return settings
    if not table.captions:
        raise _no_captions("by" if settings.by else "where")
    captions = _captions_table(table, series)
    rows, _ = rows_where(captions, settings.where)
    dropped = set(series).difference(series[row] for row in rows)
    table.columns = [column for column in table.columns if column not in dropped]
    if not settings.by:
        return replace(settings, where=())
    for name, part in groups(captions, by_columns(captions, settings.by), rows).items():
        for row in part:
            series[row].name = name
    return replace(settings, where=(), by=(), value=None, each_column=True)


def _captions_table(table: Table, series: list[Field]) -> Table:
    """The source's columns of names, such as Region and Product, with a row for each of the series."""
    columns = [
        Field.of(header, [names.get(column.position, "") for column in series], position)
        for position, (header, names) in enumerate(table.captions.items(), table.grid.first_row)
    ]
    return Table(columns, table.grid, place=str, span=table.span, notes=table.notes)


def _no_captions(option: str) -> SheetgenError:
    each_column = Remedy.of(each_column=True)
    return SheetgenError(
        f"The periods run across, and no column of names has a heading for {spell(option)}. "
        f"Name a row with {spell('value')}, or read them all with {each_column}.",
        option=option,
        remedies=[each_column],
    )


def _names(column: Field, notes: list[str]) -> list[str]:
    """The name in each row. If empty cells took the name above them, a note says so once."""
    was_filled_down = column.names is not column.cells
    note = filled_note(column.name)
    if was_filled_down and note not in notes:
        notes.append(note)
    return column.names


def _matches(column: Field, cells: list[str], value: str, among: Mask) -> Mask:
    """The cells that are the value in any letter case; failing that, without accents or as a number."""
    for key in (_caseless, fold, _as_number):
        wanted = key(value)
        names = {name for name in set(cells) if key(name) == wanted}
        found = np.fromiter(map(names.__contains__, cells), bool, len(cells))
        if (found & among).any():
            return found
    raise _no_match(column, cells, value, among)


def _no_match(column: Field, cells: list[str], value: str, among: Mask) -> SheetgenError:
    there = list(dict.fromkeys(cell for cell, kept in zip(cells, among, strict=True) if kept))
    no_row = "No row" if among.all() else "No row that is left"
    condition = spell("where", f"{column.name}={value}")
    said = (
        f"{no_row} has {value!r} in {column.name!r}, so {condition} keeps nothing. "
        f"The values there are {first_few(there, most=_MOST_LISTED)}."
    )
    if hint := did_you_mean(value, there[:_MOST_SEARCHED]):
        said += f" {hint}"
    choices = [f"{column.name}={name}" for name in there[:_MOST_CHOICES]]
    return SheetgenError(said, option="where", choices=choices)


def _one_form(name: str) -> str:
    """An accented letter can be stored in more than one way, and this is the same for all of them."""
    return unicodedata.normalize("NFKC", name)


def _caseless(text: str) -> str:
    return " ".join(_one_form(text).casefold().split())


def _as_number(text: str) -> float | str:
    """The same for 7 and 7.0, and for a day with and without its midnight."""
    try:
        return float(text)
    except ValueError:
        return text.removesuffix(" 00:00:00")
