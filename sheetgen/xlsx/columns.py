"""How a sheet holds each column of cells: as a dictionary by row, or in a large workbook as a PackedColumn.

The functions here read, add and copy cells in either form. Dictionaries alone would need too much memory
for a workbook of millions of cells.
"""

import pickle
import zlib
from collections.abc import Iterator, Mapping, MutableMapping
from itertools import chain, islice
from typing import Any, TypeVar

#: The rows that are compressed together.
_PAGE = 256

_Cell = TypeVar("_Cell")


class PackedColumn(MutableMapping[int, _Cell]):
    """Cells by row, in a tenth of a dictionary's memory. Each page of rows without a gap is compressed.

    The last page that was read stays open, so going down the column is quick.
    """

    def __init__(self) -> None:
        self._pages: dict[int, bytes] = {}
        #: The rows that are in no page.
        self._loose: dict[int, _Cell] = {}
        #: The cells of the last page that was read.
        self._open: dict[int, _Cell] = {}

    def pack(self, cells: Mapping[int, _Cell]) -> None:
        """Like `update`. A page is packed once at most, in whatever order a file gives its cells."""
        rest = dict(cells)
        for page in {row // _PAGE for row in rest}.difference(self._pages):
            rows = _rows_of(page)
            if all(map(rest.__contains__, rows)) and self._loose.keys().isdisjoint(rows):
                self._pages[page] = zlib.compress(pickle.dumps(list(map(rest.pop, rows))), 1)
        self.update(rest)

    def get(self, row: int, default: Any = None) -> Any:
        if row not in self._open:
            if row // _PAGE not in self._pages:
                return self._loose.get(row, default)
            self._open = self._unpacked(row // _PAGE)
        return self._open[row]

    def cells(self, rows: range) -> list[_Cell | None]:
        skipped = rows.start % _PAGE
        cells = chain.from_iterable(map(self._cells_of, _pages_of(rows)))
        return list(islice(cells, skipped, skipped + len(rows)))

    def share(self, source: "PackedColumn[_Cell]", rows: range) -> None:
        """Take these rows of another column, its whole pages without opening them."""
        for page in _pages_of(rows):
            own = _rows_of(page)
            whole = own[0] in rows and own[-1] in rows and self._loose.keys().isdisjoint(own)
            if whole and page in source._pages and page not in self._pages:
                self._pages[page] = source._pages[page]
            else:
                self.update({row: source[row] for row in own if row in rows and row in source})

    def _cells_of(self, page: int) -> list[Any]:
        if page not in self._pages:
            return list(map(self._loose.get, _rows_of(page)))
        # These bytes come from `pack`, never from a file.
        return list(pickle.loads(zlib.decompress(self._pages[page])))

    def _unpacked(self, page: int) -> dict[int, _Cell]:
        return dict(zip(_rows_of(page), self._cells_of(page), strict=True))

    def _loosen(self, page: int) -> None:
        if page in self._pages:
            self._loose |= self._unpacked(page)
            self._open = {}
            del self._pages[page]

    def __contains__(self, row: Any) -> bool:
        return row // _PAGE in self._pages or row in self._loose

    def __getitem__(self, row: int) -> _Cell:
        cell: _Cell = self.get(row) if row // _PAGE in self._pages else self._loose[row]
        return cell

    def __setitem__(self, row: int, cell: _Cell) -> None:
        self._loosen(row // _PAGE)
        self._loose[row] = cell

    def __delitem__(self, row: int) -> None:
        self._loosen(row // _PAGE)
        del self._loose[row]

    def __iter__(self) -> Iterator[int]:
        return iter(sorted(chain(self._loose, *map(_rows_of, self._pages))))

    def __len__(self) -> int:
        return len(self._loose) + _PAGE * len(self._pages)


def _rows_of(page: int) -> range:
    return range(page * _PAGE, (page + 1) * _PAGE)


def _pages_of(rows: range) -> range:
    return range(rows.start // _PAGE, (rows.stop - 1) // _PAGE + 1)


Columns = dict[int, MutableMapping[int, _Cell]]


def cells_in(columns: Columns[_Cell], col: int, rows: range) -> list[_Cell | None]:
    """The cell in each of these consecutive rows of a column, with None for an empty one."""
    column = columns.get(col, {})
    return column.cells(rows) if isinstance(column, PackedColumn) else list(map(column.get, rows))


def add_cells(columns: Columns[_Cell], col: int, cells: Mapping[int, _Cell], *, pack: bool) -> None:
    """Add cells to a column. Packing makes it slower to read, so that pays only in a large workbook."""
    if pack and len(cells) >= _PAGE:
        _packed(columns, col).pack(cells)
    else:
        columns.setdefault(col, {}).update(cells)


def copy_cells(source: Columns[_Cell], target: Columns[_Cell], col: int, rows: range) -> None:
    """Copy some rows of a column to the same place in `target`. What was packed stays packed."""
    column = source.get(col, {})
    if isinstance(column, PackedColumn):
        _packed(target, col).share(column, rows)
    else:
        target.setdefault(col, {}).update({row: column[row] for row in rows if row in column})


def _packed(columns: Columns[_Cell], col: int) -> PackedColumn[_Cell]:
    column = columns.get(col, {})
    if isinstance(column, PackedColumn):
        return column
    columns[col] = packed = PackedColumn[_Cell]()
    packed.pack(column)
    return packed
