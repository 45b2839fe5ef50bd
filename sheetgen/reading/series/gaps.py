"""Takes the periods that have a value, and gives a value for every period from the first to the last.

Empty periods at the ends are trimmed. Those inside are gaps: they become zero, stay NaN for the workbook's
formulas to interpolate, or are refused until the user says which.
"""

from collections.abc import Callable

import numpy as np

from sheetgen.core.errors import SheetgenError, counted
from sheetgen.core.remedies import Note, Remedy, spell
from sheetgen.core.series import MAX_PERIODS
from sheetgen.reading.arrays import Floats, Ints
from sheetgen.reading.messages import Topic, first_few
from sheetgen.reading.series.rows import Frame

_ZERO = Remedy.of(gaps="zero")
_INTERPOLATE = Remedy.of(gaps="interpolate")
#: Up to one period in so many is interpolated without asking. The error calls this "a tenth".
_PERIODS_TO_A_GAP = 10


def spread(periods: Ints, values: Floats, frame: Frame, notes: list[str]) -> tuple[int, Floats]:
    """The first period that has a value, and a value or NaN for each from there to the last."""
    known = np.flatnonzero(~np.isnan(values))
    empty_at = {"start": known[0], "end": len(values) - 1 - known[-1]}
    for end, count in empty_at.items():
        if count:
            notes.append(f"Trimmed {counted(int(count), 'empty period')} at the {end}.")
    first = int(periods[known[0]])
    last = int(periods[known[-1]])
    # One mistyped year can make the span huge, so it is checked before anything is allocated for it.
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
    ask: bool = False,
    cause: str = "",
    shut_advice: Note | None = None,
) -> Floats:
    """Apply the `choice` of --gaps, and add a note on it.

    `ask` is for transactions, where a period with none may as well be a zero, so that any gap needs a choice.
    `cause` and `shut_advice` are for the error, as a `Frame` has them.
    """
    gaps = np.flatnonzero(np.isnan(values))
    if not len(gaps):
        return values
    which = first_few(gaps.tolist(), show=label)
    these_have = f"{counted(len(gaps), 'period')} {'has' if len(gaps) == 1 else 'have'}"
    if choice == "zero":
        notes.append(f"{these_have} no value and became zero: {which}.")
        return np.nan_to_num(values)
    are_few = len(gaps) * _PERIODS_TO_A_GAP <= len(values)
    if choice == "interpolate" or (choice is None and are_few and not ask):
        said = f"{these_have} no value and will be interpolated: {which}."
        notes.append(Note(said, topic=Topic.INTERPOLATED))
        return values
    if shut_advice:
        said = f"{these_have} no value: {which}. {shut_advice}"
        raise SheetgenError(said, option="gaps", choices=["zero"], remedies=shut_advice.remedies)

    fix = f"Fill them in, or use {_INTERPOLATE} or {_ZERO}."
    remedies = [_INTERPOLATE, _ZERO]
    if choice == "error":
        lack = "no value"
    elif ask:
        lack = "no rows"
        fix = f"Use {_ZERO} if nothing happened then, or {_INTERPOLATE} if the figures are missing."
        remedies = [_ZERO, _INTERPOLATE]
    else:
        lack = f"no value, more than a tenth of {len(values):,}"
    said = f"{these_have} {lack}: {which}. {fix} {cause}".rstrip()
    raise SheetgenError(said, option="gaps", choices=["interpolate", "zero"], remedies=remedies)
