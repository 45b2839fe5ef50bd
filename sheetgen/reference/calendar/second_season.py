"""A second season: each slot's mean distance from a long average, trusted as far as it predicts."""

import numpy as np

from sheetgen.core import second_season as slots_of
from sheetgen.core.effects import WEEKS
from sheetgen.reference.calendar import events
from sheetgen.reference.calendar.time_axis import days_of
from sheetgen.reference.case import Case, Floats, Integers, Known

#: It pays if other cycles predict this share of a cycle's pattern, and remove this share of its squares.
_LEAST_SLOPE, _LEAST_GAIN = 0.4, 0.02
WEIGHTS = ("second_weight", "weekend_weight")


def estimate(case: Case, ordinary: Floats) -> Known:
    spec, slot, known = case.spec, _slots(case), _deviations(case, ordinary)
    parts = slots_of.parts(spec)
    sums, counts = _sums(slot[: case.n], known["second_deviation"], parts[-1].stop)
    means = [_means(sums[part], counts[part], spec.effects.yearly) for part in parts]
    sizes = np.concatenate(
        [case.input(name) * (mean - mean.mean()) for name, mean in zip(WEIGHTS, means, strict=False)]
    )
    groups = slots_of.groups(spec)
    grouped = [
        np.average([sizes[run].mean() for run, _ in runs], weights=[w for _, w in runs])
        for runs in groups.values()
    ]
    return known | {
        "slot": slot + 1,
        "slot_name": case.given.get("slot_name", slots_of.slot_names(spec)),
        "slot_number": np.arange(1.0, len(sums) + 1),
        "slot_sum": sums,
        "slot_count": counts,
        "slot_mean": np.concatenate(means),
        "slot_size": sizes,
        "slot_worth": events.worth(case, sizes),
        "group_name": case.given.get("group_name", list(groups)),
        "group_worth": events.worth(case, np.array(grouped)),
        "second_effect": sizes[slot],
    }


def weights(case: Case, ordinary: Floats) -> list[float]:
    """How far to trust each table, from predicting each cycle by the others; 0 where it does not pay."""
    length, slot, found = case.spec.effects.second, _slots(case)[: case.n], []
    deviation = _deviations(case, ordinary)["second_deviation"]
    cycle = (case.n - case.t).astype(int) // length
    for part in slots_of.parts(case.spec):
        rows = np.flatnonzero((slot >= part.start) & (slot < part.stop) & ~np.isnan(deviation))
        own, actual, predicted = slot[rows] - part.start, deviation[rows], np.zeros(len(rows))
        sums, counts = _sums(own, actual, len(part))
        for one in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(cycle[rows])) + 1):
            its_sums, its_counts = _sums(own[one], actual[one], len(part))
            others = _means(sums - its_sums, counts - its_counts, case.spec.effects.yearly)
            predicted[one] = (others - others.mean())[own[one]]
        actual = actual - actual.sum() / max(len(rows), 1)
        slope = np.clip(actual @ predicted / (predicted @ predicted), 0, 1)
        gain, cycles = 1 - np.sum((actual - slope * predicted) ** 2) / (actual @ actual), case.n / length
        pays = (
            slope >= _LEAST_SLOPE
            and gain >= _LEAST_GAIN
            and actual.std() > 1e-9 * np.nanmax(np.abs(ordinary))
        )
        found.append(round(float(slope * cycles / (cycles - 1 + slope)), 3) if pays else 0.0)
    return found


def _slots(case: Case) -> Integers:
    """Of each figure and then of each forecast, from 0."""
    spec, rows = case.spec, case.n + case.horizon
    position = (np.arange(rows) + slots_of.first_slot(spec)) % spec.effects.second
    if not spec.effects.yearly:
        return position
    if not spec.dated:
        return position * WEEKS // spec.effects.second
    days = days_of(case.calendar["date"][:rows])
    week = np.minimum((days - days.astype("datetime64[Y]")).astype(int) // 7, WEEKS - 1)
    return np.asarray(week + WEEKS * (~np.is_busday(days) & (len(slots_of.parts(spec)) > 1)))


def _deviations(case: Case, ordinary: Floats) -> Known:
    """From a centered average of one long cycle, which goes on along its slope where it no longer fits."""
    n, length = case.n, case.spec.effects.second
    total, count = np.r_[0, np.nancumsum(ordinary)], np.r_[0, np.cumsum(~np.isnan(ordinary))]
    average = np.full(n, np.nan)
    average[length - 1 :] = (total[length:] - total[:-length]) / np.maximum(
        count[length:] - count[:-length], 1
    )
    wanted = np.arange(1, n + 1) + length // 2
    end, slope = np.clip(wanted, length, n), (average[-1] - average[min(length, n) - 1]) / max(n - length, 1)
    return {
        "ordinary_total": total[1:],
        "ordinary_count": count[1:],
        "long_average": average,
        "long_slope": slope,
        "long_end": end,
        "second_deviation": ordinary - average[end - 1] - slope * (wanted - end),
    }


def _sums(slot: Integers, values: Floats, size: int) -> tuple[Floats, Floats]:
    sums, counts = (
        np.bincount(slot, x, size).astype(float) for x in (np.nan_to_num(values), ~np.isnan(values))
    )
    return sums, counts


def _means(sums: Floats, counts: Floats, pooled: bool) -> Floats:
    """A week of the year is pooled with the weeks before and after."""
    if pooled:
        sums, counts = (np.roll(x, 1) + x + np.roll(x, -1) for x in (sums, counts))
    return sums / np.maximum(counts, 1)
