"""A series under a template and options: worked out by the reference and written out by the steps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import numpy as np

from sheetgen import reference, steps
from sheetgen.core import second_season
from sheetgen.core.errors import SheetgenError
from sheetgen.core.forecast_methods import CURVES
from sheetgen.core.options import OPTION_NAMES, Options, checked_option
from sheetgen.core.remarks import NOTE
from sheetgen.core.remedies import flag, spell
from sheetgen.core.series import Series, period_label
from sheetgen.core.spans import span_labels
from sheetgen.core.spec import Spec
from sheetgen.core.text import display_name
from sheetgen.core.timeline import UNITS, cycle_word, season_word
from sheetgen.formula.blocks import Unit
from sheetgen.opening.blueprint import Blueprint
from sheetgen.pipeline import calendars, screening
from sheetgen.pipeline.resolve import resolve_screened
from sheetgen.pipeline.screening import screen
from sheetgen.pipeline.sufficiency import check_results
from sheetgen.pipeline.vocabulary import check_names
from sheetgen.version import __version__
from sheetgen.workbook import about, template_file
from sheetgen.workbook.layout import lay_out
from sheetgen.workbook.page import Plan, places_of
from sheetgen.workbook.selection import Selection, select
from sheetgen.workbook.template import Template

#: The column that each option acts on. A template without it cannot honor the option.
_ACTS_ON = {
    "model": "cma",
    "moving_average": "cma",
    "average": "season_average",
    "normalize": "index",
    "round_indices": "index",
    "horizon": "forecast",
    "forecast": "forecast",
    **dict.fromkeys(("order", "trend"), "forecast"),
    "indices": "ratio",
    "trend_on": "slope",
    "level": "level",
    "holdout": "test_actual",
    "spare": "in_use",
}
_OF_INDICES = ("moving_average", "average", "normalize", "round_indices", "indices")


@dataclass(frozen=True)
class Model:
    series: Series
    template: Template
    spec: Spec
    #: The reference's value of every quantity.
    values: Mapping[str, Any]
    selection: Selection
    #: What the reader and the method assumed or found, a sentence each.
    notes: tuple[str, ...]
    #: What the data call attention to; unlike the notes, these are cells that follow the data.
    remarks: tuple[str, ...]


def load_template(template: str | PathLike[str]) -> Template:
    loaded = template_file.load(template)
    if not template_file.is_built_in(template):
        check_names(loaded)
    return loaded


def checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    return {name: value if name == "events" else checked_option(name, value) for name, value in given.items()}


def prepare(series: Series, template: Template, options: Mapping[str, Any]) -> Model:
    chosen, kept = calendars.carried(series, template.method.seasonal, checked_options(options))
    found = screen(series, template, chosen)
    spec, inputs, notes = resolve_screened(found, template, chosen)
    judged = _judged(found.series, spec)
    model = work_out(found.series, template, spec, {"value": found.series.values, **inputs, **judged}, notes)
    own = (
        *kept,
        *screening.notes_on(found, model.values["marked"]),
        *calendars.notes_on(model.spec),
        *_on_judged(model),
    )
    model = replace(model, notes=(*series.notes, *own, *model.notes[len(series.notes) :]))
    _check_options_apply(model, chosen)
    return model


def _amounts(series: Series) -> dict[int, float]:
    """The judged adjustments of the workbook that the series was read from, for the periods to come."""
    typed = {**series._typed.get("adjustment", {}), **series._typed.get("judged", {})}
    return {row: cell for row, cell in typed.items() if row >= len(series) and isinstance(cell, float)}


def _judged(series: Series, spec: Spec) -> dict[str, Any]:
    amounts = np.zeros(spec.rows + spec.options.horizon)
    for row, amount in _amounts(series).items():
        amounts[row : row + 1] = amount
    return {"judged": amounts} if spec.rolling else {"adjustment": amounts[spec.n :]}


def _on_judged(model: Model) -> Iterator[str]:
    spec, rows = model.spec, sorted(_amounts(model.series))
    room = spec.rows + spec.options.horizon if "adjustment" in model.selection.blocks else 0
    if kept := [row for row in rows if row < room]:
        yield f"The workbook's judged adjustments are kept: {span_labels(spec, kept)}."
    if lost := [row for row in rows if row >= room]:
        yield f"This workbook has no place for the judged adjustments of {span_labels(spec, lost)}."


def work_out(
    series: Series, template: Template, spec: Spec, given: Mapping[str, Any], notes: list[str]
) -> Model:
    """`given` holds the data, and any inputs that are not left to their defaults."""
    spec, inputs, reasons = reference.fit(spec, given)
    if "exclude_reason" in given:
        inputs["exclude_reason"] = [
            mark and why for mark, why in zip(inputs["exclude"], given["exclude_reason"], strict=True)
        ]
    values = reference.compute(spec, inputs)
    method = steps.assemble(spec)
    selection = select(template, method, _words(series, spec))
    check_results(series, spec, values)
    said = [str(values[block.source]) for block in method.blocks.values() if block.unit == Unit.REMARK]
    remarks = tuple(remark.removeprefix(NOTE) for remark in said if remark.startswith(NOTE))
    if best := values.get("best_method"):
        remarks += (f"{best}.",)
    return Model(series, template, spec, values, selection, (*series.notes, *notes, *reasons), remarks)


def plan(model: Model) -> Plan:
    words, blocks = _words(model.series, model.spec), model.selection.blocks
    pages = lay_out(model.selection, model.spec, model.values, words, model.template.about)
    pages.append(about.page(model.template.about, facts(model), blocks, places_of(pages)))
    blueprint = Blueprint(
        {"": model.spec}, blocks, {"template": model.template.name, "name": _title(model.series)}
    )
    return Plan(blueprint, pages, model.values, _title(model.series), model.template.colors)


def facts(model: Model) -> list[tuple[str, str]]:
    """The lines at the top of the About sheet."""
    series, options = model.series, model.spec.options
    shown = [name for name in OPTION_NAMES if _applies(model, name) and getattr(options, name) is not None]
    unasked = [name for name in ("indices", "trend_on") if getattr(options, name) == getattr(Options, name)]
    settings = [
        flag(name, getattr(options, name))
        for name in shown
        if getattr(options, name) is not True and name not in unasked
    ]
    if model.spec.conventions.seasonal:
        settings.insert(0, flag("period", model.spec.period))
    return [
        ("Source", series.source or "Given in Python"),
        ("Series", f"{_title(series)}: {_extent(series)}"),
        ("Template", ": ".join(filter(None, [model.template.name, model.template.description]))),
        ("Options", "  ".join(settings)),
        *(("Note", note) for note in model.notes),
        (
            "Made with",
            f"sheetgen {__version__}. To audit this workbook, also after editing it, "
            "run: sheetgen verify FILE",
        ),
    ]


def _extent(series: Series) -> str:
    unit = UNITS.get(series.frequency or "", "period")
    return f"{len(series):,} {unit}s, {period_label(series, 0)} to {period_label(series, len(series) - 1)}"


def _title(series: Series) -> str:
    return display_name(series.name) or "Value"


def _words(series: Series, spec: Spec) -> dict[str, str]:
    """What a template's placeholders stand for."""
    return {
        "name": _title(series),
        "period": str(spec.seasons),
        "season": season_word(spec.frequency, spec.seasons),
        "cycle": cycle_word(spec.frequency, spec.seasons),
        "second": second_season.title(spec),
        "model": spec.options.model,
        "forecast": spec.options.forecast,
        "percent": " (%)" if spec.index_scale == 100 else "",
        "remove": "/" if spec.multiplicative else "−",
        "restore": "×" if spec.multiplicative else "+",
    }


def _applies(model: Model, option: str) -> bool:
    blocks, seasonal = model.selection.blocks, model.spec.conventions.seasonal
    if option not in _ACTS_ON:
        return seasonal != (option in ("windows", "weights"))
    return _ACTS_ON[option] in blocks or (
        option == "model" and ("forecast" in blocks or "test_actual" in blocks)
    )


def _check_options_apply(model: Model, chosen: Mapping[str, Any]) -> None:
    # A method's parameters are input cells, which a workbook without the forecast would lack.
    fitted = {} if model.spec.options.forecast in CURVES else {"forecast": model.spec.options.forecast}
    for name, value in {**fitted, **chosen}.items():
        switched_off = name in ("holdout", "spare") and not value
        # One series of a batch may be too short for the indices that the others get.
        switched_off |= model.spec.short and name in _OF_INDICES
        if not switched_off and not _applies(model, name):
            if model.spec.period == 1 and model.spec.conventions.seasonal and name in _OF_INDICES:
                raise SheetgenError(
                    f"With period 1 there are no indices for {spell(name)} to act on. Drop it.", option=name
                )
            other = "moving-averages" if name in ("windows", "weights") else "standard"
            raise SheetgenError(
                f"The template {model.template.name} has no step for {spell(name)} to act on. Drop it, "
                f"or use {spell('template', other)}.",
                option="template",
                choices=[other],
            )
