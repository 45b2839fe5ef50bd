"""XlsxWriter, made strict, repeatable and self-sealing."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.packager import Packager

from sheetgen.xlsx import seal
from sheetgen.xlsx.worksheet import Worksheet

#: The same input gives the same bytes, so the file does not say when it was made.
_CREATED = datetime(2000, 1, 1)
#: Warning filters belong to the whole process, so only one thread at a time may swap them.
_FILTERS = threading.RLock()


class _SealingPackager(Packager):  # type: ignore[misc]
    def _create_package(self) -> list[Any]:
        parts = {}
        for part, name, is_binary in super()._create_package():
            parts[name] = part.getvalue() if is_binary else part.getvalue().encode()
            part.close()
        parts[seal.PART] = parts[seal.PART].replace(seal.BLANK.encode(), seal.digest(parts.items()).encode())
        return [(io.BytesIO(content), name, True) for name, content in parts.items()]


class _Workbook(Workbook):  # type: ignore[misc]
    worksheet_class = Worksheet

    def _get_packager(self) -> Any:
        return _SealingPackager()


@contextmanager
def new_workbook(output: io.BytesIO, title: str, recipe: str = "") -> Iterator[Any]:
    """A workbook that is complete in `output` when the block ends. `recipe` is for `seal.is_untouched`."""
    workbook = _Workbook(output, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
    printable = "".join(char for char in title if char.isprintable())
    workbook.set_properties({"title": printable[:250], "author": "sheetgen", "created": _CREATED})
    workbook.set_custom_property(seal.PROPERTY, seal.BLANK, "text")
    if recipe:
        workbook.set_custom_property(seal.RECIPE, recipe, "text")
    # XlsxWriter reports a mistake by a warning and goes on without the cell.
    with _FILTERS, warnings.catch_warnings():
        warnings.filterwarnings("error", module="xlsxwriter")
        yield workbook
        workbook.close()


def done(status: int | None) -> None:
    """Raise on the negative status by which XlsxWriter reports its other mistakes."""
    if status is not None and status < 0:
        raise RuntimeError(f"XlsxWriter refused a cell (status {status})")
