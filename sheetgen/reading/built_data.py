"""The data in a workbook that sheetgen wrote, with what people typed there."""

from collections.abc import Iterator
from dataclasses import replace

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import UNKNOWN_CODE, period_label, period_starts, seasons
from sheetgen.core.spec import Spec
from sheetgen.reading.blocks import Blocks
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.shapes import Exact
from sheetgen.reading.cells.words import fold
from sheetgen.reading.events.events_sheet import own_events
from sheetgen.reading.grid.grid import UNCALCULATED, text_of
from sheetgen.reading.grid.survey import Survey
from sheetgen.reading.grid.workbooks import Workbook
from sheetgen.reading.joining import SHEET
from sheetgen.reading.messages import first_few
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Entry, Field, Table
from sheetgen.xlsx.tokenizer import Area

#: The blocks in which people type beside the figures, and whether each starts after the last figure.
TYPED_BLOCKS = {"exclude": False, "exclude_reason": False, "judged": False, "adjustment": True}
_NOTE = "This is a sheetgen workbook. Took only its data and what is typed beside them, not its options."
_PLAIN = "Read this sheetgen workbook as a plain table, without its events, holidays, marks or adjustments."


def own_table(book: Workbook, settings: Settings) -> Table | None:
    """The periods and the figures, if the workbook names both and the options ask for nothing else."""
    each = Blocks(book).by_sheet()
    if not each or settings.by or settings.each_column or settings.where:
        return None
    sheets = [sheet for sheet in each if not settings.sheet or sheet == book.named(settings.sheet)]
    if len(sheets) > 1 and settings.value:
        sheets = [sheet for sheet in sheets if _table_of(each[sheet], settings)]
    if len(sheets) > 1:
        raise SheetgenError(
            f"This sheetgen workbook has {len(sheets)} series, on the sheets {first_few(sheets)}. Choose one "
            f"with {spell('sheet')}. For them all, use {spell('by', SHEET)}.",
            option="sheet",
            choices=sheets,
        )
    return _table_of(each[sheets[0]], settings) if sheets else None


def own_sheets(book: Workbook, settings: Settings) -> dict[str, str]:
    """The sheet of each series by its name, if the options ask for a series from each sheet."""
    if [*map(fold, settings.by)] != [fold(SHEET)] or settings.sheet or settings.where or settings.value:
        return {}
    each = Blocks(book).by_sheet()
    named = {blocks.name or sheet: sheet for sheet, blocks in each.items()}
    return named if len(named) == len(each) else {sheet: sheet for sheet in each}


def left_behind(book: Workbook, table: Table) -> list[str]:
    """A note if a sheet of the workbook's own data was read like any other."""
    is_own = Blocks(book).by_sheet().keys() & {one.grid.sheet for one in table.sources}
    return [_PLAIN] if is_own else []


def _table_of(blocks: Blocks, settings: Settings) -> Table | None:
    periods, values = blocks.area("period"), blocks.area("value")
    if not periods or not values:
        return None
    # Programs that name a column of one series among several rely on getting that sheet's own periods.
    if blocks.prefix and settings.value and periods.sheet != values.sheet:
        return None
    return _Own(blocks, periods, values).table(settings)


class _Own:
    def __init__(self, blocks: Blocks, periods: Area, values: Area) -> None:
        self.blocks, self.periods, self.values = blocks, periods, values
        self.book, self.spec, self._cells = blocks.book, blocks.spec, blocks.cells

    @property
    def survey(self) -> Survey:
        return self.book.survey(self.values.sheet)

    def table(self, settings: Settings) -> Table | None:
        column = self.blocks.column(self.values)
        rows = self._rows(column)
        if not rows:
            return None
        above = self.periods.top - 1 + (rows.start - self.values.top if self._is_beside(self.periods) else 0)
        heads = self._cells(self.periods, [above])[0] or "Period", *self._cells(self.values, [rows.start - 1])
        asked = zip((settings.date, settings.value), heads, strict=True)
        if any(name and fold(name) != fold(head) for name, head in asked):
            return None
        labels = self._labels(rows)
        figures = ["" if self._is_interpolated(row) else column[row] for row in rows]
        for row, label, figure in zip(rows, labels, figures, strict=True):
            if figure and not label:
                raise SheetgenError(
                    f"On the sheet {self.values.sheet!r}, the figure in row {row + 1} has no period. "
                    "Type that beside it, or remove the figure."
                )
        fields = [
            Field(head or "Value", area.left + 1, cells, kinds.kinds_of(cells), (head,))
            for head, area, cells in zip(heads, (self.periods, self.values), (labels, figures), strict=True)
        ]
        grid = replace(self.book.grids_of(self.values.sheet)[0], columns=[labels, figures])
        notes = [f"Read the sheet {grid.sheet!r}."] if grid.sheet else []
        table = Table(fields, grid, lambda row: f"row {rows[row] + 1}", rows, notes=[_NOTE, *notes])
        table.typed = [] if settings.aggregate else list(self._typed(rows, labels, figures))
        table.events = own_events(self.blocks, settings.dayfirst) or ()
        table.holidays = self._holidays()
        return table

    def _holidays(self) -> str | None:
        """The list may also hold the ends of months, which are found again with no option."""
        area = self.blocks.area("holiday_date")
        if not area or not any(self.blocks.column(area)[area.top : area.bottom + 1]):
            return None
        return self.spec.options.holidays if self.spec else UNKNOWN_CODE

    def _rows(self, column: list[str]) -> range:
        """From the first figure to the last. Some may have been typed above the named range, or below it."""
        top, bottom = self.values.top, min(self.values.bottom, len(column) - 1)
        while 0 < top <= bottom and self._is_figure(column, top - 1):
            top -= 1
        if top == 0 or not column[top - 1]:
            top = self.values.top  # A heading may be a number too.
        for row in range(bottom + 1, len(column)):
            if column[row] and not self._is_figure(column, row):
                break
            bottom = row
        while bottom >= top and not column[bottom]:
            bottom -= 1
        return range(top, bottom + 1)

    def _is_figure(self, column: list[str], row: int) -> bool:
        """Whether a cell outside the named range is a number, but no total or part of something else."""
        label = self._cells(self.periods, [row])[0] if self._is_beside(self.periods) else ""
        inner = self._cells(self.periods, [self.periods.top])[0]
        worded = (
            kinds.kind_of(label) == kinds.TEXT and label.split()[0] not in inner and label != UNCALCULATED
        )
        is_total = any(area.size > 1 for area in self._read_by(row))
        return kinds.kind_of(column[row]) == kinds.NUMBER and not worded and not is_total

    def _is_interpolated(self, row: int) -> bool:
        """Whether a formula draws on figures above and below. Any other formula is the user's own figure."""
        formula = self.survey.formulas.get((row, self.values.left))
        used = [area.top for area in self._read_by(row)]
        return bool(formula and used and (min(used) < row < max(used) or "#REF!" in formula.text))

    def _read_by(self, row: int) -> list[Area]:
        """What the formula in a row of the figures reads in their column."""
        at = row, self.values.left
        areas = self.survey.formulas[at].areas(at) if at in self.survey.formulas else []
        return [area for area in areas if area.left == at[1] and not area.sheet]

    def _labels(self, rows: range) -> list[str]:
        spec, ahead = self.spec, self.periods.size - self.values.size
        if self._is_beside(self.periods):
            if not 0 <= ahead <= (spec.calendar_rows - spec.rows if spec else 0):
                raise self._moved("Cells were inserted or deleted among the figures but not their periods")
            return self._cells(self.periods, rows)
        labels = self._cells(self.periods, range(self.periods.top, self.periods.bottom + 1))
        labels = [label.removesuffix(" 00:00:00") for label in labels]
        if not spec or not self._has_its_rows(spec, rows):
            raise self._moved("Rows were inserted or deleted, and the periods are in a table of their own")
        built = _labels_of(spec, max(len(rows), len(labels)))
        if not self._seasons_go_round(spec, rows) or (
            labels != built[: len(labels)] and {*labels} <= {*built}
        ):
            raise self._moved("Rows were sorted or moved, and the periods are in a table of their own")
        if len(rows) > len(labels) and labels != built[: len(labels)]:
            raise self._moved("The periods were retyped, and figures were added past the last of them")
        return (labels + built[len(labels) :])[: len(rows)]

    def _has_its_rows(self, spec: Spec, rows: range) -> bool:
        """Whether the figures start where they did, and fill as many rows or have only been emptied."""
        area = self.blocks.area("season_label")
        emptied = area and self._is_beside(area) and self._cells(area, [area.top + spec.n - 1])[0]
        as_built = (self.values.size, self.periods.size) == (spec.rows, spec.calendar_rows)
        return as_built and rows.start == self.values.top and bool(len(rows) >= spec.n or emptied)

    def _seasons_go_round(self, spec: Spec, rows: range) -> bool:
        """Whether the labels beside the figures are still in order, and no formula has lost a cell."""
        names = timeline.season_names(spec.frequency, spec.seasons)
        numbers = seasons(spec, len(rows)).tolist()
        wanted = {"season_label": [names[number - 1] for number in numbers], "t": range(1, len(rows) + 1)}
        areas = {block: self.blocks.area(block) for block in wanted}
        beside = {block: area for block, area in areas.items() if area and self._is_beside(area)}
        for block, area in beside.items():
            for cell, right in zip(self._cells(area, rows), wanted[block], strict=True):
                if cell not in ("", UNCALCULATED, str(right)) and not _is_longer(cell, str(right)):
                    return False
        broken = any("#REF!" in formula.text for at, formula in self.survey.formulas.items() if at[0] in rows)
        return not broken and bool(beside or not self.survey.was_sorted)

    def _moved(self, cause: str) -> SheetgenError:
        places = " and ".join(str(area) for area in (self.values, self.periods))
        return SheetgenError(
            f"{cause}, so it is not known which figure has which date ({places}). Undo that, or copy the "
            "figures to a new sheet with a date beside each."
        )

    def _typed(self, rows: range, labels: list[str], figures: list[str]) -> Iterator[Entry]:
        named = [
            at for at, row in enumerate(rows) if figures[at] and self.values.top <= row <= self.values.bottom
        ]
        for block, follows in TYPED_BLOCKS.items():
            if not (area := self.blocks.area(block)):
                continue
            formulas, column = self.book.survey(area.sheet).formulas, self.blocks.column(area)
            beside = not follows and self._is_beside(area)
            first, end = rows.start if beside else area.top, max(area.bottom + 1, rows.stop if beside else 0)
            places = {} if beside or follows else self._places(labels, area.size)
            for at, cell in enumerate(column[first:end]):
                content = float(cell) if isinstance(cell, Exact) else cell
                if not content or cell == UNCALCULATED:
                    continue
                if follows:
                    if isinstance(content, float) and (first + at, area.left) not in formulas:
                        yield Entry(block, content, named, at + 1)
                elif (row := places.get(at, at)) is not None:
                    past = max(row + 1 - len(rows), 0)
                    yield Entry(block, content, range(len(rows)) if past else [row], past)

    def _places(self, labels: list[str], count: int) -> dict[int, int | None]:
        """For a block on another sheet, where each row's period is now that the figures' rows have moved."""
        built = _labels_of(self.spec, count) if self.spec else []
        now = {label: row for row, label in enumerate(labels)}
        if not (kept := [row for row, label in enumerate(built) if label in now]):
            return {}
        later = {row: len(labels) - 1 + row - kept[-1] for row in range(kept[-1] + 1, count)}
        return {row: now.get(label, later.get(row)) for row, label in enumerate(built)}

    def _is_beside(self, area: Area) -> bool:
        """Whether a block shares the figures' rows, and so moves with them."""
        return (area.sheet, area.top) == (self.values.sheet, self.values.top)


def _is_longer(cell: str, name: str) -> bool:
    """Whether someone typed January for Jan."""
    return cell.isalpha() and fold(cell).startswith(fold(name))


def _labels_of(spec: Spec, count: int) -> list[str]:
    """The periods as the sheet first held them."""
    if spec.dated and (starts := period_starts(spec, count)):
        return [text_of(start).removesuffix(" 00:00:00") for start in starts]
    return [period_label(spec, row) for row in range(count)]
