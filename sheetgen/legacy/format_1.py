"""Takes a workbook of format 1, and gives the values and the bounds that it is to be checked against.

That format holds its sentences in its formulas, lays its charts' columns out differently, and does not
state its inputs' bounds. So they are kept here, as that release had them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sheetgen import reference
from sheetgen.core.block_names import BlockName, parse_name
from sheetgen.core.chart_axis import chart_start
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Block, Bounds
from sheetgen.reference.case import Known
from sheetgen.reference.display import chart_feed, status_sentences
from sheetgen.steps import bounds

#: The wording of the overview of several series.
OVERVIEW = status_sentences.table(
    {
        "sound": "all checks pass",
        "series": "a series fails one of its own checks",
        "moved": "a series' dates have moved; build a new workbook",
    }
)

_SMOOTHING_CONSTANTS = ("alpha", "beta", "phi")
_ARIMA_WEIGHTS = ("ar1", "ar2", "ar3", "ma1", "ma2", "ma3")
_FACTORS = ("cycle_factor", "true_factor", "true_cycle")
_BOUNDS = {
    "level": bounds.LEVEL,
    "memory": bounds.MEMORY,
    "tolerance": bounds.TOLERANCE,
    "growth_rate": bounds.GROWTH,
}


def compute(spec: Spec, given: Mapping[str, Any], names: Iterable[str]) -> Known:
    """As `reference.compute`. `names` are those that the workbook holds."""
    sentences = _sentences(spec)
    known = reference.compute(spec, {**given, **status_sentences.table(sentences)})
    if known.get("status_season") in ("seasonal", "no-season"):
        # This format judges the season by the autocorrelation test alone.
        is_seasonal = known["seasonality"] > known["seasonality_limit"]
        known["remark_season"] = sentences["seasonal" if is_seasonal else "no-season"]
    for_charts = filter(chart_feed.feeds_a_chart, map(parse_name, names))
    return known | {name.local: _for_charts(spec, known, name.drawn) for name in for_charts}


def _for_charts(spec: Spec, known: Known, name: str) -> list[Any]:
    """A column on an axis with room for every spare row, and with the forecast not joined to the data."""
    values = chart_feed.cells(known[name])
    if name == "period" and not spec.rolling:
        values += chart_feed.cells(known["future_period"])
    elif chart_feed.is_ahead(name):
        values = [np.nan] * int(known["in_use"].sum()) + values
    values += [np.nan] * (spec.rows + spec.options.horizon - len(values))
    values = values[chart_start(spec) :]
    return chart_feed.with_gaps(values) if spec.rolling and name != "period" else values


def with_bounds(block: Block, specs: Mapping[str, Spec]) -> Block:
    """The block with the bounds that its name implies."""
    name = parse_name(block.name)
    return replace(block, bounds=_bounds_of(name, specs.get(name.series)))


def _bounds_of(name: BlockName, spec: Spec | None) -> Bounds | None:
    if name.is_copy or name.drawn:
        return None
    if name.step == "value":
        return bounds.POSITIVE if spec and spec.needs_positive else None
    if name.step in _FACTORS:
        return bounds.FACTOR if spec and spec.multiplicative else None
    if name.method and name.quantity in _SMOOTHING_CONSTANTS:
        return bounds.SHARE
    if name.method == "arima" and name.quantity in _ARIMA_WEIGHTS:
        return bounds.ARIMA_WEIGHT
    return _BOUNDS.get(name.step)


def _sentences(spec: Spec) -> dict[str, str]:
    """The sentence of each status, exactly as the formulas of this format hold it."""
    other = "multiplicative" if spec.options.model == "additive" else "additive"
    return {
        "sound": "all checks pass",
        "data": "a row is skipped or holds text" if spec.rolling else "a data cell is blank or text",
        "length": f"fewer than {2 * spec.seasons + spec.options.holdout} figures",
        "room": "the sheet is full; build a new one",
        "positive": "a figure is zero or negative, which needs the additive model",
        "dates": "the dates are out of order, or the first or last is wrong",
        "parameters": "a forecast parameter is out of range",
        "indices": "the indices do not add up",
        "rebuild": "the components do not rebuild the data",
        "seasonal": "The series is seasonal by the autocorrelation test.",
        "no-season": "Note: The series shows no seasonality by the autocorrelation test. Its indices may be "
        "noise, unless a steep trend or few cycles hide the season.",
        "season-untested": "Seasonality is not tested with under three cycles.",
        "model-fits": f"The {other} model would not fit clearly better.",
        "other-model": f"Note: The {other} model suits this series better. Try --model {other}.",
        "only-additive": "Only the additive model takes figures of zero or less.",
        "model-untested": "The models are not compared with under three cycles.",
        "no-outliers": "There were no outliers in the data as built.",
        "outliers": "Note: Outliers in the data as built: ",
        "outliers-unsought": "Outliers were not sought, as there were under three cycles.",
        "latest-usual": "The latest figure is in line with the earlier ones.",
        "latest-odd": "Note: The latest change is far from that of a cycle before. Check the latest figure.",
        "latest-untested": "The latest figure is not tested with under three cycles.",
    }
