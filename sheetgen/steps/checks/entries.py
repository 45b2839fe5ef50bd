"""The checks of what was typed or pasted: the figures, their dates, and how many there are.

They read no result, so they come before the method. In a workbook with spare rows they give `ready`, and
while that is 0 the method shows empty cells and the verdict says why.
"""

from collections.abc import Callable

from sheetgen.core import check_order
from sheetgen.core.check_order import BARE_YEARS, FIRST_DATES, TRAILING_ZEROS
from sheetgen.core.timeline import serial_of
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr, Fixed, Operand, Whole
from sheetgen.formula.functions import (
    COUNT,
    COUNTBLANK,
    COUNTIF,
    COUNTIFS,
    IF,
    IFERROR,
    INT,
    ISNA,
    ISNUMBER,
    MAX,
    MIN,
    NOT,
    OR,
    ROWS,
    TRIM,
)
from sheetgen.steps.builder import Builder
from sheetgen.steps.calendar import time_axis
from sheetgen.steps.checks import verdicts
from sheetgen.steps.subjects import Subject


def add(m: Builder) -> None:
    with m.home(Subject.CHECKS, "Checks"):
        if m.spec.rolling:
            _sort_entries(m)
        status = None
        for name, statuses in check_order.of_entries(m.spec).items():
            for one in statuses:
                heading, passes = _CHECKS[one]
                verdicts.check(m, one, passes(m), heading)
            if statuses or status is not None:
                status = verdicts.status_so_far(m, name, statuses, status)
        if m.spec.rolling:
            ready = IF(m.one("status_figures").eq("sound"), 1, 0)
            meaning = "1 if the checks above pass. Until then, every result is an empty cell."
            m.scalar("ready", ready, "Ready to forecast", meaning, Unit.COUNT, family="checks")


def holds_no_text(cells: Whole) -> Expr:
    """Whether each cell is a number or empty."""
    return (COUNT(cells) + COUNTBLANK(cells)).eq(ROWS(cells))


def _sort_entries(m: Builder) -> None:
    """Add what each row holds, and the count of figures. A link that gives "" or #N/A is still waiting."""
    value = m["value"]
    text_or_nothing = IFERROR(IF(TRIM(value).eq(""), 0, -1), -1)
    content = IF(ISNUMBER(value), 1, IF(ISNA(value), 0, text_or_nothing))
    with m.home(Subject.WORKINGS):
        meaning = "1 for a figure, 0 for a cell that is empty or waits for one, and −1 for text or an error."
        entry = m.column("entry", content, "Entry", meaning, Unit.COUNT, waits=False)
    meaning = "How many figures have been entered."
    m.scalar("figure_count", COUNTIF(entry.all(), 1), "Figures entered", meaning, Unit.COUNT, family="checks")


def _filled(m: Builder) -> Expr:
    """How many rows should hold a figure and its date."""
    return m.one("figure_count") if m.spec.rolling else ROWS(m["value"].all())


def _steps(m: Builder, criterion: Operand, rows: Expr) -> Expr:
    """How many of the first `rows` dates have such a step from the date above."""
    step = m["date_step"]
    return COUNTIFS(step.all(), criterion, m["t"].over(step), "<=" & rows)


def _counted(m: Builder) -> list[Operand]:
    """The criteria for the periods that are neither marked nor closed."""
    criteria: list[Operand] = []
    if m.spec.excluding:
        criteria += [m["marked"].all(), 0]
    if m.spec.effects.events:
        criteria += [m["closed"].over(m["value"]), 0]
    return criteria


def _has_a_figure(m: Builder) -> Expr:
    return COUNTIF(m["entry"].all(), 0) < ROWS(m["entry"].all())


def _has_a_heading(m: Builder) -> Expr:
    return NOT(ISNUMBER(m.one("value_heading")))


def _starts_with_no_bare_year(m: Builder) -> Expr:
    first = Fixed("period")
    earliest, latest = BARE_YEARS
    return IF(ISNUMBER(first), OR(first < earliest, first > latest), True)


def _runs_oldest_first(m: Builder) -> Expr:
    return 2 * _steps(m, -1, _filled(m)) < MAX(_filled(m), 1)


def _has_the_frequency(m: Builder) -> Expr:
    first = MIN(_filled(m), FIRST_DATES)
    return 2 * _steps(m, 0, first) < MAX(first, 1)


def _has_no_text(m: Builder) -> Expr:
    if m.spec.rolling:
        return COUNTIF(m["entry"].all(), -1).eq(0)
    return holds_no_text(m["value"].all())


def _has_no_gap(m: Builder) -> Expr:
    if m.spec.rolling:
        entry = m["entry"]
        return COUNTIFS(entry.all(), 1, m["t"].over(entry), "<=" & _filled(m)).eq(_filled(m))
    return COUNT(m["value"].all()).eq(_filled(m))


def _has_every_date(m: Builder) -> Expr:
    return _steps(m, ">=-1", _filled(m)).eq(_filled(m))


def _has_nothing_underneath(m: Builder) -> Expr:
    return NOT(ISNUMBER(Fixed("value", m.spec.rows)))


def _has_dates_in_step(m: Builder) -> Expr:
    return _steps(m, 1, _filled(m)).eq(_filled(m))


def _does_not_end_in_zeros(m: Builder) -> Expr:
    """Where zeros are ordinary figures, only a run of them to the very last row is suspect."""
    value = m["value"]
    latest = m["t"].over(value), ">" & _filled(m) - TRAILING_ZEROS, m["t"].over(value), "<=" & _filled(m)
    passes = COUNTIFS(value.all(), 0, *latest, *_counted(m)) < TRAILING_ZEROS
    return passes if m.spec.takes_no_zero else OR(_filled(m) < ROWS(value.all()), passes)


def _has_enough(m: Builder) -> Expr:
    return _filled(m) >= m.spec.fewest


def _is_positive(m: Builder) -> Expr:
    return COUNTIFS(m["value"].all(), "<=0", *_counted(m)).eq(0)


def _starts_as_the_grid_does(m: Builder) -> Expr:
    """A grid takes each season from fixed rows. Weeks must keep their dates, as some years have 53."""
    if m.spec.frequency == "weekly" and m.spec.start:
        return INT(Fixed("period")).eq(int(serial_of(m.spec.start)))
    return time_axis.season_of(m, Fixed(time_axis.position(m).name)).eq(m.spec.first_season)


#: By its status, each check's heading and what makes it pass.
_CHECKS: dict[str, tuple[str, Callable[[Builder], Expr]]] = {
    "empty": ("There are data", _has_a_figure),
    "heading": ("The heading is no figure", _has_a_heading),
    "year": ("The first date is no bare year", _starts_with_no_bare_year),
    "reversed": ("Oldest first", _runs_oldest_first),
    "frequency": ("The frequency is right", _has_the_frequency),
    "text": ("No text among the figures", _has_no_text),
    "data": ("No figure is missing", _has_no_gap),
    "undated": ("Every figure has a date", _has_every_date),
    "overflow": ("No figure under the table", _has_nothing_underneath),
    "dates": ("Dates are in step", _has_dates_in_step),
    "zeros": ("No run of zeros at the end", _does_not_end_in_zeros),
    "length": ("Enough data", _has_enough),
    "positive": ("Data are positive", _is_positive),
    "seasons": ("The first season fits the grid", _starts_as_the_grid_does),
}
