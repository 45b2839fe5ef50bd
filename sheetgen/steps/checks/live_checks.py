"""The checks that a workbook makes of its own data and workings, and their overall verdict `check`.

Each check is a cell that says OK or CHECK, and an error on the way counts as CHECK. The verdict names
the first that fails, so that someone who edits the workbook sees at once what broke.
"""

from sheetgen.core import remarks
from sheetgen.core.block_names import TEST, parse_name
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr, Fixed
from sheetgen.formula.functions import ABS, AND, COUNT, COUNTA, COUNTIFS, IF, IFERROR, MIN, ROWS, SUM
from sheetgen.steps.bounds import TOLERANCE
from sheetgen.steps.builder import Builder
from sheetgen.steps.calendar.time_axis import date_after
from sheetgen.steps.checks import footings
from sheetgen.steps.data.observations import largest
from sheetgen.steps.display import status_sentences
from sheetgen.steps.subjects import Subject

#: In days. A date that is nearer than this to another stands for the same period.
_HALF_A_PERIOD = {"monthly": 15, "weekly": 3.5, "hourly": 0.02}


def add(m: Builder) -> None:
    with m.home(Subject.CHECKS, "Checks"):
        meaning = "Differences below this share of the figures' size are rounding."
        tolerance = m.input("tolerance", "Check tolerance", meaning, Unit.TINY, TOLERANCE)
        size = largest(m)
        _rows(m)
        _signs(m)
        _calendar(m)
        of_data = _failing(m)
        if "parameters_in_range" in m:
            _check(m, "parameters", m.one("parameters_in_range").eq(1), "Parameters are in range")
        if m.spec.decomposed and m.conventions.classical:
            _indices(m, tolerance, size)
            meaning = "Moving average, ratios, indices and deseasonalized figures tie back to the data."
            _check(m, "rebuild", footings.hold(m, tolerance, size), "Steps cross-foot", meaning)
        of_method = status_sentences.first_of(_failing(m)[len(of_data) :], "sound")
        meaning = "The first check of the data that fails, if any."
        first: Expr = m.scalar(
            "status_data",
            status_sentences.first_of(of_data, "sound"),
            "Status of the data",
            meaning,
            Unit.CHECK,
            family="checks",
        )
        first = IF(first.eq("sound"), of_method, first)
        meaning = "The first check that fails, if any."
        status = m.scalar("status_check", first, "Status", meaning, Unit.CHECK, family="checks")
        said = status_sentences.verdict(status, status_sentences.sentence(m, status))
        m.scalar("check", said, "Overall check", meaning, Unit.VERDICT)


def _failing(m: Builder) -> list[tuple[Expr, str]]:
    """For each check so far: whether it fails, and its status."""
    checks = [name for name, block in m.blocks.items() if block.family == "checks"]
    return [(m.one(name).eq("CHECK"), parse_name(name).topic) for name in checks]


def _check(
    m: Builder, status: str, passes: Expr, heading: str, meaning: str = "", fails: str = "CHECK"
) -> None:
    """Add the cell `check_<status>`, which says OK, or else `fails`."""
    meaning = meaning or f"Fails if: {remarks.wording(m.spec)[status]}."
    said = IFERROR(IF(passes, "OK", fails), "CHECK")
    m.scalar(f"check_{status}", said, heading, meaning, Unit.CHECK, family="checks")


def _rows(m: Builder) -> None:
    """Check that the figures fill their rows, or under spare rows that they form one run."""
    value = m["value"].all()
    count = m.one("count")
    if not m.spec.rolling:
        _check(m, "data", count.eq(ROWS(value)), "Data are all numbers")
        return
    # A filled gap's formula shows "" once its neighbour is cleared, and COUNTA would count that.
    typed = COUNT(value) if m.spec.gaps else COUNTA(value)
    _check(m, "data", typed.eq(count), "No row is skipped")
    _check(m, "length", count >= m.spec.fewest, "Enough data")
    _check(m, "room", count < ROWS(value), "Spare rows are left")


def _signs(m: Builder) -> None:
    """Check that the figures are positive where the model needs that."""
    if m.spec.shut:
        opened = COUNTIFS(m["index"].all(), 0, m.figure.all(), ">0")
        passes = AND(MIN(m.figure.all()) >= 0, MIN(m.adjusted.all()) > 0, opened.eq(0))
        _check(m, "positive", passes, "Only shut seasons are zero")
    elif m.spec.needs_positive:
        _check(m, "positive", MIN(m.figure.all()) > 0, "Data are positive")


def _calendar(m: Builder) -> None:
    """Check what the user says about periods: the marks, the events and the dates."""
    if m.spec.excluding and m.spec.decomposed and m.conventions.classical:
        indices = [m[name].all() for name in ("season_index", TEST + "season_index") if name in m]
        _check(m, "marks", COUNT(*indices).eq(len(indices) * m.period), "Marks leave every season a ratio")
    if m.spec.effects.events:
        _check(m, "events", _events_in_order(m), "Events are in order")
    if m.spec.dated:
        _check(m, "dates", _dates_span_the_rows(m), "Dates span the rows")


def _events_in_order(m: Builder) -> Expr:
    """Whether no event has a fault, and no row was inserted: such a row has no workings, and no effect."""
    lists = [("event_first", "event_fault"), ("holiday_date", "holiday_day")]
    whole = (ROWS(m[typed].all()).eq(ROWS(m[worked].all())) for typed, worked in lists if typed in m)
    return AND(SUM(m["event_fault"].all()).eq(0), *whole)


def _dates_span_the_rows(m: Builder) -> Expr:
    """Whether the last date lies as far from the first as it should. Sorting the data upsets that."""
    rows = m.one("count") if m.spec.rolling else ROWS(m["value"].all())
    due = date_after(m, Fixed("period"), rows - 1)
    return ABS(m.last(m["period"]) - due) < _HALF_A_PERIOD.get(str(m.spec.frequency), 0.5)


def _indices(m: Builder, tolerance: Expr, size: Expr) -> None:
    """Check that the indices add up."""
    target = m.period * m.spec.neutral
    digits = m.options.round_indices
    allowed = tolerance * (target or size)
    meaning = f"They should add up to {target}."
    if digits is not None:
        allowed += m.period * 5 / 10 ** (digits + 1)
        meaning = f"They should add up to {target}, give or take their rounding."
    if not m.options.normalize:
        meaning = f"For information: normalized, they would add up to {target}."
    passes = ABS(m.one("index_total") - target) <= allowed
    _check(
        m, "indices", passes, "Indices add up", meaning, "CHECK" if m.options.normalize else "Not normalized"
    )
