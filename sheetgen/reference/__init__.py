"""Every quantity again, in NumPy and in textbook order. Knows nothing of formulas or cells."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sheetgen.core import remarks
from sheetgen.core.block_names import CHART, TEST
from sheetgen.core.remarks import AUTO_MARK
from sheetgen.core.spec import Spec
from sheetgen.reference.calendar import effects, events, time_axis
from sheetgen.reference.case import Case, Known
from sheetgen.reference.checks import diagnostics, fitness, live_checks
from sheetgen.reference.data import exclusion, observations, one_offs, simulation
from sheetgen.reference.decomposition import classical, cycles, grids, trend
from sheetgen.reference.display import chart_feed, outlook, status_sentences
from sheetgen.reference.evaluation import accuracy, backtest, comparison
from sheetgen.reference.forecast import recomposition, rollup
from sheetgen.reference.methods import moving_averages


class _Reference(dict[str, Any]):
    """Copies for the charts are made on demand, since a template may chart any column."""

    def __init__(self, known: Known, case: Case) -> None:
        super().__init__(known)
        self._case = case

    def __missing__(self, name: str) -> Any:
        if not name.startswith(CHART):
            raise KeyError(name)
        return chart_feed.copy(self._case, self, name)


def compute(spec: Spec, given: Mapping[str, Any]) -> Known:
    """All quantities by name, from the data, inputs and free labels in `given`.

    A blank or text cell is NaN there, and makes NaN of what depends on it.
    """
    with np.errstate(all="ignore"):
        known, case = _start(spec, _with_defaults(spec, given))
        if not spec.conventions.seasonal:
            return _Reference(known | moving_averages.run(case), case)
        found, case = _decompose_and_forecast(case)
        known |= found
        known |= grids.cycle_names(case, known)
        known |= recomposition.with_adjustment(case, known)
        known |= rollup.run(case, known)
        known |= accuracy.of_fit(case, known) | cycles.separate(case, known)
        known |= diagnostics.run(case, known)
        if spec.options.holdout:
            tested, earlier = backtest.earlier(case, known)
            found, earlier = _decompose_and_forecast(earlier)
            tested |= found
            tested |= backtest.score(earlier, case, tested, known)
            known |= {TEST + name: values for name, values in tested.items()}
            if spec.conventions.compare:
                known |= comparison.run(case, earlier, tested)
        if spec.growth:
            known |= simulation.compare(case, known)
        known |= live_checks.run(case, known)
        return _Reference(known | fitness.judge(case, known) | outlook.run(case, known), case)


def fit(spec: Spec, given: Mapping[str, Any]) -> tuple[Spec, Known, list[str]]:
    """Settle what is chosen from the data at build time: the spec, all inputs, and why."""
    with np.errstate(all="ignore"):
        inputs = _with_defaults(spec, given)
        if not spec.conventions.seasonal:
            return spec, inputs, []
        # An order that the user gave holds for the back-test too.
        spec = replace(spec, test_order=spec.options.order)
        for prefix in ("", TEST) if spec.options.holdout else ("",):
            if effects.possible(spec):
                spec, inputs = _with_effects(spec, inputs, prefix)
            case, known = _prepared(spec, inputs, prefix)
            fitted = recomposition.fit(case, known)
            inputs |= {prefix + name: value for name, value in fitted.inputs.items()}
            if prefix:
                spec = replace(spec, test_order=fitted.order)
                inputs |= comparison.fit(spec, case) if spec.conventions.compare else {}
            else:
                inputs |= diagnostics.name_outliers(case, known | time_axis.labels(spec, inputs))
                order, notes = fitted.order, fitted.notes
        return replace(spec, options=replace(spec.options, order=order)), inputs, notes


def _case(spec: Spec, inputs: Known, prefix: str) -> Case:
    known, case = _start(spec, inputs)
    return backtest.earlier(case, known)[1] if prefix else case


def _prepared(spec: Spec, inputs: Known, prefix: str) -> tuple[Case, Known]:
    """The case and its decomposition, as a forecast method takes them."""
    case = _case(spec, inputs, prefix)
    known = classical.decompose(case)
    found, case = effects.estimate(case, known)
    return case, effects.without(case, known) | found


def _with_effects(spec: Spec, inputs: Known, prefix: str) -> tuple[Spec, Known]:
    """Choose the calendar effects. A period that they explain is no one-off, and loses its automatic mark."""

    def chosen(marks: list[Any]) -> tuple[Spec, Known]:
        case = _case(spec, inputs | {prefix + "exclude": marks}, prefix)
        found, own = effects.choose(case, classical.decompose(case))
        own = {prefix + name: value for name, value in (own | {"exclude": marks}).items()}
        return replace(spec, test_effects=found) if prefix else replace(spec, effects=found), inputs | own

    marks, value = list(inputs[prefix + "exclude"]), inputs["value"]
    doubtful = {row for row, mark in enumerate(marks) if mark == AUTO_MARK and not value[row] <= 0}
    if doubtful:
        case, known = _prepared(
            *chosen([None if row in doubtful else mark for row, mark in enumerate(marks)]), prefix
        )
        if case.effect is not None:
            judged = np.where(known["fit_weight"] == 1, case.unlog(case.regular), np.nan)
            still = {one.row for one in one_offs.find(judged, case.season, case.period, spec.needs_positive)}
            marks = [None if row in doubtful and row not in still else mark for row, mark in enumerate(marks)]
    return chosen(marks)


def _with_defaults(spec: Spec, given: Mapping[str, Any]) -> Known:
    """A workbook holds only the inputs that its template uses."""
    limits = {name: value for name, (value, *_) in remarks.THRESHOLDS.items()}
    unmarked: Known = {name: [] for name in ("exclude", "exclude_reason", TEST + "exclude")}
    words = status_sentences.table(remarks.wording(spec)) | {"warning_code": list(remarks.warnings(spec))}
    return recomposition.neutral_inputs(spec) | live_checks.INPUTS | limits | unmarked | words | dict(given)


def _start(spec: Spec, given: Mapping[str, Any]) -> tuple[Known, Case]:
    known = dict(given) | time_axis.labels(spec, given)
    if spec.growth:
        known |= simulation.compose(spec, known)
    known |= observations.filled(spec, known["value"])
    count = observations.count_in_use(spec, known["value"])
    known |= time_axis.future(spec, known, count)
    seasons = np.concatenate([known["season"][:count], known["future_season"]]).astype(np.int64) - 1
    counts = observations.counting(spec, known["filled"])
    marked = exclusion.marks(given["exclude"], spec.rows)
    kept = ~(marked | exclusion.tainted(spec, marked, known["filled"]))
    dated = _calendar(spec, known)
    known |= dated.get("lists", {}) | dated
    figures, case = observations.case_of(
        spec, known["value"][:count], seasons, counts[:count], kept[:count], given, dated
    )
    return known | figures | {"marked": marked.astype(float)}, case


def _calendar(spec: Spec, known: Known) -> Known:
    """For every labelled row, and then for the forecast's."""
    if not spec.dated:
        return {}
    dates = known["period"] if spec.rolling else np.r_[known["period"], known["future_period"]]
    if not spec.effects.events:
        return {"date": dates}
    lists, columns = events.locate(spec, known, dates)
    return columns | {"date": dates, "lists": lists}


def _decompose_and_forecast(case: Case) -> tuple[Known, Case]:
    known = classical.decompose(case)
    known |= grids.arrange(case, known["usable_ratio"])
    found, case = effects.estimate(case, known)
    regular = effects.without(case, known)
    line = trend.fit(case, regular)
    return known | found | line | recomposition.run(case, regular | line), case
