"""Workbooks to grids. Calamine reads them, after a look inside for what it would choke on or pass over."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any

from sheetgen.core.errors import SheetgenError, suggestion
from sheetgen.core.remedies import spell
from sheetgen.reading import source
from sheetgen.reading.cells.shapes import Exact
from sheetgen.reading.cells.words import fold
from sheetgen.reading.grid import ods
from sheetgen.reading.grid.formulas import Computed
from sheetgen.reading.grid.grid import UNCALCULATED, Grid, check_rows, check_size, columns_from, text_of
from sheetgen.reading.grid.survey import Inside, Packing, Survey, packings
from sheetgen.reading.grid.xls import Xls
from sheetgen.reading.grid.xlsx import Xlsx
from sheetgen.reading.settings import Settings

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook


class Workbook:
    """A workbook whose sheets are loaded when they are asked for."""

    def __init__(self, content: bytes, settings: Settings) -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        self._settings = settings
        with _refusing():
            self._inside = inside = _inside(content)
            self.survey = cache(lambda name: inside.survey(name) if name in inside.sheets else Survey())
            # Calamine allocates the whole rectangle in use, and but for .xlsx does so as it opens the file.
            self._book = _opened(
                content if isinstance(inside, Xlsx) else self._packed(*inside.sheets) or content
            )
            listed = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in listed]
        self.names = inside.names
        self._hidden = {sheet.name for sheet in listed if sheet.visible != SheetVisibleEnum.Visible}
        self.grids_of = cache(self._load)

    def grids(self, wanted: str | None = None) -> list[Grid]:
        """Those of every worksheet, or of the one that was asked for."""
        return [
            grid for name in ([self.named(wanted)] if wanted else self.sheets) for grid in self.grids_of(name)
        ]

    def named(self, wanted: str) -> str:
        for name in [*(name for name in self.sheets if name == wanted), *self.sheets]:
            if fold(name) == fold(wanted):
                return name
        if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(self.sheets):
            return self.sheets[int(wanted) - 1]
        hint = suggestion(wanted, self.sheets)
        raise SheetgenError(f"There is no sheet {wanted!r}. {hint}", option="sheet", choices=self.sheets)

    def _packed(self, *names: str) -> bytes | None:
        """The file without the long empty stretches of these sheets, if they have any."""
        packed = {name: packings(self.survey(name)) for name in names}
        for rows, columns in packed.values():
            check_size(rows.size, columns.size)
        packed = {name: both for name, both in packed.items() if any(both)}
        return self._inside.packed(packed) if packed else None

    def _load(self, name: str) -> list[Grid]:
        """A grid for each part of a sheet that long empty stretches cut off from the rest."""
        with _refusing():
            try:
                survey = self.survey(name)
                check_rows(len(survey.rows), self._settings)
                packed = self._packed(name) if isinstance(self._inside, Xlsx) else None
                book = _opened(packed) if packed else self._book
                rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                down, along = packings(survey)
                columns = columns_from(self._texts(rows, survey, down, along), self._settings)
            except SheetgenError as error:
                if others := [other for other in self.sheets if other != name]:
                    said = f"{error} Or name another sheet with {spell('sheet')}."
                    error = SheetgenError(said, option="sheet", choices=others)
                raise error.at(f"Sheet {name!r}") from None
        grids = (
            Grid(
                [column[rows] for column in columns[within]] if down or along else columns,
                name if len(self.sheets) > 1 else "",
                date1904=self._inside.date1904,
                first_row=top + 1,
                first_column=left + 1,
                hidden=name in self._hidden,
            )
            for (top, rows), (left, within) in product(_stretches(down), _stretches(along))
        )
        return [grid for grid in grids if any(map(any, grid.columns))]

    def _texts(
        self, rows: list[list[Any]], survey: Survey, down: Packing, along: Packing
    ) -> Iterator[list[str]]:
        """Each row's cells, judged by their formulas too."""
        formulas: dict[int, list[tuple[int, int]]] = {}
        for at in survey.formulas:
            if at[0] in survey.rows and at[1] in survey.columns:
                formulas.setdefault(down(at[0]), []).append(at)
        for number in range(max(len(rows), down.size)):
            row = list(map(text_of, rows[number])) if number < len(rows) else []
            row += [""] * (along.size - len(row))
            for at in formulas.get(number, ()):
                cell = row[column := along(at[1])]
                unsaved = at in survey.uncalculated
                if (unsaved or cell == "0") and survey.formulas[at].is_gap(self._inside.hides_errors):
                    row[column] = "#N/A"
                elif unsaved:
                    row[column] = UNCALCULATED
                elif isinstance(cell, Exact):
                    row[column] = Computed.of(cell, at, survey.formulas)
            yield row


def grids_from_workbook(content: bytes, settings: Settings) -> list[Grid]:
    return Workbook(content, settings).grids(settings.sheet)


def _opened(content: bytes) -> "CalamineWorkbook":
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def _stretches(packing: Packing) -> list[tuple[int, slice]]:
    """Where each stretch starts in the sheet, and where it lies once packed."""
    placed = zip(packing.runs, packing.places, strict=True)
    return [(run.start, slice(at, at + len(run))) for run, at in placed] if packing else [(0, slice(None))]


@contextmanager
def _refusing() -> Iterator[None]:
    from python_calamine import PasswordError

    try:
        yield
    except (SheetgenError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except PasswordError:
        raise SheetgenError("The workbook has a password. Save a copy without it.") from None
    except BaseException:  # A panic in Calamine's Rust is no Exception.
        raise SheetgenError(
            "This is not a workbook, or it is damaged or has a password. Save it again as .xlsx or CSV."
        ) from None


def _inside(content: bytes) -> Inside:
    if not content.startswith(source.ZIP):
        return Xls(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(entry.file_size for entry in archive.infolist()) > source.MAX_BYTES:
        raise source.too_large("The workbook unpacks to")
    names = archive.namelist()
    if ods.CONTENT not in names and not any(name.lower().startswith("xl") for name in names):
        raise SheetgenError(
            "This is an archive or a document, not a workbook. Unpack it, or save the table as CSV."
        )
    if archive.testzip():  # Also catches a part that unpacks to more than it declares.
        raise ValueError("damaged part")
    return ods.Ods(archive) if ods.CONTENT in names else Xlsx(archive)
