"""Takes rows with dates, and finds whether they are shut at the same times in every cycle.

A shop has no figure on Sundays or at night, and a campsite none in winter. Such gaps are no missing data, so
they get advice of their own, and --period can make a cycle of the open times alone.
"""

from dataclasses import dataclass

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.remedies import Note, Remedy, spell
from sheetgen.reading.arrays import Ints, distinct
from sheetgen.reading.messages import Topic
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.spacing import DAY, Spacing, weekday_of
from sheetgen.reading.series.rows import Frame, Rows

DATES_DROPPED = Note(
    "That drops the dates, which holidays and events need. To keep them, drop --period and use --gaps zero.",
    [Remedy.of(period=None, gaps="zero")],
    Topic.DATES_DROPPED,
)
#: It takes the figures of so many cycles to show that the same times are shut in each.
_FEWEST_CYCLES = 2


@dataclass(frozen=True)
class Opening:
    """The hours of each day, days of each week or months of each year in which a series has values."""

    #: The spacing of the values, such as hours.
    steps: Spacing
    #: The spacing in which the open times come round, such as days.
    cycles: Spacing
    #: The open steps, counted from the start of a cycle.
    slots: Ints
    #: Which steps have no value, in words: "No Sun has a value".
    shut: str

    @property
    def advice(self) -> Note:
        """What to do about the gaps. Zeros keep the dates, but steps such as 30 minutes have none to keep."""
        count = len(self.slots)
        if not self.steps.frequency:
            leave_out = Remedy.of(period=count)
            return Note(f"{self.shut}: to leave the gaps out, use {leave_out}.", [leave_out])
        zero = Remedy.of(gaps="zero")
        said = (
            f"{self.shut}. If the gaps are shut times, use {zero}, which keeps the dates. "
            f"To leave those times out and lose the dates, set {spell('period')} to {count}."
        )
        return Note(said, [zero])

    def number(self, rows: Rows) -> tuple[Ints, Frame]:
        """Drop the rows at shut times, and number the rest so that each open time follows the one before."""
        rows.keep(np.isin(_slots(rows.ticks, self.steps, self.cycles), self.slots))
        count = len(self.slots)
        rows.notes.append(f"Took the {count} times in each cycle that have values, and left out the rest.")
        if self.steps.frequency:
            rows.notes.append(DATES_DROPPED)
        within_cycle = np.searchsorted(self.slots, _slots(rows.ticks, self.steps, self.cycles))
        frame = Frame(
            None,
            label=lambda number: self.steps.label(self._step(number)),
            start=lambda number: self.steps.start(self._step(number)),
        )
        return self.cycles.number(rows.ticks) * count + within_cycle, frame

    def _step(self, number: int) -> int:
        """The number among all steps, shut ones too, of the open time with this number."""
        cycle, within_cycle = divmod(number, len(self.slots))
        first_step = self.steps.number(self.cycles.starts(np.array([cycle])))[0]
        return int(first_step + self.slots[within_cycle])


def opening_times(rows: Rows, steps: Spacing) -> Opening | None:
    """None unless some steps of the cycle never have a value, and at least two do."""
    ticks = rows.ticks[rows.present]
    cycles = _cycles_of(ticks, steps)
    if cycles is None:
        return None
    slots = distinct(_slots(ticks, steps, cycles))
    in_cycle = len(steps.weekdays) if steps.seconds == DAY else round(cycles.length / steps.length)
    if not 2 <= len(slots) < in_cycle:
        return None
    if len(distinct(steps.number(ticks))) < _FEWEST_CYCLES * len(slots):
        return None
    return Opening(steps, cycles, slots, _shut_in_words(steps, slots))


def _cycles_of(ticks: Ints, steps: Spacing) -> Spacing | None:
    """Years for months, weeks for days, and for steps that divide a day, the weekdays that have values."""
    if steps.months == 1:
        return spacing.named("yearly")
    if steps.seconds == DAY:
        return spacing.named("weekly")
    if steps.length < DAY and DAY % steps.seconds == 0 and steps.origin == 0:
        return Spacing(seconds=DAY, weekdays=tuple(distinct(weekday_of(ticks)).tolist()))
    return None


def _shut_in_words(steps: Spacing, slots: Ints) -> str:
    if steps.length < DAY:
        return f"Only {len(slots)} times of day have a value"
    names = timeline.MONTHS if steps.months else timeline.DAYS[: len(steps.weekdays)]
    shut = [name for slot, name in enumerate(names) if slot not in slots]
    return f"No {' or '.join(shut)} has a value"


def _slots(ticks: Ints, steps: Spacing, cycles: Spacing) -> Ints:
    """How many steps after the start of its cycle each tick lies."""
    cycle_starts = cycles.starts(cycles.number(ticks))
    return steps.number(ticks) - steps.number(cycle_starts)
