"""Periods with no value: trimmed at the ends, and inside left for a formula, made zero or refused."""

from collections.abc import Callable

import numpy as np

from sheetgen.core.errors import SheetgenError, counted
from sheetgen.core.remedies import spell
from sheetgen.core.series import MAX_PERIODS
from sheetgen.reading.arrays import Floats, Ints
from sheetgen.reading.messages import first_few
from sheetgen.reading.series.rows import Frame


def spread(periods: Ints, values: Floats, frame: Frame, notes: list[str]) -> tuple[int, Floats]:
    """The first period that has a value, and a value or NaN for each from there to the last."""
    known = np.flatnonzero(~np.isnan(values))
    for count, end in ((known[0], "start"), (len(values) - 1 - known[-1], "end")):
        if count:
            notes.append(f"Trimmed {counted(int(count), 'empty period')} at the {end}.")
    first, last = int(periods[known[0]]), int(periods[known[-1]])
    # Checked before anything is allocated for the span.
    if last - first >= MAX_PERIODS:
        raise SheetgenError(
            f"{frame.label(first)} to {frame.label(last)} is {last - first + 1:,} periods, more than the "
            f"limit of {MAX_PERIODS:,}. Check the dates, use fewer rows, or roll them up with "
            f"{spell('frequency')} and {spell('aggregate')}.",
            option="frequency",
        )
    full = np.full(last - first + 1, np.nan)
    full[periods[known] - first] = values[known]
    return first, full


def treat_gaps(
    values: Floats,
    label: Callable[[int], str],
    choice: str | None,
    notes: list[str],
    *,
    hint: str = "",
    shut: str = "",
    ask: bool = False,
) -> Floats:
    """Apply --gaps. `ask` is for transactions, where a period with none may as well be a zero."""
    gaps = np.flatnonzero(np.isnan(values))
    if not len(gaps):
        return values
    which = first_few(gaps.tolist(), show=label)
    these = f"{counted(len(gaps), 'period')} {'has' if len(gaps) == 1 else 'have'}"
    if choice == "zero":
        notes.append(f"{these} no value and became zero: {which}.")
        return np.nan_to_num(values)
    zero, interpolate = spell("gaps", "zero"), spell("gaps", "interpolate")
    fix = f"{which}. Fill them in, or use {interpolate} or {zero}."
    if choice == "error":
        said = f"no value: {fix}"
    elif choice is None and ask:
        said = f"no rows: {which}. Use {zero} if nothing happened then, "
        said += f"or {interpolate} if the figures are missing."
    elif choice is None and len(gaps) * 10 > len(values):
        said = f"no value, more than a tenth of {len(values):,}: {fix}"
    else:
        notes.append(f"{these} no value and will be interpolated: {which}.")
        return values
    if shut:
        raise SheetgenError(f"{these} no value: {which}. {shut}", option="gaps", choices=["zero"])
    raise SheetgenError(f"{these} {said}{hint}", option="gaps", choices=["interpolate", "zero"])
