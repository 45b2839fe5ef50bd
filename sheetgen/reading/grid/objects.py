"""Python objects to a grid. pandas is imported only once its objects show that it is loaded."""

from collections.abc import Iterable, Mapping, Set
from itertools import islice
from typing import Any

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.reading.cells.kinds import year_of
from sheetgen.reading.grid.grid import MAX_CELLS, MAX_SINGLE_ROWS, Grid, check_rows, columns_from, text_of
from sheetgen.reading.settings import Settings


def cells_or_grid(data: Any, settings: Settings) -> list[str] | Grid:
    """The cells of a flat sequence, or the grid of anything with more to it."""
    try:
        return _converted(data, settings)
    except (TypeError, ValueError, OverflowError, AttributeError, NotImplementedError) as error:
        raise SheetgenError(f"The data cannot be read as dates and numbers: {error}") from None


def _converted(data: Any, settings: Settings) -> list[str] | Grid:
    if hasattr(data, "iloc"):
        return _from_pandas(data, settings)
    if isinstance(data, Mapping):
        if any(hasattr(column, "iloc") for column in data.values()):
            import pandas as pd

            # A frame lines the series up by their dates.
            return _from_pandas(pd.DataFrame(dict(data)), settings)
        if data and all(isinstance(column, Mapping) for column in data.values()):
            data = _by_keys(data, settings)
        if all(_is_row(column) for column in data.values()):
            return _headed([(key, _cells(column, settings)) for key, column in data.items()], settings)
        data = list(data.items())
    if not _is_row(data):
        raise SheetgenError(
            f"Data of type {type(data).__name__} cannot be read. Give a path, a binary file, "
            "a pandas Series or DataFrame, or a sequence of numbers."
        )
    items = _items(data, settings)
    if items and all(isinstance(item, Mapping) for item in items):
        keys = dict.fromkeys(key for item in items for key in item)
        return _headed([(key, [_cell(item.get(key)) for item in items]) for key in keys], settings)
    if items and all(map(_is_row, items)):
        return Grid(columns_from((_cells(item, settings) for item in items), settings), in_memory=True)
    return _cells(items, settings)


def _by_keys(columns: Mapping[Any, Any], settings: Settings) -> dict[Any, list[Any]]:
    """Columns that map each row's key to its value, as `DataFrame.to_dict` gives them."""
    keys = _items(dict.fromkeys(key for column in columns.values() for key in column), settings)
    labels = {} if keys == list(range(len(keys))) else {"": keys}
    return labels | {name: [column.get(key) for key in keys] for name, column in columns.items()}


def _is_row(data: object) -> bool:
    flat = isinstance(data, (str, bytes, bytearray, memoryview, Set))
    return isinstance(data, Iterable) and not flat and getattr(data, "ndim", 1) > 0


def _items(data: Any, settings: Settings) -> list[Any]:
    if isinstance(data, np.ndarray):
        check_rows(len(data), settings)
        return list((data.astype("datetime64[s]") if data.dtype.kind == "M" else data).tolist())
    items = list(islice(data, MAX_CELLS if settings.keeps_few else MAX_SINGLE_ROWS + 1))
    check_rows(len(items), settings)
    return items


def is_absent(value: Any) -> bool:
    return value is None or type(value).__name__ in ("NaTType", "NAType", "MaskedConstant")


def _cells(values: Iterable[Any], settings: Settings) -> list[str]:
    return list(map(_cell, _items(values, settings)))


def _cell(value: Any) -> str:
    # An absent value is marked, since an empty row would be taken for layout.
    if is_absent(value):
        return "NaN"
    if type(value).__name__ == "Period":
        return str(value if value.freqstr in ("M", "Q-DEC") else value.start_time)
    return text_of(value)


def _from_pandas(data: Any, settings: Settings) -> Grid:
    check_rows(len(data), settings)
    index = data.index
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    labels = [(level.name or "", _column(level)) for level in levels if len(levels) > 1 or _says_when(level)]
    if data.ndim == 1:
        columns = [(data.name if isinstance(data.name, str) and data.name else "Value", _column(data))]
    else:
        numbered = list(data.columns) == list(range(data.shape[1]))
        names = [f"Column {name + 1}" if numbered else name for name in data.columns]
        columns = [(name, _column(data.iloc[:, at])) for at, name in enumerate(names)]
    return _headed(labels + columns, settings, first_column=1 - len(labels))


def _says_when(level: Any) -> bool:
    """Whether a level of an index is more than the row numbers that pandas supplies."""
    if level.name is not None or level.dtype.kind not in "iu":
        return True
    if len(level) in (4, 12) and list(level) == list(range(1, len(level) + 1)):
        return True
    return len(level) > 0 and all((year_of(str(end)[:4]) or 0) > 1600 for end in (level.min(), level.max()))


def _column(values: Any) -> list[str]:
    if isinstance(values.dtype, np.dtype) and values.dtype.kind == "M":
        moments = (values.to_numpy() + np.timedelta64(500, "ms")).astype("datetime64[s]")
        return list(np.datetime_as_string(moments).tolist())
    return list(map(_cell, values.tolist()))


def _headed(columns: list[tuple[Any, list[str]]], settings: Settings, first_column: int = 1) -> Grid:
    if len({len(cells) for _, cells in columns}) > 1:
        raise SheetgenError("The columns differ in length. Give each a value, or None, for every row.")
    names = [" ".join(map(_cell, name)) if isinstance(name, tuple) else _cell(name) for name, _ in columns]
    rows = zip(*([name, *cells] for name, (_, cells) in zip(names, columns, strict=True)), strict=True)
    return Grid(columns_from(rows, settings), first_row=0, first_column=first_column, in_memory=True)
