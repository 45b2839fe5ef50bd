"""Every quantity again, in NumPy and in textbook order. Knows nothing of formulas or cells."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sheetgen.core import remarks
from sheetgen.core.spec import CHART, TEST, Spec
from sheetgen.reference import (
    accuracy,
    backtest,
    calendar,
    chart_feed,
    checks,
    classical,
    comparison,
    cycles,
    data,
    diagnostics,
    exclusion,
    fitness,
    forecast,
    grids,
    simulation,
    trend,
    windows,
    wording,
)
from sheetgen.reference.case import Case, Known


class _Reference(dict[str, Any]):
    """Copies for the charts are made on demand, since a template may chart any column."""

    def __init__(self, known: Known, case: Case) -> None:
        super().__init__(known)
        self._case = case

    def __missing__(self, name: str) -> Any:
        if not name.startswith(CHART):
            raise KeyError(name)
        return chart_feed.on_one_axis(self._case, self, name.removeprefix(CHART))


def compute(spec: Spec, given: Mapping[str, Any]) -> Known:
    """All quantities by name, from the data, inputs and free labels in `given`.

    A blank or text cell is NaN there, and makes NaN of what depends on it.
    """
    with np.errstate(all="ignore"):
        known, case = _start(spec, _with_defaults(spec, given))
        if not spec.conventions.seasonal:
            return _Reference(known | windows.run(case), case)
        known |= _decompose_and_forecast(case)
        known |= grids.cycle_names(case, known)
        known |= forecast.with_adjustment(case, known)
        known |= accuracy.of_fit(case, known) | cycles.separate(case, known)
        known |= diagnostics.run(case, known)
        if spec.options.holdout:
            tested, earlier = backtest.earlier(case, known)
            tested |= _decompose_and_forecast(earlier)
            tested |= backtest.score(earlier, case, tested, known)
            known |= {TEST + name: values for name, values in tested.items()}
            if spec.conventions.compare:
                known |= comparison.run(case, earlier, tested)
        if spec.growth:
            known |= simulation.compare(case, known)
        known |= checks.run(case, known)
        return _Reference(known | fitness.judge(case, known), case)


def fit(spec: Spec, given: Mapping[str, Any]) -> tuple[Spec, Known, list[str]]:
    """Settle what is chosen from the data at build time: the spec, all inputs, and why."""
    with np.errstate(all="ignore"):
        inputs = _with_defaults(spec, given)
        if not spec.conventions.seasonal:
            return spec, inputs, []
        # An order that the user gave holds for the back-test too.
        spec = replace(spec, test_order=spec.options.order)
        known, case = _start(spec, inputs)
        known |= classical.decompose(case)
        fitted = forecast.fit(case, known)
        inputs |= fitted.inputs | diagnostics.name_outliers(case, known)
        if spec.options.holdout:
            _, earlier = backtest.earlier(case, known)
            tested = forecast.fit(earlier, classical.decompose(earlier))
            inputs |= {TEST + name: value for name, value in tested.inputs.items()}
            spec = replace(spec, test_order=tested.order)
            if spec.conventions.compare:
                inputs |= comparison.fit(case, earlier)
        return replace(spec, options=replace(spec.options, order=fitted.order)), inputs, fitted.notes


def _with_defaults(spec: Spec, given: Mapping[str, Any]) -> Known:
    """A workbook holds only the inputs that its template uses."""
    limits = {name: value for name, (value, *_) in remarks.THRESHOLDS.items()}
    unmarked: Known = {name: [] for name in ("exclude", "exclude_reason", TEST + "exclude")}
    words = wording.table(remarks.wording(spec)) | {"warning_code": list(remarks.warnings(spec))}
    return forecast.neutral_inputs(spec) | checks.INPUTS | limits | unmarked | words | dict(given)


def _start(spec: Spec, given: Mapping[str, Any]) -> tuple[Known, Case]:
    known = dict(given) | calendar.labels(spec, given)
    if spec.growth:
        known |= simulation.compose(spec, known)
    known |= data.filled(spec, known["value"])
    count = data.count_in_use(spec, known["value"])
    known |= calendar.future(spec, known, count)
    seasons = np.concatenate([known["season"][:count], known["future_season"]]).astype(np.int64) - 1
    counts = data.counting(spec, known["filled"])
    marked = exclusion.marks(given["exclude"], spec.rows)
    kept = ~(marked | exclusion.tainted(spec, marked, known["filled"]))
    figures, case = data.case_of(spec, known["value"][:count], seasons, counts[:count], kept[:count], given)
    return known | figures | {"marked": marked.astype(float)}, case


def _decompose_and_forecast(case: Case) -> Known:
    known = classical.decompose(case)
    known |= grids.arrange(case, known["usable_ratio"])
    known |= trend.fit(case, known)
    return known | forecast.run(case, known)
