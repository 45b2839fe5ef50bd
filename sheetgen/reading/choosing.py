"""Which rows make up a series: those that --where keeps, and the groups of --by."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sheetgen.core.errors import SheetgenError, did_you_mean
from sheetgen.core.remedies import flag, spell
from sheetgen.reading.arrays import Ints, Mask
from sheetgen.reading.cells.words import fold
from sheetgen.reading.messages import filled_note, first_few
from sheetgen.reading.periods.time_fields import series_columns
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table

_MOST_LISTED = 20


def by_columns(table: Table, wanted: Sequence[str]) -> list[Field]:
    """Each name is that of a column, or of several with commas between them."""
    names = [part for name in wanted for part in ([name] if table.matching(name) else name.split(","))]
    return [table.column(name.strip(), "by") for name in names]


def rows_where(table: Table, where: Sequence[tuple[str, str]]) -> tuple[Ints, list[Field]]:
    """The rows that have, in each column named, one of the values given for it; and those columns."""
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
    codes, names = np.zeros(len(rows), np.int64), [_names(column, table.notes) for column in columns]
    for cells in names:
        forms: dict[str, int] = {}
        own = {cell: forms.setdefault(_one_form(cell), len(forms)) for cell in dict.fromkeys(cells)}
        numbers = np.fromiter(map(own.__getitem__, cells), np.int64, len(cells))[rows]
        codes = np.unique(codes * len(forms) + numbers, return_inverse=True)[1]
    parts = np.split(rows[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
    found: dict[str, Ints] = {}
    for part in sorted(parts, key=lambda part: part[0]):
        name = ", ".join(cells[part[0]] or "(blank)" for cells in names)
        found[f"{name} ({len(found) + 1})" if name in found else name] = part
    return found


def for_periods_across(table: Table, settings: Settings) -> Settings:
    """Apply --where and --by to a turned table, in which the source's rows have become the columns."""
    series = series_columns(table, every=True)
    if not series or not (settings.by or settings.where):
        return settings
    captions = [
        Field.of(header, [names.get(column.position, "") for column in series], place)
        for place, (header, names) in enumerate(table.captions.items(), table.grid.first_row)
    ]
    if not captions:
        option = "by" if settings.by else "where"
        raise SheetgenError(
            f"The periods run across, and no column of names has a heading for {spell(option)}. "
            f"Name a row with {spell('value')}, or read them all with {spell('each_column', True)}.",
            option=option,
        )
    stubs = Table(captions, table.grid, str, table.span, notes=table.notes)
    rows = rows_where(stubs, settings.where)[0]
    dropped = set(series).difference(series[row] for row in rows)
    table.columns = [column for column in table.columns if column not in dropped]
    if not settings.by:
        return replace(settings, where=())
    for name, part in groups(stubs, by_columns(stubs, settings.by), rows).items():
        for row in part:
            series[row].name = name
    return replace(settings, where=(), by=(), value=None, each_column=True)


def _names(column: Field, notes: list[str]) -> list[str]:
    if column.names is not column.cells and (note := filled_note(column.name)) not in notes:
        notes.append(note)
    return column.names


def _one_form(name: str) -> str:
    return unicodedata.normalize("NFKC", name)


def _matches(column: Field, cells: list[str], value: str, among: Mask) -> Mask:
    """The cells that are the value in any letter case; failing that, without accents or as a number."""
    for key in (lambda text: " ".join(_one_form(text).casefold().split()), fold, _as_number):
        wanted = key(value)
        names = {name for name in set(cells) if key(name) == wanted}
        found = np.fromiter(map(names.__contains__, cells), bool, len(cells))
        if (found & among).any():
            return found
    there = list(dict.fromkeys(cell for cell, kept in zip(cells, among, strict=True) if kept))
    hint = f" {did_you_mean(value, there[:5000])}".rstrip()
    raise SheetgenError(
        f"No row{'' if among.all() else ' that is left'} has {value!r} in {column.name!r}, so "
        f"{spell('where', f'{column.name}={value}')} keeps nothing. The values there are "
        f"{first_few(there, most=_MOST_LISTED)}.{hint}",
        option="where",
        choices=[f"{column.name}={name}" for name in there[:1000]],
    )


def _as_number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text.removesuffix(" 00:00:00")
