"""Takes the deseasonalized series, and gives a second, longer season, such as the year in daily data.

The long cycle is cut into slots, such as the weeks of a year. A slot's effect is its mean distance from a
moving average of one long cycle, times a weight that says how well the other cycles predict each one.
"""

import numpy as np

from sheetgen.core import second_season as slots_of
from sheetgen.core.effects import WEEKS
from sheetgen.core.remarks import ROUNDING
from sheetgen.reference.calendar import events
from sheetgen.reference.calendar.time_axis import days_of
from sheetgen.reference.case import Case, Floats, Integers, Known

#: A second season is worth having if the other cycles predict this share of a cycle's pattern,
_LEAST_SLOPE = 0.4
#: and if that prediction removes this share of the cycle's sum of squares.
_LEAST_GAIN = 0.02
#: The inputs that hold the weights. Where weekends have slots of their own, they have a weight too.
WEIGHTS = ("second_weight", "weekend_weight")


def estimate(case: Case, ordinary: Floats) -> Known:
    """`second_effect` for the figures and the forecasts, and its workings."""
    spec = case.spec
    slot = _slots(case)
    deviations = _deviations(case, ordinary)
    parts = slots_of.parts(spec)
    sums, counts = _sums(slot[: case.n], deviations["second_deviation"], parts[-1].stop)
    means = [_means(sums[part], counts[part], spec.effects.yearly) for part in parts]
    sizes = np.concatenate(
        [case.input(weight) * (mean - mean.mean()) for weight, mean in zip(WEIGHTS, means, strict=False)]
    )
    groups = slots_of.groups(spec)
    group_sizes = np.array([_group_size(sizes, runs) for runs in groups.values()])
    return deviations | {
        "slot": slot + 1,
        "slot_name": case.given.get("slot_name", slots_of.slot_names(spec)),
        "slot_number": np.arange(1.0, len(sums) + 1),
        "slot_sum": sums,
        "slot_count": counts,
        "slot_mean": np.concatenate(means),
        "slot_size": sizes,
        "slot_worth": events.worth(case, sizes),
        "group_name": case.given.get("group_name", list(groups)),
        "group_worth": events.worth(case, group_sizes),
        "second_effect": sizes[slot],
    }


def _group_size(sizes: Floats, runs: list[tuple[range, int]]) -> float:
    """The effect of a group of slots, such as December's weekdays and weekends, each with its weight."""
    means = [sizes[slots].mean() for slots, _ in runs]
    return float(np.average(means, weights=[weight for _, weight in runs]))


def weights(case: Case, ordinary: Floats) -> list[float]:
    """How far to trust each table of slots, from 0 to 1, by predicting each cycle from the others."""
    slot = _slots(case)[: case.n]
    deviation = _deviations(case, ordinary)["second_deviation"]
    cycles_back = (case.n - case.t).astype(int) // case.spec.effects.second
    rounding = ROUNDING * np.nanmax(np.abs(ordinary))
    found = []
    for part in slots_of.parts(case.spec):
        rows = (slot >= part.start) & (slot < part.stop) & ~np.isnan(deviation)
        actual = deviation[rows]
        predicted = _from_other_cycles(case, actual, slot[rows] - part.start, cycles_back[rows], len(part))
        found.append(_weight(actual, predicted, case.n / case.spec.effects.second, rounding))
    return found


def _from_other_cycles(case: Case, deviation: Floats, slot: Integers, cycle: Integers, slots: int) -> Floats:
    """For each deviation, its slot's effect as the other cycles alone would give it."""
    sums, counts = _sums(slot, deviation, slots)
    predicted = np.zeros(len(deviation))
    cycle_starts = np.flatnonzero(np.diff(cycle)) + 1
    for rows in np.split(np.arange(len(deviation)), cycle_starts):
        own_sums, own_counts = _sums(slot[rows], deviation[rows], slots)
        others = _means(sums - own_sums, counts - own_counts, case.spec.effects.yearly)
        predicted[rows] = (others - others.mean())[slot[rows]]
    return predicted


def _weight(actual: Floats, predicted: Floats, cycles: float, rounding: float) -> float:
    """The slope of the deviations on their predictions, or 0 if those are not worth having."""
    actual = actual - actual.sum() / max(len(actual), 1)
    slope = np.clip(actual @ predicted / (predicted @ predicted), 0, 1)
    gain = 1 - np.sum((actual - slope * predicted) ** 2) / (actual @ actual)
    if slope >= _LEAST_SLOPE and gain >= _LEAST_GAIN and actual.std() > rounding:
        # The table has one cycle more than each prediction had, so it deserves a little more trust.
        return round(float(slope * cycles / (cycles - 1 + slope)), 3)
    return 0.0


def _slots(case: Case) -> Integers:
    """The slot of each figure and then of each forecast, from 0."""
    spec = case.spec
    rows = case.n + case.horizon
    position = (np.arange(rows) + slots_of.first_slot(spec)) % spec.effects.second
    if not spec.effects.yearly:
        return position
    if not spec.dated:
        return position * WEEKS // spec.effects.second
    days = days_of(case.calendar["date"][:rows])
    day_of_year = (days - days.astype("datetime64[Y]")).astype(int)
    week = np.minimum(day_of_year // 7, WEEKS - 1)
    if len(slots_of.parts(spec)) == 1:
        return np.asarray(week)
    # The weekends' slots follow those of the weekdays.
    return np.asarray(np.where(np.is_busday(days), week, week + WEEKS))


def _deviations(case: Case, ordinary: Floats) -> Known:
    """Each figure's distance from the average of the long cycle around it, and the workings.

    Near the ends, where that cycle does not fit, the nearest average is carried on along its slope.
    """
    n = case.n
    length = case.spec.effects.second
    total, count = events.running_totals(ordinary)
    sums = total[length:] - total[:-length]
    counts = count[length:] - count[:-length]
    # Each average stands in the row at which its cycle ends.
    average = np.full(n, np.nan)
    average[length - 1 :] = sums / np.maximum(counts, 1)
    slope = (average[-1] - average[min(length, n) - 1]) / max(n - length, 1)

    wanted_end = np.arange(1, n + 1) + length // 2
    end = np.clip(wanted_end, length, n)
    return {
        "ordinary_total": total[1:],
        "ordinary_count": count[1:],
        "long_average": average,
        "long_slope": slope,
        "long_end": end,
        "second_deviation": ordinary - average[end - 1] - slope * (wanted_end - end),
    }


def _sums(slot: Integers, values: Floats, slots: int) -> tuple[Floats, Floats]:
    """The sum and the count of each slot's values that exist."""
    sums = np.bincount(slot, np.nan_to_num(values), slots)
    counts = np.bincount(slot, ~np.isnan(values), slots)
    return sums.astype(float), counts.astype(float)


def _means(sums: Floats, counts: Floats, pooled: bool) -> Floats:
    """Each slot's mean. A week of the year is `pooled` with the weeks before and after it."""
    if pooled:
        sums = np.roll(sums, 1) + sums + np.roll(sums, -1)
        counts = np.roll(counts, 1) + counts + np.roll(counts, -1)
    return sums / np.maximum(counts, 1)
