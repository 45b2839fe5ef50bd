"""The column of data, `value`, and what every later step needs to know about it.

A gap gets an interpolation until the real figure is typed over it. With spare rows, `in_use` says how
far the figures reach. `count` and the logarithms are added here too.
"""

from dataclasses import replace

from sheetgen.core.spans import gap_runs
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import ABS, COUNT, IF, ISNUMBER, LN, MAX, MIN, SUM
from sheetgen.steps.bounds import NOT_NEGATIVE, POSITIVE
from sheetgen.steps.builder import Builder, Column, Content
from sheetgen.steps.checks import entries
from sheetgen.steps.data import exclusion
from sheetgen.steps.subjects import Subject

#: A typed figure that is this close to the interpolation, relatively, counts as the interpolation.
_SAME = 1e-12
_IN_USE = "1 while there is an unbroken run of usable figures down to this row."


def add(m: Builder) -> None:
    value = m.ahead("value")
    fills = _interpolations(m, value)
    meaning = "The data. Change any figure and everything follows."
    m.column("value", Role.DATA, "{name}", meaning, Unit.DATA, special=fills, waits=False)
    if m.spec.needs_positive:
        m.bound("value", NOT_NEGATIVE if m.spec.shut else POSITIVE)
    _mark_gaps(m)
    check_entries(m)
    if m.spec.rolling:
        unbroken = IF(ISNUMBER(value), m.ahead("in_use")[-1], 0)
        first: dict[int, Content] = {0: m.one("ready") if m.spec.waits else IF(ISNUMBER(value), 1, 0)}
        m.column("in_use", unbroken, "In use", _IN_USE, Unit.COUNT, special=first, waits=False)
    if fills:
        same = {row: IF(ABS(value - fill) <= _SAME * ABS(value), 1, 0) for row, fill in fills.items()}
        meaning = "1 where a gap is still filled by interpolation; 0 once the real figure is typed over it."
        if m.spec.rolling:
            same = {row: IF(m["in_use"].eq(1), flag, 0) for row, flag in same.items()}
        m.column("filled", None, "Filled gap", meaning, Unit.COUNT, special=same, waits=False)
    add_count_and_logs(m)


def check_entries(m: Builder) -> None:
    """Add the column of marks, and the checks of everything that is typed."""
    if m.spec.excluding:
        exclusion.add_marks(m)
    if m.conventions.seasonal:
        entries.add(m)


def add_earlier(m: Builder, whole: Builder) -> None:
    """Add the back-test's data: those of `whole`, without the periods that are held out."""
    if m.spec.rolling:
        meaning = "1 on the rows before the periods that are held out."
        m.column("in_use", whole["in_use"][m.options.horizon], "In use", meaning, Unit.COUNT, waits=False)
    m.column("value", whole["value"], "{name}", "The data before the periods that are held out.", Unit.DATA)
    if m.spec.excluding:
        exclusion.add_marks(m)
    add_count_and_logs(m)


def add_count_and_logs(m: Builder) -> None:
    value = m["value"]
    count = SUM(m["in_use"].all()) if m.spec.rolling else COUNT(value.all())
    m.scalar("count", count, "Periods of data, n", "How many figures there are.", Unit.COUNT)
    if m.spec.waits and not m.parent:
        _wait_until_ready(m)
    if m.spec.excluding:
        exclusion.add(m)
    if m.options.model == "log":
        m.column(
            "log_value", LN(m.figure), "Logarithm", "The natural logarithm, which is what is decomposed."
        )


def _wait_until_ready(m: Builder) -> None:
    """From here on, every formula shows "" while a check of the entries fails."""
    if not m.spec.excluding:
        meaning = "The figure, but empty where a link still waits for one."
        with m.home(Subject.WORKINGS):
            m.column("figure_in_use", m["value"], "Figure in use", meaning, Unit.VALUE)
    m.ready = m.one("ready")


def lowest(m: Builder) -> Expr:
    """The cell of the lowest figure, which is added when it is first asked for."""
    if "lowest" not in m:
        meaning = "Its sign says whether the series can be negative."
        m.scalar("lowest", MIN(m.figure.all()), "Lowest figure", meaning, Unit.VALUE)
    return m.one("lowest")


def largest(m: Builder) -> Expr:
    """The cell of the largest size of a figure, which is added when it is first asked for."""
    if "largest" not in m:
        y = m.y.all()
        meaning = "The size that rounding is measured against."
        with m.home(Subject.CHECKS, "Checks"):
            m.scalar("largest", MAX(MAX(y), -MIN(y)), "Largest figure", meaning)
    return m.one("largest")


def _interpolations(m: Builder, value: Column) -> dict[int, Expr]:
    """A straight line between the figures on either side of each run of gaps."""
    fills = {}
    for run in gap_runs(m.spec):
        for row in run:
            before = value[run.start - 1 - row]
            after = value[run.stop - row]
            fill = before + (after - before) * (row - run.start + 1) / (len(run) + 1)
            fills[row] = IF(ISNUMBER(after), fill, "") if m.spec.rolling else fill
    return fills


def _mark_gaps(m: Builder) -> None:
    """Give the interpolations the role of gaps, since the user may type over them."""
    block = m.blocks["value"]
    parts = tuple(replace(part, role=Role.GAP) if part.expr else part for part in block.parts)
    m.blocks["value"] = replace(block, parts=parts)
