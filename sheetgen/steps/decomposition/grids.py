"""Sets the ratios out in a grid of seasons and cycles, by links to the column of ratios.

Some courses show such a grid. A median or a medial average also needs one, because SUMIF cannot pick
out a season's ratios for them.
"""

from collections import defaultdict

from sheetgen.core.series import seasons
from sheetgen.core.timeline import cycle_word, season_names
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Cell, Expr, Whole, Window
from sheetgen.steps.builder import SEASON, Builder, Column
from sheetgen.steps.subjects import Subject

_CYCLE = "cycle"
_MEANING = "Copied from the period of that season and cycle."


def add(m: Builder, usable: Column) -> None:
    if m.conventions.ratios in ("sums", "beside") and m.options.average == "mean":
        return
    of_row = seasons(m.spec, m.spec.rows).tolist()
    # Each row that has a ratio, with its season counted from 0.
    rows = [(row, of_row[row] - 1) for row in usable.rows]
    with m.home(Subject.GRID, "Ratios by season and cycle"):
        if m.conventions.ratios == "by-cycle":
            _by_cycle(m, usable, rows)
        else:
            _by_season(m, usable, rows)


def of_season(m: Builder, season: int) -> Expr:
    """The range that holds a season's ratios; seasons count from 0."""
    if m.conventions.ratios == "by-cycle":
        names = [name for name, block in m.blocks.items() if block.family == m.prefix + "ratios_by_cycle"]
        return Window(names[0], 0, 0, through=names[-1])
    name = m[f"ratios_of_season_{season + 1}"].name
    return Whole(name, 0, m.blocks[name].length)


def _by_cycle(m: Builder, usable: Column, rows: list[tuple[int, int]]) -> None:
    """A row for each season, with its first ratio, its second and so on."""
    columns: dict[int, dict[int, Expr]] = defaultdict(dict)
    seen = [0] * m.period
    for row, season in rows:
        seen[season] += 1
        columns[seen[season]][season] = Cell(usable.name, row - season)
    word = cycle_word(m.spec.frequency, m.period)
    for number, cells in columns.items():
        name = f"ratios_of_cycle_{number}"
        heading = f"{word} {number}"
        m.column(
            name,
            None,
            heading,
            _MEANING,
            m.index_unit,
            domain=SEASON,
            special=cells,
            family="ratios_by_cycle",
        )


def _by_season(m: Builder, usable: Column, rows: list[tuple[int, int]]) -> None:
    """A row for each cycle of the calendar. A 53rd week takes a row of its own."""
    columns: list[dict[int, Expr]] = [{} for _ in range(m.period)]
    cycle = 0
    previous = -1
    for row, season in rows:
        if season <= previous:
            cycle += 1
        previous = season
        columns[season][cycle] = Cell(usable.name, row - m.period * cycle, step=m.period)
    domain = m.prefix + _CYCLE
    length = cycle + 1
    word = cycle_word(m.spec.frequency, m.period)
    m.column(
        "cycle_name",
        Role.TEXT,
        word,
        "The cycle that the row covers.",
        Unit.TEXT,
        domain=domain,
        length=length,
    )
    for season, heading in enumerate(season_names(m.spec.frequency, m.period)):
        m.column(
            f"ratios_of_season_{season + 1}",
            None,
            heading,
            _MEANING,
            m.index_unit,
            domain=domain,
            length=length,
            special=columns[season],
            family="ratios_by_season",
        )
