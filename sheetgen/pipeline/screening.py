"""What in the data is no ordinary history: zeros before a launch, shut seasons, and periods to leave out."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.effects import CLOSED
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.forecast_methods import METHODS
from sheetgen.core.remarks import AUTO_MARK
from sheetgen.core.remedies import flag, spell
from sheetgen.core.series import Series, seasons
from sheetgen.core.spans import runs, span_labels
from sheetgen.core.spec import FEWEST_FIGURES
from sheetgen.pipeline import calendars
from sheetgen.pipeline.exclude_option import WORDS, ends_of, items_of, lacks, rows_within
from sheetgen.reference.case import Floats
from sheetgen.reference.data import one_offs
from sheetgen.workbook.template import Template

#: With more zeros than this share, outside shut seasons, they are part of the series.
_FEW_ZEROS = 0.1
#: In hours. A shorter run of zeros may come every week.
_LONG_WEEKEND = 72


class Mark(NamedTuple):
    sign: str
    reason: str


Marks = dict[int, Mark]


@dataclass(frozen=True)
class Screening:
    series: Series
    marks: Marks = field(default_factory=dict)
    #: From 0.
    shut: tuple[int, ...] = ()
    #: Whether one-offs are sought.
    seeks: bool = False
    notes: tuple[str, ...] = ()
    #: The rows on a holiday, in an event, and closed.
    named: Mapping[str, set[int]] = field(default_factory=dict)

    @property
    def judged(self) -> Floats:
        """The figures, with NaN for those that are left out or shut."""
        values = self.series.values.copy()
        values[[row for row in (*self.marks, *self.named.get(CLOSED, ())) if row < len(values)]] = np.nan
        return np.where(np.isin(seasons(self.series, len(values)) - 1, self.shut), np.nan, values)


def period_of(series: Series) -> int | None:
    """Years have no season."""
    return series.period or (1 if series.frequency == "yearly" else None)


def screen(series: Series, template: Template, chosen: Mapping[str, Any]) -> Screening:
    options = {"model": "auto", "forecast": "linear", "exclude": "", **template.defaults, **chosen}
    if not template.method.seasonal or not (period := period_of(series)):
        return Screening(series)
    auto, model = options["forecast"] == "auto", options["model"]
    asked = items_of(options["exclude"])
    found = Screening(series, seeks="auto" in asked or (auto and not {"none", "manual"} & set(asked)))
    found = _with_typed_marks(found, asked)
    # One zero is too little to change a named method's figures for.
    if auto or (template.method.shut_seasons and model != "additive" and not series.values[:2].any()):
        found = _from_launch(found, FEWEST_FIGURES if auto else max(2 * period, FEWEST_FIGURES))
    found = replace(
        found, named=calendars.listed(found.series, options, len(found.series)).rows(found.series)
    )
    # An interpolation says nothing of what a holiday or an event is worth.
    found = _with_gaps_marked(found, {row for rows in found.named.values() for row in rows})
    if (
        model in ("auto", "multiplicative")
        and template.method.shut_seasons
        and METHODS[options["forecast"]].skips
    ):
        found = _with_shut_seasons(found)
    if model != "additive":
        # If the zeros are all shut seasons or one-offs, the model can be multiplicative.
        tried = with_one_offs(found, logs=True)
        if model != "auto" or not np.any(tried.judged <= 0):
            # Nor is a straight line into or out of a shut season any estimate.
            return _with_gaps_marked(tried, range(len(tried.series) if tried.shut else 0))
    return with_one_offs(replace(found, shut=()), logs=False)


def _with_typed_marks(found: Screening, asked: list[str]) -> Screening:
    series, marks, notes = found.series, Marks(), []
    if "none" in asked and len(asked) > 1:
        raise SheetgenError(
            f"{spell('exclude', 'none')} goes with nothing else. Drop it, or the rest.", option="exclude"
        )
    if "none" not in asked:
        reasons = series._typed.get("exclude_reason", {})
        for row, sign in series._typed.get("exclude", {}).items():
            if 0 <= row < len(series):
                marks[row] = Mark(sign if isinstance(sign, str) else "x", str(reasons.get(row, "")))
        if marks:
            notes.append(f"The workbook's marks are kept: {span_labels(series, sorted(marks))} left out.")
    named = [row for item in asked if item not in WORDS for row in _rows(series, item)]
    marks |= dict.fromkeys(named, Mark("x", f"named by {flag('exclude')}"))
    return replace(found, marks=marks, notes=tuple(notes))


def _rows(series: Series, item: str) -> range:
    for text in ends_of(item):
        if lacks(series, text):
            extent = span_labels(series, range(len(series)))
            message = f"{spell('exclude')} names {text}, which is not in the data ({extent}). Correct it."
            raise SheetgenError(message, option="exclude").at(series.source)
    return rows_within(series, item)


def _from_launch(found: Screening, fewest: int) -> Screening:
    """Zeros at the start, for longer than any later ones last, come before there was anything to count."""
    series, values = found.series, found.series.values
    lead = int(np.argmax(values != 0))
    season, later = seasons(series, len(series)), np.arange(len(series)) >= lead
    opens = np.isin(season, season[later & (values > 0)]) | ~np.isin(season, season[later])
    zeros = np.flatnonzero((values == 0)[opens & later])
    longest = max(map(len, runs(zeros.tolist())), default=0)
    # Among scattered zeros, a run of them must be twice as long to stand out.
    if (
        opens[:lead].sum() <= 2 * longest
        or np.nanmin(values) < 0
        or np.isnan(values[lead])
        or len(series) - lead < fewest
    ):
        return found
    start = series.start and series.frequency and timeline.advance(series.start, series.frequency, lead)
    typed = {name: {row - lead: cell for row, cell in cells.items()} for name, cells in series._typed.items()}
    launched = replace(
        series, values=values[lead:], start=start or None, first_season=int(season[lead]), _typed=typed
    )
    note = f"The zeros of {span_labels(series, range(lead))} come before the launch, and are dropped."
    marks = {row - lead: mark for row, mark in found.marks.items() if row >= lead}
    return replace(found, series=launched, marks=marks, notes=(*found.notes, note))


def _with_shut_seasons(found: Screening) -> Screening:
    values, period = found.judged, found.series.period or 1
    season = seasons(found.series, len(values)) - 1
    zeros, others = (np.bincount(season, test, period) for test in (values == 0, np.abs(values) > 0))
    shut = np.flatnonzero((zeros >= 2) & (others == 0)).tolist()
    return replace(found, shut=tuple(shut)) if len(values) >= 2 * period and len(shut) < period else found


def with_one_offs(found: Screening, logs: bool) -> Screening:
    series = found.series
    if not found.seeks:
        return found
    # A long closure would bend the level that one-offs are measured from, so it goes first.
    fewest = _LONG_WEEKEND if series.frequency == "hourly" else max(series.period or 1, 6)
    closure = Mark(AUTO_MARK, "zero for long: taken for a closure")
    found = replace(
        found, marks=dict.fromkeys(one_offs.closures(found.judged, fewest), closure) | found.marks
    )
    values = found.judged
    if logs and np.mean(values <= 0) > _FEW_ZEROS:
        return found
    # A holiday or an event has its own factor, unless it is zero.
    named = np.isin(np.arange(len(values)), [row for rows in found.named.values() for row in rows])
    values = np.where(named & (values != 0), np.nan, values)
    ones = one_offs.find(values, seasons(series, len(series)) - 1, series.period or 1, logs)
    marks = {one.row: Mark(AUTO_MARK, _reason(values[one.row], one, len(values))) for one in ones}
    return replace(found, marks=found.marks | marks)


def _reason(value: float, one: one_offs.OneOff, count: int) -> str:
    usual = f"{one.usual:,.0f}" if abs(one.usual) >= 100 else f"{one.usual:.3g}"
    what = "zero" if value == 0 else "far above the usual" if value > one.usual else "far below the usual"
    if one.row in (0, count - 1):
        what = "looks incomplete"
    return f"{what}: about {usual} was expected"


def _with_gaps_marked(found: Screening, among: Container[int]) -> Screening:
    gaps = [row for row in np.flatnonzero(np.isnan(found.series.values)).tolist() if row in among]
    return replace(found, marks=dict.fromkeys(gaps, Mark("x", "a gap in the data")) | found.marks)


def notes_on(found: Screening, marked: Floats) -> list[str]:
    """`marked` says which marks stood, once the calendar effects were known."""
    series, notes = found.series, list(found.notes)
    if found.shut:
        names = timeline.season_names(series.frequency, series.period or 1)
        notes.append(
            f"Always zero, and so forecast as 0: {listing([names[season] for season in found.shut])}."
        )
    carried = series._typed.get("exclude", {})
    if own := sorted(
        row
        for row, mark in found.marks.items()
        if mark.sign == AUTO_MARK and row not in carried and marked[row]
    ):
        why = f" ({found.marks[own[0]].reason})" if len(own) == 1 else ""
        notes.append(
            f"Left out as a one-off: {span_labels(series, own)}{why}. "
            f"To count it, clear the mark or add {flag('exclude', 'none')}."
        )
    return notes
