"""`Setting`: what all the exercises of one assignment have in common. It gives each student's series.

Its parts are settled once, from the instructor's data and options, so that the whole class gets the same
method and the same constants, whatever each student's own figures would suggest.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sheetgen import reading
from sheetgen.classroom import synthetic
from sheetgen.core import blend
from sheetgen.core.choices import Example
from sheetgen.core.comparison import methods_run
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import Remedy, spell
from sheetgen.core.series import Series
from sheetgen.pipeline.combinations import takes
from sheetgen.pipeline.resolve import resolve
from sheetgen.workbook.template import Template

#: The reading options that a simulated series can use too.
_CALENDAR = ("period", "frequency", "start")
#: The smoothing constants, unless they are given. They are round numbers, as in a textbook.
_CONSTANTS = {"alpha": 0.2, "beta": 0.1, "gamma": 0.3}


@dataclass(frozen=True)
class Setting:
    """All that settles an exercise, but for the student's id. It is sent to the workers."""

    #: The instructor's data, or else only the calendar of the series that are invented.
    base: Series
    invented: bool
    template: Template
    options: dict[str, Any]
    seed: int
    worked_rows: int
    practice: bool
    verify: bool
    steps: tuple[str, ...] = ()
    #: For each block that has the same figures as a step, that step.
    twins: Mapping[str, str] = field(default_factory=dict)

    def series(self, student_id: str) -> Series:
        draws = synthetic.generator(self.seed, student_id)
        if self.invented:
            return synthetic.invented(self.base, draws, additive=self.options.get("model") == "additive")
        return synthetic.varied(self.base, draws)

    def described(self) -> dict[str, Any]:
        """The settings as assignment.json keeps them."""
        options = dict(self.options)
        if "events" in options:
            options["events"] = [
                " ".join(str(part) for part in event if part is not None) for event in options["events"]
            ]
        return {
            "template": self.template.name,
            "data": "simulated" if self.invented else self.base.source,
            "seed": self.seed,
            "steps": self.steps,
            "worked_rows": self.worked_rows,
            "practice": self.practice,
            "options": options,
        }

    def mark(self) -> str:
        """A hash that tells this assignment from others. Neither the roster nor the data's path counts."""
        base = self.base
        settings = self.described() | {"data": base.values.tolist()}
        words = (settings, base.period, base.frequency, str(base.start))
        return hashlib.sha256(json.dumps(words, sort_keys=True).encode()).hexdigest()[:16]


def base_series(data: Any, example: Example | None, length: int | None, options: dict[str, Any]) -> Series:
    """The series to vary or, with neither data nor an example, a calendar. `options` are the reader's."""
    given = {name: value for name, value in options.items() if value is not None}
    if data is None and example is None:
        return _calendar(length, given)
    if data is not None and example is not None:
        raise SheetgenError(f"Give either a DATA file or {spell('example')}, not both.", option="example")
    if length is not None:
        message = f"{spell('length')} is for simulated data; a variation is as long as the data. Drop it."
        raise SheetgenError(message, option="length", remedies=[Remedy.of(length=None)])
    series = reading.read(data if example is None else reading.example(example), **given)
    if len(series) > synthetic.MOST_PERIODS:
        raise SheetgenError(
            f"{len(series):,} periods are too many for an exercise. Use at most {synthetic.MOST_PERIODS:,}, "
            f"or roll them up with {spell('frequency')} and {spell('aggregate')}.",
            option="frequency",
        )
    return series


def _calendar(length: int | None, given: dict[str, Any]) -> Series:
    for option in given:
        if option not in _CALENDAR:
            message = f"{spell(option)} says how DATA is read. Give a DATA file, or drop it."
            raise SheetgenError(message, option=option, remedies=[Remedy({option: None})])
    return synthetic.calendar(length, given.get("period"), given.get("frequency"), given.get("start"))


def method_for_all(
    base: Series, template: Template, options: dict[str, Any], notes: list[str]
) -> dict[str, Any]:
    """The options, with one model and one set of constants for the whole class, and no spare rows."""
    if options.get("spare"):
        message = f"An exercise has fixed data, so it takes no spare rows. Drop {spell('spare')}."
        raise SheetgenError(message, option="spare", remedies=[Remedy.of(spare=None)])
    if not template.method.seasonal:
        return options
    spec, assumed = resolve(synthetic.filled(base), template, options | {"spare": 0})
    if blend.stands_alone(spec.options.forecast, spec.conventions):
        standard = Remedy.of(template="standard")
        message = f"The template {template.name} has no textbook steps to set as an exercise. Use {standard}."
        raise SheetgenError(message, option="template", remedies=[standard])
    notes += assumed
    methods = methods_run(spec)
    constants = {
        name: value
        for name, value in _CONSTANTS.items()
        if getattr(spec.options, name) is None and any(takes(method, name) for method in methods)
    }
    if constants:
        spelled = [spell(name, value) for name, value in constants.items()]
        notes.append(f"The smoothing constants are given, not fitted: {listing(spelled)}.")
    return options | constants | {"spare": 0, "model": spec.options.model}
