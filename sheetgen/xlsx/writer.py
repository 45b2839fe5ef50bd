"""`new_workbook` gives an XlsxWriter workbook, and saves it to a buffer when it has been filled.

XlsxWriter alone passes over mistakes, and stamps each file with the time. This one raises on a mistake,
gives the same bytes for the same input, and seals the file so that a later run knows it as its own.
"""

import io
import threading
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.packager import Packager
from xlsxwriter.sharedstrings import SharedStrings

from sheetgen.core.text import LOOKS_ESCAPED, cleaned, display_name
from sheetgen.xlsx import seal
from sheetgen.xlsx.worksheet import Worksheet

#: The same input gives the same bytes, so the file does not say when it was made.
_CREATED = datetime(2000, 1, 1)
#: Nearly twice as fast as the usual 6, for a file that is 5 to 10% larger.
_ZIP_LEVEL = 4
#: Warning filters belong to the whole process, so only one thread at a time may swap them.
_FILTERS = threading.RLock()


class _SharedStrings(SharedStrings):  # type: ignore[misc]
    """The part that holds the cells' texts, with every look-alike of an escape guarded."""

    def _escape_control_characters(self, text: str) -> str:
        """XlsxWriter's own misses the second of _x0041_x0041_. The cells' text has been cleaned."""
        return LOOKS_ESCAPED.sub("_x005F_", text)


class _SealingPackager(Packager):  # type: ignore[misc]
    """Makes the parts of the file, seals them, and leaves them in the workbook's `parts` to be zipped."""

    def _write_shared_strings_file(self) -> None:
        if self.workbook.str_table.count:
            strings = _SharedStrings()
            strings.string_table = self.workbook.str_table
            strings._set_xml_writer(self._filename("xl/sharedStrings.xml"))
            strings._assemble_xml_file()

    def _create_package(self) -> list[Any]:
        parts = {}
        for part, name, is_binary in super()._create_package():
            parts[name] = part.getvalue() if is_binary else _fit(name, part.getvalue()).encode()
            part.close()
        parts[seal.PART] = parts[seal.PART].replace(seal.BLANK.encode(), seal.digest(parts.items()).encode())
        self.workbook.parts = parts
        return []  # XlsxWriter would zip them at a level that cannot be chosen.


def _fit(name: str, xml: str) -> str:
    """XlsxWriter guards only the text of cells, and not that of charts, links or properties."""
    # Most large sheets are ASCII, which takes no time to tell.
    return xml if "worksheets/sheet" in name and xml.isascii() else cleaned(xml)


def _write_point(chart: Any, index: int, value: Any) -> None:
    """A chart's stored values are nearly all numbers, which need none of XlsxWriter's escaping."""
    if type(value) is float:
        chart.fh.write(f'<c:pt idx="{index}"><c:v>{value}</c:v></c:pt>')
    else:
        type(chart)._write_pt(chart, index, value)


class _Workbook(Workbook):  # type: ignore[misc]
    """XlsxWriter's workbook, with the faster worksheets and charts, and the sealing packager."""

    worksheet_class = Worksheet
    parts: dict[str, bytes]

    def add_chart(self, options: dict[str, Any]) -> Any:
        chart = super().add_chart(options)
        chart._write_pt = partial(_write_point, chart)
        return chart

    def _get_packager(self) -> Any:
        return _SealingPackager()


@contextmanager
def new_workbook(output: io.BytesIO, title: str, recipe: str = "") -> Iterator[Any]:
    """A workbook that is complete in `output` when the block ends. `recipe` is for `seal.is_untouched`."""
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    workbook = _Workbook(io.BytesIO(), options)
    workbook.set_properties({"title": display_name(title), "author": "sheetgen", "created": _CREATED})
    workbook.set_custom_property(seal.PROPERTY, seal.BLANK, "text")
    if recipe:
        workbook.set_custom_property(seal.RECIPE, recipe, "text")
    # XlsxWriter reports a mistake by a warning and goes on without the cell.
    with _FILTERS, warnings.catch_warnings():
        warnings.filterwarnings("error", module="xlsxwriter")
        yield workbook
        workbook.close()
    with zipfile.ZipFile(output, "w") as package:
        for name in list(workbook.parts):
            package.writestr(
                zipfile.ZipInfo(name), workbook.parts.pop(name), zipfile.ZIP_DEFLATED, _ZIP_LEVEL
            )


def done(status: int | None) -> None:
    """Raise on the negative status by which XlsxWriter reports its other mistakes."""
    if status is not None and status < 0:
        raise RuntimeError(f"XlsxWriter refused a cell (status {status})")
