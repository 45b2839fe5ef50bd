"""`simulate`: a series composed from known components, and then taken apart."""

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
from sheetgen.core.options import one_of, true_or_false
from sheetgen.core.remedies import spell
from sheetgen.core.series import MAX_PERIOD, Series, period_label, seasons
from sheetgen.core.spec import Spec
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
#: Factors that are typed to two decimals miss their mean by less.
_NEARLY = 0.005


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
    verify, force = true_or_false("verify", verify), true_or_false("force", force)
    chosen = one_of("model", model, ("multiplicative", "additive"))
    seasonal = None if factors is None else _numbers("factors", factors)
    if seasonal is not None and period is None and frequency is None:
        if not 2 <= len(seasonal) <= MAX_PERIOD:
            raise _refusal(
                "factors", f"takes a number for each of 2 to {MAX_PERIOD} seasons, such as 0.8,1.2."
            )
        period = len(seasonal)
    periods = synthetic.calendar(length, period, frequency, start)
    if periods.period and len(periods) < (least := 2 * periods.period):
        raise _refusal(
            "length", f"is under two cycles of {periods.period}. Use at least {least}.", len(periods)
        )
    spec, _ = resolve(periods, template_file.part("simulation"), {"model": chosen})
    if spec.seasons == 1 and output is not None and not _is_csv(output):
        raise SheetgenError(
            "The lesson takes a season out of the series, and with period 1 there is none. "
            f"Name a .csv file to get the data alone, or give a {spell('period')} of 2 or more.",
            option="period",
        )
    level = _number("base_level", base_level)
    # By default 3% a quarter, and the same over the whole of a longer series.
    rate, compound = _amount("growth", f"{min(3, 96 / spec.n):.2g}%" if growth is None else growth)
    spec = replace(spec, growth="compound" if compound else "linear")
    inputs = {
        "base_level": level,
        "growth": 0.0 if compound else rate,
        "growth_rate": rate if compound else 0.0,
        "noise": _noise(noise, spec, level),
        "true_factor": _factors(seasonal, spec, level),
        "true_cycle": _cycle(cycle, spec),
        "draw": synthetic.generator(synthetic.checked_seed(seed)).standard_normal(spec.n).round(4),
    }
    lesson = _lesson(replace(periods, source=f"Simulated with --seed {seed}"), spec, inputs)
    return _deliver(lesson, output, verify, force)


def _lesson(periods: Series, spec: Spec, inputs: dict[str, Any]) -> prepare.Model:
    calendar = {"t": np.arange(1.0, spec.n + 1), "season": seasons(spec, spec.n)}
    with np.errstate(all="ignore"):
        values = compose(spec, inputs | calendar)["value"]
    if not (np.abs(values) < 1e100).all():
        sizes = f"{spell('growth')}, {spell('base_level')} or {spell('length')}"
        raise SheetgenError(f"The series grows past 1e100. Lower {sizes}.", option="growth")
    if spec.multiplicative and values.min() < 1e-100:
        row = int(np.argmax(values < 1e-100))
        raise SheetgenError(
            f"{period_label(periods, row)} comes to {values[row]:.4g}, and a multiplicative series must stay "
            f"above zero. Raise {spell('base_level')} or {spell('growth')}, lower {spell('noise')}, "
            f"or use {spell('model', 'additive')}.",
            option="model",
            choices=["additive"],
        )
    series, notes = replace(periods, values=values), list(_notes(spec, inputs))
    if spec.seasons == 1:
        plain = prepare.prepare(series, prepare.load_template("standard"), {"model": spec.options.model})
        return replace(plain, notes=tuple(notes), remarks=())
    # Remarks advise on measured data, such as to check the latest figure.
    return replace(
        prepare.work_out(series, template_file.part("simulation"), spec, inputs, notes), remarks=()
    )


def _notes(spec: Spec, inputs: dict[str, Any]) -> Iterator[str]:
    if 0 < abs(gain := inputs["growth"]) < 1:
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
    labels = [period_label(series, row).removeprefix("Period ") for row in range(len(series))]
    lines = [f"{label},{value:.15g}\n" for label, value in zip(labels, series.values, strict=True)]
    content = "".join([f"Period,{series.name}\n", *lines]).encode()
    write_plain(path, content, force)


def _noise(noise: float | str, spec: Spec, level: float) -> float:
    size, in_percent = _amount("noise", noise)
    if size < 0:
        raise _refusal("noise", f"is a standard deviation, so it cannot be {noise}.")
    if spec.multiplicative and size >= 1:
        raise _refusal("noise", "is a share below 100% in a multiplicative series, such as 2% or 0.02.")
    return size * abs(level) if in_percent and not spec.multiplicative else size


def _factors(factors: list[float] | None, spec: Spec, level: float) -> Floats:
    if factors is None:
        angle = 2 * np.pi * (np.arange(spec.seasons) + 1) / spec.seasons
        usual = np.array(_QUARTERS) if spec.seasons == 4 else 1 + (0.25 * np.cos(angle)).round(2)
        usual = usual if spec.seasons > 1 else np.ones(1)
        return usual if spec.multiplicative else ((usual - 1) * abs(level)).round(9)
    if len(factors) != spec.seasons:
        raise _refusal("factors", f"has {len(factors)} numbers for {spec.seasons} seasons. Give one each.")
    return np.array(factors)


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
    items = value.split(",") if isinstance(value, str) else value if isinstance(value, Iterable) else [value]
    return [_number(option, item) for item in items]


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
