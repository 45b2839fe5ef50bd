"""Takes a crosstab, and gives it unfolded: a table with a row for each of its rows and periods.

Later stages know only tables whose periods run down. So a grid of 3 years and 12 months becomes 36 rows, with
the columns Season, Year and Value. Each row still knows its cell, so that an error can point at it.
"""

from dataclasses import dataclass

from sheetgen.core.errors import listing
from sheetgen.reading.cells.kinds import DATE, NUMBER, SEASON, YEAR
from sheetgen.reading.cells.words import role_of
from sheetgen.reading.table.crosstab import Crosstab
from sheetgen.reading.table.headings import is_partial
from sheetgen.reading.table.left_out import left_out
from sheetgen.reading.table.table import Field, Table, filled_down

_NAME_OF_KIND = {DATE: "Date", SEASON: "Season", YEAR: "Year"}


@dataclass(frozen=True)
class Side:
    """The stub that completes the periods of a grid: its years, or its seasons."""

    column: int
    #: The year or the season of each row that is kept.
    labels: dict[int, str]


def periods_with_measures(crosstab: Crosstab) -> list[Table]:
    """The table, if any, of a crosstab with Budget and Actual under each period and a group in each row."""
    if not crosstab.subheaded:
        return []
    periods = _periods_with_years(crosstab)
    return [unfolded(crosstab, periods, crosstab.rows)] if are_distinct(crosstab, periods) else []


def _periods_with_years(crosstab: Crosstab) -> dict[int, str]:
    """The periods, with "Jan 2020" for a Jan that stands under a merged 2020."""
    year_row = crosstab.year_row() if crosstab.kind == SEASON else None
    scan = crosstab.scan
    years = [""] * len(scan.kinds) if year_row is None else filled_down(scan.grid.row(year_row))
    return {at: f"{label} {years[at]}".strip() for at, label in crosstab.labels.items()}


def are_distinct(crosstab: Crosstab, periods: dict[int, str]) -> bool:
    """Whether no two columns have both the same period and the same measure."""
    return len({(period, crosstab.measures.get(at)) for at, period in periods.items()}) == len(periods)


def unfolded(crosstab: Crosstab, periods: dict[int, str], rows: list[int], side: Side | None = None) -> Table:
    """The table for these rows of a crosstab. `periods` has the period of each column."""
    long_form = _LongForm(crosstab, periods, rows, side)
    return Table(
        [*long_form.groups(), *long_form.statuses(), *long_form.periods(), *long_form.measures()],
        crosstab.scan.grid,
        place=long_form.place,
        span=range(crosstab.header, max(rows) + 1),
        language=crosstab.scan.language,
        notes=[
            *left_out(crosstab.scan.grid, set(crosstab.rows) - set(rows)),
            *_note_on_columns_left_out(crosstab, rows),
            *_notes_on_partial_years(crosstab, rows, side),
        ],
    )


class _LongForm:
    """The columns of an unfolded crosstab."""

    def __init__(
        self, crosstab: Crosstab, periods: dict[int, str], rows: list[int], side: Side | None
    ) -> None:
        self._crosstab = crosstab
        self._grid = crosstab.scan.grid
        self._periods = periods
        self._rows = rows
        self._side = side
        first_column_of: dict[str, int] = {}
        for at, period in periods.items():
            first_column_of.setdefault(period, at)
        columns = sorted(first_column_of.values())
        #: The cell of the grid for each row of the table, in order of time: a year at a time.
        self._cells: list[tuple[int, int]]
        if crosstab.kind == YEAR:
            self._cells = [(row, at) for at in columns for row in rows]
        else:
            self._cells = [(row, at) for row in rows for at in columns]

    def place(self, index: int) -> str:
        """What the user would call a row of the table, such as "row 5, column 3"."""
        row, at = self._cells[index]
        if self._crosstab.measures:
            return f"{self._grid.row_name(row)}, under {self._periods[at]}"
        return f"{self._grid.row_name(row)}, column {at + self._grid.first_column}"

    def groups(self) -> list[Field]:
        """A column for each stub that names groups, such as Region. Bare numbers name none."""
        stubs = self._crosstab.stubs()
        fields = []
        for stub in stubs:
            if self._side and stub == self._side.column:
                continue
            name_of_row = self._names(stub, inner_stubs=[other for other in stubs if other > stub])
            names = [name_of_row[row] for row, _ in self._cells]
            if not "".join(names).isdecimal():
                heading = self._crosstab.heading(stub) or f"Column {stub + 1}"
                fields.append(self._field(heading, names, stub + self._grid.first_column))
        return fields

    def statuses(self) -> list[Field]:
        """A column for the row that says which periods are actuals, if there is one."""
        status_row = self._crosstab.status_row()
        if status_row is None or self._crosstab.measures:
            return []
        return [self._field("Status", [self._grid.columns[at][status_row] for _, at in self._cells])]

    def periods(self) -> list[Field]:
        """A column for the periods of the header, and one for those of the side."""
        kind = self._crosstab.kind
        fields = [self._field(_NAME_OF_KIND[kind], [self._periods[at] for _, at in self._cells])]
        if self._side:
            labels = [self._side.labels[row] for row, _ in self._cells]
            fields.append(self._field("Season" if kind == YEAR else "Year", labels))
        return fields

    def measures(self) -> list[Field]:
        """A column of figures for each measure, or one that is called Value."""
        columns_by_measure: dict[str, dict[str, int]] = {}
        for at, period in self._periods.items():
            columns_by_measure.setdefault(self._crosstab.measures.get(at, "Value"), {})[period] = at
        return [self._measure(name, columns) for name, columns in columns_by_measure.items()]

    def _measure(self, name: str, column_of_period: dict[str, int]) -> Field:
        figures = []
        for row, at in self._cells:
            column = column_of_period.get(self._periods[at])
            figures.append("" if column is None else self._grid.columns[column][row])
        # A plain Value comes from the whole grid, and so has no position.
        position = min(column_of_period.values()) + self._grid.first_column if self._crosstab.measures else 0
        return self._field(name, figures, position)

    def _names(self, stub: int, inner_stubs: list[int]) -> dict[int, str]:
        """The name beside each row. In an outline, a name stands only on the first of its rows."""
        columns = self._grid.columns
        names = [columns[stub][row] for row in self._rows]
        all_have_inner_name = all(any(columns[inner][row] for inner in inner_stubs) for row in self._rows)
        if names[0] and all_have_inner_name:
            names = filled_down(names)
        return dict(zip(self._rows, names, strict=True))

    def _field(self, name: str, cells: list[str], position: int = 0) -> Field:
        return Field.of(name, cells, position, self._crosstab.scan.language)


def _note_on_columns_left_out(crosstab: Crosstab, rows: list[int]) -> list[str]:
    """On the columns that are neither periods nor stubs, such as Total."""
    scan = crosstab.scan
    read = {*crosstab.stubs(), *crosstab.labels}
    names = []
    for at in range(min(read), len(scan.kinds)):
        heading = crosstab.heading(at)
        if at in read or role_of(heading):
            continue
        if heading or any(scan.kinds[at][row] == NUMBER for row in rows):
            names.append(repr(heading or at + scan.grid.first_column))
    if not names:
        return []
    noun = "column" if len(names) == 1 else "columns"
    return [f"Left out the {noun} {listing(names)}."]


def _notes_on_partial_years(crosstab: Crosstab, rows: list[int], side: Side | None) -> list[str]:
    """On each heading such as 2024 YTD."""
    columns = crosstab.scan.grid.columns
    headings = [columns[at][crosstab.header] for at in crosstab.labels]
    if side:
        headings += [columns[side.column][row] for row in rows]
    return [
        f"Took {heading!r} for that year's figures so far, not for running totals."
        for heading in dict.fromkeys(filter(is_partial, headings))
    ]
