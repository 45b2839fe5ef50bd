"""`simulate`: takes a level, growth, seasonal factors and noise, and gives the series that they make.

The lesson's workbook composes that series and then takes it apart again, so that a student can see how near
a decomposition comes to components that are known.
"""

import datetime
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeGuard

import numpy as np

from sheetgen import api
from sheetgen.classroom import synthetic
from sheetgen.core.errors import SheetgenError
from sheetgen.core.keywords import Frequency
from sheetgen.core.option_checks import one_of, true_or_false
from sheetgen.core.remedies import Remedy, spell
from sheetgen.core.series import Series, period_label, seasons
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import MAX_PERIOD
from sheetgen.pipeline import prepare
from sheetgen.pipeline.output import Target, checked_target, deliver, write_plain
from sheetgen.pipeline.resolve import resolve
from sheetgen.pipeline.result import Result
from sheetgen.reference.case import Floats
from sheetgen.reference.data.simulation import compose
from sheetgen.workbook import template_file

Numbers = str | Sequence[float]

#: The quarterly factors of the McCombs notes.
_QUARTERS = (0.8, 0.85, 1.05, 1.3)
#: For any other number of seasons, the factors follow a wave this far above and below 1.
_USUAL_SWING = 0.25
#: Factors that are typed to two decimals may miss their proper mean by this share, and need no note.
_NEARLY = 0.005
#: The default growth is 3% a period. A series of over 32 periods gets less, so that it grows no more in all.
_USUAL_PERCENT = 3
_MOST_PERCENT_IN_ALL = 96
#: Beyond these sizes, the squares and products in a workbook would overflow or vanish.
_LARGEST = 1e100
_SMALLEST = 1e-100


def simulate(
    output: Target | None = None,
    *,
    model: Literal["multiplicative", "additive"] = "multiplicative",
    base_level: float = 100,
    growth: float | str | None = None,
    factors: Numbers | None = None,
    cycle: Numbers | None = None,
    noise: float | str = "2%",
    seed: int = 0,
    length: int | None = None,
    period: int | None = None,
    frequency: Frequency | None = None,
    start: str | int | datetime.date | None = None,
    verify: bool = True,
    force: bool = False,
) -> Result:
    """Write the lesson to an .xlsx path or a binary file, or its data alone to a .csv path.

    `growth` is an amount for each period, or compound if written as "3%". `factors` has one number for
    each season, and `cycle` one for each of the first periods. With no `output`, nothing is written.

    >>> lesson = sheetgen.simulate("lesson.xlsx", growth=5, factors=[0.8, 1.2], length=12)
    >>> lesson.n, lesson.period
    (12, 2)
    """
    verify = true_or_false("verify", verify)
    force = true_or_false("force", force)
    chosen = one_of("model", model, ("multiplicative", "additive"))
    seasonal = None if factors is None else _numbers("factors", factors)
    if seasonal is not None and period is None and frequency is None:
        period = _period_of(seasonal)
    periods = synthetic.calendar(length, period, frequency, start)
    _check_two_cycles(periods)
    spec, _ = resolve(periods, template_file.part("simulation"), {"model": chosen})
    _check_season_for_lesson(spec, output)
    level = _number("base_level", base_level)
    rate, is_compound = _growth(growth, spec)
    spec = replace(spec, growth="compound" if is_compound else "linear")
    inputs = {
        "base_level": level,
        "growth": 0.0 if is_compound else rate,
        "growth_rate": rate if is_compound else 0.0,
        "noise": _noise(noise, spec, level),
        "true_factor": _factors(seasonal, spec, level),
        "true_cycle": _cycle(cycle, spec),
        "draw": synthetic.generator(synthetic.checked_seed(seed)).standard_normal(spec.n).round(4),
    }
    lesson = _lesson(replace(periods, source=f"Simulated with --seed {seed}"), spec, inputs)
    return _deliver(lesson, output, verify, force)


def _period_of(factors: list[float]) -> int:
    if not 2 <= len(factors) <= MAX_PERIOD:
        raise _refusal("factors", f"takes a number for each of 2 to {MAX_PERIOD} seasons, such as 0.8,1.2.")
    return len(factors)


def _check_two_cycles(periods: Series) -> None:
    least = 2 * (periods.period or 0)
    if len(periods) < least:
        reason = f"is under two cycles of {periods.period}. Use at least {least}."
        raise _refusal("length", reason, len(periods))


def _check_season_for_lesson(spec: Spec, output: Target | None) -> None:
    if spec.seasons == 1 and output is not None and not _is_csv(output):
        raise SheetgenError(
            "The lesson takes a season out of the series, and with period 1 there is none. "
            f"Name a .csv file to get the data alone, or give a {spell('period')} of 2 or more.",
            option="period",
        )


def _lesson(periods: Series, spec: Spec, inputs: dict[str, Any]) -> prepare.Model:
    series = replace(periods, values=_composed(periods, spec, inputs))
    notes = list(_notes(spec, inputs))
    if spec.seasons == 1:
        plain = prepare.prepare(series, prepare.load_template("standard"), {"model": spec.options.model})
        lesson = replace(plain, notes=tuple(notes))
    else:
        lesson = prepare.work_out(series, template_file.part("simulation"), spec, inputs, notes)
    # Remarks advise on measured data, such as to check the latest figure, so a lesson has none.
    return replace(lesson, remarks=())


def _composed(periods: Series, spec: Spec, inputs: dict[str, Any]) -> Floats:
    calendar = {"t": np.arange(1.0, spec.n + 1), "season": seasons(spec, spec.n)}
    with np.errstate(all="ignore"):
        values: Floats = compose(spec, inputs | calendar)["value"]
    if not (np.abs(values) < _LARGEST).all():
        sizes = f"{spell('growth')}, {spell('base_level')} or {spell('length')}"
        raise SheetgenError(f"The series grows past 1e100. Lower {sizes}.", option="growth")
    if spec.multiplicative and values.min() < _SMALLEST:
        row = int(np.argmax(values < _SMALLEST))
        additive = Remedy.of(model="additive")
        raise SheetgenError(
            f"{period_label(periods, row)} comes to {values[row]:.4g}, and a multiplicative series must stay "
            f"above zero. Raise {spell('base_level')} or {spell('growth')}, lower {spell('noise')}, "
            f"or use {additive}.",
            option="model",
            choices=["additive"],
            remedies=[additive],
        )
    return values


def _notes(spec: Spec, inputs: dict[str, Any]) -> Iterator[str]:
    gain = inputs["growth"]
    # An amount such as 0.03 was probably meant as 3%.
    if 0 < abs(gain) < 1:
        yield f"--growth {gain:g} adds {gain:g} each period. For compound growth, write {100 * gain:g}%."
    factors = inputs["true_factor"]
    if abs(factors.mean() - spec.neutral) > _NEARLY * np.abs(factors).max():
        yield (
            f"The factors average {factors.mean():g}, not {spec.neutral}. A decomposition counts that as "
            f"part of the trend, so the lesson compares it with true indices that average {spec.neutral}."
        )


def _is_csv(output: Target) -> TypeGuard[str | PathLike[str]]:
    return isinstance(output, str | PathLike) and Path(output).suffix.lower() == ".csv"


def _deliver(lesson: prepare.Model, output: Target | None, verify: bool, force: bool) -> Result:
    if output is None:
        return Result(lesson)
    if _is_csv(output):
        _write_csv(lesson.series, Path(output), force)
        return Result(lesson, Path(output))
    path = checked_target(output, force)
    content, checked = api.render(prepare.plan(lesson), verify)
    deliver(content, output, path)
    return Result(lesson, path, checked)


def _write_csv(series: Series, path: Path, force: bool) -> None:
    lines = [f"{_csv_label(series, row)},{value:.15g}\n" for row, value in enumerate(series.values)]
    content = "".join([f"Period,{series.name}\n", *lines]).encode()
    write_plain(path, content, force)


def _csv_label(series: Series, row: int) -> str:
    """A period's label, or its bare number if the calendar adds nothing to that label."""
    label = period_label(series, row)
    without_calendar = period_label(replace(series, start=None, frequency=None), row)
    return str(row + 1) if label == without_calendar else label


def _growth(growth: float | str | None, spec: Spec) -> tuple[float, bool]:
    """The growth in each period, and whether it is compound."""
    if growth is None:
        percent = min(_USUAL_PERCENT, _MOST_PERCENT_IN_ALL / spec.n)
        growth = f"{percent:.2g}%"
    return _amount("growth", growth)


def _noise(noise: float | str, spec: Spec, level: float) -> float:
    size, in_percent = _amount("noise", noise)
    if size < 0:
        raise _refusal("noise", f"is a standard deviation, so it cannot be {noise}.")
    if spec.multiplicative and size >= 1:
        raise _refusal("noise", "is a share below 100% in a multiplicative series, such as 2% or 0.02.")
    return size * abs(level) if in_percent and not spec.multiplicative else size


def _factors(factors: list[float] | None, spec: Spec, level: float) -> Floats:
    if factors is None:
        ratios = _usual_ratios(spec.seasons)
        return ratios if spec.multiplicative else ((ratios - 1) * abs(level)).round(9)
    if len(factors) != spec.seasons:
        raise _refusal("factors", f"has {len(factors)} numbers for {spec.seasons} seasons. Give one each.")
    return np.array(factors)


def _usual_ratios(season_count: int) -> Floats:
    if season_count == 1:
        return np.ones(1)
    if season_count == len(_QUARTERS):
        return np.array(_QUARTERS)
    angle = 2 * np.pi * (np.arange(season_count) + 1) / season_count
    return 1 + (_USUAL_SWING * np.cos(angle)).round(2)


def _cycle(cycle: Numbers | None, spec: Spec) -> Floats:
    factors = [] if cycle is None else _numbers("cycle", cycle)
    if len(factors) > spec.n:
        raise _refusal("cycle", f"has {len(factors)} numbers for {spec.n} periods. Raise {spell('length')}.")
    return np.array(factors + [spec.neutral] * (spec.n - len(factors)), dtype=float)


def _amount(option: str, value: Any) -> tuple[float, bool]:
    """A number, and whether it was written as a percentage."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return _number(option, value.strip()[:-1]) / 100, True
    return _number(option, value), False


def _numbers(option: str, value: Any) -> list[float]:
    """The numbers in "0.8,1.2", in [0.8, 1.2], or in 0.8 alone."""
    if isinstance(value, str):
        value = value.split(",")
    if not isinstance(value, Iterable):
        value = [value]
    return [_number(option, item) for item in value]


def _number(option: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if isinstance(value, bool) or not math.isfinite(number):
        raise _refusal(option, f"has {value!r}, which is not a number. Write numbers like 1.25.")
    return number


def _refusal(option: str, reason: str, value: object = None) -> SheetgenError:
    return SheetgenError(f"{spell(option, value)} {reason}", option=option)
