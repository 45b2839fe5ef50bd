"""Takes Python objects (lists, mappings, arrays, pandas), and gives a grid, or the cells of a flat sequence.

Their values become text, so that the later stages read them by the same rules as a file. pandas is slow to
load and may not be installed, so it is imported only once its objects show that it is loaded.
"""

from collections.abc import Iterable, Mapping, Set
from itertools import islice
from typing import Any

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.reading.cells.kinds import year_of
from sheetgen.reading.grid.grid import MAX_CELLS, MAX_SINGLE_ROWS, Grid, check_rows, columns_from, text_of
from sheetgen.reading.settings import Settings

#: An index of whole numbers is one of years if both its ends are later than this.
_EARLIEST_YEAR = 1600


def cells_or_grid(data: Any, settings: Settings) -> list[str] | Grid:
    """The cells of a flat sequence, or the grid of anything with more to it."""
    try:
        return _converted(data, settings)
    except (TypeError, ValueError, OverflowError, AttributeError, NotImplementedError) as error:
        raise SheetgenError(f"The data cannot be read as dates and numbers: {error}") from None


def _converted(data: Any, settings: Settings) -> list[str] | Grid:
    if _is_pandas(data):
        return _from_pandas(data, settings)
    if isinstance(data, Mapping):
        return _from_mapping(data, settings)
    if _is_sequence(data):
        return _from_sequence(data, settings)
    raise SheetgenError(
        f"Data of type {type(data).__name__} cannot be read. Give a path, a binary file, "
        "a pandas Series or DataFrame, or a sequence of numbers."
    )


def _from_mapping(data: Mapping[Any, Any], settings: Settings) -> list[str] | Grid:
    """Named columns, as in {"Month": [...], "Sales": [...]}, or a value for each period: {"2020-01": 5}."""
    if any(map(_is_pandas, data.values())):
        import pandas as pd

        # A frame lines the series up by their dates.
        return _from_pandas(pd.DataFrame(dict(data)), settings)
    if data and all(isinstance(column, Mapping) for column in data.values()):
        data = _lined_up_by_keys(data, settings)
    if all(map(_is_sequence, data.values())):
        return _headed([(name, _cells(column, settings)) for name, column in data.items()], settings)
    return _from_sequence(list(data.items()), settings)


def _from_sequence(data: Any, settings: Settings) -> list[str] | Grid:
    """Records such as {"Month": "2020-01", "Sales": 5}, rows such as ("2020-01", 5), or bare values."""
    items = _items(data, settings)
    if items and all(isinstance(item, Mapping) for item in items):
        keys = dict.fromkeys(key for item in items for key in item)
        return _headed([(key, [_cell(item.get(key)) for item in items]) for key in keys], settings)
    if items and all(map(_is_sequence, items)):
        return Grid(columns_from((_cells(item, settings) for item in items), settings), in_memory=True)
    return _cells(items, settings)


def _lined_up_by_keys(columns: Mapping[Any, Any], settings: Settings) -> dict[Any, list[Any]]:
    """Columns that map each row's key to its value, as `DataFrame.to_dict` gives them."""
    keys = _items(dict.fromkeys(key for column in columns.values() for key in column), settings)
    are_row_numbers = keys == list(range(len(keys)))
    labels = {} if are_row_numbers else {"": keys}
    return labels | {name: [column.get(key) for key in keys] for name, column in columns.items()}


def _is_pandas(data: object) -> bool:
    return hasattr(data, "iloc")


def _is_sequence(data: object) -> bool:
    """Whether it holds items in an order. Text, a set and an array of no dimensions do not count."""
    if isinstance(data, (str, bytes, bytearray, memoryview, Set)):
        return False
    return isinstance(data, Iterable) and getattr(data, "ndim", 1) > 0


def _items(data: Any, settings: Settings) -> list[Any]:
    """The items as a list. An endless iterator is stopped at the limit."""
    if isinstance(data, np.ndarray):
        check_rows(len(data), settings)
        if _is_datetime64(data.dtype):
            data = data.astype("datetime64[s]")  # In nanoseconds, `tolist` would give integers.
        return list(data.tolist())
    most = MAX_CELLS if settings.keeps_few else MAX_SINGLE_ROWS + 1
    items = list(islice(data, most))
    check_rows(len(items), settings)
    return items


def _is_datetime64(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind == "M"


def is_absent(value: Any) -> bool:
    """Whether it is None, pandas' NaT or NA, or a masked item of NumPy's."""
    return value is None or type(value).__name__ in ("NaTType", "NAType", "MaskedConstant")


def _cells(values: Iterable[Any], settings: Settings) -> list[str]:
    return list(map(_cell, _items(values, settings)))


def _cell(value: Any) -> str:
    # An absent value is marked, since an empty row would be taken for layout.
    if is_absent(value):
        return "NaN"
    if type(value).__name__ == "Period":
        # The text of a calendar month or quarter says which it is. Any other period is given by its start.
        return str(value if value.freqstr in ("M", "Q-DEC") else value.start_time)
    return text_of(value)


def _from_pandas(data: Any, settings: Settings) -> Grid:
    check_rows(len(data), settings)
    levels = [data.index.get_level_values(level) for level in range(data.index.nlevels)]
    if len(levels) == 1 and _is_row_numbers(levels[0]):
        levels = []
    labels = [(level.name or "", _column(level)) for level in levels]
    # The index stands to the left of column 1, so that positions count the columns of the frame.
    return _headed(labels + _pandas_columns(data), settings, first_column=1 - len(labels))


def _pandas_columns(data: Any) -> list[tuple[Any, list[str]]]:
    """The name and cells of a Series, or of each column of a DataFrame."""
    if data.ndim == 1:
        is_named = isinstance(data.name, str) and data.name != ""
        return [(data.name if is_named else "Value", _column(data))]
    names = list(data.columns)
    if names == list(range(data.shape[1])):
        names = [f"Column {number + 1}" for number in names]
    return [(name, _column(data.iloc[:, at])) for at, name in enumerate(names)]


def _is_row_numbers(index: Any) -> bool:
    """Whether an index is only the row numbers that pandas supplies, and so says nothing about time."""
    if index.name is not None or index.dtype.kind not in "iu":
        return False
    are_quarters_or_months = len(index) in (4, 12) and list(index) == list(range(1, len(index) + 1))
    are_years = len(index) > 0 and _starts_with_year(index.min()) and _starts_with_year(index.max())
    return not are_quarters_or_months and not are_years


def _starts_with_year(number: int) -> bool:
    """As 2020 and 202001 do."""
    return (year_of(str(number)[:4]) or 0) > _EARLIEST_YEAR


def _column(values: Any) -> list[str]:
    if _is_datetime64(values.dtype):
        # To the nearest second, and all at once, which is much faster than making a Timestamp of each.
        moments = (values.to_numpy() + np.timedelta64(500, "ms")).astype("datetime64[s]")
        return list(np.datetime_as_string(moments).tolist())
    return list(map(_cell, values.tolist()))


def _headed(columns: list[tuple[Any, list[str]]], settings: Settings, first_column: int = 1) -> Grid:
    """A grid with the names in its first row. That row counts as 0, so that the first value is in row 1."""
    if len({len(cells) for _, cells in columns}) > 1:
        raise SheetgenError("The columns differ in length. Give each a value, or None, for every row.")
    rows = zip(*([_header(name), *cells] for name, cells in columns), strict=True)
    return Grid(columns_from(rows, settings), first_row=0, first_column=first_column, in_memory=True)


def _header(name: Any) -> str:
    """A column of a MultiIndex has a tuple for its name."""
    return " ".join(map(_cell, name)) if isinstance(name, tuple) else _cell(name)
