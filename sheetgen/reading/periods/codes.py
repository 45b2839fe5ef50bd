"""Periods that are written as plain numbers: 202001, 2020.25, 43831."""

import re
from dataclasses import dataclass

import numpy as np

from sheetgen.core.series import MAX_PERIOD
from sheetgen.reading.arrays import Floats, Ints, share_in_order
from sheetgen.reading.cells import kinds
from sheetgen.reading.periods.spacing import DAY, coverage, infer, months_of
from sheetgen.reading.periods.stamps import read_stamps
from sheetgen.reading.table.table import Field

#: Days from the start of each spreadsheet date system to 1970, keyed by whether it is that of 1904.
SERIAL_OF_1970 = {False: 25_569, True: 24_107}
_LABELS = {"month": "{}-{:02}", "week": "{} W{:02}", "quarter": "{} Q{}"}
_PLAIN = re.compile(r"\d{1,14}([.,]\d{1,20})?")


@dataclass(frozen=True)
class Code:
    """A column of numbers spelled out as labels."""

    cells: list[str]
    note: str = ""
    #: Whether they were spreadsheet serial numbers in a system that the source does not state.
    serial: bool = False


def decoded(column: Field, date1904: bool | None, said: bool) -> Code | None:
    """The labels that numbers stand for. Unless they are `said` to be dates, they must be regular."""
    plain = [cell for cell in dict.fromkeys(column.cells) if _PLAIN.fullmatch(cell)]
    if not plain or not column.mostly(kinds.NUMBER) or (not said and len(plain) < 4):
        return None
    numbers = np.array([float(cell.replace(",", ".")) for cell in plain])
    best: tuple[float, list[str], str] = (0.0, [], "")
    for what, labels in _spellings(numbers, column.role, date1904, said).items():
        moments, valid = read_stamps(labels).moments()
        merit = coverage(moments[valid]) + 0.01 if valid.mean() >= (0.9 if said else 1) else 0
        if merit > best[0]:
            best = merit, labels, what
    merit, labels, what = best
    listed = np.array(
        [cell.replace(",", ".") for cell in column.cells[:2000] if _PLAIN.fullmatch(cell)], float
    )
    if not labels or not (said or (merit > 0.8 and share_in_order(listed) >= 0.9)):
        return None
    spelled = dict(zip(plain, labels, strict=True))
    note = f"Read {column.name!r} as {what}: {plain[0]} is {labels[0].removesuffix('T00:00:00')}."
    return Code(
        [spelled.get(cell, cell) for cell in column.cells], note, "spreadsheet" in what and date1904 is None
    )


def steps_in_cycle(column: Field) -> int | None:
    """R counts time in cycles, as 1, 1.143, 1.286 for days of the week. How many steps make one?"""
    cells = column.cells[:1000]
    if len(cells) < 4 or not all(_PLAIN.fullmatch(cell) and "," not in cell for cell in column.cells):
        return None
    numbers = np.array(cells, float)
    cycle = round((len(cells) - 1) / (numbers[-1] - numbers[0])) if numbers[-1] - numbers[0] > 1e-3 else 0
    if not 2 <= cycle <= MAX_PERIOD or numbers[0] > (1000 if 12 % cycle == 0 else 2200):
        return None
    return cycle if np.abs((numbers - numbers[0]) * cycle - np.arange(len(cells))).max() < 0.02 else None


def serial_labels(numbers: Floats, date1904: bool) -> list[str]:
    # A time kept as a fraction of a day is printed to a few decimals, so go to the nearest minute.
    return _iso(np.round((numbers - SERIAL_OF_1970[date1904]) * 1440).astype(np.int64) * 60)


def _spellings(numbers: Floats, role: str | None, date1904: bool | None, said: bool) -> dict[str, list[str]]:
    """The codes that numbers of this size could be, likeliest first, each with the labels that it gives."""
    middle, whole = float(np.sort(numbers)[len(numbers) // 2]), bool((numbers % 1 == 0).all())
    found: dict[str, list[str]] = {}
    if not whole and 1000 <= middle <= 2200:
        for name, base in {"quarter": 10, "month": 100, "week": 100}.items():
            found[f"years and {name}s"] = _parted(numbers * base, base, name)
        found["decimal years"] = _decimal_years(numbers)
    if not whole and middle < 13 and ((numbers % 1 >= 0.15) & (numbers % 1 < 0.22)).all():
        found["months and years"] = [f"{round(each % 1 * 1e4)}-{int(each):02}" for each in numbers]
    if whole and 17_000 <= middle <= 21_004 and set((numbers % 10).tolist()) <= {1, 2, 3, 4}:
        found["years and quarters"] = _parted(numbers, 10, "quarter")
    if whole and 150_000 <= middle <= 220_000:
        for name in {"week": ["week"], "quarter": ["quarter", "month"]}.get(role or "") or _LABELS:
            found[f"years and {name}s"] = _parted(numbers, 100, name)
    if whole and any(1500 <= middle // 10**digits <= 2200 for digits in (4, 6, 8, 10)):
        found["dates"] = [_run_together(str(int(each))) for each in numbers]
    if numbers.min() >= 61 and numbers.max() < 110_000 and not found and _are_serials(numbers, said):
        system = _edge_share(numbers, True) == 1 > _edge_share(numbers) if date1904 is None else date1904
        found[f"spreadsheet dates from {1904 if system else 1900}"] = serial_labels(numbers, system)
    for unit, size in {"seconds": 1, "milliseconds": 1000}.items():
        if said and middle / size >= 1e8 and numbers.max() / size < 5e9:
            found[f"{unit} since 1970 (UTC)"] = _iso((numbers / size).round().astype(np.int64))
    return found


def _parted(numbers: Floats, base: int, season: str) -> list[str]:
    """Codes such as 202001 as labels. A bare year among them stays one."""

    def label(number: float) -> str:
        if abs(number - round(number)) >= 1e-6:
            return ""
        code = round(number)
        return str(code) if 1000 <= code <= 2200 else _LABELS[season].format(*divmod(code, base))

    return list(map(label, numbers.tolist()))


def _decimal_years(numbers: Floats) -> list[str]:
    """2020.25 starts April, and 2020.29 is its middle. Finer steps are days of the year."""
    steps = np.diff(np.sort(numbers))
    if len(steps) and np.sort(steps)[len(steps) // 2] > 0.07:
        return [f"{month // 12}-{month % 12 + 1:02}" for month in (numbers * 12 + 0.1).astype(int).tolist()]
    return _iso(((numbers - 1970) * 365.2425 + 0.5).astype(np.int64) * DAY)


def _run_together(digits: str) -> str:
    time = digits[8:].ljust(6, "0")
    return f"{digits[:4]}-{digits[4:6]}-{digits[6:8]}T{time[:2]}:{time[2:4]}:{time[4:]}"


def _iso(moments: Ints) -> list[str]:
    return list(np.datetime_as_string(moments.astype("datetime64[s]")).tolist())


def _are_serials(numbers: Floats, said: bool) -> bool:
    """Unannounced, numbers that go up by 1 or 7 may be anything; the uneven steps of months are telling."""
    if said:
        return bool(numbers.max() > (2200 if np.ptp(numbers) < numbers.max() * 0.9 else 20_000))
    spacing = infer(((numbers - SERIAL_OF_1970[False]) * DAY).astype(np.int64))
    uneven = len(set(np.diff(np.sort(numbers)).tolist())) > 1
    return bool(
        numbers.min() > 10_000 and spacing and spacing.months and uneven and _edge_share(numbers) == 1
    )


def _edge_share(numbers: Floats, date1904: bool = False) -> float:
    """The share of the dates that start or end a month."""
    moments = (numbers.astype(np.int64) - SERIAL_OF_1970[date1904]) * DAY
    return float((months_of(moments - DAY) != months_of(moments + DAY)).mean())
