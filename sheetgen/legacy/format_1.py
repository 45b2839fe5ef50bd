"""Workbook format 1: its formulas hold their sentences, and its blocks do not state their bounds."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sheetgen import reference
from sheetgen.core.block_names import CHART, TEST, parse_name
from sheetgen.core.chart_axis import chart_start
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Block
from sheetgen.reference.case import Known
from sheetgen.reference.display import chart_feed, status_sentences
from sheetgen.steps import bounds

OVERVIEW = status_sentences.table(
    {
        "sound": "all checks pass",
        "series": "a series fails one of its own checks",
        "moved": "a series' dates have moved; build a new workbook",
    }
)


def compute(spec: Spec, given: Mapping[str, Any], names: Iterable[str]) -> Known:
    """`names` are those that the workbook holds."""
    sentences = _sentences(spec)
    known = reference.compute(spec, {**given, **status_sentences.table(sentences)})
    if known.get("status_season") in ("seasonal", "no-season"):
        # By the autocorrelation test alone.
        seasonal = known["seasonality"] > known["seasonality_limit"]
        known["remark_season"] = sentences["seasonal" if seasonal else "no-season"]
    return known | {
        name: _for_charts(spec, known, name.removeprefix(CHART)) for name in names if name.startswith(CHART)
    }


def _for_charts(spec: Spec, known: Known, name: str) -> list[Any]:
    """On an axis with room for every spare row, and with the forecast not joined to the data."""
    values = chart_feed.cells(known[name])
    if name == "period":
        values += [] if spec.rolling else chart_feed.cells(known["future_period"])
    elif chart_feed.is_ahead(name):
        values = [np.nan] * (int(known["in_use"].sum())) + values
    values += [np.nan] * (spec.rows + spec.options.horizon - len(values))
    return [
        "#N/A" if x != x and spec.rolling and name != "period" else x for x in values[chart_start(spec) :]
    ]


def with_bounds(block: Block, specs: Mapping[str, Spec]) -> Block:
    spec = specs.get(parse_name(block.name).series)
    by_pattern = {
        "value": bounds.POSITIVE if spec and spec.needs_positive else None,
        "level": bounds.LEVEL,
        r"\w+_(alpha|beta|phi)": bounds.SHARE,
        "memory": bounds.MEMORY,
        r"arima_(ar|ma)\d": bounds.ARIMA_WEIGHT,
        "tolerance": bounds.TOLERANCE,
        "growth_rate": bounds.GROWTH,
        "cycle_factor|true_factor|true_cycle": bounds.FACTOR if spec and spec.multiplicative else None,
    }
    name = block.name.rpartition(".")[2].removeprefix(TEST)
    return replace(block, bounds=next((b for p, b in by_pattern.items() if re.fullmatch(p, name)), None))


def _sentences(spec: Spec) -> dict[str, str]:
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
