"""A series under a template and options: worked out by the reference and written out by the steps."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from sheetgen import reference, steps
from sheetgen.core.errors import SheetgenError, flag, spell, suggestion
from sheetgen.core.methods import CURVES
from sheetgen.core.options import OPTION_NAMES, checked_option
from sheetgen.core.remarks import NOTE
from sheetgen.core.series import Series, period_label
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import UNITS, cycle_word, season_word
from sheetgen.formula.blocks import Unit
from sheetgen.pipeline.resolve import refusal, resolve
from sheetgen.pipeline.vocabulary import vocabulary
from sheetgen.version import __version__
from sheetgen.workbook import about, template_file
from sheetgen.workbook.blueprint import Blueprint
from sheetgen.workbook.layout import lay_out
from sheetgen.workbook.page import Plan, places_of
from sheetgen.workbook.selection import Selection, select
from sheetgen.workbook.template import Template

#: The column that each option acts on. A template without it cannot honor the option.
_ACTS_ON = {
    "model": "ratio",
    "moving_average": "cma",
    "average": "season_average",
    "normalize": "index",
    "round_indices": "index",
    "horizon": "forecast",
    "forecast": "forecast",
    "order": "forecast",
    "level": "level",
    "holdout": "test_forecast",
    "spare": "in_use",
    "windows": "smoothing",
}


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


def check_names(template: Template) -> None:
    known = vocabulary()
    for name, sheet in template.names():
        # A window of any length has its own columns, such as ma13.
        if name not in known and not re.fullmatch(r"(ma|plain|trailing|future_trailing)\d+", name):
            raise SheetgenError(
                f"{template.name}: there is no column {name!r} (sheet {sheet!r}). {suggestion(name, known)}"
            )


def checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: checked_option(name, value) for name, value in options.items() if value is not None}


def prepare(series: Series, template: Template, options: Mapping[str, Any]) -> Model:
    chosen = checked_options(options)
    spec, notes = resolve(series, template, chosen)
    model = work_out(series, template, spec, {"value": series.values}, notes)
    _check_options_apply(model, chosen)
    return model


def work_out(
    series: Series, template: Template, spec: Spec, given: Mapping[str, Any], notes: list[str]
) -> Model:
    """`given` holds the data, and any inputs that are not left to their defaults."""
    spec, inputs, reasons = reference.fit(spec, given)
    values = reference.compute(spec, inputs)
    method = steps.assemble(spec)
    selection = select(template, method, _words(series, spec))
    _check_results(series, spec, values)
    said = [str(values[block.source]) for block in method.blocks.values() if block.unit == Unit.REMARK]
    remarks = tuple(remark.removeprefix(NOTE) for remark in said if remark.startswith(NOTE))
    return Model(series, template, spec, values, selection, (*series.notes, *notes, *reasons), remarks)


def plan(model: Model) -> Plan:
    words, blocks = _words(model.series, model.spec), model.selection.blocks
    pages = lay_out(model.selection, model.spec, model.values, words)
    pages.append(about.page(model.template.about, facts(model), blocks, places_of(pages)))
    blueprint = Blueprint(
        {"": model.spec}, blocks, {"template": model.template.name, "name": model.series.name}
    )
    return Plan(blueprint, pages, model.values, _title(model.series), model.template.colors)


def facts(model: Model) -> list[tuple[str, str]]:
    """The lines at the top of the About sheet."""
    series, options = model.series, model.spec.options
    shown = [name for name in OPTION_NAMES if _applies(model, name) and getattr(options, name) is not None]
    settings = [flag(name, getattr(options, name)) for name in shown if getattr(options, name) is not True]
    if model.spec.conventions.seasonal:
        settings.insert(0, flag("period", series.period))
    return [
        ("Source", series.source or "Given in Python"),
        ("Series", f"{series.name}: {_extent(series)}"),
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
    """The series' name on one line, without the control characters that XML cannot hold."""
    return (
        " ".join("".join(char if char.isprintable() else " " for char in series.name).split())[:120]
        or "Value"
    )


def _words(series: Series, spec: Spec) -> dict[str, str]:
    """What a template's placeholders stand for."""
    return {
        "name": _title(series),
        "period": str(spec.seasons),
        "season": season_word(spec.frequency, spec.seasons),
        "cycle": cycle_word(spec.frequency, spec.seasons),
        "model": spec.options.model,
        "forecast": spec.options.forecast,
        "percent": " (%)" if spec.index_scale == 100 else "",
        "remove": "/" if spec.multiplicative else "−",
        "restore": "×" if spec.multiplicative else "+",
    }


def _applies(model: Model, option: str) -> bool:
    return (
        not model.spec.conventions.seasonal
        if option == "windows"
        else _ACTS_ON[option] in model.selection.blocks
    )


def _check_options_apply(model: Model, chosen: Mapping[str, Any]) -> None:
    # A method's parameters are input cells, which a workbook without the forecast would lack.
    fitted = {} if model.spec.options.forecast in CURVES else {"forecast": model.spec.options.forecast}
    for name, value in {**fitted, **chosen}.items():
        switched_off = name in ("holdout", "spare") and not value
        if not switched_off and not _applies(model, name):
            other = "moving-averages" if name == "windows" else "standard"
            raise SheetgenError(
                f"The template {model.template.name} has no step for {spell(name)} to act on. Drop it, "
                f"or use {spell('template', other)}.",
                option="template",
                choices=[other],
            )


def _check_results(series: Series, spec: Spec, values: Mapping[str, Any]) -> None:
    """Refuse what would put error values in the sheet."""
    if not spec.conventions.seasonal:
        return
    for prefix in ("", "test_") if spec.options.holdout else ("",):
        if spec.multiplicative and values[prefix + "season_index"].min() <= 0:
            raise refusal(
                series,
                f"{spell('round_indices', spec.options.round_indices)} rounds an index to 0. "
                "Keep more decimals.",
                "round_indices",
            )
        if spec.options.forecast == "exponential" and values[prefix + "adjusted"].min() <= 0:
            raise refusal(
                series,
                f"{spell('forecast', 'exponential')} needs the deseasonalized series above zero. "
                f"Use {spell('forecast', 'linear')} or quadratic.",
                *("forecast", "linear", "quadratic"),
            )
        if not all(
            math.isfinite(x) and abs(x) < 1e150 for name in ("lower", "upper") for x in values[prefix + name]
        ):
            raise refusal(
                series,
                f"{spell('forecast', spec.options.forecast)} gives no finite forecast here. "
                f"Shorten {spell('horizon')}, or choose another.",
                "horizon",
            )
