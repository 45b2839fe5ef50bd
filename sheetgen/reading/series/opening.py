"""Series that are shut at the same times in every cycle: on Sundays, at night, in winter."""

from dataclasses import dataclass

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.remedies import spell
from sheetgen.reading.arrays import Ints, distinct
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.spacing import DAY, Spacing, weekday_of
from sheetgen.reading.series.rows import Frame, Rows

DATES_DROPPED = (
    "That drops the dates, which holidays and events need. To keep them, drop --period and use --gaps zero."
)


@dataclass(frozen=True)
class Opening:
    """The steps of each day, week or year that have values. Given their number as --period, a cycle."""

    steps: Spacing
    cycles: Spacing
    #: The open steps, counted from the start of a cycle.
    slots: Ints
    #: Which steps have no value, in words.
    shut: str

    @property
    def advice(self) -> str:
        """Zeros come first, since they keep the dates. Steps that are no frequency have none to keep."""
        count = len(self.slots)
        if not self.steps.frequency:
            return f"{self.shut}: to leave the gaps out, use {spell('period', count)}."
        return (
            f"{self.shut}. If the gaps are shut times, use {spell('gaps', 'zero')}, which keeps the dates. "
            f"To leave those times out and lose the dates, set {spell('period')} to {count}."
        )

    def number(self, rows: Rows) -> tuple[Ints, Frame]:
        rows.keep(np.isin(_slots(rows.ticks, self.steps, self.cycles), self.slots))
        places = np.searchsorted(self.slots, _slots(rows.ticks, self.steps, self.cycles))
        count = len(self.slots)
        rows.notes.append(f"Took the {count} times in each cycle that have values, and left out the rest.")
        rows.notes += [DATES_DROPPED] if self.steps.frequency else []

        def step(number: int) -> int:
            opens = self.cycles.starts(np.array([number // count]))
            return int(self.steps.number(opens)[0] + self.slots[number % count])

        frame = Frame(None, lambda at: self.steps.label(step(at)), lambda at: self.steps.start(step(at)))
        return self.cycles.number(rows.ticks) * count + places, frame


def opening_times(rows: Rows, steps: Spacing) -> Opening | None:
    ticks = rows.ticks[rows.present]
    if steps.length < DAY and DAY % steps.seconds == 0 and steps.origin == 0:
        cycles = Spacing(seconds=DAY, weekdays=tuple(distinct(weekday_of(ticks)).tolist()))
    elif steps.seconds == DAY or steps.months == 1:
        cycles = spacing.named("yearly" if steps.months else "weekly")
    else:
        return None
    slots = distinct(_slots(ticks, steps, cycles))
    whole = len(steps.weekdays) if steps.seconds == DAY else round(cycles.length / steps.length)
    if not 1 < len(slots) < whole or len(distinct(steps.number(ticks))) < 2 * len(slots):
        return None
    if steps.length < DAY:
        shut = f"Only {len(slots)} times of day have"
    else:
        names = timeline.MONTHS if steps.months else timeline.DAYS[:whole]
        shut = f"No {' or '.join(name for slot, name in enumerate(names) if slot not in slots)} has"
    return Opening(steps, cycles, slots, f"{shut} a value")


def _slots(ticks: Ints, steps: Spacing, cycles: Spacing) -> Ints:
    return steps.number(ticks) - steps.number(cycles.starts(cycles.number(ticks)))
